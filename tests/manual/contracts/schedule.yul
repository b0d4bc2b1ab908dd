import "std/math" as math

// The part of `total` that is due now, if it vests evenly over `duration` seconds from `start`.
function vested(total, start, duration) -> due {
    let elapsed := math.min(sub(timestamp(), start), duration)
    due := math.mulDiv(total, elapsed, duration)
}

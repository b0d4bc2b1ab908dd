// The constant-product rule, which the pair enforces and the router quotes.
import "std/math" as math

// The part of each input that stays in the pool, in hundredths of a percent.
pub const FEE := 30
const WHOLE := 10000

function amountOut(amountIn, reserveIn, reserveOut) -> amount {
    let kept := math.checkedMul(amountIn, sub(WHOLE, FEE))
    amount := math.mulDiv(kept, reserveOut, math.checkedAdd(math.checkedMul(reserveIn, WHOLE), kept))
}

// A balance without the fee on what came in, times `WHOLE`.
function afterFee(held, amountIn) -> scaled {
    scaled := sub(math.checkedMul(held, WHOLE), mul(amountIn, FEE))
}

// Unsigned arithmetic that fails as Solidity's does, with `Panic(0x11)` on overflow and
// `Panic(0x12)` on division by zero. It touches memory only when it fails.

function checkedAdd(a, b) -> sum {
    sum := add(a, b)
    if lt(sum, a) { _panic(0x11) }
}

function checkedSub(a, b) -> difference {
    if gt(b, a) { _panic(0x11) }
    difference := sub(a, b)
}

function checkedMul(a, b) -> product {
    product := mul(a, b)
    if iszero(or(iszero(a), eq(div(product, a), b))) { _panic(0x11) }
}

function checkedDiv(a, b) -> quotient {
    if iszero(b) { _panic(0x12) }
    quotient := div(a, b)
}

function min(a, b) -> least {
    least := xor(a, mul(xor(a, b), lt(b, a)))
}

function max(a, b) -> greatest {
    greatest := xor(a, mul(xor(a, b), gt(b, a)))
}

// `a * b / divisor`, rounded down. The product may take 512 bits; only the result must fit.
// The method is Remco Bloemen's.
function mulDiv(a, b, divisor) -> quotient {
    // The product modulo 2^256 and modulo 2^256 - 1 together give its high word.
    let low := mul(a, b)
    let folded := mulmod(a, b, not(0))
    let high := sub(sub(folded, low), lt(folded, low))
    if iszero(gt(divisor, high)) { _panic(add(0x11, iszero(divisor))) }
    if iszero(high) {
        quotient := div(low, divisor)
        leave
    }

    // Without the remainder, the division is exact.
    let remainder := mulmod(a, b, divisor)
    high := sub(high, gt(remainder, low))
    low := sub(low, remainder)

    // Divide both sides by the greatest power of two in the divisor, which leaves that odd.
    let power := and(divisor, sub(0, divisor))
    divisor := div(divisor, power)
    low := or(div(low, power), mul(high, add(div(sub(0, power), power), 1)))

    // An odd number has an inverse modulo 2^256. This guess is right in its low 4 bits, and each
    // step of Newton's method doubles them.
    let inverse := xor(mul(3, divisor), 2)
    for { let bits := 4 } lt(bits, 256) { bits := add(bits, bits) } {
        inverse := mul(inverse, sub(2, mul(divisor, inverse)))
    }
    quotient := mul(low, inverse)
}

// The square root, rounded down.
function sqrt(square) -> root {
    // The even number of bits that a binary search can shift out, leaving something.
    let bits := shl(7, gt(shr(128, square), 0))
    bits := or(bits, shl(6, gt(shr(add(bits, 64), square), 0)))
    bits := or(bits, shl(5, gt(shr(add(bits, 32), square), 0)))
    bits := or(bits, shl(4, gt(shr(add(bits, 16), square), 0)))
    bits := or(bits, shl(3, gt(shr(add(bits, 8), square), 0)))
    bits := or(bits, shl(2, gt(shr(add(bits, 4), square), 0)))
    bits := or(bits, shl(1, gt(shr(add(bits, 2), square), 0)))

    // This guess is too large. From above, Newton's method falls until it reaches the root.
    root := shl(shr(1, bits), 2)
    for { } true { } {
        let next := shr(1, add(root, div(square, root)))
        if iszero(lt(next, root)) { break }
        root := next
    }
}

function _panic(code) {
    mstore(0, selector!("Panic(uint256)"))
    mstore(32, code)
    revert(28, 36)
}

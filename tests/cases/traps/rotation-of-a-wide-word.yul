// A doubled word serves several rotations only where their top bits are not seen, or are zero.
{
    let x := not(calldataload(0))
    sstore(0, and(xor(rotate(x, 7), rotate(x, 18)), 0xffffffff))
    sstore(1, xor(rotate(add(x, 1), 7), rotate(add(x, 1), 18)))
    x := shr(220, x)
    sstore(2, xor(rotate(x, 7), rotate(x, 18)))
    function rotate(word, bits) -> turned { turned := or(shr(bits, word), shl(sub(32, bits), word)) }
}

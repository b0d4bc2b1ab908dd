// The highest byte of an arithmetic shift depends on the sign, whichever bits the other users need.
{
    let x := xor(calldataload(0), 0xffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff0000)
    sstore(0, byte(0, sar(16, x)))
    sstore(1, and(x, 0xff))
}

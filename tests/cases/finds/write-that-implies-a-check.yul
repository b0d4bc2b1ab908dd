// A check that a paid write implies was dropped, and then the write was moved to where it is cheap.
// call: 0x1000000000000000
{
    let p := and(calldataload(0), 0xffffffffffffffff)
    mstore(p, 1)
    if gt(p, 0xffffffffffff) { revert(0, 0) }
    sstore(0, p)
    return(p, 32)
}

// A check that a write implies was dropped, and then the write moved with the log's data.
// call: 1 0
// call: 0 0
{
    let bad := iszero(iszero(calldataload(0)))
    let p := or(or(128, and(calldataload(32), 32)), shl(200, bad))
    mstore(p, caller())
    log0(p, 32)
    if bad { revert(0, 0) }
    sstore(0, 1)
}

// A check that a write implies was dropped, a clearing copy hid the write, and then that went too.
// build: runs=200 steps={simplify}{ranges}{simplify}{dead-stores}{ranges}:
// call: 0x10000000000000000000000
// call: 0x80
{
    let p := calldataload(0)
    mstore(p, 1)
    if gt(p, 0xffffffffffffffff) { revert(0, 0) }
    calldatacopy(p, calldatasize(), 32)
    if callvalue() { log0(p, 32) }
    sstore(0, 1)
}

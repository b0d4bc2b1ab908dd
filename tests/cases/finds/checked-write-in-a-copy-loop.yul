// A check that a write implies was dropped, and then the loop became a copy that nothing reads.
// call: 0x10000000000000000000000 0x40
// call: 0x80 0x40
{
    let t := calldataload(0)
    let end := and(calldataload(32), 0xffff)
    for { let s := 0 } lt(s, end) { s := add(s, 32) t := add(t, 32) } {
        mstore(t, calldataload(s))
        if gt(t, 0xffffffffffffffff) { revert(0, 0) }
    }
    sstore(0, 1)
}

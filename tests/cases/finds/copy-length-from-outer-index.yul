// The inner loop became one copy of `shl(5, i)` bytes, and then the outer loop gave up `i`.
// call: 0x20 0x4 0x11 0x22 0x33 0x44
{
    let first := and(calldataload(0), 0xffff)
    let rows := and(calldataload(32), 0xff)
    for { let i } lt(i, rows) { i := add(i, 1) } {
        let end := add(first, shl(5, i))
        let target := 0
        for { let source := first } lt(source, end) { source := add(source, 32) } {
            mstore(target, calldataload(source))
            target := add(target, 32)
        }
        log0(0, 128)
    }
}

// The check is dropped because the loop cannot turn that often, so the copy that replaces it must stay.
// call: 0x40
// call: 0x100000000000000000000000000000000000000
{
    let end := shr(8, calldataload(0))
    let t := 128
    for { let s := 0 } lt(s, end) { s := add(s, 32) t := add(t, 32) } {
        mstore(t, calldataload(s))
    }
    if gt(end, 0xffffffffffffffffffffffffffffffff) { revert(0, 0) }
    sstore(0, end)
}

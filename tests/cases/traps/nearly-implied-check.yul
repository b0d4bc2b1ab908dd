// The second check is stricter than the first by one, so only the first may go.
// call: 0x10 0x0
// call: 0x11 0x0
// call: 0x12 0x0
// call: 0x13 0x0
{
    let at := and(calldataload(0), 0xffff)
    if iszero(lt(add(at, 45), calldatasize())) { revert(0, 0) }
    if gt(add(at, 47), calldatasize()) { revert(0, 0) }
    sstore(0, at)
}

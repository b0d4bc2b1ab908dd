// The first check is stricter than the second by one, so only the second may go.
// build: runs=200 steps={simplify}{equal-blocks}{merge-checks}{simplify}{implied-checks}:
// call: 0x10 0x0
// call: 0x11 0x0
// call: 0x12 0x0
// call: 0x13 0x0
{
    let at := and(calldataload(0), 0xffff)
    if gt(add(at, 47), calldatasize()) { revert(0, 0) }
    if iszero(lt(add(at, 45), calldatasize())) { revert(0, 0) }
    sstore(0, at)
}

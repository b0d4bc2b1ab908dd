// A check that a write implies was dropped, and once inlined the write looked small and went too.
// call: 0x200000000000
// call: 0x80
{
    function put(p) { mstore(p, 1) if gt(p, 0xfffffffffff) { revert(0, 0) } sstore(p, 1) }
    if callvalue() { put(calldataload(0)) stop() }
    put(and(calldataload(0), 0x3fffffffffff))
}

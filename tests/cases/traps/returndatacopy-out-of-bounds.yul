// An unused returndatacopy still fails past the end of the data.
// call: 0x40
// call: 0x20
// call: 0x3f
// call: 0x60
{
    pop(staticcall(gas(), 4, 0, 64, 0, 0))
    let old := returndatasize()
    pop(staticcall(gas(), 4, 0, and(calldataload(0), 0x7f), 0, 0))
    returndatacopy(128, 0, old)
    sstore(0, 1)
}

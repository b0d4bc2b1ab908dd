// Memory that was never written is zero, but a load that far out must still run out of gas.
// call: 0x0
// call: 0x1
{
    if calldataload(0) { sstore(0, add(mload(0x10000000000), 1)) }
    sstore(1, 1)
}

// The load takes its value from the store, which must stay so that the call still runs out of gas.
// call: 0x0
// call: 0x1
{
    if calldataload(0) {
        mstore(0x10000000000, 0)
        log1(0, 0, mload(0x10000000000))
    }
    sstore(1, 1)
}

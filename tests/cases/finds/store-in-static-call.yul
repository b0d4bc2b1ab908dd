// In a static call a store fails with no data, so it is not dead before a revert that has some.
// call:
{
    if calldatasize() {
        sstore(0, 1)
        mstore(0, 7)
        revert(0, 32)
    }
    log1(0, 0, staticcall(100000, address(), 0, 1, 0, 0))
    log1(0, 0, returndatasize())
}

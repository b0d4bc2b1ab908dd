// The other operands must be in order before `GAS`.
// call: 0x4 0x0
{
    for { let i := 0 } lt(i, calldatasize()) { i := add(i, 192) } {
        let to := calldataload(i)
        let value := calldataload(add(i, 32))
        let at := mload(64)
        let size := sload(i)
        let out := sload(at)
        let outSize := sload(size)
        sstore(to, value)
        if iszero(call(gas(), to, value, at, size, out, outSize)) { revert(0, 0) }
    }
}

// Each case makes one access that no gas pays for, and that nothing else needs.
// call: 0 0xffffffff
// call: 0 3
// call: 1 0x10000000000
// call: 1 0x100
// call: 2 0x10000000000
// call: 2 0x100
// call: 3 1
// call: 3 0
// call: 4 0x2000000
// call: 4 0x100
// call: 5 0x2000000
// call: 5 0x100
{
    mstore(64, 128)
    let n := and(calldataload(32), 0xffffffffffff)
    switch calldataload(0)
    case 0 {
        // Solidity's `new uint[](n)`.
        let array := mload(64)
        mstore(64, add(array, add(32, shl(5, n))))
        mstore(array, n)
        calldatacopy(add(array, 32), calldatasize(), shl(5, n))
        sstore(0, mload(array))
    }
    case 1 {
        mstore(64, add(mload(64), n))
        let out := mload(64)
        mstore(out, 7)
        return(out, 32)
    }
    case 2 {
        mstore(n, caller())
        sstore(0, mload(n))
    }
    case 3 { mcopy(0, sub(0, and(n, 1)), 32) }
    case 4 { mstore(n, mload(n)) }
    case 5 { calldatacopy(add(n, 256), calldatasize(), 32) }
    sstore(1, n)
}

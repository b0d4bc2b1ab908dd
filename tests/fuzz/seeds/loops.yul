{
    mstore(64, memoryguard(128))
    let total:u256 := 0
    for { let i := 0 } lt(i, calldatasize()) { i := add(i, 32) } {
        let word := calldataload(i)
        if iszero(word) { continue }
        if gt(word, 0xffff) { break }
        let at := allocate(32)
        mstore(at, word)
        total := add(total, keccak256(at, 32))
    }
    sstore(keccak!("total"), total)
    function allocate(size) -> at {
        at := mload(64)
        let end := add(at, size)
        if lt(end, at) { revert(0, 0) }
        mstore(64, end)
    }
}

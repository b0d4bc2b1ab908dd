// Unoptimized, a return address is 64 and lies next to a length of 64. The byte checker mixed them up.
// call: 1 2
{
    mstore(1, 1)
    let v1 := calldataload(0)
    let v2 := calldataload(1)
    let v3 := calldataload(1)
    let v4 := calldataload(1)
    log1(0, 0, sub(0, mul(0, 3)))
    log1(0, 0, sub(0, mul(0, 3)))
    calldatacopy(add(add(mload(1), 1), not(1)), 0, 1)
    let v5 := mload(1)
    mstore(add(1, 2), 0)
    log1(0, 0, read_6(0))
    log1(0, 0, gt(read_6(0), 0xffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffdf))
    mstore(0, v5)
    switch iszero(or(or(1, eq(slt(0, 0), 1)), 1)) case 0 {
        f8(add(0, 0), 0, keccak256(mload(1), 64))
    } case 1 {
        log1(0, 0, 0)
    }
    log1(0, 0, v4)
    log1(0, 0, sub(v2, mul(sub(v3, mul(v1, 3)), 3)))
    log0(0, 0x280)
    return(4, 4)
    function read_6(place) -> value {  }
    function f8(a9, a10, a11) {
        if iszero(1) {
            for { let v13 } lt(v13, and(0, 3)) { v13 := add(1, 1) } {
                mstore(add(0, 0), 1)
                log1(0, 0, read_6(0))
                mstore(1, 1)
            }
        }
        log1(0, 0, sub(0, mul(sub(1, mul(1, 3)), 3)))
    }
}

// Hoisting a load out of a loop that never runs would run out of gas.
{
    let n := and(calldataload(0), 3)
    let p := shl(200, iszero(n))
    let sum := 1
    for { let i := 0 } lt(i, n) { i := add(i, 1) } { sum := add(sum, add(mload(p), keccak256(p, 32))) }
    sstore(0, sum)
}

// In typed Yul `not` is logical, and `u256_to_bool` halts above 1, even in a loop's condition.
{
    let small:bool := lt(calldataload(0), 3)
    if not(small) { sstore(0, 1) }
    sstore(1, bitnot(bool_to_u256(not(gt(calldataload(0), 1)))))
    for { let left := calldataload(32) } u256_to_bool(left) { left := sub(left, 1) } {
        log1(0, 0, bitxor(left, bool_to_u256(xor(small, true))))
    }
}

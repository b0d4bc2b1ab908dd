use crate::opt::snapshot::snapshot;

snapshot!(
    implied_checks_and_masks_go,
    "{simplify}{ranges}{simplify}",
    "{
        if lt(calldatasize(), 68) { revert(0, 0) }
        if slt(sub(calldatasize(), 4), 32) { invalid() }
        let x := calldataload(4)
        if gt(x, 255) { revert(0, 0) }
        if lt(add(x, 1), x) { invalid() }
        sstore(and(x, 0xff), and(x, 0x7f))
    }"
);

snapshot!(
    a_sum_that_may_wrap_keeps_its_check,
    "{simplify}{ranges}{simplify}",
    "{
        let x := calldataload(0)
        let y := calldataload(32)
        if lt(x, y) { sstore(lt(x, add(x, 1)), lt(x, add(x, 2))) }
    }"
);

snapshot!(
    a_rotated_loop_keeps_the_length_of_its_array,
    "{simplify}{rotation}{simplify}{loop-ranges}{simplify}",
    "{
        mstore(0, 5)
        let items := keccak256(0, 32)
        for { let i } lt(i, sload(5)) { i := add(i, 1) } { sstore(add(items, i), 1) }
    }"
);

snapshot!(
    facts_hold_for_every_call_of_a_function,
    "{simplify}{ranges}{simplify}",
    "{
        function store(x) { sstore(lt(x, 256), lt(x, 16)) }
        store(and(calldataload(0), 15))
        store(and(calldataload(32), 255))
    }"
);

snapshot!(
    a_counter_cannot_overflow_but_a_square_can,
    "{simplify}{ranges}{simplify}",
    "{
        let square := 2
        for { let i } sload(i) { i := add(i, 1) } {
            if eq(i, not(0)) { invalid() }
            square := mul(square, square)
            if iszero(square) { revert(0, 0) }
        }
    }"
);

snapshot!(
    a_load_stays_after_a_write_that_may_overlap,
    "{simplify}{ranges}{simplify}",
    "{
        mstore(0, caller())
        mstore(32, callvalue())
        mstore8(add(and(calldataload(0), 7), 32), 1)
        sstore(mload(0), mload(32))
    }"
);

snapshot!(
    an_immutable_set_at_a_huge_offset_may_hit_low_memory,
    "{simplify}{ranges}{simplify}",
    r#"object "A" {
        code { setimmutable(not(0), "a", not(0)) sstore(0, mload(0)) }
        object "B" { code { sstore(1, loadimmutable("a")) } }
    }"#
);

snapshot!(
    the_free_pointer_is_followed_through_calls,
    "{simplify}{ranges}{simplify}",
    "{
        function fill(p) { mstore(p, calldataload(0)) }
        mstore(64, 128)
        fill(mload(64))
        mstore(64, add(mload(64), 32))
        sstore(0, mload(64))
        mstore(calldataload(0), 1)
        sstore(1, mload(64))
    }"
);

snapshot!(
    a_slot_is_forgotten_at_a_call_that_may_write_it,
    "{simplify}{ranges}{simplify}",
    "{
        sstore(0, caller())
        sstore(1, 7)
        pop(staticcall(gas(), 1, 0, 0, 0, 0))
        log1(0, 0, sload(0))
        pop(call(gas(), 1, 0, 0, 0, 0, 0))
        log1(0, 0, sload(0))
    }"
);

snapshot!(
    a_hash_is_reused_for_the_same_bytes_only,
    "{simplify}{ranges}{simplify}",
    "{
        mstore(0, caller())
        mstore(32, 1)
        let first := keccak256(0, 64)
        mstore(32, 2)
        let second := keccak256(0, 64)
        mstore(32, 1)
        log4(0, 0, first, second, keccak256(0, 64), keccak256(0, 63))
    }"
);

snapshot!(
    a_hash_of_constants_differs_from_other_slots,
    "{simplify}{ranges}{simplify}",
    "{
        sstore(0, callvalue())
        mstore(0, 5)
        sstore(add(keccak256(0, 32), and(caller(), 255)), 1)
        log1(0, 0, sload(0))
    }"
);

snapshot!(
    return_data_keeps_its_size_until_the_next_call,
    "{simplify}{ranges}{simplify}",
    "{
        pop(call(gas(), 1, 0, 0, 0, 0, 0))
        if returndatasize() { revert(0, 0) }
        sstore(0, returndatasize())
        pop(call(gas(), 2, 0, 0, 0, 0, 0))
        sstore(1, returndatasize())
    }"
);

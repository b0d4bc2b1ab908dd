//! Threading, and the passes that share or repeat code.

use super::{after, keeps, runs};
use crate::asm::{duplicate, outline, regions, repeats, tail_merge};

#[test]
fn jumps_to_jumps_go_but_an_endless_loop_stays() {
    assert_eq!(
        after(runs(200), |_| (), "a: 1 -> b; b: -> c; c: pop stop"),
        "a: 1 pop stop"
    );
    assert_eq!(
        after(runs(200), |_| (), "a: 1 -> b; b: -> c; c: -> b"),
        "a: 1 -> b; b: -> b"
    );
}

const TAILS: &str =
    "a: caller ? b c; b: 1 0x112233445566 sstore stop; c: 2 0x112233445566 sstore stop";

#[test]
fn tails_merge_unless_the_jump_costs_more() {
    assert_eq!(
        after(runs(1), tail_merge::run, TAILS),
        "a: caller ? b c; b: 1 -> _1; c: 2 -> _1; _1: 0x112233445566 sstore stop"
    );
    keeps(runs(200), tail_merge::run, TAILS);
}

#[test]
fn a_tail_before_a_join_needs_no_further_jump() {
    let source = "a: caller ? b c; b: 1 7 7 add add -> d; c: 2 7 7 add add -> d; d: 0 sstore stop";
    assert_eq!(
        after(runs(200), tail_merge::run, source),
        "a: caller ? b c; b: 1 -> _1; c: 2 -> _1; _1: 7 7 add add 0 sstore stop"
    );
}

#[test]
fn what_sees_its_own_address_is_not_shared() {
    for pinned in ["pc", "verbatim0"] {
        let body = format!("0x1122334455667788 {pinned} sstore stop");
        let source = format!("a: caller ? b c; b: {body}; c: {body}");
        keeps(runs(1), tail_merge::run, &source);
        keeps(runs(1), regions::run, &source);
        keeps(
            runs(1),
            outline::run,
            &format!("a: {} stop", format!("1 {pinned} 3 log1 ").repeat(8)),
        );
    }
}

#[test]
fn a_call_is_not_merged_with_a_plain_jump() {
    let source = "a: caller ? b c; b: 0x112233445566 -> f!; c: 0x112233445566 -> f; f: stop";
    keeps(runs(1), tail_merge::run, source);
    keeps(runs(1), regions::run, source);
}

#[test]
fn equal_loops_merge_and_others_do_not() {
    let source = |step: u32| {
        format!(
            "a: caller ? b c; b: 1 add dup1 ? b d; c: {step} add dup1 ? c e; d: 0 sstore stop; e: 0 sstore stop"
        )
    };
    assert_eq!(
        after(runs(1), regions::run, &source(1)),
        "a: caller ? b b; b: 1 add dup1 ? b d; d: 0 sstore stop"
    );
    assert!(after(runs(1), regions::run, &source(2)).contains("c: 2 add dup1 ? c"));
}

#[test]
fn regions_that_differ_beyond_the_fingerprint_stay_apart() {
    let chain = |name: char, last: u32| {
        let links =
            (0..8).map(|index| format!("{name}{index}: caller ? fail {name}{}; ", index + 1));
        links.collect::<String>() + &format!("{name}8: {last} selfdestruct")
    };
    keeps(
        runs(1),
        regions::run,
        &format!(
            "a: origin ? b0 c0; {}; {}; fail: invalid",
            chain('b', 1),
            chain('c', 2)
        ),
    );
}

#[test]
fn a_repeated_run_becomes_a_subroutine() {
    let run = "0x112233445566778899aabbccddeeff00 mul dup3 add";
    let source = format!("a: caller {run} origin {run} address {run} selfdestruct");
    assert_eq!(
        after(runs(1), outline::run, &source),
        "a: caller &_1 -> _2; _1: origin &_3 -> _2; _2: swap1 0x112233445566778899aabbccddeeff00 mul dup4 add swap1 resume; _3: address &_4 -> _2; _4: selfdestruct"
    );
    keeps(runs(200), outline::run, &source);
}

#[test]
fn a_run_passes_a_guard_only_if_that_ignores_the_stack() {
    let source = |fail: &str| {
        let run = |next: &str| {
            format!("0x1122334455 caller lt ? fail {next}; {next}: 0x6677889900 origin sstore")
        };
        format!(
            "a: {} 1 {} 2 {} stop; fail@0.01: {fail}",
            run("b"),
            run("c"),
            run("d")
        )
    };
    assert_eq!(
        after(runs(1), outline::run, &source("0 0 revert"))
            .matches("? fail")
            .count(),
        1
    );
    assert_eq!(
        after(runs(1), outline::run, &source("0 dup2 revert"))
            .matches("? fail")
            .count(),
        3
    );
}

#[test]
fn a_run_that_reaches_the_deepest_slot_is_not_outlined() {
    keeps(
        runs(1),
        outline::run,
        &format!(
            "a: {} stop",
            "0x11223344 sload pop dup16 0x55667788 sstore verbatim0 ".repeat(6)
        ),
    );
}

#[test]
fn repeats_are_maximal() {
    let codes = [100, 1, 2, 3, 4, 101, 1, 2, 3, 4, 102, 2, 3, 103];
    let found = repeats::find(&codes, |start| (start + 2 < codes.len()).then_some(2));
    let mut found: Vec<_> = found
        .into_iter()
        .map(|repeat| (repeat.starts, repeat.length))
        .collect();
    found.sort();
    assert_eq!(found, [(vec![1, 6], 4), (vec![2, 7, 11], 2)]);
}

#[test]
fn a_short_ending_is_copied_for_a_hot_jump() {
    let source = "a: caller ? b c; b: 1 -> d; c: 2 -> d; d: 300 sstore stop";
    assert_eq!(
        after(runs(200), duplicate::run, source),
        "a: caller ? b c; b: 1 300 sstore stop; c: 2 300 sstore stop"
    );
    keeps(runs(1), duplicate::run, source);
    keeps(
        runs(200),
        duplicate::run,
        &source.replace("d: 300", "d: pc"),
    );
}

#[test]
fn a_copy_of_the_test_rotates_a_loop() {
    let source = "a: 0 -> test; test@8: dup1 caller gt ? body end; body@7: 1 add -> test; end: pc selfdestruct";
    assert_eq!(
        after(runs(1000), duplicate::run, source),
        "a: 0 dup1 caller gt ? body end; body: 1 add dup1 caller gt ? body end; end: pc selfdestruct"
    );
}

//! The passes that rewrite single instructions and short windows.

use super::{after, keeps, runs};
use crate::EvmVersion;
use crate::asm::{early, known, peephole};
use crate::ir::CostModel;

fn window(items: &str) -> String {
    let text = after(runs(200), peephole::run, &format!("a: {items} jump"));
    text["a:".len()..text.len() - "jump".len()]
        .trim()
        .to_owned()
}

#[test]
fn shuffles_get_shorter() {
    for (before, expected) in [
        ("swap2 swap2", ""),
        ("dup3 swap3", "dup3"),
        ("swap1 7 swap2 mulmod", "7 swap2 mulmod"),
        ("swap2 swap1", "swap2 swap1"),
        ("swap1 sub", "swap1 sub"),
        ("swap1 lt", "gt"),
        ("1 swap1 sub", "0 not add"),
    ] {
        assert_eq!(window(before), expected);
    }
}

#[test]
fn an_operand_is_pushed_before_what_it_goes_under() {
    for (before, expected) in [
        ("dup1 sload dup4 swap1 sub", "dup3 dup2 sload sub"),
        ("dup2 dup2 7 swap2 mulmod", "7 dup3 dup3 mulmod"),
        // These take an older slot, put another in its place, or would lose their reach.
        ("sload 7 swap1 sub", "sload 7 swap1 sub"),
        ("1 swap2 dup3 swap1 sub", "1 swap2 dup3 swap1 sub"),
        ("dup16 7 swap1 sub", "dup16 7 swap1 sub"),
        ("dup2 dup2 7 swap2 sub", "dup2 dup2 7 swap2 sub"),
    ] {
        let text = after(runs(200), early::run, &format!("a: {before} jump"));
        assert_eq!(text, format!("a: {expected} jump"));
    }
}

#[test]
fn arithmetic_on_sizes_is_folded() {
    assert_eq!(
        after(
            runs(200),
            peephole::fold_constants,
            "a: 1 2 96 sub add selfdestruct"
        ),
        "a: 95 selfdestruct"
    );
    keeps(
        runs(200),
        peephole::fold_constants,
        "a: 1 255 shl 1 2 addmod 1 2 sstore stop",
    );
}

#[test]
fn a_constant_is_carried_to_its_next_push() {
    let carried = |source| after(runs(200), peephole::carry_constants, source);
    assert_eq!(
        carried("a: 300 dup2 0 codecopy 300 0 return"),
        "a: 300 dup1 dup3 0 codecopy 0 return"
    );
    keeps(
        runs(200),
        peephole::carry_constants,
        "a: 300 add 300 sstore stop",
    );
    keeps(
        runs(200),
        peephole::carry_constants,
        "a: 300 dup16 sstore 300 selfdestruct",
    );
}

#[test]
fn a_constant_on_the_stack_is_copied_if_every_path_has_it() {
    let source =
        |other: u32| format!("a: caller ? b c; b: 300 -> d; c: {other} -> d; d: 300 sstore stop");
    assert!(after(runs(200), known::run, &source(300)).ends_with("d: dup1 sstore stop"));
    keeps(runs(200), known::run, &source(301));
}

#[test]
fn a_constant_is_not_popped_to_be_pushed_again() {
    let source = |next: u32| format!("a: 7 caller ? b c; b: pop {next} selfdestruct; c: stop");
    assert!(after(runs(200), known::run, &source(7)).contains("b: selfdestruct"));
    keeps(runs(200), known::run, &source(8));
}

#[test]
fn msize_stands_for_the_size_of_memory_where_that_is_known() {
    assert_eq!(
        after(
            runs(200),
            known::run,
            "a: 1 0 mstore 2 32 mstore 64 0 return"
        ),
        "a: 1 0 mstore 2 msize mstore msize 0 return"
    );
    for between in [
        "caller mload",
        "verbatim0",
        "caller 0 0 codecopy",
        "1 32 0 0 0 0 gas call",
    ] {
        assert!(
            after(
                runs(200),
                known::run,
                &format!("a: 1 0 mstore {between} -> b; b: pop 32 0 return")
            )
            .ends_with("32 0 return"),
            "{between}"
        );
    }
    keeps(
        runs(200),
        known::run,
        "a: 1 0 mstore &b -> f!; f: 33 mload pop jump; b: 32 0 return",
    );
    keeps(
        runs(200),
        known::run,
        "a: 1 0 mstore -> b; b: 32 mload ? b c; c: stop",
    );
}

#[test]
fn old_forks_get_zero_from_what_they_have() {
    let on = |fork| {
        after(
            CostModel::for_runtime(fork, 200),
            known::run,
            "a: 0 mload dup1 dup1 create 0 sstore stop",
        )
    };
    assert_eq!(
        on(EvmVersion::Paris),
        "a: returndatasize mload dup1 dup1 create 0 sstore stop"
    );
    assert_eq!(
        on(EvmVersion::Homestead),
        "a: msize mload dup1 dup1 create 0 sstore stop"
    );
}

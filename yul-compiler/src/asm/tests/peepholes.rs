//! The passes that rewrite single instructions and short windows.

use super::machine::{self, Input, random};
use super::{after, keeps, runs, text};
use crate::EvmVersion;
use crate::asm::{Program, assemble, known, peephole};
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
        ("5 pop", ""),
        ("swap1 lt", "gt"),
        ("swap1 pop pop", "pop pop"),
        ("swap1 dup2 swap1 sub", "dup1 swap2 sub"),
        ("2 sload swap1 pop", "pop 2 sload"),
        ("1 2 swap1 sstore", "2 1 sstore"),
        ("1 swap1 sub", "0 not add"),
    ] {
        assert_eq!(window(before), expected);
    }
}

#[test]
fn what_tells_the_time_or_grows_memory_keeps_its_place() {
    for items in [
        "gas gas swap1",
        "0 mload msize swap1",
        "64 mload pop",
        "verbatim0 pop",
        "pc swap1 pop",
    ] {
        assert_eq!(window(items), items);
    }
}

#[test]
fn random_windows_leave_the_same_stack() {
    let mut state = 1;
    let mut shortened = 0;
    for _ in 0..1500 {
        let words = (0..1 + random(&mut state) % 10).map(|_| {
            let depth = [1, 1, 2, 2, 3, 4, 15, 16][random(&mut state) as usize % 8];
            match random(&mut state) % 9 {
                0 | 1 => format!("dup{depth}"),
                2..=4 => format!("swap{depth}"),
                5 => format!("{} not", 100 + depth),
                6 => (200 + depth).to_string(),
                7 => "pop".to_owned(),
                _ => ["lt", "sub", "addmod"][depth % 3].to_owned(),
            }
        });
        let before = words.collect::<Vec<_>>().join(" ");
        let improved = window(&before);
        shortened += usize::from(improved.split(' ').count() < before.split(' ').count());
        let [expected, found] = [&before, &improved].map(|items| {
            let slots: String = (1..50).map(|slot| format!("{slot} ")).collect();
            let (program, _) = text::parse(
                runs(200),
                &format!("a: {slots} {items} {} stop", "sstore ".repeat(14)),
            );
            let code = assemble(&program, &[Program::ENTRY], &[0])
                .ok()
                .unwrap()
                .code;
            machine::run(&code, Input::default()).events
        });
        assert_eq!(expected, found, "{before} became {improved}");
    }
    assert!(shortened > 300, "{shortened}");
}

#[test]
fn a_halting_block_does_not_tidy_up() {
    assert_eq!(
        after(runs(200), peephole::run, "a: swap2 pop 0 0 return"),
        "a: stop"
    );
    keeps(runs(200), peephole::run, "a: pop 0 revert");
    keeps(runs(200), peephole::run, "a: pop verbatim0 stop");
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

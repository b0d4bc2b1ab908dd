//! The order of blocks, and the inversion of branches.

use super::machine::{self, Input};
use super::{runs, text};
use crate::U256;
use crate::asm::{Program, assemble, inversion, layout};

fn laid_out(source: &str) -> String {
    let (mut program, names) = text::parse(runs(200), source);
    let order = layout::run(&mut program);
    text::print(&program, &names, &order)
}

#[test]
fn a_loop_has_its_test_at_the_bottom() {
    assert_eq!(
        laid_out(
            "a: 0 -> test; test@8: dup1 caller gt ? body end; body@7: 1 add -> test; end: stop"
        ),
        "a: 0 -> test; body: 1 add -> test; test: dup1 caller gt ? body end; end: stop"
    );
}

#[test]
fn a_revert_goes_out_of_line_where_inverting_is_free() {
    assert_eq!(
        laid_out("a: caller origin eq ? b fail; fail@0.002: 0 0 revert; b: stop"),
        "a: caller origin sub ? fail b; b: stop; fail: 0 0 revert"
    );
    assert_eq!(
        laid_out("a: caller origin lt ? b fail; fail@0.002: 0 0 revert; b: stop"),
        "a: caller origin lt ? b fail; fail: 0 0 revert; b: stop"
    );
}

#[test]
fn a_branch_gives_way_to_a_block_that_has_no_choice() {
    // The first branch would rather fall into `join`, which is all that `c` can fall into.
    let text = laid_out(
        "a: caller ? b c; b@4: 1 2 eq ? d join; c@0.1: -> join; d@4: stop; join@4: invalid",
    );
    assert!(
        text.contains("c: -> join; join:") && text.contains("? join d; d:"),
        "{text}"
    );
}

#[test]
fn a_popular_block_gets_a_short_label_ahead_of_a_long_chain() {
    let checks =
        (0..60).map(|index| format!("c{index}: 0x1122334455 caller eq ? fail c{}; ", index + 1));
    let source = checks.collect::<String>() + "c60: stop; fail@0.002: 0 0 revert";
    let text = laid_out(&source);
    assert!(
        text[..text.find("fail:").unwrap()].matches(';').count() < 24,
        "{text}"
    );
}

#[test]
fn an_inverted_branch_goes_the_same_way() {
    let top = U256::ONE << 255;
    let edges = [
        U256::ZERO,
        U256::ONE,
        U256::from(255),
        U256::from(256),
        top - U256::ONE,
        top,
        U256::MAX - U256::ONE,
        U256::MAX,
    ];
    for test in [
        "lt",
        "gt",
        "slt",
        "sgt",
        "eq",
        "sub",
        "xor",
        "and",
        "add iszero",
    ] {
        for operands in [
            "0 calldataload K",
            "K 0 calldataload",
            "K dup1 0 calldataload add",
        ] {
            for constant in edges {
                let operands = operands.replace('K', &constant.to_string());
                let [plain, inverted] = [false, true].map(|inverts| {
                    let (mut program, _) = text::parse(
                        runs(200),
                        &format!("a: {operands} {test} ? b c; b: stop; c: invalid"),
                    );
                    if inverts {
                        inversion::invert(&mut program, Program::ENTRY);
                    }
                    assemble(&program, &program.references().reachable, &[0])
                        .ok()
                        .unwrap()
                        .code
                });
                for word in edges {
                    let input = Input {
                        word,
                        ..Input::default()
                    };
                    assert_eq!(
                        machine::run(&plain, input).events,
                        machine::run(&inverted, input).events,
                        "{operands} {test}, {word}"
                    );
                }
            }
        }
    }
}

//! The widths of labels.

use super::machine::{self, Input};
use super::{runs, text};
use crate::asm::{Assembled, TableOverflow, assemble};
use crate::evm::Opcode;

/// Assembles the blocks in the order of the text, with `padding` bytes in place of `PAD`.
fn padded(source: &str, padding: usize) -> Result<Assembled, TableOverflow> {
    let (mut program, _) = text::parse(runs(200), &source.replace("PAD", "verbatim0"));
    program.verbatims.items[0].code = vec![Opcode::Invalid as u8; padding];
    assemble(
        &program,
        &program.blocks.indices().collect::<Vec<_>>(),
        &[0],
    )
}

#[test]
fn a_label_takes_the_fewest_bytes_that_reach_it() {
    for (padding, width) in [(252, 1), (253, 2), (65531, 2), (65532, 3), (70000, 3)] {
        let code = padded("a: -> c; b: PAD; c: stop", padding)
            .ok()
            .unwrap()
            .code;
        assert_eq!(code.len(), 2 + width + padding + 2);
        assert_eq!(
            machine::run(&code, Input::default()).events[0].0,
            Opcode::Stop
        );
    }
}

#[test]
fn widening_that_spreads_from_push_to_push_settles() {
    // Each label lies one byte before the last, so each round widens just one more push.
    let pushes: String = (0..60).map(|index| format!("&l{index} ")).collect();
    let labels: String = (0..60)
        .map(|index| format!("; l{index}: -> l{}", index + 1))
        .collect();
    let code = padded(
        &format!("a: {pushes} pop jump; b: PAD{labels}; l60: stop"),
        75,
    )
    .ok()
    .unwrap()
    .code;
    assert_eq!(
        machine::run(&code, Input::default()).events[0].0,
        Opcode::Stop
    );
}

#[test]
fn a_table_reaches_64_kib_and_says_so_beyond() {
    let source = "a: [b,c] 16 shr 65535 and switch; b: PAD; c: stop";
    for padding in [1, 300, 65000] {
        let code = padded(source, padding).ok().unwrap().code;
        assert_eq!(
            machine::run(&code, Input::default()).events[0].0,
            Opcode::Stop
        );
    }
    assert!(padded(source, 65536).is_err());
}

#[test]
fn a_narrow_table_reaches_only_the_short_range() {
    let (mut program, _) = text::parse(
        runs(200),
        "a: [c,b,c] 16 shr 255 and switch; b: verbatim0; c: stop",
    );
    program.entry_bytes = 1;
    let order: Vec<_> = program.blocks.indices().collect();
    let code = assemble(&program, &order, &[0]).ok().unwrap().code;
    assert_eq!(
        machine::run(&code, Input::default()).events[0].0,
        Opcode::Stop
    );
    program.verbatims.items[0].code = vec![0; 250];
    assert!(assemble(&program, &order, &[0]).is_err());
}

#[test]
fn the_two_edges_of_a_branch_to_one_function_are_different_steps() {
    let calls = padded("a: caller ? f! f!; f: stop", 0)
        .ok()
        .unwrap()
        .source_map
        .calls;
    assert!(calls.len() == 2 && calls[0].from != calls[1].from);
}

//! Constructors that revert through their run-time code.

use super::machine::{self, Input};
use crate::evm::Opcode;
use crate::{Bytecode, Options, compile};

const GUARD: &str = "if callvalue() { revert(0, 0) }";

fn source(constructor: &str, runtime: &str) -> String {
    format!(
        r#"object "a" {{
            code {{ {constructor} datacopy(0, dataoffset("b"), datasize("b")) return(0, datasize("b")) }}
            object "b" {{ code {{ {runtime} sstore(0, 1) }} }}
        }}"#
    )
}

fn build(source: &str) -> Bytecode {
    compile(
        source,
        &Options {
            optimize: true,
            ..Options::default()
        },
    )
    .unwrap()
    .bytecode
}

#[test]
fn the_revert_is_the_run_time_codes_and_the_place_is_the_constructors() {
    // The bytes of such a revert within a push are no instructions.
    let source = source(GUARD, &format!("sstore(1, 0x5b5f5ffd) {GUARD}"));
    let bytecode = build(&source);
    let run = machine::run(
        &bytecode.bytes,
        Input {
            value: 1,
            ..Input::default()
        },
    );
    assert_eq!(run.events[0].0, Opcode::Revert);
    let last = *run.steps.last().unwrap();
    assert!(last > bytecode.code_length);
    let map = &bytecode.source_map;
    let places = map.places(map.instruction_at(last).unwrap().origin);
    assert_eq!(places[0].start as usize, source.find("revert").unwrap());
}

#[test]
fn nothing_is_borrowed_past_verbatim_or_from_a_different_revert() {
    // This push has no data, and so takes the next byte out of the code.
    let unaligned = format!(r#"{GUARD} if caller() {{ verbatim_0i_0o(hex"7f") stop() }}"#);
    for source in [
        source(&unaligned, GUARD),
        source(GUARD, "if callvalue() { revert(0, 1) }"),
    ] {
        assert!(build(&source).source_map.borrowed.is_empty());
    }
}

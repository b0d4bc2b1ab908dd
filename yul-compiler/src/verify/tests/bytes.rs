//! Faults are planted after each assembly pass and in the assembler's bytes. Only the byte checker
//! sees them, and whatever it lets through must behave as before.

use rustc_hash::FxHashMap;

use super::schedule_for;
use crate::asm::tests::machine::{self, Event, Input};
use crate::asm::{self, Exit, Item, Label, Op, Program};
use crate::codegen::{self, Scheduled};
use crate::evm::{Opcode, byte};
use crate::verify::{self, Output};
use crate::{Bytecode, EvmVersion, Options, Reference, Span, U256, compile};

/// It gives every pass work, at one of the two numbers of runs.
const SOURCE: &str = "{
    function count(n) -> total { for {} lt(n, 5) { n := add(n, 1) } { total := add(total, mul(n, 77)) } }
    function again(n) -> total { for {} lt(n, 5) { n := add(n, 1) } { total := add(total, mul(n, 77)) } }
    function check(x) { if iszero(gt(x, 1)) { sstore(7, sub(x, 1)) leave } sstore(x, 0x1234567) }
    let x := calldataload(0)
    mstore(64, add(3, 4))
    let y := sload(x) sstore(20, y) sstore(21, sub(y, 9))
    sstore(96, and(x, 0xffffffffffffffffffffffffffffffffffffffff))
    sstore(1, 500) sstore(2, 500)
    if gt(x, 7) { sstore(11, 12) sstore(13, 14) sstore(15, 16) sstore(17, 18) sstore(3, x) }
    switch x
    case 0 { sstore(1, count(x)) sstore(x, 0x112233445566) }
    case 1 { sstore(2, again(x)) sstore(x, 0x112233445566) }
    case 2 { sstore(11, 12) sstore(13, 14) sstore(15, 16) sstore(17, 18) check(x) }
    case 3 { sstore(4, call(gas(), x, 0, 0, 0, 0, 0)) }
    case 4 { check(mload(64)) check(callvalue()) }
    case 5 { revert(64, 32) }
    return(0, 96)
}";

fn build(scheduled: &Scheduled, plant: &mut dyn FnMut(&str, &mut Program)) -> Bytecode {
    let mut program = codegen::emit(scheduled, &FxHashMap::default(), 0, false);
    let order = asm::arrange_observed(&mut program, true, plant);
    let assembled = asm::assemble(&program, &order, &[0]).ok().unwrap();
    Bytecode {
        code_length: assembled.code.len(),
        bytes: assembled.code,
        source_map: assembled.source_map,
        ..Bytecode::default()
    }
}

fn fault(scheduled: &Scheduled, bytecode: &Bytecode) -> Option<String> {
    let output = Output {
        bytecode,
        verbatims: &[],
        pieces: FxHashMap::default(),
        spill_base: 0,
        is_optimized: true,
    };
    verify::bytes(scheduled, &output).err()
}

fn behaviour(bytecode: &Bytecode) -> Vec<Vec<Event>> {
    let input = |word: u64| Input {
        word: U256::from(word),
        value: word % 3,
        ..Input::default()
    };
    (0..10)
        .map(|word| machine::run(&bytecode.bytes, input(word)).events)
        .collect()
}

/// Each block's instructions and targets.
fn outline_of(program: &Program) -> Vec<(Vec<Op>, Vec<Label>)> {
    let blocks = program.blocks.items.iter().map(|block| {
        let targets = block.exit.targets().iter().map(|target| target.label);
        (
            block.items.iter().map(|item| item.op).collect(),
            targets.collect(),
        )
    });
    blocks.collect()
}

/// Makes the instruction at `index` a near miss. The index after the last one spoils the exit.
fn spoil(program: &mut Program, label: Label, index: usize) {
    let one = program.word(U256::from(0x4321));
    let block = &mut program.blocks[label];
    match (block.items.get_mut(index), &mut block.exit) {
        (
            Some(Item {
                op: Op::Dup(depth) | Op::Swap(depth),
                ..
            }),
            _,
        ) => *depth += 1,
        (
            Some(Item {
                op: op @ Op::Word(_),
                ..
            }),
            _,
        ) => *op = one,
        (
            Some(Item {
                op: Op::Opcode(opcode),
                ..
            }),
            _,
        ) if opcode.mirrored().is_some() => *opcode = Opcode::Mod,
        (Some(_), _) => drop(block.items.remove(index)),
        (None, Exit::Branch(targets)) => targets.swap(0, 1),
        (None, _) => block.items.push(Item::new(one, block.origin)),
    }
}

#[test]
fn a_fault_in_what_any_pass_has_changed_is_stopped() {
    let mut stopped: FxHashMap<String, usize> = FxHashMap::default();
    for runs in [1, 1_000_000] {
        let scheduled = schedule_for(SOURCE, runs);
        let mut last = outline_of(&codegen::emit(&scheduled, &FxHashMap::default(), 0, false));
        let (mut sites, mut turn) = (Vec::new(), 0);
        let right = build(&scheduled, &mut |name, program| {
            let blocks = outline_of(program);
            for (label, block) in program.blocks.indices().zip(&blocks) {
                // The layout's work is the order, so any block may be at fault.
                if last.get(label.0 as usize) != Some(block) || name == "layout" {
                    sites.extend(
                        (0..=block.0.len()).map(|index| (name.to_owned(), turn, label, index)),
                    );
                }
            }
            (last, turn) = (blocks, turn + 1);
        });
        assert_eq!(fault(&scheduled, &right), None);
        let expected = behaviour(&right);
        for (name, wanted, label, index) in sites {
            let mut turns = 0..;
            let wrong = build(&scheduled, &mut |_, program| {
                if turns.next() == Some(wanted) {
                    spoil(program, label, index);
                }
            });
            match fault(&scheduled, &wrong) {
                Some(_) => *stopped.entry(name).or_default() += 1,
                None => assert!(behaviour(&wrong) == expected, "{name}: {label:?}, {index}"),
            }
        }
    }
    let passes = "thread fold peephole early regions tail_merge outline duplicate inversion known carry constant layout";
    for pass in passes.split(' ') {
        assert!(stopped.contains_key(pass), "{pass}: {stopped:?}");
    }
}

#[test]
fn a_wrong_bit_in_any_byte_is_stopped() {
    for runs in [1, 1_000_000] {
        let scheduled = schedule_for(SOURCE, runs);
        let right = build(&scheduled, &mut |_, _| {});
        let (expected, mut harmless) = (behaviour(&right), 0);
        for (offset, bit) in (0..right.bytes.len()).flat_map(|offset| [(offset, 1), (offset, 16)]) {
            let mut wrong = right.clone();
            wrong.bytes[offset] ^= bit;
            if fault(&scheduled, &wrong).is_none() {
                assert!(behaviour(&wrong) == expected, "at {offset:#x}");
                harmless += 1;
            }
        }
        assert!(harmless < right.bytes.len() / 20, "{harmless}");
    }
}

/// What the checker says of these bytes for `source`.
fn verdict(source: &str, bytes: &[u8], links: &[usize]) -> String {
    let link = Reference {
        width: 20,
        name: "L".to_owned(),
        span: Span::default(),
        offsets: links.to_vec(),
    };
    let bytecode = Bytecode {
        bytes: bytes.to_vec(),
        code_length: bytes.len(),
        link_references: vec![link],
        ..Bytecode::default()
    };
    fault(&schedule_for(source, 200), &bytecode).unwrap_or("right".to_owned())
}

#[test]
fn each_kind_of_wrong_bytes_is_named() {
    let call = "{ sstore(0, staticcall(gas(), 0, 0, 0, 0, 0)) }";
    let branch = "{ if caller() { invalid() } }";
    for (source, bytes, expected) in [
        (
            call,
            &b"\x5f\x5f\x5f\x5f\x5f\x5a\xfa\x5f\x55\x00"[..],
            "right",
        ),
        (
            call,
            b"\x5f\x5f\x5f\x5f\x5f\x5a\x5b\xfa\x5f\x55\x00",
            "parted from its call",
        ),
        (branch, b"\x33\x60\x05\x57\x00\x5b\xfe", "right"),
        (branch, b"\x33\x15\x60\x06\x57\x00\x5b\xfe", "expected"),
        // The target lies in a push's data, or beyond the code.
        (branch, b"\x33\x60\x06\x57\x00\x61\x5b\xfe", "no JUMPDEST"),
        (branch, b"\x33\x60\x07\x57\x00\x5b\xfe", "no JUMPDEST"),
        ("{ }", b"\x00\x0c", "not available"),
        ("{ }", b"\x80\x00", "underflow"),
        ("{ }", b"\x5f", "past the end"),
        ("{ }", b"\x5f\x51\x00", "MLoad"),
        ("{ }", b"\x5b\x5f\x56", "Spin"),
        // `MSIZE` is 0 before the store, and 32 after it.
        (
            "{ mstore(0, 0) sstore(32, 0) }",
            b"\x59\x5f\x52\x5f\x59\x55\x00",
            "right",
        ),
        (
            "{ mstore(0, 0) sstore(32, 0) }",
            b"\x5f\x5f\x52\x59\x59\x55\x00",
            "expected",
        ),
        // `RETURNDATASIZE` is 0 only before the first call.
        (call, b"\x3d\x3d\x3d\x3d\x3d\x5a\xfa\x5f\x55\x00", "right"),
        (
            call,
            b"\x3d\x3d\x3d\x3d\x3d\x5a\xfa\x3d\x55\x00",
            "expected",
        ),
    ] {
        let found = verdict(source, bytes, &[]);
        assert!(found.contains(expected), "{bytes:x?}: {found}");
    }
}

#[test]
fn an_opcode_must_exist_on_the_fork() {
    for (fork, bytes) in [
        (EvmVersion::Paris, [0x00, byte::PUSH0]),
        (EvmVersion::Prague, [0x00, Opcode::Clz as u8]),
    ] {
        let mut scheduled = schedule_for("{ }", 200);
        let bytecode = Bytecode {
            bytes: bytes.to_vec(),
            code_length: 2,
            ..Bytecode::default()
        };
        assert_eq!(fault(&scheduled, &bytecode), None);
        scheduled.prepared.module.cost.fork = fork;
        assert!(
            fault(&scheduled, &bytecode)
                .unwrap()
                .contains("not available")
        );
    }
}

#[test]
fn a_reference_must_be_the_data_of_its_own_push() {
    let source = r#"{ selfdestruct(linkersymbol("L")) }"#;
    let code = |width: u8| [&[byte::PUSH0 + width][..], &vec![0; width.into()], &[0xff]].concat();
    assert_eq!(verdict(source, &code(20), &[1]), "right");
    assert!(verdict(source, &code(20), &[2]).contains("to no push"));
    assert!(verdict(source, &code(32), &[1]).contains("to no push"));
    assert!(verdict(source, &code(20), &[]).contains("expected"));
    assert!(verdict(source, &code(20), &[1, 30]).contains("sub-object"));
}

#[test]
fn code_that_never_branches_is_compared_to_an_end() {
    let doubling =
        (0..40).map(|i| format!("function f{i}(x) -> y {{ y := f{0}(f{0}(x)) }}", i + 1));
    let doubling = String::from_iter(doubling) + "function f40(x) -> y { y := mul(x, x) }";
    for code in [
        "for {} 1 {} {}",
        "for { let i := 0 } 1 { i := add(i, 1) } { sstore(i, 1) }",
        "function f(a, b) { f(b, add(a, 1)) } f(1, 2)",
        "function f() { g() } function g() { f() } f()",
        "function f() {} for {} 1 {} { f() }",
        "switch caller() case 0 { f() } default { f() } function f() { invalid() }",
        &format!("sstore(0, f0(caller())) {doubling}"),
    ] {
        for (optimize, steps) in [(false, None), (true, None), (true, ":".parse().ok())] {
            let options = Options {
                optimize,
                steps,
                ..Options::default()
            };
            assert_eq!(
                compile(&format!("{{ {code} }}"), &options).err(),
                None,
                "{code}"
            );
        }
    }
}

#[test]
fn each_slot_of_a_padded_table_must_hold_its_own_case() {
    let case = |index: u64| format!("case {} {{ sstore({index}, 1) }}", index * 0x0123_4567);
    let cases: String = (1..9).map(case).collect();
    let scheduled = schedule_for(&format!("{{ switch calldataload(0) {cases} }}"), 1_000_000);
    let exchanged = |count: usize| {
        let bytecode = build(&scheduled, &mut |pass, program| {
            if pass == "constant" {
                program.slots.rotate_left(count);
                assert!(program.slots.len() >= 8);
            }
        });
        fault(&scheduled, &bytecode)
    };
    assert_eq!(exchanged(0), None);
    assert!(exchanged(1).is_some());
}

//! A notation for programs: `a: caller ? b c; b@0.5: 1 0 sstore -> c; c: stop`.
//!
//! A block has a name, a frequency after `@`, and items: opcodes, `dupN`, `swapN`, numbers, `&label`,
//! `[a,b]` for a table and `verbatimN`. It ends with `-> target`, `? taken other`, `jump` (a return),
//! `switch` (a jump through a table) or a halt. `target!` makes a call. A branch's chance follows from
//! its targets' frequencies. The span of each word's origin is its index in the text.

use crate::asm::{CallSite, Exit, Item, Label, Op, Program, Target, Via};
use crate::evm::Opcode;
use crate::ir::{Arena, CostModel, Verbatim, VerbatimId};
use crate::source_map::{Origin, Origins};
use crate::{Span, U256};

pub fn parse(cost: CostModel, source: &str) -> (Program, Vec<String>) {
    let mut verbatims = Arena::default();
    for byte in [Opcode::Caller, Opcode::Address] {
        verbatims.push(Verbatim {
            code: vec![byte as u8],
            outputs: 1,
        });
    }
    let mut program = Program::new(cost, Origins::default(), verbatims);
    let blocks: Vec<_> = source
        .split(';')
        .map(|block| block.split_once(':').unwrap())
        .collect();
    let mut names = Vec::new();
    for (head, _) in &blocks {
        let (name, frequency) = head.split_once('@').unwrap_or((head, "1"));
        names.push(name.trim().to_owned());
        program.add_block(Origin::default(), frequency.parse().unwrap());
    }
    let labels: std::collections::BTreeMap<_, _> =
        names.iter().map(String::as_str).zip(0..).collect();
    let label = |name: &str| Label(labels[name]);
    let mut place = 0;
    for (index, (_, body)) in blocks.iter().enumerate() {
        let own = Label(index as u32);
        let mut words = body.split_whitespace();
        while let Some(word) = words.next() {
            place += 1;
            let origin = program.origins.place(Span::new(place, place), None);
            program.blocks[own].origin = origin;
            let mut target = || {
                let word = words.next().unwrap();
                let call = word.ends_with('!').then_some(CallSite {
                    origin,
                    is_tail: false,
                });
                Target {
                    label: label(word.trim_end_matches('!')),
                    calls: Vec::from_iter(call),
                }
            };
            program.blocks[own].exit = match word {
                "->" => Exit::Jump(target()),
                "?" => Exit::Branch([target(), target()]),
                "jump" => Exit::Computed(Via::Return),
                "switch" => Exit::Computed(Via::Table),
                _ => {
                    let op = op(&mut program, word, label);
                    program.blocks[own].items.push(Item::new(op, origin));
                    continue;
                }
            };
        }
        if let Exit::Branch(targets) = &program.blocks[own].exit {
            let [taken, other] = [0, 1].map(|index| program.blocks[targets[index].label].frequency);
            program.blocks[own].chance = taken / (taken + other);
        }
    }
    (program, names)
}

fn op(program: &mut Program, word: &str, label: impl Fn(&str) -> Label) -> Op {
    if let Some(name) = word.strip_prefix('&') {
        Op::Label(label(name))
    } else if let Some(entries) = word.strip_prefix('[') {
        program.tables.push(
            entries
                .trim_end_matches(']')
                .split(',')
                .map(label)
                .collect(),
        );
        Op::Table(program.tables.len() as u32 - 1)
    } else if let Some(depth) = word.strip_prefix("dup") {
        Op::Dup(depth.parse().unwrap())
    } else if let Some(depth) = word.strip_prefix("swap") {
        Op::Swap(depth.parse().unwrap())
    } else if let Some(index) = word.strip_prefix("verbatim") {
        Op::Verbatim(VerbatimId(index.parse().unwrap()))
    } else if word == "gas_call" {
        Op::Opcode(Opcode::CallAllGas)
    } else if let Some(opcode) = Opcode::from_name(word) {
        Op::Opcode(opcode)
    } else {
        program.word(word.parse::<U256>().unwrap())
    }
}

/// Blocks that a pass added are named `_1`, `_2` and so on, in `order`.
pub fn print(program: &Program, names: &[String], order: &[Label]) -> String {
    let name = |label: Label| {
        names.get(label.0 as usize).cloned().unwrap_or_else(|| {
            let mut added = order.iter().filter(|other| other.0 as usize >= names.len());
            format!("_{}", 1 + added.position(|&other| other == label).unwrap())
        })
    };
    let target = |target: &Target| name(target.label) + &"!".repeat(target.calls.len());
    let blocks = order.iter().map(|&label| {
        let block = &program.blocks[label];
        let mut words = vec![name(label) + ":"];
        words.extend(block.items.iter().map(|item| match item.op {
            Op::Opcode(opcode) => opcode.facts().name.to_owned(),
            Op::Dup(depth) => format!("dup{depth}"),
            Op::Swap(depth) => format!("swap{depth}"),
            Op::Word(word) if program.words[word].value.byte_len() > 2 => {
                format!("{:#x}", program.words[word].value)
            }
            Op::Word(word) => program.words[word].value.to_string(),
            Op::Label(label) => format!("&{}", name(label)),
            Op::Verbatim(id) => format!("verbatim{}", id.0),
            other => format!("{other:?}"),
        }));
        words.extend(match &block.exit {
            Exit::Jump(only) => Some(format!("-> {}", target(only))),
            Exit::Branch([taken, other]) => Some(format!("? {} {}", target(taken), target(other))),
            Exit::Computed(Via::Return) => Some("jump".to_owned()),
            Exit::Computed(Via::Resume) => Some("resume".to_owned()),
            Exit::Computed(Via::Table | Via::Slot) => Some("switch".to_owned()),
            Exit::Halt => None,
        });
        words.join(" ")
    });
    blocks.collect::<Vec<_>>().join("; ")
}

//! Writes each wide constant in the form that [`best_form`] finds cheapest.
//!
//! ```text
//! PUSH20 0xff…ff  =>  PUSH0; NOT; PUSH1 96; SHR
//! ```

use super::{Item, Label, Op, Program};
use crate::cost::constants::{Part, best_form};
use crate::evm::word;

/// Gives each constant its cheapest form.
pub(super) fn expand(program: &mut Program) {
    for label in program.references().reachable {
        expand_block(program, label);
    }
}

fn expand_block(program: &mut Program, label: Label) {
    let old = std::mem::take(&mut program.blocks[label].items);
    let mut new = Vec::with_capacity(old.len());
    for item in old {
        let word = match item.op {
            Op::Word(word) if program.words[word].bytes < program.least_bytes(item.op) => word,
            _ => {
                new.push(item);
                continue;
            }
        };
        let form = best_form(
            &program.words[word].value,
            &program.cost,
            program.blocks[label].frequency,
        );
        new.push(Item::new(program.word(form.seed), item.origin));
        form.spell(|part| {
            let op = match part {
                Part::Push(number) => program.word(word::from_u64(number)),
                Part::Run(opcode) => Op::Opcode(opcode),
            };
            new.push(Item::new(op, item.origin));
        });
        new.last_mut().expect("the seed was pushed").stack = item.stack;
    }
    program.blocks[label].items = new;
}

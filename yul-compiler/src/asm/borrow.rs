//! Lets a constructor revert through an equal block of the run-time code that it carries.
//!
//! ```text
//! PUSH a; JUMPI; …    a: PUSH0; PUSH0; REVERT    INVALID    …    b: PUSH0; PUSH0; REVERT    =>
//! PUSH b; JUMPI; …                               INVALID    …    b: PUSH0; PUSH0; REVERT
//! ```
//!
//! The EVM finds jump destinations in all of the creation code. The run-time code starts at an
//! instruction's boundary, because the constructor has no `verbatim`, so its `JUMPDEST`s are valid
//! there too. The block pushes no address, and the same bytes then do the same wherever they stand.

use rustc_hash::FxHashMap;

use super::assemble::write_fixed;
use super::chains::Chains;
use super::program::SHORT_RANGE;
use super::{Block, Item, Label, Op, Program, byte, thread};
use crate::evm::Opcode;

/// `neighbour` is the code of the first thing that follows the program.
pub(super) fn run(program: &mut Program, neighbour: &[u8]) {
    let is_verbatim = |item: &Item| matches!(item.op, Op::Verbatim(_));
    if neighbour.is_empty()
        || program
            .blocks
            .items
            .iter()
            .any(|block| block.items.iter().any(is_verbatim))
    {
        return;
    }
    let offered: FxHashMap<&[u8], usize> = reverts(neighbour);
    let chains = Chains::new(program);
    let reachable: &[Label] = &chains.references.reachable;
    let bytes =
        |block: &Block| program.bytes_of(&block.items) + program.exit_bytes(&block.exit) + 1.0;
    let length: f32 = reachable
        .iter()
        .map(|&label| bytes(&program.blocks[label]))
        .sum();
    let mut borrowers: FxHashMap<usize, Label> = FxHashMap::default();
    for &label in &reachable[1..] {
        let Some(code) = fixed_revert(program, &program.blocks[label]) else {
            continue;
        };
        let Some(&offset) = offered.get(code.as_slice()) else {
            continue;
        };
        let is_far: bool = length + offset as f32 >= SHORT_RANGE as f32;
        let widened: u32 = u32::from(is_far) * chains.references.count[label];
        let saved: f32 = code.len() as f32 + f32::from(chains.lands(label));
        if saved > widened as f32 + chains.detour(program, label) {
            match *borrowers.entry(offset).or_insert(label) {
                first if first == label => program.blocks[label].borrowed = Some(offset as u32),
                first => program.absorb(first, label),
            }
        }
    }
    thread::run(program);
}

/// The bytes of a block that reverts, if they do not depend on any address.
fn fixed_revert(program: &Program, block: &Block) -> Option<Vec<u8>> {
    let is_fixed = |op: Op| {
        !op.is_pinned() && matches!(op, Op::Opcode(_) | Op::Dup(_) | Op::Swap(_) | Op::Word(_))
    };
    let fits: bool = block.items.last()?.op == Op::Opcode(Opcode::Revert)
        && block.items.iter().all(|item| is_fixed(item.op));
    fits.then(|| {
        let mut code: Vec<u8> = Vec::new();
        for item in &block.items {
            write_fixed(&mut code, program, item.op);
        }
        code
    })
}

/// Each run from a `JUMPDEST` to a `REVERT` with none between, and the first offset that has it.
fn reverts(code: &[u8]) -> FxHashMap<&[u8], usize> {
    let mut found: FxHashMap<&[u8], usize> = FxHashMap::default();
    let (mut offset, mut landing): (usize, Option<usize>) = (0, None);
    while offset < code.len() {
        match code[offset] {
            byte::JUMPDEST => landing = Some(offset),
            push @ byte::PUSH0..=byte::DUP0 => offset += usize::from(push - byte::PUSH0),
            other if other == Opcode::Revert as u8 => {
                if let Some(start) = landing.take() {
                    found.entry(&code[start + 1..=offset]).or_insert(start);
                }
            }
            _ => {}
        }
        offset += 1;
    }
    found
}

//! Turns ordered blocks into bytes, with the shortest push for every address.

use super::frames::Frames;
use super::{Exit, Item, Label, Op, Program, Target, Via};
use crate::U256;
use crate::evm::deep::Deep;
use crate::evm::{Opcode, byte, word};
use crate::ir::{Arena, SLOT_BYTES, SymbolId, VerbatimId};
use crate::source_map::{Call, Instruction, SourceMap};

/// Widening one push can move another's label past a limit, and so on. After this many rounds,
/// every push that could still come to need another byte gets it.
const EXACT_ROUNDS: usize = 24;

pub(crate) struct Assembled {
    pub code: Vec<u8>,
    pub source_map: SourceMap,
    /// Each placeholder's symbol, and the offset of its bytes.
    pub placeholders: Vec<(SymbolId, usize)>,
    /// Each `verbatim` block with its offset, in order.
    pub verbatims: Vec<(VerbatimId, usize)>,
    /// For each instruction the stack after it. Empty if the program has no stacks.
    pub stacks: Vec<Option<Vec<String>>>,
}

/// A jump table's target lies beyond the reach of its entries, or beyond its slot.
pub(crate) struct TableOverflow;

#[derive(Clone, Copy)]
enum Kind {
    Op(Op),
    Control {
        byte: u8,
        returns: bool,
        mark: Option<char>,
    },
    /// As many `INVALID`s as it takes to reach this address.
    Padding(usize),
}

/// One instruction, in its final place.
struct Line {
    kind: Kind,
    item: Item,
    bytes: usize,
    offset: usize,
}

struct Listing<'a> {
    lines: Vec<Line>,
    /// The index of each block's first line.
    starts: Arena<Label, usize>,
    /// Each target that makes calls, with the number of lines before the step to it.
    calls: Vec<(usize, &'a Target)>,
    program: &'a Program,
    /// The offset of each piece of data from the end of the code, and last their total size.
    data_offsets: &'a [usize],
    length: usize,
}

pub(crate) fn assemble(
    program: &Program,
    order: &[Label],
    data_offsets: &[usize],
) -> Result<Assembled, TableOverflow> {
    let mut listing = Listing {
        lines: Vec::new(),
        starts: Arena::filled(0, program.blocks.len()),
        calls: Vec::new(),
        program,
        data_offsets,
        length: 0,
    };
    listing.list(order);
    listing.widen()?;
    listing.encode()
}

/// The targets that a block's exit must push, given the block that follows it.
pub(super) fn pushed_targets(exit: &Exit, follower: Option<Label>) -> &[Target] {
    match exit.targets() {
        // Each edge may make calls, which the source map tells apart by where their step starts.
        all @ [first, second] if first.label == second.label => all,
        [rest @ .., last] if Some(last.label) == follower => rest,
        all => all,
    }
}

/// The blocks that start with a `JUMPDEST`.
fn jumpdests(program: &Program, followers: &[(Label, Option<Label>)]) -> Arena<Label, bool> {
    let mut has_jumpdest = Arena::filled(false, program.blocks.len());
    (program.slots.iter()).for_each(|&slot| has_jumpdest[slot] = true);
    for &(label, follower) in followers {
        let block = &program.blocks[label];
        for item in &block.items {
            match item.op {
                Op::Label(pushed) => has_jumpdest[pushed] = true,
                Op::Table(table) => program.tables[table as usize]
                    .iter()
                    .for_each(|&l| has_jumpdest[l] = true),
                _ => {}
            }
        }
        for target in pushed_targets(&block.exit, follower) {
            has_jumpdest[target.label] = true;
        }
    }
    has_jumpdest
}

/// The bytes that `number` needs after a `PUSH`.
fn width(number: usize) -> usize {
    (usize::BITS - (number | 1).leading_zeros()).div_ceil(8) as usize
}

impl<'a> Listing<'a> {
    fn add(&mut self, kind: Kind, item: Item, bytes: usize) {
        self.lines.push(Line {
            kind,
            item,
            bytes,
            offset: 0,
        });
    }

    fn list(&mut self, order: &[Label]) {
        let program = self.program;
        let frames = Frames::new(program, order);
        let with_follower = |(index, &label): (usize, &Label)| {
            let must_jump = program.jumps_into_functions
                && matches!(&program.blocks[label].exit, Exit::Jump(it) if frames.expects_return(it));
            (label, order.get(index + 1).copied().filter(|_| !must_jump))
        };
        let followers = Vec::from_iter(order.iter().enumerate().map(with_follower));
        let (has_jumpdest, marks) = (
            jumpdests(program, &followers),
            frames.marks(program, &followers),
        );
        let mut slots = program.slots.iter().zip(1..).peekable();
        for (label, follower) in followers {
            let control = |byte: u8| Kind::Control {
                byte,
                returns: false,
                mark: marks[label].filter(|_| byte == byte::JUMP),
            };
            let block = &program.blocks[label];
            let exit = Item::new(Op::Label(label), block.origin);
            if let Some((_, count)) = slots.next_if(|slot| *slot.0 == label) {
                self.add(Kind::Padding(count * SLOT_BYTES as usize - 1), exit, 0);
            }
            self.starts[label] = self.lines.len();
            if has_jumpdest[label] {
                let origin = block.items.first().map_or(block.origin, |item| item.origin);
                self.add(control(byte::JUMPDEST), Item { origin, ..exit }, 1);
            }
            for &(mut item) in &block.items {
                if let Op::Opcode(opcode) = item.op
                    && let Some(call) = opcode.call_after_gas()
                {
                    let gas = Item::new(Op::Opcode(Opcode::Gas), item.origin);
                    self.add(Kind::Op(gas.op), gas, 1);
                    item.op = Op::Opcode(call);
                }
                self.add(
                    Kind::Op(item.op),
                    item,
                    program.least_bytes(item.op) as usize,
                );
            }
            if let Exit::Computed(via) = block.exit {
                let returns = via == Via::Return;
                self.add(
                    Kind::Control {
                        byte: byte::JUMP,
                        returns,
                        mark: marks[label],
                    },
                    exit,
                    1,
                );
            }
            let pushed = pushed_targets(&block.exit, follower).len();
            let targets = block.exit.targets();
            for (position, target) in targets.iter().enumerate() {
                if position < pushed {
                    let is_last = position + 1 == targets.len();
                    self.add(Kind::Op(Op::Label(target.label)), exit, 2);
                    self.add(
                        control(if is_last { byte::JUMP } else { byte::JUMPI }),
                        exit,
                        1,
                    );
                }
                if !target.calls.is_empty() {
                    self.calls.push((self.lines.len(), target));
                }
            }
        }
    }

    fn address(&self, label: Label) -> usize {
        self.lines[self.starts[label]].offset
    }

    /// The number that `op` pushes, if it depends on the code's size. For a table it is the last
    /// entry, whose high byte may be left out.
    fn number(&self, op: Op) -> Option<usize> {
        match op {
            Op::Label(label) => Some(self.address(label)),
            Op::Table(table) => self.program.tables[table as usize]
                .last()
                .map(|&label| self.address(label)),
            Op::DataOffset(index) => Some(self.length + self.data_offsets[index as usize]),
            Op::OwnSize => Some(self.length + self.data_offsets[self.data_offsets.len() - 1]),
            _ => None,
        }
    }

    /// Starts from one byte for every address, and widens those that do not fit until all do.
    fn widen(&mut self) -> Result<(), TableOverflow> {
        let mut open = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            if let Kind::Op(op @ (Op::Label(_) | Op::Table(_) | Op::DataOffset(_) | Op::OwnSize)) =
                line.kind
            {
                open.push((index, op));
            }
        }
        for round in 0.. {
            self.length = 0;
            for line in &mut self.lines {
                line.offset = self.length;
                if let Kind::Padding(address) = line.kind {
                    line.bytes = address.checked_sub(line.offset).ok_or(TableOverflow)?;
                }
                self.length += line.bytes;
            }
            let margin = if round == EXACT_ROUNDS {
                2 * open.len()
            } else {
                0
            };
            let mut settled = true;
            for &(index, op) in &open {
                let mut bytes = 1 + width(self.number(op).unwrap_or(0) + margin);
                if let Op::Table(table) = op {
                    bytes = bytes.min(1 + self.program.entry_bytes)
                        + self.program.entry_bytes
                            * (self.program.tables[table as usize].len() - 1);
                }
                if bytes > self.lines[index].bytes {
                    (self.lines[index].bytes, settled) = (bytes, false);
                }
            }
            if settled {
                break;
            }
        }
        Ok(())
    }

    fn table_word(&self, table: u32) -> Result<U256, TableOverflow> {
        let mut packed = U256::ZERO;
        for &label in self.program.tables[table as usize].iter().rev() {
            if width(self.address(label)) > self.program.entry_bytes {
                return Err(TableOverflow);
            }
            packed = packed << (8 * self.program.entry_bytes)
                | word::from_u64(self.address(label) as u64);
        }
        Ok(packed)
    }

    fn encode(&self) -> Result<Assembled, TableOverflow> {
        let program = self.program;
        let mut output = Assembled {
            code: Vec::with_capacity(self.length),
            source_map: SourceMap::default(),
            placeholders: Vec::new(),
            verbatims: Vec::new(),
            stacks: Vec::new(),
        };
        for line in &self.lines {
            if let Kind::Op(Op::Verbatim(id)) = line.kind {
                output.verbatims.push((id, line.offset));
            }
        }
        for line in self.lines.iter().filter(|line| line.bytes > 0) {
            let code = &mut output.code;
            debug_assert_eq!(code.len(), line.offset);
            match line.kind {
                Kind::Control { byte, .. } => code.push(byte),
                Kind::Padding(address) => code.resize(address, Opcode::Invalid as u8),
                Kind::Op(Op::Table(table)) => push(code, &self.table_word(table)?, line.bytes),
                Kind::Op(Op::Placeholder(symbol, _)) => {
                    output.placeholders.push((symbol, line.offset + 1));
                    push(code, &U256::ZERO, line.bytes);
                }
                Kind::Op(op) => match self.number(op) {
                    Some(number) => push(code, &word::from_u64(number as u64), line.bytes),
                    None => write_fixed(code, program, op),
                },
            }
            let count = if let Kind::Padding(_) = line.kind {
                line.bytes
            } else {
                1
            };
            for offset in line.offset..line.offset + count {
                output.source_map.instructions.push(Instruction {
                    offset,
                    origin: line.item.origin,
                    returns: matches!(line.kind, Kind::Control { returns: true, .. }),
                    mark: match line.kind {
                        Kind::Control { mark, .. } => mark,
                        Kind::Op(_) | Kind::Padding(_) => None,
                    },
                });
                if !program.stacks.is_empty() {
                    let stack = line
                        .item
                        .stack
                        .map(|index| program.stacks[index as usize].clone());
                    output.stacks.push(stack);
                }
            }
        }
        for &(count, target) in &self.calls {
            // A call before the first instruction is made by no step.
            let Some(before) = self.lines[..count].iter().rfind(|line| line.bytes > 0) else {
                continue;
            };
            output
                .source_map
                .calls
                .extend(target.calls.iter().map(|call| Call {
                    from: before.offset,
                    to: self.address(target.label),
                    site: call.origin,
                    is_tail: call.is_tail,
                }));
        }
        Ok(output)
    }
}

/// Appends a push of `value` that takes `bytes` in all.
fn push(code: &mut Vec<u8>, value: &U256, bytes: usize) {
    debug_assert!(value.byte_len() < bytes && bytes <= 33);
    code.push(byte::PUSH0 + (bytes - 1) as u8);
    for position in (0..bytes - 1).rev() {
        code.push((value.as_limbs()[position / 8] >> (8 * (position % 8))) as u8);
    }
}

/// Appends an instruction that holds no address and no placeholder.
fn write_fixed(code: &mut Vec<u8>, program: &Program, op: Op) {
    match op {
        Op::Opcode(opcode) => code.push(opcode as u8),
        Op::Dup(depth @ ..=16) => code.push(byte::DUP1 + (depth - 1)),
        Op::Swap(depth @ ..=16) => code.push(byte::SWAP1 + (depth - 1)),
        Op::Dup(depth) => code.extend(Deep::Dup(depth).encode()),
        Op::Swap(depth) => code.extend(Deep::Swap(depth).encode()),
        Op::Exchange(n, m) => code.extend(Deep::Exchange(n, m).encode()),
        Op::Verbatim(id) => code.extend(&program.verbatims[id].code),
        Op::Word(word) => push(
            code,
            &program.words[word].value,
            program.least_bytes(op) as usize,
        ),
        _ => unreachable!("its bytes depend on the layout"),
    }
}

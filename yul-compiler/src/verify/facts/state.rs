//! The state of one call, and what each opcode does to it.
//!
//! A fact must hold in any surroundings, so these are made up: what the call did not write itself
//! is a hash of the question, and a callee returns and overwrites whatever it may.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::U256;
use crate::evm::{Effects, Opcode, RangeLength, word};
use crate::ir::Cell;

/// A run ends at an access beyond this.
const MEMORY_LIMIT: usize = 1 << 18;

/// A word of at most `width` bits that only `question` decides. Most are small, as real ones are.
pub(super) fn made_up(question: impl Hash, width: usize) -> U256 {
    let hash = FxBuildHasher.hash_one(question);
    let word = match hash % 8 {
        0..4 => U256::ZERO,
        4..6 => U256::from(hash >> 58),
        6 => !U256::from(hash >> 60),
        _ => U256::from(hash | 1).wrapping_pow(U256::from(5)),
    };
    word & U256::MAX >> (256 - width)
}

#[derive(Default)]
pub(super) struct State<'a> {
    pub call_data: &'a [u8],
    memory: Vec<u8>,
    pub cells: FxHashMap<Cell, U256>,
    /// A bit for each word that has been other than zero. The last stands for all further words.
    pub dirty: u64,
    /// The end of the furthest access other than a load or a hash.
    pub paid: usize,
    /// The offset and the length of each range that the last opcode touched.
    pub ranges: Vec<(U256, usize)>,
    /// Whether the last opcode changed memory or a slot.
    pub has_changed: bool,
    /// By whether they are transient, and their key.
    slots: FxHashMap<(bool, U256), U256>,
    /// How often other code has had leave to change the world.
    epoch: u64,
    pub return_data_size: usize,
}

impl<'a> State<'a> {
    pub fn new(call_data: &'a [u8]) -> Self {
        Self {
            call_data,
            ..Self::default()
        }
    }

    pub fn word(&self, offset: U256) -> U256 {
        U256::from_be_slice(&padded(&self.memory, offset, 32))
    }

    pub fn slot(&self, is_transient: bool, key: U256) -> U256 {
        let stored = self.slots.get(&(is_transient, key)).copied();
        stored
            .unwrap_or_else(|| made_up((is_transient, key, self.epoch, self.call_data.len()), 256))
    }

    /// `None` if the range is too far out.
    fn grow(&mut self, offset: U256, length: U256) -> Option<usize> {
        if length.is_zero() {
            return Some(0);
        }
        let end = usize::try_from(offset.checked_add(length)?).ok();
        let end = end.filter(|&end| end <= MEMORY_LIMIT)?;
        if end > self.memory.len() {
            self.memory.resize(end.next_multiple_of(32), 0);
        }
        Some(end)
    }

    pub fn write(&mut self, offset: U256, bytes: &[u8]) -> Option<()> {
        let end = self.grow(offset, U256::from(bytes.len()))?;
        for (place, &byte) in (end - bytes.len()..).zip(bytes) {
            self.has_changed |= std::mem::replace(&mut self.memory[place], byte) != byte;
            self.dirty |= u64::from(byte != 0) << (place / 32).min(63);
        }
        Some(())
    }

    /// Lets other code do all that `effects` allow to storage and to the return data.
    pub fn call_out(&mut self, effects: Effects, question: &[U256]) {
        if effects.intersects(Effects::WRITE_STORAGE) {
            self.slots.clear();
            self.epoch += 1;
        }
        self.return_data_size = made_up((question, self.epoch, 0), 7).to();
    }

    /// Gives the result, or zero if there is none. `None` ends the run.
    pub fn run(&mut self, opcode: Opcode, operands: &[U256]) -> Option<U256> {
        use Opcode::*;
        if let Some(result) = word::fold(opcode, operands) {
            return Some(result);
        }
        (self.ranges, self.has_changed) = (Vec::new(), false);
        for range in opcode.memory_ranges() {
            let length = match range.length {
                RangeLength::Bytes(count) => U256::from(count),
                RangeLength::Operand(index) => operands[index],
            };
            let end = self.grow(operands[range.offset], length)?;
            self.ranges.push((operands[range.offset], length.to()));
            if !matches!(opcode, MLoad | Keccak256) {
                self.paid = self.paid.max(end);
            }
        }
        let (offset, length) = self.ranges.last().copied().unwrap_or_default();
        let effects = opcode.facts().effects;
        let question = (
            opcode,
            operands,
            self.call_data.len(),
            self.epoch * u64::from(!effects.is_pure()),
        );
        let noise = |count: usize| vec![made_up(question, 8).to::<u8>() | 1; count];
        match (opcode, operands) {
            _ if opcode.halts() => return None,
            (MLoad, _) => return Some(self.word(offset)),
            (Keccak256, _) => {
                let hash = word::keccak256(&padded(&self.memory, offset, length));
                return Some(U256::from_be_bytes(hash));
            }
            (CallDataLoad, &[at]) => {
                return Some(U256::from_be_slice(&padded(self.call_data, at, 32)));
            }
            (CallDataSize, _) => return Some(U256::from(self.call_data.len())),
            (ReturnDataSize, _) => return Some(U256::from(self.return_data_size)),
            (MSize, _) => return Some(U256::from(self.memory.len())),
            (CallValue, _) if !self.call_data.len().is_multiple_of(7) => return Some(U256::ZERO),
            (SLoad | TLoad, &[key]) => return Some(self.slot(opcode == TLoad, key)),
            (SStore | TStore, &[key, value]) => {
                self.has_changed = self.slot(opcode == TStore, key) != value;
                self.slots.insert((opcode == TStore, key), value);
            }
            (MStore, &[_, value]) => self.write(offset, &value.to_be_bytes::<32>())?,
            (MStore8, &[_, value]) => self.write(offset, &[value.byte(0)])?,
            (MCopy, &[to, from, _]) => self.write(to, &padded(&self.memory, from, length))?,
            (CallDataCopy, &[_, from, _]) => {
                self.write(offset, &padded(self.call_data, from, length))?
            }
            (ReturnDataCopy, &[_, from, count])
                if from.checked_add(count)? > U256::from(self.return_data_size) =>
            {
                return None;
            }
            (CodeCopy | ExtCodeCopy | ReturnDataCopy, _) => self.write(offset, &noise(length))?,
            _ if effects.intersects(Effects::WRITE_RETURN_DATA) => {
                self.call_out(effects, operands);
                if opcode.is_message() {
                    self.write(offset, &noise(length.min(self.return_data_size)))?;
                    return Some(U256::from(made_up(question, 256).bit_len() < 200));
                }
            }
            _ => {}
        }
        let width = match opcode {
            Address | Origin | Caller | Coinbase | Create | Create2 => 160,
            CodeSize | ExtCodeSize | Pc => 16,
            Gas => 64,
            _ => 256,
        };
        Some(made_up(question, width))
    }
}

/// `length` bytes from `offset` on, with zeros past the end.
fn padded(bytes: &[u8], offset: U256, length: usize) -> Vec<u8> {
    let rest = bytes
        .get(offset.saturating_to::<usize>()..)
        .unwrap_or_default();
    let mut part = rest[..length.min(rest.len())].to_vec();
    part.resize(length, 0);
    part
}

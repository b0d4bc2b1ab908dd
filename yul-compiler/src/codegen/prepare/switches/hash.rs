//! The ways to spread a `switch`'s values over the entries of a jump table.

use crate::cost::instructions::{INDEX_STEP, PADDED_TABLE, TABLE};
use crate::evm::Opcode;
use crate::ir::{SLOT_BYTES, TableKind};

/// The most entries of a packed table.
pub(super) const TABLE_ENTRIES: u64 = 16;
/// The most slots of a padded table: in all, and for each case.
pub(super) const MOST_SLOTS: u64 = 128;
const SLOTS_PER_CASE: u64 = 4;

/// Gives an entry's bit in a packed table, or an address in a padded one: `mask` is applied to the
/// value, or to one opcode's result on it.
#[derive(Clone, Copy)]
pub(super) struct Hash {
    pub first: Option<(Opcode, u64)>,
    /// By `and` for a packed table, and by `or` for a padded one.
    pub mask: u64,
    pub kind: TableKind,
    /// The base 2 logarithm of the distance between entries.
    stride: u32,
}

impl Hash {
    pub fn bucket(self, value: u64) -> usize {
        let mixed = match self.first {
            None => value,
            Some((Opcode::Shr, bits)) => value >> bits,
            Some((Opcode::Shl, bits)) => value << bits,
            Some((Opcode::And, mask)) => value & mask,
            Some((_, modulus)) => value % modulus,
        };
        match self.kind {
            TableKind::Packed => ((mixed & self.mask) >> self.stride) as usize,
            TableKind::Padded => (mixed >> self.stride) as usize,
        }
    }

    /// One more than the highest bucket of any value.
    pub fn buckets(self) -> usize {
        let highest = match (self.kind, self.first) {
            (TableKind::Padded, Some((Opcode::And, mask))) => mask,
            (TableKind::Padded, Some((_, modulus))) => modulus - 1,
            (_, Some((Opcode::Mod, modulus))) => self.mask.min(modulus - 1),
            _ => self.mask,
        };
        (highest >> self.stride) as usize + 1
    }

    /// The bytes of the table with its lookup, and the gas of that.
    pub fn price(self) -> (f32, f32) {
        let (table, entry_bytes) = match self.kind {
            TableKind::Packed => (TABLE, (1 << self.stride) / 8),
            TableKind::Padded => (PADDED_TABLE, SLOT_BYTES as usize),
        };
        let (mut bytes, mut gas) = (table.0 + INDEX_STEP.0, table.1 + INDEX_STEP.1);
        if let Some((opcode, number)) = self.first {
            bytes += INDEX_STEP.0 + f32::from(number > 0xff);
            gas += INDEX_STEP.1 + (opcode.facts().gas - Opcode::And.facts().gas) as f32;
        }
        (bytes + (entry_bytes * self.buckets()) as f32, gas)
    }

    fn packed(first: Option<(Opcode, u64)>, entries: u64, entry_bits: u64) -> Self {
        Self {
            first,
            mask: (entries - 1) * entry_bits,
            kind: TableKind::Packed,
            stride: entry_bits.ilog2(),
        }
    }

    /// The hashes for a packed table whose constants take one byte.
    pub fn short(entry_bits: u64) -> impl Iterator<Item = Self> {
        let hash = move |first, entries| Self::packed(first, entries, entry_bits);
        let left = (1..=entry_bits.ilog2()).map(|bits| (Opcode::Shl, bits.into()));
        let shifts = left.chain((1..=26).map(|bits| (Opcode::Shr, bits)));
        let shifted =
            shifts.flat_map(move |shift| [4, 8, 16].map(|count| hash(Some(shift), count)));
        let moduli = (2 * entry_bits + 1..TABLE_ENTRIES * entry_bits).step_by(2);
        let divided = moduli.map(move |modulus| hash(Some((Opcode::Mod, modulus)), TABLE_ENTRIES));
        let masked = (2..=TABLE_ENTRIES).map(move |entries| hash(None, entries));
        masked.chain(shifted).chain(divided)
    }

    /// Those with a modulus of two bytes. They all have one price, and are so many that some one
    /// nearly always keeps a dozen values apart.
    pub fn long(entries: u64, entry_bits: u64) -> impl Iterator<Item = Self> {
        let moduli = (0x101..=0xffff).step_by(2);
        moduli.map(move |modulus| Self::packed(Some((Opcode::Mod, modulus)), entries, entry_bits))
    }

    /// The hashes for a padded table of so many cases, smaller tables first.
    pub fn padded(cases: usize) -> impl Iterator<Item = Self> {
        let end = SLOT_BYTES * MOST_SLOTS.min(SLOTS_PER_CASE * cases as u64);
        let masks = (2 * SLOT_BYTES..=end).filter(|size| size.is_power_of_two());
        let moduli = (2 * SLOT_BYTES + 1..end).step_by(2);
        let firsts = (masks.map(|size| (Opcode::And, size - 1)))
            .chain(moduli.map(|modulus| (Opcode::Mod, modulus)));
        firsts.map(|first| Self {
            first: Some(first),
            mask: SLOT_BYTES - 1,
            kind: TableKind::Padded,
            stride: SLOT_BYTES.ilog2(),
        })
    }
}

//! Follows the contents of memory and storage through the instructions that touch them, and finds
//! the loads, hashes and stores that repeat what is known.
//!
//! A word stays known until a write that may overlap it. Two addresses are apart only if their
//! ranges are, or if one was derived from the other by a sum that cannot wrap; nothing is taken on
//! trust from the conventions of solc's code. Hashes are not taken to differ from other slots.
//!
//! Getting past an access teaches nothing about its offset, though a huge one would have run out of
//! gas: a later pass may drop or move the access, and a check that rested on it would be gone.

use super::{Propagator, Redundancy, Step};
use crate::U256;
use crate::analysis::memory::{Access, FREE_POINTER, KnownWord, Space, byte_run};
use crate::analysis::values::{Bits, Fact, Term};
use crate::evm::{Effects, Opcode};
use crate::ir::{Inst, InstData, Value};

/// The longest input of a hash that is followed: a bit for each byte fits in a `u128`.
const MAX_HASHED: u64 = 128;
/// How many of the latest hashes a new one is compared with.
const HASHES_SEARCHED: usize = 32;

/// Some bytes of a value, within a range that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Piece {
    /// Where the value's first byte is, or would be, from the start of the range.
    offset: i64,
    bytes: u32,
    value: Term,
}

/// A hash that has been computed. Bytes that no piece covers are zero.
#[derive(Debug)]
pub(super) struct Hash {
    pieces: Vec<Piece>,
    length: u64,
    result: Value,
}

impl Propagator<'_, '_> {
    /// Steps over an opcode that has effects.
    pub(super) fn effectful(
        &mut self,
        inst: Inst,
        opcode: Opcode,
        step: &Step,
    ) -> Option<Redundancy> {
        let data = &self.known.function.insts[inst];
        let (arguments, accesses) = (data.arguments.as_slice(), &step.accesses);
        match (opcode, accesses[0]) {
            (Opcode::MLoad, Some(access)) => self.load(inst, access, data.results[0]),
            (Opcode::MStore, Some(access)) => {
                self.store(inst, access, arguments[1], step.is_paid_for)
            }
            (Opcode::Keccak256, Some(access)) => self.hash(&access, data.results[0]),
            (Opcode::SLoad, _) => self.load_slot(inst, Space::Storage, data),
            (Opcode::TLoad, _) => self.load_slot(inst, Space::Transient, data),
            (Opcode::SStore, _) => self.store_slot(inst, Space::Storage, arguments),
            (Opcode::TStore, _) => self.store_slot(inst, Space::Transient, arguments),
            (Opcode::ReturnDataSize, _) => {
                self.return_data_size(inst, data.results[0]);
                None
            }
            (Opcode::CallDataCopy | Opcode::CodeCopy | Opcode::MCopy, Some(access))
                if access.is_empty() || self.clears_clean_memory(opcode, &access, arguments) =>
            {
                Some(Redundancy::ChangesNothing)
            }
            (_, first) => {
                if let (Opcode::MCopy, Some(source)) = (opcode, first)
                    && let Some(word) = self.copy_word(inst, &source, arguments[0])
                {
                    return Some(Redundancy::StoresWord(word));
                }
                for (range, access) in opcode.memory_ranges().iter().zip(accesses) {
                    if let (true, Some(access)) = (range.written, access) {
                        self.contents.overwrite(&self.known, access);
                    }
                }
                self.overwrite_world(opcode.facts().effects);
                None
            }
        }
    }

    /// Forgets the slots that code with these effects may write.
    pub(super) fn overwrite_world(&mut self, effects: Effects) {
        self.overwrite_return_data(effects);
        if effects.intersects(Effects::WRITE_STORAGE) {
            self.overwrite_slots(Space::Storage, &Fact::ANY);
        }
        if effects.intersects(Effects::WRITE_TRANSIENT) {
            self.overwrite_slots(Space::Transient, &Fact::ANY);
        }
    }

    pub(super) fn overwrite_return_data(&mut self, effects: Effects) {
        if effects.intersects(Effects::WRITE_RETURN_DATA) {
            self.contents
                .overwrite_slots(&self.known, Space::ReturnData, &Fact::ANY);
        }
    }

    pub(super) fn overwrite_slots(&mut self, space: Space, keys: &Fact) {
        self.contents.overwrite_slots(&self.known, space, keys);
        self.note_written(space, keys);
    }

    fn note_written(&mut self, space: Space, keys: &Fact) {
        let written = &mut self.written_slots[space as usize];
        *written = Some(written.map_or(*keys, |others| others.join(keys)));
    }

    /// Whether nothing has been written there since the call began.
    fn is_clean(&self, access: &Access) -> bool {
        access.words() & self.dirty() == 0
    }

    fn clears_clean_memory(&self, opcode: Opcode, access: &Access, arguments: &[Value]) -> bool {
        opcode == Opcode::CallDataCopy
            && access.is_affordable()
            && self.known.term(arguments[1]) == Term::of(self.known.call_data_size())
            && self.is_clean(access)
    }

    fn reuse(&mut self, result: Value, content: KnownWord) -> Option<Redundancy> {
        self.known
            .define_as(result, content.fact(&self.known), content.term);
        let is_base = content.term == Term::of(content.term.base)
            && !content.term.is_constant()
            && content.term.base != self.known.call_data_size();
        let value = content.value.or(is_base.then_some(content.term.base));
        value.map(Redundancy::Repeats)
    }

    fn load(&mut self, inst: Inst, access: Access, result: Value) -> Option<Redundancy> {
        if let Some(cell) = self.contents.word_at(access.address) {
            return self.reuse(result, cell.content);
        }
        let mut fact = Fact::ANY;
        if access.address == Term::constant(FREE_POINTER as i64) {
            fact = self.contents.free_pointer();
        } else if let Some(word) = self.constant_word(&access) {
            fact = Fact::exactly(word);
        }
        self.known.define(result, fact);
        self.contents
            .remember(access, KnownWord::of(&self.known, result), inst);
        None
    }

    fn store(
        &mut self,
        inst: Inst,
        access: Access,
        value: Value,
        is_paid_for: bool,
    ) -> Option<Redundancy> {
        let term = self.known.term(value);
        let is_there = match self.contents.word_at(access.address) {
            Some(cell) => cell.content.term == term,
            None => term == Term::constant(0) && self.constant_word(&access) == Some(Bits::ZERO),
        };
        // The word may be known from a load, which may go and then pays for nothing.
        if is_there && is_paid_for {
            return Some(Redundancy::ChangesNothing);
        }
        self.contents.store(&self.known, access, value, inst);
        None
    }

    /// Steps over an `mcopy` of at most a word, if the word that it leaves at `offset` is known.
    fn copy_word(&mut self, inst: Inst, source: &Access, offset: Value) -> Option<Bits> {
        let (target, memory) = (
            Access::at(&self.known, offset, 32, 32),
            self.module.memory(),
        );
        // A store writes the rest of the word again, and that might be the back end's.
        let may_lengthen = source.longest == 32 || memory.may_move_data_below(target.end);
        if source.longest > 32 || !may_lengthen || !memory.may_change_accesses() {
            return None;
        }
        let kept = Bits::ones(256 - 8 * source.longest as u32);
        let mut word = self.constant_word(source)?;
        if !kept.is_zero() {
            word = word | self.constant_word(&target)? & kept;
        }
        let copied = self
            .contents
            .word_at(source.address)
            .and_then(|cell| cell.content.value);
        match copied.filter(|&value| self.known.fact(value).constant() == Some(word)) {
            Some(value) => self.contents.store(&self.known, target, value, inst),
            None => self.contents.overwrite(&self.known, &target),
        }
        Some(word)
    }

    /// The contents of a range of at most 32 bytes, as the high bytes of a word.
    fn constant_word(&self, read: &Access) -> Option<Bits> {
        let pieces = self.pieces(read)?;
        let mut bytes = self.bytes(&pieces, read.longest)?;
        bytes.resize(32, 0);
        Some(Bits::from_word(&U256::from_be_slice(&bytes)))
    }

    /// Asking again is cheaper than keeping the answer, so only what is known of it is shared.
    fn return_data_size(&mut self, inst: Inst, result: Value) {
        let place = (Space::ReturnData, Term::constant(0));
        match self.contents.slot(place.0, place.1) {
            Some(slot) => {
                self.known
                    .define_as(result, slot.content.fact(&self.known), slot.content.term)
            }
            None => self
                .contents
                .remember_slot(&self.known, place, result, false, inst),
        }
    }

    fn load_slot(&mut self, inst: Inst, space: Space, data: &InstData) -> Option<Redundancy> {
        let (key, result) = (self.known.term(data.arguments[0]), data.results[0]);
        if let Some(slot) = self.contents.slot(space, key) {
            return self.reuse(result, slot.content);
        }
        self.contents
            .remember_slot(&self.known, (space, key), result, false, inst);
        None
    }

    fn store_slot(&mut self, inst: Inst, space: Space, arguments: &[Value]) -> Option<Redundancy> {
        let (key, value) = (self.known.term(arguments[0]), arguments[1]);
        // After a mere load the store would still do something: fail, in a static call.
        if let Some(slot) = self.contents.slot(space, key)
            && slot.is_stored
            && slot.content.term == self.known.term(value)
        {
            return Some(Redundancy::ChangesNothing);
        }
        self.contents
            .remember_slot(&self.known, (space, key), value, true, inst);
        self.note_written(space, &self.known.fact(arguments[0]));
        None
    }

    fn hash(&mut self, access: &Access, result: Value) -> Option<Redundancy> {
        let (pieces, length) = (self.pieces(access)?, access.longest);
        let mut latest = self.hashes.iter().rev().take(HASHES_SEARCHED);
        if let Some(earlier) = latest.find(|hash| hash.length == length && hash.pieces == pieces) {
            return self.reuse(result, KnownWord::of(&self.known, earlier.result));
        }
        if let Some(bytes) = self.bytes(&pieces, length) {
            let hash = self.keccak(bytes);
            // A hash that is not worth its bytes stays, for a range of two words is not folded,
            // but it is still known to differ from other slots.
            let is_folded = self.module.cost.folds_hashes[self.is_in_loop() as usize];
            let slack = Bits::new(!is_folded as u128);
            self.known
                .define(result, Fact::between(hash & !slack, hash | slack));
        }
        self.hashes.push(Hash {
            pieces,
            length,
            result,
        });
        None
    }

    /// What a short range holds, if all of it is known.
    fn pieces(&self, read: &Access) -> Option<Vec<Piece>> {
        if read.shortest != read.longest || read.longest > MAX_HASHED {
            return None;
        }
        let length = read.longest as i64;
        let mut missing = u128::MAX.checked_shr(128 - length as u32).unwrap_or(0);
        let mut pieces = Vec::new();
        let mut cells = self.contents.cells.as_slice();
        while let [cell, rest @ ..] = cells {
            cells = rest;
            let offset = cell.access.address.offset - read.address.offset;
            if offset <= -32 || offset >= length || !cell.access.address.shares_base(read.address) {
                continue;
            }
            let bytes = cell.intact & byte_run(-offset, length - offset);
            missing &= !match offset {
                0.. => (bytes as u128) << offset,
                _ => (bytes as u128) >> -offset,
            };
            if bytes != 0 && cell.content.term != Term::constant(0) {
                let value = cell.content.term;
                pieces.push(Piece {
                    offset,
                    bytes,
                    value,
                });
            }
        }
        if missing != 0 {
            let gap = Access {
                start: read.start + missing.trailing_zeros() as u64,
                end: read.end - (read.longest - (128 - missing.leading_zeros()) as u64),
                ..*read
            };
            // A read that far out may fail, though the memory there is zero.
            if !read.is_affordable() || !self.is_clean(&gap) {
                return None;
            }
        }
        pieces.sort_by_key(|piece| piece.offset);
        Some(pieces)
    }

    /// The bytes of a range whose pieces are all constants.
    fn bytes(&self, pieces: &[Piece], length: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        for piece in pieces {
            let word: [u8; 32] = self
                .known
                .fact_of(piece.value)
                .constant()?
                .word()
                .to_be_bytes();
            for index in (0..32).filter(|index| piece.bytes >> index & 1 == 1) {
                bytes[(piece.offset + index) as usize] = word[index as usize];
            }
        }
        Some(bytes)
    }
}

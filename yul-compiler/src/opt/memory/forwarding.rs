//! Follows the contents of memory and storage through the instructions that touch them, and finds
//! the loads, hashes and stores that tell nothing new.
//!
//! ```text
//! mstore(64, 128)                       mstore(64, 128)
//! mstore(mload(64), x)            =>    mstore(128, x)
//! sstore(k, add(sload(k), 1))           let v := add(sload(k), 1)  sstore(k, v)
//! log1(128, 32, sload(k))               log1(128, 32, v)
//! ```
//!
//! A word stays known until a write that may overlap it. Two addresses are apart only if their
//! ranges are, or if one was derived from the other by a sum that cannot wrap; nothing is taken on
//! trust from the conventions of solc's code. Hashes are not taken to differ from other slots.
//!
//! Getting past an access teaches nothing about its offset, though a huge one would have run out of
//! gas: a later pass may drop or move the access, and a check that rested on it would be gone.

use super::access::AFFORDABLE;
use super::contents::{FREE_POINTER, Held, byte_run};
use super::{Access, MEMORY_END, Space};
use crate::U256;
use crate::cost::prices::{FOLDED_HASH_BYTES, FOLDED_HASH_GAS};
use crate::evm::{Effects, Opcode};
use crate::ir::{Inst, InstData, Value};
use crate::opt::ranges::{Bits, Fact, Operand, Rewrite, Term, Walk};

/// The longest input of a hash that is followed: a bit for each byte fits in a `u128`.
const MAX_HASHED: u64 = 128;
/// How many of the latest hashes a new one is held against.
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
pub(in crate::opt) struct Hash {
    pieces: Vec<Piece>,
    length: u64,
    result: Value,
}

impl Walk<'_, '_> {
    /// Steps over an opcode that has effects.
    pub(in crate::opt) fn effectful(&mut self, inst: Inst, opcode: Opcode, data: &InstData) {
        let arguments = data.arguments.as_slice();
        let mut accesses = [None; 2];
        for (index, range) in opcode.memory_ranges().iter().enumerate() {
            let access = Access::of(&self.known, range, arguments);
            accesses[index] = Some(access);
            if access.is_empty() && self.known.term(arguments[range.offset]) != Term::constant(0) {
                self.record(Rewrite::Operand(inst, range.offset, Bits::ZERO));
            }
        }
        self.record_accesses(inst, accesses);
        match (opcode, accesses[0]) {
            (Opcode::Return | Opcode::Revert, Some(access)) => {
                self.move_output(inst, data, &access);
            }
            (Opcode::MLoad, Some(access)) => self.load(inst, access, data.results[0]),
            (Opcode::MStore, Some(access)) => self.store(inst, access, arguments),
            (Opcode::Keccak256, Some(access)) => self.hash(inst, &access, data.results[0]),
            (Opcode::ReturnDataSize, _) => self.return_data_size(inst, data.results[0]),
            (Opcode::SLoad, _) => self.load_slot(inst, Space::Storage, data),
            (Opcode::TLoad, _) => self.load_slot(inst, Space::Transient, data),
            (Opcode::SStore, _) => self.store_slot(inst, Space::Storage, arguments),
            (Opcode::TStore, _) => self.store_slot(inst, Space::Transient, arguments),
            (Opcode::CallDataCopy | Opcode::CodeCopy | Opcode::MCopy, Some(access))
                if access.is_empty() || self.clears_clean_memory(opcode, &access, arguments) =>
            {
                self.drop_store(inst);
            }
            (Opcode::MCopy, Some(source)) if self.copy_word(inst, &source, arguments[0]) => return,
            _ => {
                for (range, access) in opcode.memory_ranges().iter().zip(accesses) {
                    if let (true, Some(access)) = (range.written, access) {
                        self.contents.overwrite(&self.known, &access);
                    }
                }
                self.overwrite_world(opcode.facts().effects);
            }
        }
        if accesses[0].is_some() && opcode != Opcode::MStore {
            self.last_stores.clear();
        }
    }

    /// Forgets the slots that code with these effects may write.
    pub(in crate::opt) fn overwrite_world(&mut self, effects: Effects) {
        self.overwrite_return_data(effects);
        if effects.intersects(Effects::WRITE_STORAGE) {
            self.overwrite_slots(Space::Storage, &Fact::ANY);
        }
        if effects.intersects(Effects::WRITE_TRANSIENT) {
            self.overwrite_slots(Space::Transient, &Fact::ANY);
        }
    }

    pub(in crate::opt) fn overwrite_return_data(&mut self, effects: Effects) {
        if effects.intersects(Effects::WRITE_RETURN_DATA) {
            self.contents
                .overwrite_slots(&self.known, Space::ReturnData, &Fact::ANY);
        }
    }

    pub(in crate::opt) fn overwrite_slots(&mut self, space: Space, keys: &Fact) {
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
            && access.longest < MEMORY_END
            && self.known.term(arguments[1]) == Term::of(self.known.call_data_size())
            && self.is_clean(access)
    }

    fn drop_store(&mut self, inst: Inst) {
        if self.module.memory().may_change_accesses() {
            self.record(Rewrite::Remove(inst));
        }
    }

    fn reuse(&mut self, inst: Inst, result: Value, held: Held) {
        self.known
            .define_as(result, held.fact(&self.known), held.term);
        let is_base = held.term == Term::of(held.term.base)
            && !held.term.is_constant()
            && held.term.base != self.known.call_data_size();
        if let Some(value) = held.value.or(is_base.then_some(held.term.base)) {
            self.record(Rewrite::Reuse(inst, value));
        }
    }

    fn load(&mut self, inst: Inst, access: Access, result: Value) {
        if let Some(cell) = self.contents.word_at(access.address) {
            return self.reuse(inst, result, cell.held);
        }
        let mut fact = Fact::ANY;
        if access.address == Term::constant(FREE_POINTER as i64) {
            fact = self.contents.free_pointer();
        } else if let Some(word) = self.constant_word(&access) {
            fact = Fact::exactly(word);
        }
        self.known.define(result, fact);
        self.contents
            .remember(access, Held::of(&self.known, result), inst);
    }

    fn store(&mut self, inst: Inst, access: Access, arguments: &[Value]) {
        let term = self.known.term(arguments[1]);
        let is_there = match self.contents.word_at(access.address) {
            Some(cell) => cell.held.term == term,
            None => term == Term::constant(0) && self.constant_word(&access) == Some(Bits::ZERO),
        };
        if is_there && access.is_bounded() {
            return self.drop_store(inst);
        }
        self.last_stores.push(inst, access.address, self.dirty());
        self.contents.store(&self.known, access, arguments[1], inst);
    }

    /// Turns an `mcopy` of at most a word into an `mstore`, if all that it would store is known.
    fn copy_word(&mut self, inst: Inst, source: &Access, offset: Value) -> bool {
        let target = Access::at(&self.known, offset, 32, 32);
        // The rest of the word is written again, and might be the back end's.
        let may_lengthen =
            source.longest == 32 || self.module.memory().may_move_data_below(target.end);
        if source.longest > 32 || !may_lengthen || !self.module.memory().may_change_accesses() {
            return false;
        }
        let kept = Bits::ones(256 - 8 * source.longest as u32);
        let old = || {
            if kept.is_zero() {
                Some(kept)
            } else {
                self.constant_word(&target)
            }
        };
        let Some(word) = self
            .constant_word(source)
            .and_then(|new| Some(new | old()? & kept))
        else {
            return false;
        };
        let operands = [Operand::Value(offset), Operand::Constant(word)];
        self.record(Rewrite::Operation(inst, Opcode::MStore, operands));
        let copied = self
            .contents
            .word_at(source.address)
            .and_then(|cell| cell.held.value);
        match copied.filter(|&value| self.known.fact(value).constant() == Some(word)) {
            Some(value) => self.contents.store(&self.known, target, value, inst),
            None => self.contents.overwrite(&self.known, &target),
        }
        self.last_stores.clear();
        true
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
            Some(slot) => self
                .known
                .define_as(result, slot.held.fact(&self.known), slot.held.term),
            None => self
                .contents
                .remember_slot(&self.known, place, result, false, inst),
        }
    }

    fn load_slot(&mut self, inst: Inst, space: Space, data: &InstData) {
        let (key, result) = (self.known.term(data.arguments[0]), data.results[0]);
        if let Some(slot) = self.contents.slot(space, key) {
            self.reuse(inst, result, slot.held);
        } else {
            self.contents
                .remember_slot(&self.known, (space, key), result, false, inst);
        }
    }

    fn store_slot(&mut self, inst: Inst, space: Space, arguments: &[Value]) {
        let (key, value) = (self.known.term(arguments[0]), arguments[1]);
        match self.contents.slot(space, key) {
            Some(slot) if slot.is_stored && slot.held.term == self.known.term(value) => {
                self.record(Rewrite::Remove(inst));
            }
            _ => {
                self.contents
                    .remember_slot(&self.known, (space, key), value, true, inst);
                self.note_written(space, &self.known.fact(arguments[0]));
            }
        }
    }

    fn hash(&mut self, inst: Inst, access: &Access, result: Value) {
        let Some(pieces) = self.pieces(access) else {
            return;
        };
        let length = access.longest;
        let mut latest = self.hashes.iter().rev().take(HASHES_SEARCHED);
        if let Some(earlier) = latest.find(|hash| hash.length == length && hash.pieces == pieces) {
            return self.reuse(inst, result, Held::of(&self.known, earlier.result));
        }
        if let Some(bytes) = self.bytes(&pieces, length) {
            let hash = self.keccak(bytes);
            // A hash that is not worth its bytes stays, for a range of two words is not folded,
            // but it is still known to differ from other slots.
            let is_folded =
                self.module
                    .cost
                    .cost(-FOLDED_HASH_BYTES, FOLDED_HASH_GAS, self.frequency())
                    > 0.0;
            let slack = Bits::new(!is_folded as u128);
            self.known
                .define(result, Fact::between(hash & !slack, hash | slack));
        }
        self.hashes.push(Hash {
            pieces,
            length,
            result,
        });
    }

    /// What a short range holds, if all of it is known.
    fn pieces(&self, read: &Access) -> Option<Vec<Piece>> {
        if read.shortest != read.longest || read.longest > MAX_HASHED {
            return None;
        }
        let length = read.longest as i64;
        let mut missing = u128::MAX.checked_shr(128 - length as u32).unwrap_or(0);
        let mut pieces: Vec<Piece> = Vec::new();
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
            if bytes != 0 && cell.held.term != Term::constant(0) {
                let value = cell.held.term;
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
            // A read that far out may be meant to fail, though the memory there is zero.
            if read.end >= AFFORDABLE || !self.is_clean(&gap) {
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

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_load_stays_after_a_write_that_may_overlap,
        "{simplify}{ranges}{simplify}",
        "{
            mstore(0, caller())
            mstore(32, callvalue())
            mstore8(add(and(calldataload(0), 7), 32), 1)
            sstore(mload(0), mload(32))
        }"
    );

    snapshot!(
        an_immutable_set_at_a_huge_offset_may_hit_low_memory,
        "{simplify}{ranges}{simplify}",
        r#"object "A" {
            code { setimmutable(not(0), "a", not(0)) sstore(0, mload(0)) }
            object "B" { code { sstore(1, loadimmutable("a")) } }
        }"#
    );

    snapshot!(
        the_free_pointer_is_followed_through_calls,
        "{simplify}{ranges}{simplify}",
        "{
            function fill(p) { mstore(p, calldataload(0)) }
            mstore(64, 128)
            fill(mload(64))
            mstore(64, add(mload(64), 32))
            sstore(0, mload(64))
            mstore(calldataload(0), 1)
            sstore(1, mload(64))
        }"
    );

    snapshot!(
        a_slot_is_forgotten_at_a_call_that_may_write_it,
        "{simplify}{ranges}{simplify}",
        "{
            sstore(0, caller())
            sstore(1, 7)
            pop(staticcall(gas(), 1, 0, 0, 0, 0))
            log1(0, 0, sload(0))
            pop(call(gas(), 1, 0, 0, 0, 0, 0))
            log1(0, 0, sload(0))
        }"
    );

    snapshot!(
        a_hash_is_reused_for_the_same_bytes_only,
        "{simplify}{ranges}{simplify}",
        "{
            mstore(0, caller())
            mstore(32, 1)
            let first := keccak256(0, 64)
            mstore(32, 2)
            let second := keccak256(0, 64)
            mstore(32, 1)
            log4(0, 0, first, second, keccak256(0, 64), keccak256(0, 63))
        }"
    );

    snapshot!(
        a_hash_of_constants_differs_from_other_slots,
        "{simplify}{ranges}{simplify}",
        "{
            sstore(0, callvalue())
            mstore(0, 5)
            sstore(add(keccak256(0, 32), and(caller(), 255)), 1)
            log1(0, 0, sload(0))
        }"
    );

    snapshot!(
        return_data_keeps_its_size_until_the_next_call,
        "{simplify}{ranges}{simplify}",
        "{
            pop(call(gas(), 1, 0, 0, 0, 0, 0))
            if returndatasize() { revert(0, 0) }
            sstore(0, returndatasize())
            pop(call(gas(), 2, 0, 0, 0, 0, 0))
            sstore(1, returndatasize())
        }"
    );
}

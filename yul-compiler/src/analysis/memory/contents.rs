//! What memory, storage and transient storage are known to hold at one point of a function.

use super::Access;
use crate::analysis::values::{Bits, Fact, Knowledge, Term, are_distinct};
use crate::ir::{Inst, Value};

/// Every write is compared with each known word, so only the latest few are kept.
const MAX_CELLS: usize = 24;
const MAX_SLOTS: usize = 16;
/// Where solc's code keeps the start of free memory.
pub(crate) const FREE_POINTER: u64 = 0x40;
/// That word's bit in [`Access::words`].
pub(crate) const FREE_POINTER_WORD: u64 = 1 << (FREE_POINTER / 32);
const WHOLE: u32 = u32::MAX;

/// A known word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownWord {
    pub term: Term,
    /// A value that equals it and can be used here.
    pub value: Option<Value>,
}

impl KnownWord {
    pub fn of(known: &Knowledge, value: Value) -> Self {
        Self {
            term: known.term(value),
            value: Some(value),
        }
    }

    pub fn fact(&self, known: &Knowledge) -> Fact {
        match self.value {
            Some(value) => known.fact(value),
            None => known.fact_of(self.term),
        }
    }

    /// Two paths may each have computed the same word for themselves.
    fn join(&mut self, other: &Self) {
        if self.value != other.value {
            self.value = None;
        }
    }
}

/// A word of memory, all or part of which is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub access: Access,
    pub content: KnownWord,
    /// Bit `n` is set if the byte at offset `n` still is the value's.
    pub intact: u32,
    origin: Inst,
}

impl Cell {
    fn is_like(&self, other: &Self) -> bool {
        self.access.address == other.access.address && self.content.term == other.content.term
    }

    fn is_free_pointer(&self) -> bool {
        self.access.address == Term::constant(FREE_POINTER as i64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    Storage,
    Transient,
    /// Its one slot, 0, holds the size of the return data.
    ReturnData,
}

/// A slot whose value is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub space: Space,
    pub key: Term,
    pub content: KnownWord,
    /// Whether it is known from a store, which also shows that the call is not static.
    pub is_stored: bool,
    origin: Inst,
}

impl Slot {
    fn is_like(&self, other: &Self) -> bool {
        self.key == other.key
            && self.content.term == other.content.term
            && self.space == other.space
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Contents {
    pub cells: Vec<Cell>,
    pub slots: Vec<Slot>,
    /// The word at 0x40, but for its `overrun` highest bytes. Its range outlives its cell: it is
    /// what keeps stores through pointers away from the scratch space and from itself.
    free_pointer: Fact,
    /// Hand-written code lets a word of the scratch space run on into these bytes, which are
    /// otherwise zero, and clears them afterwards.
    overrun: u32,
    /// The [`Access::words`] that may have been written since the function began.
    pub written: u64,
}

impl Contents {
    pub fn new(free_pointer: Fact) -> Self {
        Self {
            cells: Vec::new(),
            slots: Vec::new(),
            free_pointer,
            overrun: 0,
            written: 0,
        }
    }

    pub fn free_pointer(&self) -> Fact {
        if self.overrun == 0 {
            self.free_pointer
        } else {
            Fact::ANY
        }
    }

    pub fn set_free_pointer(&mut self, fact: Fact) {
        (self.free_pointer, self.overrun) = (fact, 0);
    }

    /// Takes over what has been learnt of the free-memory pointer's value since it was stored.
    pub fn refresh(&mut self, known: &Knowledge) {
        if let Some(cell) = self.word_at(Term::constant(FREE_POINTER as i64)) {
            let fact = cell.content.fact(known);
            self.set_free_pointer(self.free_pointer().and(&fact));
        }
    }

    pub fn word_at(&self, address: Term) -> Option<&Cell> {
        let mut cells = self.cells.as_slice();
        while let [cell, rest @ ..] = cells {
            if cell.access.address == address && cell.intact == WHOLE {
                return Some(cell);
            }
            cells = rest;
        }
        None
    }

    pub fn remember(&mut self, access: Access, content: KnownWord, origin: Inst) {
        debug_assert_eq!((access.shortest, access.longest), (32, 32));
        if self.cells.len() == MAX_CELLS {
            self.cells.remove(self.cells[0].is_free_pointer() as usize);
        }
        self.cells.push(Cell {
            access,
            content,
            intact: WHOLE,
            origin,
        });
    }

    /// Accounts for `mstore`.
    pub fn store(&mut self, known: &Knowledge, access: Access, value: Value, origin: Inst) {
        // How many of the free-memory pointer's bytes a store from below reaches.
        let reach = access.start.wrapping_sub(FREE_POINTER - 32);
        if !access.address.is_constant() || reach == 0 || reach > 32 {
            self.overwrite(known, &access);
        } else if reach == 32 {
            self.overwrite(known, &access);
            self.set_free_pointer(known.fact(value));
        } else {
            self.refresh(known);
            let (pointer, overrun, reach) = (self.free_pointer, self.overrun, reach as u32);
            self.overwrite(known, &access);
            // The pointer comes back only if those bytes were zero, and are cleared again.
            if pointer.max().width() <= 256 - 8 * reach {
                let clears = (known.fact(value).mask & Bits::ones(8 * reach)).is_zero();
                self.free_pointer = pointer;
                self.overrun = if clears && overrun <= reach {
                    0
                } else {
                    overrun.max(reach)
                };
            }
        }
        self.remember(access, KnownWord::of(known, value), origin);
    }

    /// Forgets what a write may change.
    pub fn overwrite(&mut self, known: &Knowledge, write: &Access) {
        if write.is_empty() {
            return;
        }
        self.written |= write.words();
        if write.may_overlap(FREE_POINTER, FREE_POINTER + 32) {
            self.set_free_pointer(Fact::ANY);
        }
        let mut cells = self.cells.as_mut_slice();
        let mut any_lost = false;
        while let [cell, rest @ ..] = cells {
            if write.may_overlap(cell.access.start, cell.access.end) {
                cell.intact &= !bytes_hit(known, write, &cell.access);
                any_lost |= cell.intact == 0;
            }
            cells = rest;
        }
        if any_lost {
            self.cells.retain(|cell| cell.intact != 0);
        }
    }

    /// Forgets all of the given [`Access::words`].
    pub fn overwrite_words(&mut self, words: u64) {
        if words != 0 {
            self.written |= words;
            self.cells.retain(|cell| cell.access.words() & words == 0);
        }
        if words & FREE_POINTER_WORD != 0 {
            self.set_free_pointer(Fact::ANY);
        }
    }

    pub fn slot(&self, space: Space, key: Term) -> Option<&Slot> {
        self.slots
            .iter()
            .find(|slot| slot.key == key && slot.space == space)
    }

    pub fn remember_slot(
        &mut self,
        known: &Knowledge,
        (space, key): (Space, Term),
        value: Value,
        is_stored: bool,
        origin: Inst,
    ) {
        let content = KnownWord::of(known, value);
        if is_stored {
            let keys = known.fact_of(key);
            self.slots.retain(|slot| match slot.key.shares_base(key) {
                _ if slot.space != space => true,
                true => slot.key != key,
                // If they are one slot after all, its value stays the same.
                false => {
                    slot.content.term == content.term
                        || are_distinct(&known.fact_of(slot.key), &keys)
                }
            });
        }
        if self.slots.len() == MAX_SLOTS {
            self.slots.remove(0);
        }
        self.slots.push(Slot {
            space,
            key,
            content,
            is_stored,
            origin,
        });
    }

    /// Forgets the slots that may be among `keys`.
    pub fn overwrite_slots(&mut self, known: &Knowledge, space: Space, keys: &Fact) {
        self.slots
            .retain(|slot| slot.space != space || are_distinct(&known.fact_of(slot.key), keys));
    }

    /// Keeps what holds on another path too.
    pub fn join(&mut self, other: &Self) {
        self.keep_shared(other);
        self.written |= other.written;
        if self.free_pointer != other.free_pointer || self.overrun != other.overrun {
            self.set_free_pointer(self.free_pointer().join(&other.free_pointer()));
        }
    }

    /// Keeps the words and slots that `other` knows too.
    pub fn keep_shared(&mut self, other: &Self) {
        self.cells.retain_mut(|cell| {
            let Some(twin) = other.cells.iter().find(|twin| twin.is_like(cell)) else {
                return false;
            };
            cell.content.join(&twin.content);
            cell.intact &= twin.intact;
            cell.access.start = cell.access.start.min(twin.access.start);
            cell.access.end = cell.access.end.max(twin.access.end);
            cell.intact != 0
        });
        self.slots.retain_mut(|slot| {
            let Some(twin) = other.slots.iter().find(|twin| twin.is_like(slot)) else {
                return false;
            };
            slot.content.join(&twin.content);
            slot.is_stored &= twin.is_stored;
            true
        });
    }

    /// Adds to `lost` the origin of each word and slot that `later` no longer knows.
    pub fn list_lost(&self, later: &Self, lost: &mut Vec<Inst>) {
        for cell in &self.cells {
            let is_kept = |twin: &Cell| twin.is_like(cell) && cell.intact & !twin.intact == 0;
            if !later.cells.iter().any(is_kept) {
                lost.push(cell.origin);
            }
        }
        for slot in &self.slots {
            if !later.slots.iter().any(|twin| twin.is_like(slot)) {
                lost.push(slot.origin);
            }
        }
    }

    /// Forgets the words and slots that these instructions made known.
    pub fn forget(&mut self, origins: &[Inst]) {
        self.cells.retain(|cell| !origins.contains(&cell.origin));
        self.slots.retain(|slot| !origins.contains(&slot.origin));
    }
}

/// The bytes of `word` that `write` may change.
fn bytes_hit(known: &Knowledge, write: &Access, word: &Access) -> u32 {
    if write.address.shares_base(word.address) {
        let first = write.address.offset - word.address.offset;
        byte_run(first, first + write.longest as i64)
    } else if word.address.is_constant() {
        let address = word.address.offset;
        byte_run(write.start as i64 - address, write.end as i64 - address)
    } else if known.lies_beyond(write.address, word.address, 32)
        || known.lies_beyond(word.address, write.address, write.longest)
    {
        0
    } else {
        WHOLE
    }
}

/// A bit for each byte of a word that is in `start..end`.
pub(crate) fn byte_run(start: i64, end: i64) -> u32 {
    let below = |limit: i64| match limit {
        ..=0 => 0,
        1..32 => (1 << limit) - 1,
        _ => WHOLE,
    };
    below(end) & !below(start)
}

//! Gives each distinct identifier a number, so that later stages index arrays instead of hashing.
//!
//! The table is written out because a generic hash map is many times slower in an unoptimized
//! build, which is how cargo builds a macro.

use std::borrow::Cow;

use super::token::TokenKind;

/// A dense number for an identifier's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(pub u32);

struct NameEntry<'a> {
    text: Cow<'a, str>,
    hash: u64,
    kind: TokenKind,
    may_be_declared: bool,
    is_declared: bool,
}

/// The identifiers of a program. Each is stored once for each file that has it, so that a name in
/// one file never clashes with a name in another.
pub(crate) struct Names<'a> {
    entries: Vec<NameEntry<'a>>,
    /// Open addressing: a power of two long, at most half full of indices into `entries`.
    slots: Box<[u32]>,
    /// The first entry of the file that is being read. Only entries from it on are in `slots`.
    first: usize,
}

const EMPTY: u32 = u32::MAX;

/// Holds a hand-written contract's names without growing.
const FIRST_SLOTS: usize = 512;

/// 2^64 divided by the golden ratio, which spreads each byte over the high bits.
pub(super) const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

impl<'a> Names<'a> {
    pub fn new() -> Self {
        Self {
            entries: Vec::new(),
            slots: vec![EMPTY; FIRST_SLOTS].into(),
            first: 0,
        }
    }

    /// Makes every name that is read from now on differ from all before.
    pub(super) fn begin_file(&mut self) {
        self.slots = vec![EMPTY; FIRST_SLOTS].into();
        self.first = self.entries.len();
    }

    /// A name that differs from all others, even from those of the same text.
    pub fn fresh(&mut self, text: &str, is_declared: bool) -> NameId {
        self.entries.push(NameEntry {
            text: Cow::Owned(text.to_owned()),
            hash: 0,
            kind: TokenKind::Identifier,
            may_be_declared: false,
            is_declared,
        });
        NameId(self.entries.len() as u32 - 1)
    }

    pub fn rename(&mut self, name: NameId, text: String) {
        self.entries[name.0 as usize].text = Cow::Owned(text);
    }

    /// Each name's text, and whether it is declared.
    pub fn into_texts(self) -> Vec<(String, bool)> {
        let entries = self.entries.into_iter();
        entries
            .map(|it| (it.text.into_owned(), it.is_declared))
            .collect()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn text(&self, name: NameId) -> &str {
        &self.entries[name.0 as usize].text
    }

    /// Whether the name occurs in text that the parser could not read, which may have declared it.
    pub fn may_be_declared(&self, name: NameId) -> bool {
        self.entries[name.0 as usize].may_be_declared
    }

    pub fn mark_may_be_declared(&mut self, name: NameId) {
        self.entries[name.0 as usize].may_be_declared = true;
    }

    /// Whether the source has a function or a variable of this name, in any scope.
    pub fn is_declared(&self, name: NameId) -> bool {
        self.entries[name.0 as usize].is_declared
    }

    pub fn mark_declared(&mut self, name: NameId) {
        self.entries[name.0 as usize].is_declared = true;
    }

    /// The word's number, and whether it is an identifier or which keyword.
    pub(super) fn intern(&mut self, text: &'a str, hash: u64) -> (NameId, TokenKind) {
        let mask = self.slots.len() - 1;
        let mut slot: usize = (hash >> 32) as usize & mask;
        let entries = self.entries.as_slice();
        while self.slots[slot] != EMPTY {
            let entry = &entries[self.slots[slot] as usize];
            if entry.hash == hash && entry.text == text {
                return (NameId(self.slots[slot]), entry.kind);
            }
            slot = (slot + 1) & mask;
        }
        let name = NameId(entries.len() as u32);
        let kind = TokenKind::of_word(text);
        self.slots[slot] = name.0;
        self.entries.push(NameEntry {
            text: Cow::Borrowed(text),
            hash,
            kind,
            may_be_declared: false,
            is_declared: false,
        });
        if (self.entries.len() - self.first) * 2 > mask {
            self.grow();
        }
        (name, kind)
    }

    fn grow(&mut self) {
        self.slots = vec![EMPTY; self.slots.len() * 4].into();
        let mask = self.slots.len() - 1;
        for (index, entry) in self.entries.iter().enumerate().skip(self.first) {
            let mut slot: usize = (entry.hash >> 32) as usize & mask;
            while self.slots[slot] != EMPTY {
                slot = (slot + 1) & mask;
            }
            self.slots[slot] = index as u32;
        }
    }
}

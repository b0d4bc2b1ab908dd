//! Symbolic words. Two terms that are equal stand for the same word in every run.

use rustc_hash::FxHashMap;

use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::SymbolId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    /// An opcode on other terms, as an index into [`Terms::nodes`].
    Node(u32),
    /// A word from before the code that is being compared.
    Input(u32),
    /// A result of an effect: the effect's number, and the result's.
    Result(u32, u32),
    /// A word that is filled in later.
    Symbol(SymbolId),
    /// A return address of the planned code, as an index into its instructions.
    Label(u32),
    /// A jump table of the planned code.
    Table(u32),
    /// A constant of more than 64 bits, as an index into [`Terms::words`]. Constants sort last.
    Wide(u32),
    Small(u64),
}

impl Term {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    /// A number that equal terms share. Unlike a derived hash, it is quick in an unoptimized build.
    #[inline(always)]
    fn digest(self) -> u64 {
        match self {
            Self::Small(small) => small,
            Self::Node(index) => !(index as u64),
            Self::Result(effect, _) => (effect as u64) << 20,
            Self::Input(index)
            | Self::Wide(index)
            | Self::Label(index)
            | Self::Table(index)
            | Self::Symbol(SymbolId(index)) => (index as u64) << 40,
        }
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Wide(_) | Self::Small(_))
    }
}

/// The operands of an opcode, padded with zeros.
pub(super) type Operands = [Term; 3];

pub(super) struct Terms {
    nodes: Vec<(Opcode, Operands)>,
    /// For each node its hash, and the next one in its bucket.
    chains: Vec<(u64, usize)>,
    /// The first node in each. Their number is a power of two.
    buckets: Vec<usize>,
    words: Vec<U256>,
    word_ids: FxHashMap<[u64; 4], u32>,
}

impl Terms {
    /// With room for about `count` nodes. More only make it slower.
    pub fn new(count: usize) -> Self {
        Self {
            nodes: Vec::new(),
            chains: Vec::new(),
            buckets: vec![usize::MAX; count.next_power_of_two()],
            words: Vec::new(),
            word_ids: FxHashMap::default(),
        }
    }

    pub fn constant(&mut self, word: U256) -> Term {
        if let Some(small) = word::small(&word) {
            return Term::Small(small);
        }
        Term::Wide(*self.word_ids.entry(word.into_limbs()).or_insert_with(|| {
            self.words.push(word);
            self.words.len() as u32 - 1
        }))
    }

    pub fn word(&self, term: Term) -> Option<U256> {
        match term {
            Term::Small(small) => Some(word::from_u64(small)),
            Term::Wide(index) => Some(self.words[index as usize]),
            _ => None,
        }
    }

    pub fn parts(&self, term: Term) -> Option<(Opcode, Operands)> {
        match term {
            Term::Node(index) => Some(self.nodes[index as usize]),
            _ => None,
        }
    }

    /// The term for `opcode` on `operands`, as they stand.
    pub fn node(&mut self, opcode: Opcode, operands: Operands) -> Term {
        const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
        let [a, b, c] = operands;
        let hash = (a.digest() ^ (opcode as u64) << 56).wrapping_mul(MIX) ^ b.digest();
        let hash = (hash.rotate_left(26).wrapping_mul(MIX) ^ c.digest()).wrapping_mul(MIX);
        let (buckets, chains) = (self.buckets.as_mut_slice(), self.chains.as_slice());
        let first = &mut buckets[(hash >> 32) as usize & (buckets.len() - 1)];
        let mut index = *first;
        while index != usize::MAX {
            if chains[index].0 == hash {
                let (other, [x, y, z]) = self.nodes.as_slice()[index];
                if other == opcode && a == x && b == y && c == z {
                    return Term::Node(index as u32);
                }
            }
            index = chains[index].1;
        }
        self.chains.push((hash, *first));
        *first = self.nodes.len();
        self.nodes.push((opcode, operands));
        Term::Node(*first as u32)
    }

    /// The result of a pure opcode. Constants are folded, and the different ways to write one
    /// operation get one term.
    pub fn apply(&mut self, opcode: Opcode, operands: Operands) -> Term {
        use Opcode::{Add, AddMod, And, Eq, Gt, Lt, Mul, MulMod, Or, SGt, SLt, Sub, Xor};
        let [a, b, c] = operands;
        if a.is_constant()
            && b.is_constant()
            && let (Some(a), Some(b), Some(c)) = (self.word(a), self.word(b), self.word(c))
            && let Some(result) = word::fold(opcode, &[a, b, c][..opcode.facts().inputs])
        {
            return self.constant(result);
        }
        match (opcode, b) {
            (Gt, _) => self.node(Lt, [b, a, c]),
            (SGt, _) => self.node(SLt, [b, a, c]),
            (Sub, Term::ONE) => {
                let addend = self.constant(U256::MAX);
                self.node(Add, [a, addend, c])
            }
            (Add | Mul | And | Or | Xor | Eq | AddMod | MulMod, _) if b < a => {
                self.node(opcode, [b, a, c])
            }
            _ => self.node(opcode, operands),
        }
    }

    /// What a branch on `term` tests, and whether it is taken when that is not zero. A condition
    /// and its opposite give the same test; a constant gives [`Term::ONE`].
    pub fn condition(&mut self, mut term: Term) -> (Term, bool) {
        let mut sense = true;
        loop {
            let Some((opcode, [a, b, _])) = self.parts(term) else {
                return match term.is_constant() {
                    true => (Term::ONE, sense == (term != Term::ZERO)),
                    false => (term, sense),
                };
            };
            let is_highest = |word: U256| word == U256::MAX >> usize::from(opcode == Opcode::SLt);
            term = match (opcode, self.word(a), self.word(b)) {
                (Opcode::IsZero, ..) => a,
                (Opcode::Eq, _, Some(U256::ZERO)) => a,
                (Opcode::Sub | Opcode::Xor, ..) => self.apply(Opcode::Eq, [a, b, Term::ZERO]),
                (Opcode::Add, _, Some(U256::MAX)) => {
                    self.apply(Opcode::Eq, [a, Term::ONE, Term::ZERO])
                }
                // `c < x` is the opposite of `x < c + 1`, if that sum does not wrap.
                (Opcode::Lt | Opcode::SLt, Some(bound), _) if !is_highest(bound) => {
                    let above = self.constant(bound.wrapping_add(U256::ONE));
                    self.node(opcode, [b, above, Term::ZERO])
                }
                _ => return (term, sense),
            };
            sense = !sense;
        }
    }
}

//! Rewrite rules, as data.
//!
//! A rule reads `pattern => replacement, if guard…;` with terms in prefix form.
//!
//! | Term | Stands for |
//! | --- | --- |
//! | `X`, `Y`, `Z`, `W` | Any value |
//! | `A`, `B`, `C` | Any constant |
//! | `P`, `Q` | A value known to be 0 or 1 |
//! | `(Add X A)` | An instruction; a commutative one matches either way round |
//! | `[Add X A]` | One whose result has no other use, so that the rewrite removes it |
//! | `(Bits X)` | A constant with every bit that may be set in `X` |
//!
//! Terms over constants are folded, so they may use opcodes that the fork lacks. A guard holds if
//! it folds to a word other than zero. `tests` tries every rule of every table on sample words, and
//! `proof` proves it with z3.

mod bits;
mod canonical;
mod cheapest;
mod matching;
#[cfg(test)]
mod proof;
#[cfg(test)]
mod tests;

pub(super) use bits::{is_boolean, possible_bits};
pub(super) use canonical::{CONDITIONS, VALUES};
pub(super) use cheapest::{SPELLINGS, TESTS};
pub(super) use matching::Bindings;

use crate::evm::{Opcode, word};
use crate::{EvmVersion, U256};

#[derive(Debug)]
pub(super) enum Term {
    /// An index into the bindings, and what it may be bound to.
    Variable(usize, Kind),
    Word(U256),
    Bits(&'static Term),
    Apply {
        opcode: Opcode,
        operands: &'static [Term],
        used_once: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    Constant,
    Boolean,
}

/// How many variables a rule can have.
const VARIABLES: usize = 9;

/// The names that rules use.
mod vocabulary {
    use super::{Kind, Term, U256};

    pub const X: Term = Term::Variable(0, Kind::Any);
    pub const Y: Term = Term::Variable(1, Kind::Any);
    pub const Z: Term = Term::Variable(2, Kind::Any);
    pub const W: Term = Term::Variable(3, Kind::Any);
    pub const A: Term = Term::Variable(4, Kind::Constant);
    pub const B: Term = Term::Variable(5, Kind::Constant);
    pub const P: Term = Term::Variable(6, Kind::Boolean);
    pub const Q: Term = Term::Variable(7, Kind::Boolean);
    pub const C: Term = Term::Variable(8, Kind::Constant);
    pub const ONES: Term = Term::Word(U256::MAX);
}

impl Term {
    /// Whether it folds to a word once the variables are bound.
    pub const fn is_constant(&self) -> bool {
        match self {
            Self::Variable(_, kind) => matches!(kind, Kind::Constant),
            Self::Word(_) | Self::Bits(_) => true,
            Self::Apply { operands, .. } => {
                let mut index = 0;
                while index < operands.len() && operands[index].is_constant() {
                    index += 1;
                }
                index == operands.len()
            }
        }
    }

    /// Whether `fork` has every opcode that building it would emit.
    pub fn exists_in(&self, fork: EvmVersion) -> bool {
        match self {
            Self::Apply {
                opcode, operands, ..
            } if !self.is_constant() => {
                opcode.exists_in(fork) && operands.iter().all(|operand| operand.exists_in(fork))
            }
            _ => true,
        }
    }

    /// How many of its instructions can match either way round.
    const fn choices(&self) -> u32 {
        let Self::Apply {
            opcode, operands, ..
        } = self
        else {
            return 0;
        };
        let mut count = can_flip(*opcode, operands) as u32;
        let mut index = 0;
        while index < operands.len() {
            count += operands[index].choices();
            index += 1;
        }
        count
    }

    /// The set of [`matching::shape`]s that it can match.
    const fn shapes(&self) -> u64 {
        match self {
            Self::Variable(_, Kind::Constant) | Self::Word(_) | Self::Bits(_) => CONSTANT_SHAPE,
            Self::Variable(..) => u64::MAX,
            Self::Apply { opcode, .. } => opcode_shape(*opcode),
        }
    }

    /// The word that it stands for, given those of the variables and of their possible bits.
    pub fn evaluate(
        &self,
        variable: &impl Fn(usize) -> U256,
        bits: &impl Fn(usize) -> U256,
    ) -> U256 {
        match self {
            Self::Variable(index, _) => variable(*index),
            Self::Word(word) => *word,
            Self::Bits(inner) => inner.evaluate(bits, bits),
            Self::Apply {
                opcode, operands, ..
            } => {
                let mut words = [U256::ZERO; 3];
                for (index, operand) in operands.iter().enumerate() {
                    words[index] = operand.evaluate(variable, bits);
                }
                word::fold(*opcode, &words[..operands.len()]).expect("rules use arithmetic only")
            }
        }
    }
}

pub(super) const fn is_commutative(opcode: Opcode) -> bool {
    matches!(opcode.mirrored(), Some(mirrored) if mirrored as u8 == opcode as u8)
}

/// Constants stand second, so a pattern with one there has only one way to match.
const fn can_flip(opcode: Opcode, operands: &[Term]) -> bool {
    is_commutative(opcode) && !operands[1].is_constant()
}

const CONSTANT_SHAPE: u64 = 1;
const OTHER_SHAPE: u64 = 1 << ARITHMETIC_OPCODES;
/// Arithmetic opcodes have bytes below this.
const ARITHMETIC_OPCODES: usize = 0x20;

const fn opcode_shape(opcode: Opcode) -> u64 {
    if (opcode as usize) < ARITHMETIC_OPCODES {
        1 << opcode as u8
    } else {
        OTHER_SHAPE
    }
}

#[derive(Debug)]
pub(super) struct Rule {
    pub pattern: Term,
    pub replacement: Term,
    guards: &'static [Term],
    opcode: Opcode,
    /// What the first two operands must look like: most rules are turned down by this alone.
    shapes: [u64; 2],
    can_flip: bool,
    choices: u32,
    /// The pattern and the replacement as they are written.
    #[cfg(test)]
    text: &'static str,
}

impl Rule {
    const fn new(pattern: Term, replacement: Term, guards: &'static [Term]) -> Self {
        let Term::Apply {
            opcode, operands, ..
        } = pattern
        else {
            panic!("a pattern is an instruction");
        };
        let second = if operands.len() > 1 {
            operands[1].shapes()
        } else {
            u64::MAX
        };
        Self {
            opcode,
            shapes: [operands[0].shapes(), second],
            can_flip: can_flip(opcode, operands),
            choices: pattern.choices(),
            pattern,
            replacement,
            guards,
            #[cfg(test)]
            text: "",
        }
    }
}

/// Rules, with those for one opcode side by side. The first that matches applies.
#[derive(Debug)]
pub(super) struct Table {
    rules: &'static [Rule],
    /// By opcode, where its rules start and end.
    runs: [(usize, usize); ARITHMETIC_OPCODES],
}

impl Table {
    const fn new(rules: &'static [Rule]) -> Self {
        let mut runs = [(0, 0); ARITHMETIC_OPCODES];
        let mut index = 0;
        while index < rules.len() {
            let run = &mut runs[rules[index].opcode as usize];
            if run.1 == 0 {
                *run = (index, index);
            }
            assert!(run.1 == index, "the rules for one opcode stand together");
            index += 1;
            run.1 = index;
        }
        Self { rules, runs }
    }
}

/// Builds a [`Term`]. The named forms are shorthand for guards.
macro_rules! term {
    ((Bits $value:ident)) => { Term::Bits(&$value) };
    // The number of bits up to the highest that is set.
    ((Length $a:tt)) => { term!((Sub 256 (Clz $a))) };
    ((Log2 $a:tt)) => { term!((Sub 255 (Clz $a))) };
    ((Negated $a:tt)) => { term!((Sub 0 $a)) };
    ((AtMost $a:tt $b:tt)) => { term!((IsZero (Gt $a $b))) };
    // Far enough from the top that sums of such words cannot wrap or turn negative.
    ((Small $a:tt)) => { term!((IsZero (Shr 128 $a))) };
    ((Disjoint $a:tt $b:tt)) => { term!((IsZero (And $a $b))) };
    ((Within $a:tt $b:tt)) => { term!((IsZero (And $a (Not $b)))) };
    ((PowerOfTwo $a:tt)) => { term!((Gt (Xor $a (Sub $a 1)) (Sub $a 1))) };
    // Ones from the lowest bit up to one below the highest at most.
    ((LowMask $a:tt)) => { term!((PowerOfTwo (Add $a 1))) };
    ((Ones $count:literal)) => { Term::Word(U256::MAX.wrapping_shr(256 - $count)) };
    // Whether a value has more than so many bits.
    ((Wider $count:literal $x:tt)) => { term!((Lt (Ones $count) $x)) };
    // Some bits of the position of a value's highest bit, which is 0 for zero.
    ((Position $x:tt $bits:tt)) => { term!((And (Xor (Clz (Or $x 1)) 255) $bits)) };
    (($opcode:ident $($operand:tt)*)) => {
        Term::Apply { opcode: Opcode::$opcode, operands: &[$(term!($operand)),*], used_once: false }
    };
    ([$opcode:ident $($operand:tt)*]) => {
        Term::Apply { opcode: Opcode::$opcode, operands: &[$(term!($operand)),*], used_once: true }
    };
    ($number:literal) => { Term::Word(U256::from_limbs([$number, 0, 0, 0])) };
    ($name:ident) => { $name };
}

/// Builds a [`Table`].
macro_rules! rules {
    ($($pattern:tt => $replacement:tt $(, if $guard:tt)*;)*) => {{
        use $crate::opt::rules::{Rule, Table, Term, term, vocabulary::*};
        use $crate::{U256, evm::Opcode};
        const RULES: &[Rule] = &[
            $(Rule {
                #[cfg(test)]
                text: stringify!($pattern => $replacement),
                ..Rule::new(term!($pattern), term!($replacement), &[$(term!($guard)),*])
            }),*
        ];
        Table::new(RULES)
    }};
}
use {rules, term};

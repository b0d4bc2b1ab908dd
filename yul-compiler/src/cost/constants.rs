//! The ways to push a constant, and their prices. A wide one can often be computed from a narrow one.
//!
//! ```text
//! PUSH20 0xff…ff        =>  PUSH0; NOT; PUSH1 96; SHR
//! PUSH32 0x4e487b71…00  =>  PUSH4 0x4e487b71; PUSH1 224; SHL
//! PUSH32 0x5555…55      =>  PUSH1 3; PUSH0; NOT; DIV
//! ```

use crate::evm::{Opcode, word};
use crate::ir::{Arena, CostModel, Definition, SymbolId};
use crate::sema::tree::Symbol;
use crate::{EvmVersion, Span, U256};

/// No computed form is shorter than a push that takes up to this many bytes.
const LONGEST_PLAIN_PUSH: u32 = 5;
/// A shift takes three bytes, so it must move at least as many.
const SHORTEST_SHIFT: usize = 24;

/// What is done to the top slot.
#[derive(Clone, Copy, Debug)]
enum Step {
    Nothing,
    Not,
    Shift(Opcode, u8),
    /// A shift to the left, on a fork without `SHL`.
    Scale(u8),
    /// Divides the word of all ones by it.
    DivideOnes,
    Times(u64),
}

/// One instruction of a [`Form`].
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Push(u64),
    Run(Opcode),
}

impl Step {
    fn spell(self, mut add: impl FnMut(Part)) {
        use Part::{Push, Run};
        let parts: &[Part] = match self {
            Self::Nothing => &[],
            Self::Not => &[Run(Opcode::Not)],
            Self::Shift(opcode, bits) => &[Push(bits.into()), Run(opcode)],
            Self::Scale(bits) => &[
                Push(bits.into()),
                Push(2),
                Run(Opcode::Exp),
                Run(Opcode::Mul),
            ],
            Self::DivideOnes => &[Push(0), Run(Opcode::Not), Run(Opcode::Div)],
            Self::Times(factor) => &[Push(factor), Run(Opcode::Mul)],
        };
        parts.iter().for_each(|&part| add(part));
    }
}

/// A push of `seed`, and then the steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub seed: U256,
    steps: [Step; 4],
    /// The bytes and the gas of all that.
    price: (u32, u32),
}

impl Form {
    /// Visits the instructions that follow the push of the seed.
    pub fn spell(&self, mut add: impl FnMut(Part)) {
        self.steps.iter().for_each(|step| step.spell(&mut add));
    }
}

/// The bytes and the gas of pushing `value` as it stands.
pub(crate) fn push_price(value: &U256, fork: EvmVersion) -> (u32, u32) {
    match word::small(value) {
        Some(0) if fork.has_push0() => (1, 2),
        Some(small) => (9 - (small | 1).leading_zeros() / 8, 3),
        None => (1 + value.byte_len() as u32, 3),
    }
}

/// Visits the ways to compute `value` in three steps.
fn forms(value: U256, fork: EvmVersion, mut visit: impl FnMut(U256, [Step; 3])) {
    use Step::{DivideOnes, Not, Nothing, Scale, Shift, Times};
    visit(value, [Nothing; 3]);
    let limbs = value.into_limbs();
    if limbs == [0; 4] || limbs == [u64::MAX; 4] {
        return;
    }
    if limbs == [limbs[0]; 4] {
        let is_period = |bits: &u32| limbs[0].rotate_left(*bits) == limbs[0];
        let ones = u64::MAX >> (64 - [8, 16, 32].into_iter().find(is_period).unwrap_or(64));
        let unit = limbs[0] & ones;
        visit(word::from_u64(ones), [DivideOnes, Times(unit), Nothing]);
        if ones.is_multiple_of(unit) {
            visit(word::from_u64(ones / unit), [DivideOnes, Nothing, Nothing]);
        }
    }
    let has_shifts = Opcode::Shl.exists_in(fork);
    let (low, high) = (value.trailing_zeros(), value.leading_zeros());
    if low >= SHORTEST_SHIFT {
        let left = |bits: usize| {
            if has_shifts {
                Shift(Opcode::Shl, bits as u8)
            } else {
                Scale(bits as u8)
            }
        };
        // Whole bytes come first and so win a tie: they keep a selector legible, and endings equal.
        for bits in [low / 8 * 8, low] {
            visit(value >> bits, [left(bits), Nothing, Nothing]);
        }
        visit(!value.arithmetic_shr(low), [Not, left(low), Nothing]);
    }
    if has_shifts && high > 0 {
        // The bits that the shift drops are free, and are chosen to be ones.
        let seed = !(value << high | U256::MAX >> (256 - high));
        visit(seed, [Not, Shift(Opcode::Shr, high as u8), Nothing]);
        if low > 0 && value.count_ones() + low + high == 256 {
            visit(
                U256::ZERO,
                [
                    Not,
                    Shift(Opcode::Shr, (low + high) as u8),
                    Shift(Opcode::Shl, low as u8),
                ],
            );
        }
    }
}

/// The cheapest way to push `value` in code that runs `frequency` times.
pub(crate) fn best_form(value: &U256, cost: &CostModel, frequency: f32) -> Form {
    let mut best = Form {
        seed: *value,
        steps: [Step::Nothing; 4],
        price: push_price(value, cost.fork),
    };
    let weigh = |(bytes, gas): (u32, u32)| cost.cost(bytes as f32, gas as f32, frequency);
    for (value, last) in [(*value, Step::Nothing), (!*value, Step::Not)] {
        forms(value, cost.fork, |seed, [first, second, third]| {
            let (steps, mut price) = ([first, second, third, last], push_price(&seed, cost.fork));
            for step in steps {
                step.spell(|part| {
                    let (bytes, gas) = match part {
                        Part::Run(opcode) => (1, opcode.facts().gas),
                        Part::Push(number) => push_price(&word::from_u64(number), cost.fork),
                    };
                    price = (price.0 + bytes, price.1 + gas);
                });
            }
            if weigh(price) < weigh(best.price) {
                best = Form { seed, steps, price };
            }
        });
    }
    best
}

/// The bytes and the gas that `value` takes in code that runs `frequency` times.
pub(crate) fn word_price(value: &U256, cost: &CostModel, frequency: f32) -> (u32, u32) {
    match push_price(value, cost.fork) {
        plain @ (..=LONGEST_PLAIN_PUSH, _) => plain,
        _ => best_form(value, cost, frequency).price,
    }
}

/// The bytes and the gas of pushing a constant or a symbol in code that runs `frequency` times.
pub(crate) fn literal_price(
    literal: &Definition,
    symbols: &Arena<SymbolId, (Symbol, Span)>,
    cost: &CostModel,
    frequency: f32,
) -> (u32, u32) {
    match literal {
        Definition::Constant(word) => word_price(word, cost, frequency),
        Definition::Symbol(id) => match &symbols[*id].0 {
            Symbol::DataOffset(_) | Symbol::DataSize(_) => (2, 3),
            other => (1 + u32::from(placeholder_width(other)), 3),
        },
        Definition::Parameter(_) | Definition::Result(_) => unreachable!("it is no literal"),
    }
}

/// The bytes of the place that a symbol's value is written to later.
pub(crate) fn placeholder_width(symbol: &Symbol) -> u8 {
    match symbol {
        Symbol::Library(_) => 20,
        Symbol::Constant(_, width) => *width,
        _ => 32,
    }
}

//! Words as linear forms over bounded values, in the arithmetic of the integers.

use crate::U256;
use crate::evm::Opcode;
use crate::ir::{Arena, Block, Dominators, Function, Value};
use crate::opt::rules::possible_bits;

/// The values, constants and factors of a form have at most this many bits, and a form has at most
/// 2^`DEPTH` terms. So its value is far from 2^255, and the word is that value in two's complement.
const WIDTH: usize = 96;
const DEPTH: u32 = 5;
/// How many `or`s deep a condition is taken apart.
const CONDITION_DEPTH: u32 = 12;

/// A constant plus multiples of values, which are never negative.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    constant: i128,
    terms: Vec<(Value, i128)>,
}

impl Linear {
    fn add_term(&mut self, value: Value, factor: i128) {
        match self.terms.iter_mut().find(|term| term.0 == value) {
            Some(term) => term.1 += factor,
            None => self.terms.push((value, factor)),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.constant -= other.constant;
        for &(value, factor) in &other.terms {
            difference.add_term(value, -factor);
        }
        difference
    }

    fn is_never_negative(&self) -> bool {
        self.constant >= 0 && self.terms.iter().all(|term| term.1 >= 0)
    }

    pub fn is_at_least(&self, other: &Self) -> bool {
        self.minus(other).is_never_negative()
    }
}

/// The word as a small number of either sign.
fn signed(word: &U256) -> Option<i128> {
    let magnitude = |word: U256| (word.bit_len() <= WIDTH).then(|| word.to::<i128>());
    magnitude(*word).or_else(|| Some(-magnitude(word.wrapping_neg())?))
}

fn narrow(number: i128) -> Option<i128> {
    (number.unsigned_abs() >> WIDTH == 0).then_some(number)
}

/// Which values have at most [`WIDTH`] bits. Blocks must come in the dominator tree's preorder.
pub(super) struct Bounds<'a> {
    dominators: &'a Dominators,
    pub block: Block,
    /// A block in which the value is narrow, as in all that it dominates.
    proven: Arena<Value, Option<Block>>,
    assumed: Vec<Value>,
}

impl<'a> Bounds<'a> {
    pub fn new(function: &Function, dominators: &'a Dominators) -> Self {
        Self {
            dominators,
            block: Function::ENTRY,
            proven: Arena::filled(None, function.values.len()),
            assumed: Vec::new(),
        }
    }

    fn is_proven(&self, value: Value) -> bool {
        let home = self.proven.items.get(value.0 as usize).copied().flatten();
        home.is_some_and(|home| self.dominators.dominates(home, self.block))
    }

    fn is_narrow(&self, function: &Function, value: Value) -> bool {
        self.assumed.contains(&value)
            || self.is_proven(value)
            || possible_bits(function, value).bit_len() <= WIDTH
    }

    /// Notes the truth that `condition` has whenever the current block is entered.
    pub fn learn(&mut self, function: &Function, condition: Value, holds: bool) {
        self.assume(function, condition, holds, CONDITION_DEPTH);
        while let Some(value) = self.assumed.pop() {
            if !self.is_proven(value)
                && let Some(home) = self.proven.items.get_mut(value.0 as usize)
            {
                *home = Some(self.block);
            }
        }
    }

    /// Says whether that bounds anything.
    pub fn assume_false(&mut self, function: &Function, condition: Value) -> bool {
        let count = self.assumed.len();
        self.assume(function, condition, false, 0);
        self.assumed.len() > count
    }

    pub fn forget_assumptions(&mut self) {
        self.assumed.clear();
    }

    fn assume(&mut self, function: &Function, condition: Value, holds: bool, depth: u32) {
        let is_limit = |value| {
            function
                .as_constant(value)
                .is_some_and(|it| it.bit_len() <= WIDTH)
        };
        match (function.as_opcode(condition), holds) {
            (Some((Opcode::Lt, &[limit, value])), false)
            | (Some((Opcode::Lt, &[value, limit])), true)
                if is_limit(limit) =>
            {
                self.assume_narrow(function, value, DEPTH);
            }
            // Merged checks nest on one side, so this is followed only there.
            (Some((Opcode::Or, &[last, earlier])), false) if depth > 0 => {
                self.assume(function, last, false, 0);
                self.assume(function, earlier, false, depth - 1);
            }
            _ => {}
        }
    }

    fn assume_narrow(&mut self, function: &Function, value: Value, depth: u32) {
        self.assumed.push(value);
        if let (1.., Some((Opcode::Or, operands))) = (depth, function.as_opcode(value)) {
            for &operand in operands {
                self.assume_narrow(function, operand, depth - 1);
            }
        }
    }

    /// A form that is positive exactly when the comparison `condition` holds.
    pub fn excess(&self, function: &Function, condition: Value) -> Option<Linear> {
        let (comparison, is_negated) = match function.as_opcode(condition)? {
            (Opcode::IsZero, &[inner]) => (function.as_opcode(inner)?, true),
            comparison => (comparison, false),
        };
        let (opcode @ (Opcode::Lt | Opcode::SLt), &[left, right]) = comparison else {
            return None;
        };
        let side = |value: Value| {
            let mut form = Linear::default();
            self.gather(function, value, 1, DEPTH, &mut form)?;
            (opcode == Opcode::SLt || form.is_never_negative()).then_some(form)
        };
        let (mut left, right) = (side(left)?, side(right)?);
        if is_negated {
            left.constant += 1;
            Some(left.minus(&right))
        } else {
            Some(right.minus(&left))
        }
    }

    /// Adds `factor` times `value` to `form`.
    fn gather(
        &self,
        function: &Function,
        value: Value,
        factor: i128,
        depth: u32,
        form: &mut Linear,
    ) -> Option<()> {
        if let Some(word) = function.as_constant(value) {
            form.constant += narrow(signed(word)?.checked_mul(factor)?)?;
            return Some(());
        }
        let number = |value: Value| signed(function.as_constant(value)?);
        let operands = match function.as_opcode(value) {
            Some((Opcode::Add, &[a, b])) => [Some((a, 1)), Some((b, 1))],
            Some((Opcode::Sub, &[a, b])) => [Some((a, 1)), Some((b, -1))],
            Some((Opcode::Mul, &[a, b])) => [number(b).map(|it| (a, it)), None],
            Some((Opcode::Shl, &[bits, a])) => {
                let bits = number(bits).filter(|bits| (0..WIDTH as i128).contains(bits));
                [bits.map(|bits| (a, 1 << bits)), None]
            }
            _ => [None, None],
        };
        if depth > 0 && operands[0].is_some() {
            let mut whole = form.clone();
            let gathered = operands
                .into_iter()
                .flatten()
                .try_for_each(|(operand, scale)| {
                    let factor = narrow(factor.checked_mul(scale)?)?;
                    self.gather(function, operand, factor, depth - 1, &mut whole)
                });
            if gathered.is_some() {
                *form = whole;
                return Some(());
            }
        }
        self.is_narrow(function, value)
            .then(|| form.add_term(value, factor))
    }
}

//! What a rule claims, as expressions that can be split into cases.

use super::super::tests::Keeps;
use super::super::{Kind, Rule, Term, VARIABLES};
use crate::U256;
use crate::evm::{Opcode, word};

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Word(U256),
    /// A rule's variable, or from `VARIABLES` on the bits that may be set in one.
    Variable(usize),
    Apply(Opcode, Vec<Expression>),
}

/// Wherever no guard is zero, the two sides are equal.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub guards: Vec<Expression>,
    pub sides: [Expression; 2],
}

impl Expression {
    pub fn number(number: u64) -> Self {
        Self::Word(U256::from(number))
    }

    /// Adds each variable that stands for 0 or 1 to `booleans`.
    fn from_term(term: &Term, booleans: &mut Vec<usize>) -> Self {
        match term {
            Term::Word(word) => Self::Word(*word),
            Term::Variable(index, kind) => {
                if *kind == Kind::Boolean && !booleans.contains(index) {
                    booleans.push(*index);
                }
                Self::Variable(*index)
            }
            Term::Bits(Term::Variable(index, _)) => Self::Variable(VARIABLES + index),
            Term::Bits(_) => unreachable!("the macro allows `Bits` only of a variable"),
            Term::Apply {
                opcode, operands, ..
            } => Self::Apply(
                *opcode,
                operands
                    .iter()
                    .map(|operand| Self::from_term(operand, booleans))
                    .collect(),
            ),
        }
    }

    /// With `value` in place of the variable. If `fold` is set, constants are folded as the
    /// compiler folds them.
    fn substitute(&self, variable: usize, value: U256, fold: bool) -> Self {
        match self {
            Self::Variable(index) if *index == variable => Self::Word(value),
            Self::Word(_) | Self::Variable(_) => self.clone(),
            Self::Apply(opcode, operands) => {
                let operands: Vec<_> = operands
                    .iter()
                    .map(|operand| operand.substitute(variable, value, fold))
                    .collect();
                let words: Option<Vec<_>> = operands.iter().map(Self::as_word).collect();
                let folded = words
                    .filter(|_| fold)
                    .and_then(|words| word::fold(*opcode, &words));
                folded.map_or(Self::Apply(*opcode, operands), Self::Word)
            }
        }
    }

    pub fn as_word(&self) -> Option<U256> {
        match self {
            Self::Word(word) => Some(*word),
            _ => None,
        }
    }

    /// Whether it, or anything in it, passes `test`.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || matches!(self, Self::Apply(_, operands) if operands.iter().any(|operand| operand.any(test)))
    }
}

impl Claim {
    /// One claim for each value of the rule's boolean variables.
    pub fn of_rule(rule: &Rule, keeps: Keeps) -> Vec<Self> {
        let mut booleans = Vec::new();
        let mut convert = |term| Expression::from_term(term, &mut booleans);
        let mut sides = [&rule.pattern, &rule.replacement].map(&mut convert);
        if keeps == Keeps::Truth {
            sides = sides.map(|side| Expression::Apply(Opcode::IsZero, vec![side]));
        }
        let guards = rule.guards.iter().map(convert).collect();
        let mut claims = vec![Self { guards, sides }];
        for variable in booleans {
            let both = |claim: &Self| {
                [U256::ZERO, U256::ONE].map(|value| claim.substitute(variable, value, false))
            };
            claims = claims.iter().flat_map(both).collect();
        }
        claims
    }

    fn substitute(&self, variable: usize, value: U256, fold: bool) -> Self {
        let substitute = |expression: &Expression| expression.substitute(variable, value, fold);
        let mut guards: Vec<_> = self.guards.iter().map(substitute).collect();
        // What was known of the variable's bits is now known of `value`.
        let bits = VARIABLES + variable;
        if self.mentions(bits) {
            let unset = Expression::Apply(Opcode::Not, vec![Expression::Variable(bits)]);
            let outside = Expression::Apply(Opcode::And, vec![Expression::Word(value), unset]);
            guards.push(Expression::Apply(Opcode::IsZero, vec![outside]));
        }
        Self {
            guards,
            sides: self.sides.each_ref().map(substitute),
        }
    }

    /// The case in which the variable is `value`, unless a guard then folds to zero.
    pub fn case(&self, variable: usize, value: U256) -> Option<Self> {
        let case = self.substitute(variable, value, true);
        case.guards
            .iter()
            .all(|guard| guard.as_word() != Some(U256::ZERO))
            .then_some(case)
    }

    /// The case in which the variable is none of `values`.
    pub fn other_cases(&self, variable: usize, values: &[U256]) -> Self {
        let compare = |opcode, value| {
            Expression::Apply(
                opcode,
                vec![Expression::Variable(variable), Expression::Word(value)],
            )
        };
        let mut rest = self.clone();
        if values
            .iter()
            .enumerate()
            .all(|(index, value)| *value == U256::from(index))
        {
            rest.guards
                .push(compare(Opcode::Gt, U256::from(values.len() - 1)));
        } else {
            rest.guards
                .extend(values.iter().map(|&value| compare(Opcode::Xor, value)));
        }
        rest
    }

    /// The claim that the guards never hold together.
    pub fn vacuity(&self) -> Self {
        Self {
            guards: self.guards.clone(),
            sides: [0, 1].map(Expression::number),
        }
    }

    pub fn any(&self, test: impl Fn(&Expression) -> bool) -> bool {
        self.guards
            .iter()
            .chain(&self.sides)
            .any(|expression| expression.any(&test))
    }

    pub fn mentions(&self, variable: usize) -> bool {
        self.any(
            |expression| matches!(expression, Expression::Variable(index) if *index == variable),
        )
    }
}

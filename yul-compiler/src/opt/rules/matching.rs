//! Finds the rule that applies to an instruction.

use super::{
    ARITHMETIC_OPCODES, CONSTANT_SHAPE, Kind, OTHER_SHAPE, Rule, Table, Term, VARIABLES, can_flip,
    is_boolean, opcode_shape, possible_bits,
};
use crate::U256;
use crate::evm::Opcode;
use crate::ir::{Definition, Function, Operation, Value};

const UNBOUND: Value = Value(u32::MAX);

/// The values that a pattern's variables matched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bindings(pub [Value; VARIABLES]);

impl Bindings {
    /// The word that a constant term stands for.
    pub fn evaluate(&self, function: &Function, term: &Term) -> U256 {
        let word = |index: usize| *function.as_constant(self.0[index]).expect("a constant");
        term.evaluate(&word, &|index| possible_bits(function, self.0[index]))
    }
}

/// One bit that tells a constant, each arithmetic opcode and all else apart.
pub(super) fn shape(function: &Function, value: Value) -> u64 {
    match function.values[value] {
        Definition::Constant(_) => CONSTANT_SHAPE,
        Definition::Result(inst) => match function.insts[inst].operation {
            Operation::Opcode(opcode) => opcode_shape(opcode),
            _ => OTHER_SHAPE,
        },
        _ => OTHER_SHAPE,
    }
}

impl Table {
    /// The first rule that matches `opcode` on `operands` and that `accept` takes. `uses` counts
    /// the uses of each value.
    pub(crate) fn find(
        &self,
        function: &Function,
        uses: &[u32],
        (opcode, operands): (Opcode, &[Value]),
        accept: &mut dyn FnMut(&'static Rule, &Bindings) -> bool,
    ) -> Option<(&'static Rule, Bindings)> {
        if opcode as usize >= ARITHMETIC_OPCODES {
            return None;
        }
        let (mut index, end) = self.runs[opcode as usize];
        let first = shape(function, operands[0]);
        let second = if operands.len() > 1 {
            shape(function, operands[1])
        } else {
            OTHER_SHAPE
        };
        while index < end {
            let rule = &self.rules[index];
            index += 1;
            let [left, right] = rule.shapes;
            let fits = left & first != 0 && right & second != 0;
            if !(fits || rule.can_flip && left & second != 0 && right & first != 0) {
                continue;
            }
            for flips in 0..1 << rule.choices {
                let mut attempt = Attempt {
                    function,
                    uses,
                    bindings: Bindings([UNBOUND; VARIABLES]),
                    flips,
                };
                let holds =
                    |bindings: &Bindings, guard| !bindings.evaluate(function, guard).is_zero();
                if attempt.operands(&rule.pattern, operands)
                    && rule
                        .guards
                        .iter()
                        .all(|guard| holds(&attempt.bindings, guard))
                    && accept(rule, &attempt.bindings)
                {
                    return Some((rule, attempt.bindings));
                }
            }
        }
        None
    }
}

/// One try at a match.
struct Attempt<'a> {
    function: &'a Function,
    uses: &'a [u32],
    bindings: Bindings,
    /// For each commutative instruction still to be met, whether to exchange its operands.
    flips: u32,
}

impl Attempt<'_> {
    fn operands(&mut self, term: &Term, values: &[Value]) -> bool {
        let Term::Apply {
            opcode, operands, ..
        } = term
        else {
            return false;
        };
        let mut flip = 0;
        if can_flip(*opcode, operands) {
            flip = self.flips as usize & 1;
            self.flips >>= 1;
        }
        let mut index = 0;
        while index < operands.len() {
            let value = values[if index < 2 { index ^ flip } else { index }];
            if !self.value(&operands[index], value) {
                return false;
            }
            index += 1;
        }
        true
    }

    fn value(&mut self, term: &Term, value: Value) -> bool {
        let function = self.function;
        match term {
            Term::Variable(index, _) if self.bindings.0[*index].0 != UNBOUND.0 => {
                self.bindings.0[*index].0 == value.0
            }
            Term::Variable(index, kind) => {
                self.bindings.0[*index] = value;
                match kind {
                    Kind::Any => true,
                    Kind::Constant => function.as_constant(value).is_some(),
                    Kind::Boolean => is_boolean(function, value),
                }
            }
            Term::Word(word) => function.as_constant(value) == Some(word),
            Term::Bits(_) => false,
            Term::Apply {
                opcode, used_once, ..
            } => match function.as_opcode(value) {
                Some((found, values)) if found as u8 == *opcode as u8 => {
                    (!used_once || self.uses[value.0 as usize] <= 1) && self.operands(term, values)
                }
                _ => false,
            },
        }
    }
}

//! Finds a bitwise `not` that was meant to be logical. `not(0)` and `not(1)` both have their upper
//! bits set, so `if not(lt(a, b))` is always taken.

use super::tree::{Callee, Code, Expression, ExpressionKind, StatementKind};
use super::warnings::Warnings;
use crate::evm::Opcode;
use crate::{Span, U256};

/// Each round follows one more assignment against the order of declarations. Code that needs more
/// gets no warning that rests on a variable, so that the search takes linear time.
const MOST_ROUNDS: usize = 8;

pub(super) fn find(code: &Code, is_called: &[bool], warnings: &mut Warnings) {
    let mut suspects = Vec::new();
    code.for_each_statement(&mut |statement| {
        if let StatementKind::If(condition, _) | StatementKind::For { condition, .. } =
            &statement.kind
            && fixed_outcome(condition, &|_| true).is_some()
        {
            suspects.push(condition);
        }
    });
    if suspects.is_empty() && !warnings.has_annotation {
        return;
    }
    let booleans = Booleans::find(code, is_called);
    let mut reported = Vec::new();
    for condition in suspects {
        if let Some((not, outcome)) =
            fixed_outcome(condition, &|operand| booleans.contains(operand))
        {
            warnings.bitwise_not(not, Some(outcome));
            reported.push(not);
        }
    }
    // Annotations suggest that the source was written for typed Yul, where these are logical.
    if warnings.has_annotation {
        reported.sort_unstable();
        code.for_each_expression(&mut |expression| {
            if let Some((Opcode::Not, [operand])) = expression.as_opcode()
                && operand.as_opcode().is_some()
                && booleans.contains(operand)
                && reported.binary_search(&expression.span).is_err()
            {
                warnings.bitwise_not(expression.span, None);
            }
        });
    }
}

/// The `not` that decides `condition`, and whether the condition then holds.
fn fixed_outcome(
    condition: &Expression,
    is_boolean: &impl Fn(&Expression) -> bool,
) -> Option<(Span, bool)> {
    match condition.as_opcode()? {
        (Opcode::IsZero, [inner]) => {
            fixed_outcome(inner, is_boolean).map(|(not, outcome)| (not, !outcome))
        }
        _ => upper_bits_set_by(condition, is_boolean).map(|not| (not, true)),
    }
}

fn upper_bits_set_by(
    expression: &Expression,
    is_boolean: &impl Fn(&Expression) -> bool,
) -> Option<Span> {
    let within = |operand| upper_bits_set_by(operand, is_boolean);
    match expression.as_opcode()? {
        (Opcode::Not, [operand]) => {
            // `not(0)` is the usual way to write the largest word.
            let is_idiom = matches!(operand.kind, ExpressionKind::Literal(U256::ZERO));
            (!is_idiom && is_boolean(operand)).then_some(expression.span)
        }
        (Opcode::Or, [left, right]) => within(left).or_else(|| within(right)),
        (Opcode::And, [left, right]) => within(right).and(within(left)),
        _ => None,
    }
}

/// The values that are always 0 or 1.
struct Booleans<'a> {
    code: &'a Code,
    by_variable: Vec<bool>,
}

impl<'a> Booleans<'a> {
    /// Starts from all variables, and drops those that may be given another value.
    fn find(code: &'a Code, is_called: &[bool]) -> Self {
        let mut booleans = Self {
            code,
            by_variable: vec![true; code.variables.len()],
        };
        for (function, &is_called) in code.functions.iter().zip(is_called) {
            for parameter in &function.parameters {
                booleans.by_variable[parameter.0 as usize] = is_called;
            }
        }
        let definitions = code.definitions();
        for _ in 0..MOST_ROUNDS {
            let mut is_settled = true;
            for (variable, values) in definitions.iter().enumerate() {
                if booleans.by_variable[variable]
                    && !values.iter().all(|value| booleans.contains(value))
                {
                    booleans.by_variable[variable] = false;
                    is_settled = false;
                }
            }
            if is_settled {
                return booleans;
            }
        }
        booleans.by_variable.fill(false);
        booleans
    }

    fn contains(&self, expression: &Expression) -> bool {
        use Opcode::*;
        match &expression.kind {
            ExpressionKind::Literal(word) => *word <= U256::ONE,
            ExpressionKind::Variable(variable) => self.by_variable[variable.0 as usize],
            ExpressionKind::Call(Callee::Function(id), _) => {
                let results = &self.code.functions[id.0 as usize].results;
                matches!(results[..], [result] if self.by_variable[result.0 as usize])
            }
            ExpressionKind::Call(Callee::Opcode(opcode), operands) => match opcode {
                Lt | Gt | SLt | SGt | Eq | IsZero | Call | CallCode | DelegateCall | StaticCall => {
                    true
                }
                And => operands.iter().any(|operand| self.contains(operand)),
                Or | Xor => operands.iter().all(|operand| self.contains(operand)),
                _ => false,
            },
            _ => false,
        }
    }
}

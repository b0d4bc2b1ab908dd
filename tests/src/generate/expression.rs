//! Expressions, conditions and storage slots.

use super::Generator;
use super::constant::literal;
use super::scope::Role;
use super::shapes::{CONDITIONS, MEMBER_READS, READS, REWRITES, SLOTS};
use super::twin::{Mark, marked};
use crate::differential::{SMALL_COUNT, WORDS};

/// Those that keep all the bits of their operands stand more often, so that a wrong value is not
/// soon lost in a zero.
const OPERATORS: &[&str] = &[
    "add", "add", "add", "add", "sub", "sub", "sub", "xor", "xor", "xor", "mul", "mul", "or", "or",
    "and", "and", "div", "sdiv", "mod", "smod", "lt", "gt", "slt", "sgt", "eq",
];

impl Generator {
    pub(super) fn operator(&mut self) -> String {
        marked(Mark::Operator, self.random.pick(OPERATORS))
    }

    pub(super) fn comparison(&mut self) -> &'static str {
        self.random
            .pick(&["lt", "lt", "gt", "gt", "slt", "sgt", "eq"])
    }

    pub(super) fn input(&mut self) -> String {
        format!("calldataload({})", 32 * self.random.below(WORDS))
    }

    /// A variable or an input: it has no effect, and the same value twice in one expression.
    pub(super) fn operand(&mut self) -> String {
        if self.random.percent(90)
            && let Some(name) = self.recall(|role| matches!(role, Role::Word | Role::Counter))
        {
            return name;
        }
        self.input()
    }

    pub(super) fn assignable(&mut self) -> String {
        self.recall(|role| role == Role::Word)
            .expect("each body starts with a variable")
    }

    pub(super) fn expression(&mut self) -> String {
        let depth = self.random.weighted(&[3, 5, 2, 1]);
        self.nested_expression(depth)
    }

    fn nested_expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.random.percent(72) {
                self.operand()
            } else {
                self.constant()
            };
        }
        self.recall_or(Role::Expression, 12, |this| {
            let text = match this.random.weighted(&[9, 4, 4, 3]) {
                0 => None,
                1 => this.expand_any(REWRITES),
                2 if this.code.has_members && this.random.percent(30) => {
                    this.expand_any(MEMBER_READS)
                }
                2 => this.expand_any(READS),
                _ => this.call_for_value(),
            };
            text.unwrap_or_else(|| {
                let mut depths = [depth - 1, this.random.below(depth)];
                this.random.shuffle(&mut depths);
                let [left, right] = depths.map(|depth| this.nested_expression(depth));
                format!("{}({left}, {right})", this.operator())
            })
        })
    }

    pub(super) fn condition(&mut self) -> String {
        let condition = self.recall_or(Role::Condition, 25, |this| {
            this.expand_any(CONDITIONS)
                .unwrap_or_else(|| this.operand())
        });
        if self.random.percent(25) {
            format!("iszero({condition})")
        } else {
            condition
        }
    }

    /// Holds in about one call of ten.
    pub(super) fn rare_condition(&mut self) -> String {
        if self.random.percent(50) {
            let (input, boundary) = (self.input(), self.boundary());
            format!("eq({input}, {})", literal(boundary))
        } else {
            let remainder = self.random.between(3, 12);
            format!("eq(mod({}, 13), {remainder})", self.operand())
        }
    }

    pub(super) fn trip_count(&mut self) -> String {
        match self.random.below(5) {
            0 | 1 => self.random.below(5).to_string(),
            2 => format!("calldataload({SMALL_COUNT})"),
            3 => format!("and({}, 3)", self.operand()),
            _ => format!("mod({}, 5)", self.operand()),
        }
    }

    pub(super) fn hidden_zero(&mut self) -> String {
        // No call's data is that long.
        self.random.pick(&["0", "calldataload(0x400)"]).to_owned()
    }

    pub(super) fn slot(&mut self) -> String {
        self.recall_or(Role::Slot, 50, |this| {
            this.expand_any(SLOTS).expect("slots fit every style")
        })
    }
}

//! Statements and blocks.

use std::collections::BTreeSet;

use yul_compiler::U256;

use super::Generator;
use super::constant::literal;
use super::scope::Role;
use super::shapes::{
    ENDINGS, FAILURES, Kind, Needs, OUTPUTS, RECORD_ENDINGS, RECORD_READERS, STATEMENTS,
};
use super::style::{Failure, Memory};

/// No loop around a hole for statements runs more often.
const TRIPS: usize = 5;
/// The same for the loops that have no statements in holes.
const LONG_TRIPS: usize = 70;
/// Deeper blocks would hardly ever run.
const BLOCK_DEPTH: usize = 3;
/// A call of the contract to itself may burn all its gas, so a transaction affords only a few.
const REENTRY_COST: usize = 150;

impl Generator {
    /// The start of a call that shows its last argument to the outside.
    pub(super) fn observer(&mut self) -> String {
        match self.random.weighted(&self.style.observers) {
            0 => "log1(0, 0, ".to_owned(),
            1 => format!("sstore({}, ", self.name("10")),
            _ => format!("{}(", self.library_function("show")),
        }
    }

    pub(super) fn block(&mut self) -> String {
        let count = self.random.weighted(&[1, 8, 5, 2]);
        self.scope.block_depth += 1;
        let start = self.scope.entries.len();
        let mut text = String::from("\n");
        if self.style.pressure && self.random.percent(10) {
            let count = self.random.between(4, 20);
            text += &self.live_values(count);
        }
        text += &self.statements(count);
        text += &self.show_variables(start);
        self.scope.entries.truncate(start);
        self.scope.block_depth -= 1;
        text
    }

    pub(super) fn statements(&mut self, count: usize) -> String {
        (0..count).map(|_| self.statement() + "\n").collect()
    }

    /// Shows most of the variables from entry `start` on, which keeps them alive until here.
    pub(super) fn show_variables(&mut self, start: usize) -> String {
        let entries = self.scope.entries[start..].iter();
        let mut names: Vec<String> = entries
            .filter(|entry| entry.0 == Role::Word)
            .map(|entry| entry.1.clone())
            .collect();
        let chance = if self.style.pressure { 96 } else { 90 };
        names.retain(|_| self.random.percent(chance));
        self.random.shuffle(&mut names);
        let mut text = String::new();
        while let Some(mut sum) = names.pop() {
            for _ in 0..self.random.below(4).min(names.len()) {
                let name = names.pop().expect("the count is at most the length");
                sum = format!("sub({name}, mul({sum}, 3))");
            }
            text += &format!("{}{sum})\n", self.observer());
        }
        text
    }

    pub(super) fn loop_part(&mut self, is_body: bool) -> String {
        let outer = (self.scope.in_loop, self.scope.trips);
        (self.scope.in_loop, self.scope.trips) = (is_body, outer.1 * TRIPS);
        let mut text = self.block();
        if is_body && self.random.percent(35) {
            text += &self.expand("if $b { $J } $u1 := add($u1, $e);");
        }
        (self.scope.in_loop, self.scope.trips) = outer;
        text
    }

    /// No function may be defined anywhere within it.
    pub(super) fn loop_start(&mut self) -> String {
        Some(self.loop_part(false))
            .filter(|text| !text.contains("function "))
            .unwrap_or_default()
    }

    pub(super) fn jump(&mut self) -> String {
        let in_function = self.scope.function_depth > 0;
        let choices: &[&str] = match (self.scope.in_loop, in_function) {
            (true, true) => &["break", "continue", "leave"],
            (true, false) => &["break", "continue"],
            (false, true) => &["leave"],
            (false, false) => &["see($x)"],
        };
        let shape = self.random.pick(choices);
        self.expand(shape)
    }

    pub(super) fn ending(&mut self) -> String {
        if self.code.is_constructor {
            // What a constructor returns becomes code.
            return self.reverting();
        }
        if self.random.percent(8) {
            let readers = self.random.pick(&[RECORD_ENDINGS, &["revert(AT, LENGTH)"]]);
            return self.record(readers) + "\nstop()";
        }
        let shapes = self.random.pick(&[ENDINGS, ENDINGS, OUTPUTS]);
        self.expand_any(shapes)
            .unwrap_or_else(|| "stop()".to_owned())
    }

    pub(super) fn reverting(&mut self) -> String {
        self.expand_any(FAILURES)
            .unwrap_or_else(|| "invalid()".to_owned())
    }

    pub(super) fn failure(&mut self) -> String {
        match self.style.failure {
            _ if self.code.is_constructor => self.expand("log1(0, 0, $c)"),
            Failure::Revert => self.reverting(),
            Failure::Return => self.expand("mstore(0, $c) mstore(4, $i) return(0, 36)"),
            Failure::Log => self.expand("log1(0, 0, $c)"),
        }
    }

    fn statement(&mut self) -> String {
        self.scope.cost += self.scope.trips;
        if self.code.statements_left == 0 || self.scope.block_depth > BLOCK_DEPTH {
            let shape = self.random.pick(&["see($x)", "$u := $o($x, $x)"]);
            return self.expand(shape);
        }
        self.code.statements_left -= 1;
        loop {
            let group = &STATEMENTS[self.random.weighted(&self.style.weights)];
            if !self.provide(group.needs) {
                continue;
            }
            let text = match group.kind {
                Kind::Shapes(shapes) => self.expand_any(shapes),
                Kind::Call => self.call_statement(),
                Kind::Switch => Some(self.switch()),
                Kind::RowOfChecks => Some(self.row_of_checks()),
                Kind::Record => Some(self.record(RECORD_READERS)),
                Kind::Nest => Some(self.nest()),
                Kind::StateMachine => self.style.pressure.then(|| self.state_machine()),
                Kind::DeepExpression => Some(self.deep_expression()),
            };
            if let Some(text) = text {
                return text;
            }
        }
    }

    /// Whether the current place has what a group of shapes needs. If so, notes that it is used.
    fn provide(&mut self, needs: Needs) -> bool {
        let scope = &mut self.scope;
        let is_outermost = !scope.is_inner && !self.code.is_constructor;
        match needs {
            Needs::Nothing => true,
            Needs::Loop => scope.can_afford(4 * TRIPS),
            Needs::LongLoop => {
                let fits = scope.can_afford(LONG_TRIPS);
                scope.cost += usize::from(fits) * scope.trips * LONG_TRIPS;
                fits
            }
            Needs::Allocator => self.style.has_allocator(),
            Needs::NoGuard => self.style.memory == Memory::Allocator,
            Needs::Members => self.code.has_members,
            Needs::Creation => {
                // It copies code to memory, where the rest of the program must not see it.
                self.code.has_members && self.style.memory == Memory::Bounded && !self.style.msize
            }
            Needs::Pressure => self.style.pressure,
            Needs::Reentry => {
                let fits = is_outermost && self.style.reenters && scope.can_afford(REENTRY_COST);
                if fits {
                    scope.cost += scope.trips * REENTRY_COST;
                    scope.outermost_only = true;
                }
                fits
            }
            Needs::AllGas => {
                let fits = is_outermost && self.style.memory != Memory::Bounded;
                scope.outermost_only |= fits;
                fits
            }
        }
    }

    fn switch(&mut self) -> String {
        let is_large = self.random.percent(35);
        let count = match is_large {
            true => self.random.between(5, 40),
            false => self.random.between(1, 4),
        };
        let (value, cases) = self.switch_values(count);
        let mut text = format!("switch {value}");
        let shared = self.expand("$u := $o($x, $c)");
        // Few calls take any one case, so little of the program should lie within.
        let depth = self.scope.block_depth;
        self.scope.block_depth = depth.max(BLOCK_DEPTH - usize::from(!is_large));
        for case in cases {
            let body = match self.random.below(if is_large { 12 } else { 1 }) {
                0 => self.block(),
                1 => String::new(),
                2 => self.jump(),
                3..6 => self.twin(&shared),
                _ => format!("{} := {}", self.assignable(), self.name("7")),
            };
            text += &format!("\ncase {} {{ {body} }}", literal(case));
        }
        self.scope.block_depth = depth;
        if self.random.percent(65) {
            text += &format!("\ndefault {{ {} }}", self.block());
        }
        text
    }

    /// What to switch on, and up to `count` cases that it hits often.
    fn switch_values(&mut self, count: usize) -> (String, Vec<U256>) {
        let mut cases = BTreeSet::new();
        let mut value = self.input();
        match self.random.weighted(&[5, 2, 2]) {
            0 => {
                let first = match self.random.percent(50) {
                    true => U256::ZERO,
                    false => self.word(),
                };
                let stride = self.random.pick(&[1, 1, 1, 2, 32]);
                let nth = |index: usize| first.wrapping_add(U256::from(index * stride));
                cases.extend((1..count).filter(|_| self.random.percent(88)).map(nth));
                cases.insert(first);
                if self.random.percent(20) {
                    cases.insert(self.word());
                }
                if self.random.percent(60) {
                    let span = count * stride + self.random.below(3);
                    value = format!("mod({}, {span})", self.operand());
                    if !first.is_zero() {
                        value = format!("add({value}, {})", literal(first));
                    }
                }
            }
            1 => {
                cases.extend((0..count).map(|_| U256::from(self.random.next() as u32)));
                if self.random.percent(50) {
                    value = format!("and({value}, 0xffffffff)");
                }
            }
            _ => {
                cases.extend((0..count).map(|_| self.word()));
                if self.random.percent(60) {
                    value = self.expression();
                }
            }
        }
        let mut cases: Vec<U256> = cases.into_iter().collect();
        // A table's ends, and a value that looks like a case to whoever drops the high bits.
        let alias = self.random.pick(&cases) ^ self.power_of_two();
        self.boundaries
            .extend([cases[0], cases[cases.len() - 1], alias]);
        self.random.shuffle(&mut cases);
        self.boundaries.extend(cases.iter().take(3));
        (value, cases)
    }
}

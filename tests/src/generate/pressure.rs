//! More values than `DUP16` and `SWAP16` can reach.

use super::Generator;
use super::scope::Role;
use super::shapes::LIVE_VALUES;

/// The most variables that one function keeps alive on purpose.
const LIVE_LIMIT: usize = 60;
const CHAIN_LENGTH: usize = 1100;

impl Generator {
    pub(super) fn is_crowded(&self) -> bool {
        self.scope.count(Role::Word) >= LIVE_LIMIT * self.style.crowding.min(5)
    }

    /// Declares up to `count` variables, nearly all different and not cheap to compute again.
    pub(super) fn live_values(&mut self, count: usize) -> String {
        let mut text = String::new();
        for _ in 0..count {
            if self.is_crowded() {
                break;
            }
            let value = self.expand_any(LIVE_VALUES).unwrap_or_else(|| self.input());
            let name = self.name("v");
            text += &format!("let {name} := add({value}, {})\n", self.names);
            self.scope.add(Role::Word, &name);
        }
        text
    }

    /// More steps than the stack has slots. In the order written they need only a few.
    pub(super) fn long_chain(&mut self) -> String {
        let shapes = [
            "$u1 := xor($u1, lt($c, calldataload($s)))",
            "$u1 := add(mul(calldataload($d), $c), $u1)",
            "$u1 := sub(sload($i), $u1)",
        ];
        let [first, second] = [(); 2].map(|()| self.random.pick(&shapes));
        let name = self.name("v");
        let mut text = format!("let {name} := {}\n", self.operand());
        let boundaries = self.boundaries.len();
        for _ in 0..CHAIN_LENGTH {
            let shape = self.random.pick(&[first, second]).replace("$u1", &name);
            text += &(self.expand(&shape) + "\n");
        }
        self.boundaries.truncate(boundaries);
        self.scope.add(Role::Word, &name);
        text
    }

    /// A loop around a `switch` whose cases each assign another of many variables.
    pub(super) fn state_machine(&mut self) -> String {
        let count = self.random.between(30, 40);
        let names: Vec<String> = (0..count).map(|_| self.name("v")).collect();
        let mut shape = "{".to_owned();
        for (index, name) in names.iter().enumerate() {
            shape += &format!("let {name} := add($x, {index});");
        }
        shape += &format!(
            "let $v1 := $x; for {{ let $v2 := 0 }} lt($v2, $t) {{ $v2 := add($v2, 1) }} {{ \
             $v1 := add($v1, 7) switch mod($v1, {count})"
        );
        for (index, name) in names.iter().enumerate() {
            let other = &names[self.random.below(count)];
            let rest = self
                .random
                .pick(&["", "", "", "", "see($v1)", "continue", "break"]);
            shape += &format!(";case {index} {{ {name} := $o({other}, add({name}, $v2)) {rest} }}");
        }
        let sum = (names.iter()).fold("0".to_owned(), |sum, name| {
            format!("add({name}, mul({sum}, 3))")
        });
        self.expand(&format!("{shape} $L }}; see({sum}) }}"))
    }

    /// An expression that has 17 to 36 operands waiting when its innermost one is computed.
    pub(super) fn deep_expression(&mut self) -> String {
        let mut text = self.expression();
        for _ in 0..self.random.between(17, 36) {
            let operator = self.random.pick(&["add", "sub", "xor"]);
            let waiting = match self.random.below(8) {
                0 => self.expand("@next()"),
                1 | 2 => self.operand(),
                _ => self.expand_any(LIVE_VALUES).unwrap_or_else(|| self.input()),
            };
            text = format!("{operator}({text}, {waiting})");
        }
        format!("{}{text})", self.observer())
    }
}

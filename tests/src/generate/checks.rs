//! Rows of checks with one failure, as an ABI decoder has them. Some imply others, or nearly do.

use super::Generator;
use super::constant::literal;
use super::scope::Role;
use crate::differential::{SMALL_COUNT, SMALL_OFFSET};

/// With the inputs' small offset and count, sums of these come close to the call data's 192 bytes.
const AMOUNTS: &[usize] = &[0, 1, 4, 31, 32, 32, 36, 63, 64, 96, 127, 128];

/// `AT` and `COUNT` are the two inputs, `SIZE` is the end of the data, `LIMIT` a mask and `N` one of
/// [`AMOUNTS`].
const CONDITIONS: &[&str] = &[
    "lt(SIZE, N)",
    "slt(sub(SIZE, 4), N)",
    "gt(AT, LIMIT)",
    "gt(AT, LIMIT)",
    "iszero(lt(add(AT, N), SIZE))",
    "iszero(slt(add(AT, N), SIZE))",
    "slt(sub(SIZE, AT), N)",
    "lt(sub(SIZE, AT), N)",
    "gt(add(AT, N), SIZE)",
    "gt(COUNT, LIMIT)",
    "gt(COUNT, LIMIT)",
    "gt(add(add(AT, N), COUNT), SIZE)",
    "gt(add(add(AT, N), mul(COUNT, 32)), SIZE)",
    "sgt(add(AT, N), sub(SIZE, mul(COUNT, 32)))",
    "lt(add(AT, N), COUNT)",
];

impl Generator {
    pub(super) fn row_of_checks(&mut self) -> String {
        let [at, count] = [self.name("a"), self.name("a")];
        let in_function = self.random.percent(88);
        let failure = match in_function {
            true => "leave".to_owned(),
            false => self.failure(),
        };
        let usual_limit = self.random.pick(&[0x3f, 0xff, u64::MAX, u64::MAX]);
        let usual = self.random.pick(&AMOUNTS[2..]);
        let share = self.random.between(20, 60);
        let mut checks = String::new();
        // Checks on one sum, which differ only in their constants, imply each other most often.
        let is_on_one_sum = self.random.percent(40);
        for condition in CONDITIONS {
            let is_wanted = match is_on_one_sum {
                true => !condition.contains("COUNT") && self.random.percent(70),
                false => self.random.percent(share),
            };
            if !is_wanted {
                continue;
            }
            let limit = match self.random.percent(85) {
                true => usual_limit.to_string(),
                false => literal(self.mask()),
            };
            let amount = match self.random.percent(70) {
                true => self.random.between(usual - 2, usual + 2),
                false => self.random.pick(AMOUNTS),
            };
            let condition = (condition.replace("AT", &at).replace("COUNT", &count))
                .replace("SIZE", "calldatasize()")
                .replace("LIMIT", &limit)
                .replace('N', &amount.to_string());
            checks += &format!("if {condition} {{ {failure} }}\n");
        }
        if !in_function {
            let [first, second] = self.inputs_to_check(usual);
            self.scope.add(Role::Word, &at);
            self.scope.add(Role::Word, &count);
            return format!("let {at} := {first}\nlet {count} := {second}\n{checks}");
        }
        // Several calls try more inputs, and keep the function from learning them.
        let [function, result] = [self.name("f"), self.name("r")];
        self.code.definitions += &format!(
            "function {function}({at}, {count}) -> {result} {{\n{checks}\
             {result} := add({at}, 77)\nlog0(0, 0)\n}}\n"
        );
        let calls = (0..self.random.between(2, 5)).map(|_| {
            let arguments = self.inputs_to_check(usual).join(", ");
            format!("{}{function}({arguments}))\n", self.observer())
        });
        calls.collect()
    }

    /// Half of them put the sum of the offset and `amount` within two bytes of the data's end.
    fn inputs_to_check(&mut self, amount: usize) -> [String; 2] {
        if self.random.percent(50) {
            let start = SMALL_COUNT + 32 - amount - 2;
            return [
                format!("add(calldataload({SMALL_COUNT}), {start})"),
                self.expand("$z"),
            ];
        }
        [SMALL_OFFSET, SMALL_COUNT].map(|place| match self.random.weighted(&[5, 2, 2, 2]) {
            0 => format!("calldataload({place})"),
            1 => format!("add(calldataload({place}), {})", self.random.pick(AMOUNTS)),
            2 => format!("sub(calldataload({place}), {})", self.random.pick(AMOUNTS)),
            _ => self.operand(),
        })
    }
}

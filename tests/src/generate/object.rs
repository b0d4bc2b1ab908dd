//! Whole programs, and the calls to make to them.

use yul_compiler::U256;

use super::scope::{Role, Scope};
use super::shapes::{OUTPUTS, RECORD_ENDINGS};
use super::twin::without_marks;
use super::{Code, Generator};
use crate::differential::{Call, Case, WORDS, tidy};

/// Roughly the most statements that one call runs. Even if all are new stores, gas suffices.
const COST_LIMIT: usize = 1500;
/// The same for a call of the contract to itself, which gets less gas.
const INNER_COST_LIMIT: usize = 60;
/// Running a program is cheap beside compiling it, and each call tries other branches.
const CALLS: usize = 20;

/// The data and the sub-object that shapes name.
const MEMBERS: &str = r#"data "table" hex"0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f205b7f60"
data "unused" "nothing refers to this"
data "text" "five!"
object "Child" {
code { sstore(0, callvalue()) mstore(0, 0x3360005500) return(27, 5) }
data "inner" hex"c0ffee"
}
"#;

impl Generator {
    pub(super) fn case(mut self) -> Case {
        for _ in 0..self.random.between(1, 3) {
            let theme = self.word();
            self.themes.push(theme);
        }
        let is_deployed = self.random.percent(15);
        let source = match is_deployed {
            true => self.deployed_object(),
            false => format!("{{\n{}}}\n", self.runtime_code(false)),
        };
        Case {
            source: tidy(&without_marks(&source)),
            fork: self.style.fork,
            deployment: is_deployed.then(|| Call::of_words(&[self.word(), self.word()])),
            calls: (0..CALLS).map(|_| self.transaction()).collect(),
        }
    }

    fn deployed_object(&mut self) -> String {
        let runtime = self.runtime_code(true);
        self.start_code(6);
        self.code.is_constructor = true;
        let mut constructor = self.memory_prologue();
        if self.random.percent(60) {
            constructor += &self.expand(
                r#"codecopy(0, datasize("Main"), 64); let $v1 := mload(0) $+v1; 
                let $v2 := sub(codesize(), datasize("Main")) $+v2;"#,
            );
        }
        constructor += &self.body();
        let target = match self.style.has_allocator() {
            true => "mload(0x40)".to_owned(),
            false => self.distance().to_string(),
        };
        constructor += &self.expand(&format!(
            r#"let $v1 := xor($e, 5); let $v2 := $e; let $v3 := {target}
            datacopy($v3, dataoffset("Main_deployed"), datasize("Main_deployed"))
            setimmutable($v3, "first", $v1)
            setimmutable($v3, "second", $v2)
            return($v3, datasize("Main_deployed"));"#
        ));
        constructor += &self.code.definitions;
        format!(
            "object \"Main\" {{\ncode {{\n{constructor}}}\n\
             object \"Main_deployed\" {{\ncode {{\n{runtime}}}\n{MEMBERS}}}\n}}\n"
        )
    }

    fn start_code(&mut self, statements: usize) {
        self.code = Code {
            statements_left: statements,
            ..Code::default()
        };
        self.scope = Scope {
            trips: 1,
            cost_limit: COST_LIMIT,
            ..Scope::default()
        };
    }

    fn runtime_code(&mut self, has_members: bool) -> String {
        let statements = self.random.pick(&[4, 8, 12, 16, 24, 36]);
        self.start_code(statements);
        self.code.has_members = has_members;
        let mut text = self.memory_prologue();
        if self.style.reenters {
            text += &self.inner_call_handler();
        }
        if has_members && self.random.percent(85) {
            text += &self.expand(r#"see(loadimmutable("first")); see(loadimmutable("second"));"#);
        }
        if self.random.percent(8) {
            // As in solc's code, nothing comes before the dispatcher.
            text += &self.expand("let $v1 := calldataload(32) $+v1;");
            return text + &self.dispatcher() + &self.code.definitions;
        }
        text += &self.body();
        match self.random.weighted(&[7, 4, 2, 4, 3]) {
            0 => {}
            1 => text += &self.expand("return($r);"),
            2 => text += &self.expand_any(OUTPUTS).expect("outputs fit every style"),
            3 => text += &(self.record(RECORD_ENDINGS) + "\n"),
            _ => text += &self.dispatcher(),
        }
        text + &self.code.definitions
    }

    /// What runs when the contract calls itself, which it does with 65 bytes.
    fn inner_call_handler(&mut self) -> String {
        (self.scope.is_inner, self.scope.cost_limit) = (true, INNER_COST_LIMIT);
        let text = self.expand(
            "if eq(calldatasize(), 65) {; let $v1 := calldataload(0) $+v1;\
             if lt(mod($v1, 7), 6) { for { let $v2 := $i } lt($v2, 5) { $v2 := add($v2, 1) } \
             { sstore($v2, add(sload($v2), 1)) } sstore($k, $e) } $S",
        );
        let transient = self.expand_any(&["if lt(mod(calldataload(0), 7), 6) { \
             for { let $v1 := 0 } lt($v1, 5) { $v1 := add($v1, 1) } { tstore($v1, add(tload($v1), 1)) } };"]);
        let text = text + &transient.unwrap_or_default();
        let text = text
            + &self.expand(
                "if $q { $E }; if $q { sstore($k, $x) $F }; mstore(0, sload($i)) return(0, $d);",
            );
        self.scope.entries.clear();
        (self.scope.is_inner, self.scope.cost_limit) = (false, COST_LIMIT);
        text + "}\n"
    }

    /// Inputs, statements until the budget is spent, and then a show of the results.
    fn body(&mut self) -> String {
        let mut text = String::new();
        for index in 0..self.random.between(1, WORDS) {
            let name = self.name("v");
            text += &format!("let {name} := calldataload({})\n", 32 * index);
            self.scope.add(Role::Word, &name);
        }
        if self.random.percent(50) {
            // Some are assigned before anything else shows them.
            text += &self.show_variables(0);
        }
        if self.random.percent(50) {
            // Memory that is not zero shows a read from the wrong place.
            text += &self.expand("calldatacopy($A, 0, 160);");
        }
        if self.style.pressure {
            let count = self.random.between(10, 58);
            text += &self.live_values(count * self.style.crowding);
        }
        // It takes as long to compile as ten programs.
        if self.random.below(400) == 0 {
            text += &self.long_chain();
        }
        text += &self.statements(1);
        while self.code.statements_left > 0 {
            if self.random.percent(10) {
                text += &self.show_variables(0);
            }
            text += &self.statements(1);
        }
        text + &self.show_variables(0) + &self.memory_epilogue()
    }

    fn transaction(&mut self) -> Call {
        let mut words: Vec<U256> = Vec::new();
        for _ in 0..WORDS {
            words.push(match self.random.weighted(&[8, 4, 3, 2]) {
                0 if !self.boundaries.is_empty() => {
                    let boundary = self.random.pick(&self.boundaries);
                    let near = self.near(boundary);
                    self.random.pick(&[boundary, near])
                }
                2 => self.any_word(),
                3 if !words.is_empty() => {
                    let other = self.random.pick(&words);
                    let related = self.random.pick(&[other, other, !other]);
                    self.near(related)
                }
                _ => self.word(),
            });
        }
        if !self.boundaries.is_empty() && self.random.percent(30) {
            // Which input meets which constant is not known, so all of them try the same one.
            let boundary = self.random.pick(&self.boundaries);
            words.fill(boundary);
            words[self.random.below(WORDS)] = self.near(boundary);
        }
        words.extend([self.distance(), self.random.below(5)].map(U256::from));
        let mut call = Call::of_words(&words);
        if self.random.percent(5) {
            call.data.truncate(self.random.pick(&[0, 3, 4, 36, 127]));
        }
        self.select(&mut call.data);
        call.value = self.random.pick(&[0, 0, 0, 0, 0, 0, 0, 7]);
        call
    }
}

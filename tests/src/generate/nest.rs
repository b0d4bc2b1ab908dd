//! Loops within loops, whose bounds, addresses and lengths are all made of the same few counters.

use super::Generator;
use super::style::Memory;

/// With three levels a nest would come near the interpreter's limit on steps.
const DEPTH: usize = 2;

impl Generator {
    pub(super) fn nest(&mut self) -> String {
        let [base, limit] = [self.name("v"), self.name("v")];
        let start = match self.style.memory {
            Memory::Bounded => self.distance().to_string(),
            _ => self.pointer(),
        };
        let count = self.trip_count();
        let nest = self.counted_loop(&base, &mut vec![limit.clone()]);
        format!("let {base} := {start}\nlet {limit} := {count}\n{nest}\nlog0({base}, 0x1c0)")
    }

    /// Each of the `counters` is at most 4.
    fn counted_loop(&mut self, base: &str, counters: &mut Vec<String>) -> String {
        let (index, limit) = (self.name("v"), self.random.pick(counters));
        let first = self.random.pick(&[0, 0, 0, 1]);
        counters.push(index.clone());
        let body: String = (0..self.random.between(1, 3))
            .map(|_| self.step_of_nest(base, counters) + "\n")
            .collect();
        counters.pop();
        format!(
            "for {{ let {index} := {first} }} lt({index}, {limit}) \
             {{ {index} := add({index}, 1) }} {{\n{body}}}"
        )
    }

    fn step_of_nest(&mut self, base: &str, counters: &mut Vec<String>) -> String {
        let [here, there] = [(); 2].map(|()| format!("add({base}, {})", self.scaled(counters)));
        let (length, counter) = (self.scaled(counters), self.random.pick(counters));
        let [source, target, end] = [self.name("v"), self.name("v"), self.name("v")];
        let copy = |load: &str, from: &str| {
            format!(
                "let {source} := {from}\nlet {target} := {here}\nlet {end} := add({source}, {length})\n\
                 for {{}} lt({source}, {end}) {{ {source} := add({source}, 32) }} \
                 {{ mstore({target}, {load}({source})) {target} := add({target}, 32) }}"
            )
        };
        match self.random.weighted(&[4, 4, 1, 3, 2, 2, 2, 1]) {
            0 if counters.len() <= DEPTH => self.counted_loop(base, counters),
            0 | 1 => copy("calldataload", &self.expand("and($x, 63)")),
            2 => copy("mload", &there),
            3 => format!("mstore({here}, add(mload({there}), {}))", self.operand()),
            4 => format!("log0({here}, {length})"),
            5 => format!("sstore({counter}, add(sload({counter}), calldataload({length})))"),
            6 => format!("log1({here}, 32, {length})"),
            _ => {
                let jump = self.random.pick(&["break", "continue"]);
                format!("if {}({counter}, 2) {{ {jump} }}", self.comparison())
            }
        }
    }

    /// A multiple of a counter, mostly of the innermost.
    fn scaled(&mut self, counters: &[String]) -> String {
        let any = self.random.pick(counters);
        let innermost = &counters[counters.len() - 1];
        let counter = self.random.pick(&[&any, innermost]);
        match self.random.weighted(&[6, 1, 1, 1, 2]) {
            0 => format!("mul({counter}, 32)"),
            1 => format!("mul({counter}, 64)"),
            2 => format!("mul(add({counter}, 1), 32)"),
            3 => counter.clone(),
            _ => self.distance().to_string(),
        }
    }
}

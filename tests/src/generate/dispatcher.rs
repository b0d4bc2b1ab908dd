//! A contract's dispatcher, with the checks that stand around it.

use super::Generator;

/// The first four bytes of the call data, and one spelling that is nearly that.
const SELECTORS: &[&str] = &[
    "shr(224, calldataload(0))",
    "shr(224, calldataload(0))",
    "div(calldataload(0), 0x100000000000000000000000000000000000000000000000000000000)",
    "and(shr(224, calldataload(0)), 0xffffffff)",
    "shr(224, or(calldataload(0), shl(224, 1)))",
];

/// What the cases of one dispatcher mostly start with.
const GUARDS: &[&str] = &[
    "callvalue()",
    "callvalue()",
    "callvalue()",
    "lt(calldatasize(), 36)",
    "$q",
];

impl Generator {
    /// The last statements of an object's code: most calls end within them.
    pub(super) fn dispatcher(&mut self) -> String {
        let selector = self.expand_any(SELECTORS);
        let selector = selector.unwrap_or_else(|| SELECTORS[2].to_owned());
        let failure = self.reverting();
        let guard = self.expand_any(GUARDS).expect("guards fit every style");
        let check = format!("if {guard} {{ {failure} }}\n");
        let chance = self.random.pick(&[100, 100, 90, 50]);
        let is_chain = self.random.percent(20);
        let count = self.random.pick(&[1, 2, 3, 4, 6, 9, 9, 14, 20]);
        self.code.statements_left += 4;

        let mut text = match is_chain {
            true => String::new(),
            false => format!("switch {selector}\n"),
        };
        for _ in 0..count {
            let case = self.selector();
            text += &match is_chain {
                true => format!("if eq({selector}, {case:#x}) {{\n"),
                false => format!("case {case:#x} {{\n"),
            };
            if self.random.percent(chance) {
                text += &check;
            }
            text += &self.case_body(&failure);
            text += "}\n";
        }
        let fallback = match self.random.weighted(&[5, 2, 2]) {
            0 => failure,
            1 => check + &self.expand("see(calldatasize()) stop()"),
            _ => self.expand("see(calldatasize()) $E"),
        };
        let least = self.random.pick(&[4, 4, 4, 4, 3, 5]);
        match self.random.weighted(&[4, 2, 2, 1]) {
            0 => format!("if iszero(lt(calldatasize(), {least})) {{\n{text}}}\n{fallback}\n"),
            1 => format!(
                "if gt(calldatasize(), {}) {{\n{text}}}\n{fallback}\n",
                least - 1
            ),
            2 => format!("if lt(calldatasize(), {least}) {{ {fallback} }}\n{text}{fallback}\n"),
            _ => format!("{text}{fallback}\n"),
        }
    }

    fn case_body(&mut self, failure: &str) -> String {
        let mut text = String::new();
        if self.random.percent(50) {
            let length = self.random.pick(&[0, 32, 32, 32, 64, 64, 188, 189]);
            text += &format!("if slt(sub(calldatasize(), 4), {length}) {{ {failure} }}\n");
        }
        let shapes = [
            "{ $S } stop()",
            "{ $S } stop()",
            "if $b { $S } { $S } $E",
            "{ $S } return($r)",
            "see(add($x, $c)) return($r)",
            "mstore(0, add($x, $c)) return(0, 32)",
            "mstore(0, $c) return(0, 32)",
            "see($c)",
        ];
        text + &self.expand_any(&shapes).expect("these fit every style") + "\n"
    }

    /// A new selector. One that ends in zeros is also what shorter call data is padded to.
    fn selector(&mut self) -> u32 {
        loop {
            let kept = [u32::MAX, 0xffff_ff00, 0xff00_0000, 0xff, 0];
            let usual = if self.selectors.is_empty() { 8 } else { 100 };
            let mask = kept[self.random.weighted(&[usual, 3, 1, 1, 1])];
            let selector = self.random.next() as u32 & mask;
            if !self.selectors.contains(&selector) {
                self.selectors.push(selector);
                return selector;
            }
        }
    }

    /// Makes `data` start with one of the dispatcher's selectors, or nearly.
    pub(super) fn select(&mut self, data: &mut Vec<u8>) {
        if self.selectors.is_empty() {
            return;
        }
        let mut selector = self.random.pick(&self.selectors);
        if self.random.percent(6) {
            selector ^= 1 << self.random.below(32);
        }
        if self.random.percent(14) {
            let padded = self.selectors.iter().find(|selector| *selector & 0xff == 0);
            selector = padded.copied().unwrap_or(selector);
            data.truncate(self.random.pick(&[0, 1, 3, 3, 3, 4, 4, 35, 36]));
        }
        for (byte, new) in data.iter_mut().zip(selector.to_be_bytes()) {
            *byte = new;
        }
    }
}

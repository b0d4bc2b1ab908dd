//! Changes whole expressions and lines. Most changes to single bytes give a syntax error, which
//! never reaches the optimizer or the back end.

use std::ops::Range;

/// `@` stands for an expression of the input.
const EXPRESSIONS: &[&str] = &[
    "@",
    "@",
    "@",
    "0",
    "1",
    "31",
    "32",
    "64",
    "255",
    "256",
    "not(0)",
    "shl(255, 1)",
    "0xffffffffffffffff",
    "msize()",
    "gas()",
    "returndatasize()",
    "memoryguard(128)",
    "C",
    "const!(A as u8)",
    "math.mulDiv(@, @, @)",
    "iszero(@)",
    "not(@)",
    "mload(@)",
    "sload(@)",
    "calldataload(@)",
    "add(@, @)",
    "sub(@, @)",
    "mul(@, @)",
    "div(@, @)",
    "smod(@, @)",
    "exp(@, @)",
    "and(@, @)",
    "or(@, @)",
    "shl(@, @)",
    "sar(@, @)",
    "byte(@, @)",
    "signextend(@, @)",
    "lt(@, @)",
    "sgt(@, @)",
    "eq(@, @)",
    "mulmod(@, @, @)",
    "keccak256(@, @)",
    "call(@, @, 0, @, @, @, @)",
    "verbatim_1i_1o(hex\"19\", @)",
];

/// `#` stands for a line of the input.
const LINES: &[&str] = &[
    "#",
    "#",
    "if @ { # }",
    "if @ { break }",
    "if @ { continue }",
    "if @ { leave }",
    "for { } @ { } { # }",
    "for { } @ { # } { }",
    "switch @ case 0 { # } default { # }",
    "mstore(@, @)",
    "mstore8(@, @)",
    "sstore(@, @)",
    "mcopy(@, @, @)",
    "returndatacopy(@, @, @)",
    "log1(@, @, @)",
    "return(@, @)",
    "revert(@, @)",
    "pop(@)",
    "const C := @",
    "{ pub const C := @ # }",
    "switch @ case C { # }",
    "import \"1\"",
    "import \"std/math\" as math",
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % limit
    }

    /// One of the few ranges around the one at `centre`, where the same names are likely in scope.
    fn near(&mut self, ranges: &[Range<usize>], centre: usize) -> Range<usize> {
        const REACH: usize = 6;
        let index = ranges.partition_point(|range| range.start < centre) + self.below(2 * REACH);
        ranges[index.saturating_sub(REACH + 2).min(ranges.len() - 1)].clone()
    }
}

/// The arguments of calls, and the right sides of assignments.
fn expressions(text: &[u8]) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for sign in (0..text.len()).filter(|&index| b"(,=".contains(&text[index])) {
        let start = text.len() - text[sign + 1..].trim_ascii_start().len();
        let mut depth = 0;
        let length = text[start..].iter().position(|byte| {
            let is_end = depth == 0 && b"), \n{}".contains(byte);
            depth += i32::from(*byte == b'(') - i32::from(*byte == b')');
            is_end
        });
        ranges.extend(
            length
                .filter(|&length| length > 0)
                .map(|length| start..start + length),
        );
    }
    ranges
}

/// The lines that close as many braces as they open.
fn lines(text: &[u8]) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for line in text.split(|&byte| byte == b'\n') {
        let count = |brace| line.iter().filter(|&&byte| byte == brace).count();
        if count(b'{') == count(b'}') {
            ranges.push(start..start + line.len());
        }
        start += line.len() + 1;
    }
    ranges
}

fn rewrite(text: &[u8], random: &mut Random) -> Option<Vec<u8>> {
    let (expressions, lines) = (expressions(text), lines(text));
    if expressions.is_empty() || lines.is_empty() {
        return None;
    }
    let line = lines[random.below(lines.len())].clone();
    let (place, template) = match random.below(5) {
        0 => (line, String::new()),
        1 | 2 => (
            line.start..line.start,
            format!("{}\n", LINES[random.below(LINES.len())]),
        ),
        _ => (
            expressions[random.below(expressions.len())].clone(),
            EXPRESSIONS[random.below(EXPRESSIONS.len())].to_owned(),
        ),
    };
    let mut changed = text[..place.start].to_vec();
    for byte in template.bytes() {
        match byte {
            b'@' => changed.extend(&text[random.near(&expressions, place.start)]),
            b'#' => changed.extend(&text[random.near(&lines, place.start)]),
            _ => changed.push(byte),
        }
    }
    changed.extend(&text[place.end..]);
    Some(changed)
}

/// A libFuzzer mutator. One time in eight it leaves the choice to libFuzzer's own.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = Random(seed.into());
    if random.below(8) > 0
        && let Some(changed) = rewrite(&data[..size], &mut random)
        && changed.len() <= max_size
    {
        data[..changed.len()].copy_from_slice(&changed);
        return changed.len();
    }
    libfuzzer_sys::fuzzer_mutate(data, size, max_size)
}

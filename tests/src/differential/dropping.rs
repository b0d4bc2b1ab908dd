//! What a transaction may do if the access that would have run out of gas was dropped.

use super::{Case, Expectation, Observation, Reference};

/// Each builtin that a compiler may drop, and a function that skips it if no gas could pay for it.
/// A read that is skipped gives `POISON`.
#[rustfmt::skip]
const STAND_INS: [(&str, &str); 7] = [
    ("mstore", "(p$, x$) { if fits$(p$, 1) { mstore(at$(p$), x$) } }"),
    ("mstore8", "(p$, x$) { if fits$(p$, 1) { mstore8(at$(p$), x$) } }"),
    ("calldatacopy", "(p$, s$, n$) { if fits$(p$, n$) { calldatacopy(at$(p$), s$, n$) } }"),
    ("codecopy", "(p$, s$, n$) { if fits$(p$, n$) { codecopy(at$(p$), s$, n$) } }"),
    ("mcopy", "(p$, s$, n$) { if fits$(or(p$, s$), n$) { mcopy(at$(p$), at$(s$), n$) } }"),
    ("mload", "(p$) -> x$ { x$ := POISON if fits$(p$, 1) { x$ := mload(at$(p$)) } }"),
    ("keccak256", "(p$, n$) -> x$ { x$ := POISON if fits$(p$, n$) { x$ := keccak256(at$(p$), n$) } }"),
];
/// Offsets from 2^31 up to `END` are not skipped, but folded into memory that no program uses.
const BOUNDS: &str = "
    function fits$(p$, n$) -> x$ { x$ := or(iszero(n$), and(lt(p$, END), lt(n$, 0x80000000))) }
    function at$(p$) -> x$ { x$ := p$ if gt(p$, 0x7fffffff) { x$ := add(0x80000, and(p$, 0xffff)) } }";
const AFFORDABLE_END: &str = "0x80000000";
/// The optimizer follows what memory holds no further than this.
const FOLLOWED_END: &str = "0x10000000000000000";

/// Whether transaction `index` does just what `actual` shows when such accesses are skipped, whatever
/// the skipped reads give; otherwise one of them was not unused. A load whose value is known is unused
/// too, so it may also do what it would if such memory were there.
pub(super) fn explains(
    case: &Case,
    expectations: &[Expectation],
    index: usize,
    actual: &Observation,
) -> bool {
    // The earlier transactions that ran out of gas left nothing behind.
    let numbered = (usize::from(case.deployment.is_some())..=index).zip(&case.calls);
    let calls = numbered
        .filter(|&(at, _)| at == index || matches!(expectations[at], Expectation::Exactly(_)));
    let mut skipping = Case {
        calls: calls.map(|(_, call)| call.clone()).collect(),
        ..case.clone()
    };
    let mut agrees = |poison: &str, end: &str| {
        skipping.source = with_stand_ins(&case.source, poison, end);
        Reference::of(&skipping).is_ok_and(|reference| {
            matches!(reference.expectations.last(), Some(Expectation::Exactly(seen)) if seen == actual)
        })
    };
    [AFFORDABLE_END, FOLLOWED_END]
        .into_iter()
        .any(|end| agrees("0", end) && agrees("not(0x20)", end))
}

fn with_stand_ins(source: &str, poison: &str, end: &str) -> String {
    let is_name = |character: char| character.is_ascii_alphanumeric() || "_$.".contains(character);
    let (mut text, mut definitions) = (String::new(), BOUNDS.replace("END", end));
    let mut used = [false; STAND_INS.len()];
    for line in source.lines().filter(|line| !line.trim().starts_with("//")) {
        for piece in line.split_inclusive(|character| !is_name(character)) {
            let name = piece.strip_suffix('(');
            match STAND_INS.iter().position(|entry| Some(entry.0) == name) {
                Some(index) => {
                    used[index] = true;
                    text.extend([STAND_INS[index].0, "$("]);
                }
                None => text += piece,
            }
        }
        text.push('\n');
    }
    for ((name, rest), _) in STAND_INS.iter().zip(used).filter(|entry| entry.1) {
        definitions += &format!("\nfunction {name}${}", rest.replace("POISON", poison));
    }
    match text.contains("code {") {
        true => text.replace("code {", &format!("code {{ {definitions}\n")),
        false => text.replacen('{', &format!("{{ {definitions}\n"), 1),
    }
}

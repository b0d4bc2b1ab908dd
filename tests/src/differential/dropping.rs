//! What a transaction may do if the access that would have run out of gas was an unused read.

use super::{Case, Expectation, Observation, Reference};

/// Each read, and a function that skips it if it passes the interpreter's limit. It then gives `POISON`.
const STAND_INS: [(&str, &str); 2] = [
    (
        "mload",
        "(p$) -> x$ { x$ := POISON if fits$(p$, 1) { x$ := mload(p$) } }",
    ),
    (
        "keccak256",
        "(p$, n$) -> x$ { x$ := POISON if fits$(p$, n$) { x$ := keccak256(p$, n$) } }",
    ),
];
const FITS: &str =
    "function fits$(p$, n$) -> x$ { x$ := or(iszero(n$), lt(or(p$, n$), 0x100000)) }";

/// Whether transaction `index` does just what `actual` shows when such reads are skipped, whatever
/// the skipped reads give. Otherwise one of them was not unused.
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
    ["0", "not(0x20)"].iter().all(|poison| {
        skipping.source = with_stand_ins(&case.source, poison);
        Reference::of(&skipping).is_ok_and(|reference| {
            matches!(reference.expectations.last(), Some(Expectation::Exactly(seen)) if seen == actual)
        })
    })
}

fn with_stand_ins(source: &str, poison: &str) -> String {
    let is_name = |character: char| character.is_ascii_alphanumeric() || "_$.".contains(character);
    let (mut text, mut definitions) = (String::new(), FITS.to_owned());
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

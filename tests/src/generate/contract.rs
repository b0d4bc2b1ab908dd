//! Random calls to a contract that was written by hand.

use yul_compiler::{EvmVersion, U256};

use super::random::Random;
use crate::differential::{Call, Case};

/// Enough for tokens to be minted, approved and moved in a random order.
const CALLS: usize = 150;
/// The account of `differential::world` that answers every call with a word.
const COUNTER: u64 = 0xc0;

/// A deployment of `source` and calls to each `case 0x… /* name(types) */` in it, with arguments
/// from so few values that they meet. The constructor gets one word, 192, which is also the address
/// of a contract. That contract stands in for any library.
pub fn exercise(source: &str, seed: u64) -> Case {
    let mut random = Random(seed);
    let functions: Vec<(u32, &str)> = source.lines().filter_map(function).collect();
    let calls = (0..CALLS).map(|_| {
        let (selector, types) = match random.percent(95) {
            true => random.pick(&functions),
            false => (random.next() as u32, ""),
        };
        let mut data = selector.to_be_bytes().to_vec();
        data.extend(Call::of_words(&arguments(&mut random, types)).data);
        if random.percent(5) {
            data.truncate(random.below(data.len()));
        }
        let value = if random.percent(12) { 5 } else { 0 };
        Call { data, value }
    });
    Case {
        calls: calls.collect(),
        source: with_stand_in(source),
        fork: EvmVersion::default(),
        deployment: Some(Call::of_words(&[U256::from(COUNTER)])),
    }
}

fn with_stand_in(source: &str) -> String {
    let mut parts = source.split("linkersymbol(");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (_, rest) = part.split_once(')').unwrap_or_default();
        format!("{text}{COUNTER}{rest}")
    })
}

/// The selector and the parameter types of a line that starts a case.
fn function(line: &str) -> Option<(u32, &str)> {
    let (digits, comment) = line.trim().strip_prefix("case 0x")?.split_once(" /*")?;
    let (types, _) = comment.split_once('(')?.1.split_once(')')?;
    Some((u32::from_str_radix(digits, 16).ok()?, types))
}

/// The ABI encoding of random values of `types`.
fn arguments(random: &mut Random, types: &str) -> Vec<U256> {
    let types: Vec<&str> = types.split_terminator(',').collect();
    let width = |name: &str| {
        let length = name.strip_suffix(']').and_then(|name| name.split_once('['));
        length.and_then(|(_, length)| length.parse().ok())
    };
    let head_words: usize = types.iter().map(|name| width(name).unwrap_or(1)).sum();
    // Arrays that go together must be equally long.
    let items = random.below(4);
    let (mut head, mut tail) = (Vec::new(), Vec::new());
    for name in types {
        let (length, words) = match name {
            "bytes" | "string" => {
                let length = random.pick(&[0, 1, 32, 55, 56, 64, 130]);
                (length, usize::div_ceil(length, 32))
            }
            _ if name.ends_with("[]") => (items, items),
            _ => {
                head.extend((0..width(name).unwrap_or(1)).map(|_| value(random, name)));
                continue;
            }
        };
        head.push(U256::from(32 * (head_words + tail.len())));
        tail.push(U256::from(length));
        tail.extend((0..words).map(|_| value(random, name)));
    }
    head.extend(tail);
    head
}

fn value(random: &mut Random, name: &str) -> U256 {
    let sender = U256::from_be_slice(&crate::differential::SENDER);
    match name {
        _ if random.percent(3) => U256::MAX,
        _ if name.starts_with("address") => {
            let others = [0, 0xbe, COUNTER].map(U256::from);
            random.pick(&[sender, sender, sender, others[0], others[1], others[2]])
        }
        "bool" => U256::from(random.below(2)),
        "bytes" | "string" => U256::from_limbs(std::array::from_fn(|_| random.next())),
        _ => U256::from(random.below(4)),
    }
}

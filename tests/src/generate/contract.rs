//! Random calls to a contract that was written by hand.

use revm::primitives::keccak256;
use yul_compiler::{EvmVersion, Options, U256};

use super::random::Random;
use crate::differential::{Call, Case};

/// Enough for tokens to be minted, approved and moved in a random order.
const CALLS: usize = 150;
/// The account of `differential::world` that answers every call with a word.
const COUNTER: u64 = 0xc0;

/// A deployment of `source` and calls to each of its functions, with arguments
/// from so few values that they meet. The constructor gets one word, 192, which is also the address
/// of a contract. That contract stands in for any library.
pub fn exercise(source: &str, seed: u64) -> Case {
    let mut random = Random(seed);
    let signatures = signatures(source);
    let functions = Vec::from_iter(signatures.iter().filter_map(|it| function(it)));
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

/// Those of the `abi` block, or else of each `case 0x… /* name(types) */` and `case selector!("…")`.
fn signatures(source: &str) -> Vec<String> {
    let artifact = yul_compiler::compile(source, &Options::default());
    if let Some(abi) = artifact.ok().and_then(|artifact| artifact.abi) {
        let functions = abi.method_identifiers().into_iter();
        return functions.map(|(signature, _)| signature).collect();
    }
    let signature = |line: &str| {
        let case = line.trim().strip_prefix("case ")?;
        let (_, rest) = (case.split_once("!(\"")).or_else(|| case.split_once(" /* "))?;
        Some(rest[..=rest.find(')')?].to_owned())
    };
    source.lines().filter_map(signature).collect()
}

/// The selector and the parameter types.
fn function(signature: &str) -> Option<(u32, &str)> {
    let selector = u32::from_be_bytes(*keccak256(signature).first_chunk()?);
    Some((selector, signature.split_once('(')?.1.strip_suffix(')')?))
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

//! What can be seen of a transaction from outside.

use std::collections::{BTreeMap, BTreeSet};

use revm::primitives::hex;
use yul_compiler::U256;
use yul_compiler::interpret::{Address, Status};

/// The result of one transaction, and the state after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observation {
    /// How it ended.
    pub status: Status,
    /// Empty for a successful deployment, whose output is code.
    pub output: Vec<u8>,
    /// Each log's account, topics and data.
    pub logs: Vec<(Address, Vec<U256>, Vec<u8>)>,
    /// Every slot that is not zero.
    pub storage: BTreeMap<(Address, U256), U256>,
    /// Every balance that is not zero.
    pub balances: BTreeMap<Address, U256>,
}

impl Observation {
    /// The first thing in `actual` that is not as in `self`, in words.
    pub fn difference(&self, actual: &Self) -> Option<String> {
        let say = |what: &str, expected: String, actual: String| {
            Some(format!("{what} should be {expected}, but is {actual}"))
        };
        if self.status != actual.status {
            let [expected, actual] = [self, actual].map(|side| format!("{:?}", side.status));
            return say("the status", expected, actual);
        }
        let mut indices = 0..self.logs.len().max(actual.logs.len());
        if let Some(index) = indices.find(|&index| self.logs.get(index) != actual.logs.get(index)) {
            let [expected, actual] = [self, actual].map(|side| match side.logs.get(index) {
                Some((_, topics, data)) => {
                    let topics: Vec<String> = topics.iter().map(|t| format!("{t:#x}")).collect();
                    format!("[{}] 0x{}", topics.join(", "), hex::encode(data))
                }
                None => "absent".to_owned(),
            });
            return say(&format!("log {index}"), expected, actual);
        }
        if self.output != actual.output {
            let [expected, actual] = [self, actual].map(|side| hex::encode_prefixed(&side.output));
            return say("the output", expected, actual);
        }
        if let Some(((_, slot), [expected, actual])) = first_change(&self.storage, &actual.storage)
        {
            return say(&format!("slot {slot:#x}"), expected, actual);
        }
        let (address, [expected, actual]) = first_change(&self.balances, &actual.balances)?;
        let what = format!("the balance of {}", hex::encode_prefixed(address));
        say(&what, expected, actual)
    }
}

fn first_change<K: Copy + Ord>(
    expected: &BTreeMap<K, U256>,
    actual: &BTreeMap<K, U256>,
) -> Option<(K, [String; 2])> {
    if expected == actual {
        return None;
    }
    let keys: BTreeSet<&K> = expected.keys().chain(actual.keys()).collect();
    let key = keys
        .into_iter()
        .find(|key| expected.get(key) != actual.get(key))?;
    let word = |side: &BTreeMap<K, U256>| format!("{:#x}", side.get(key).unwrap_or(&U256::ZERO));
    Some((*key, [word(expected), word(actual)]))
}

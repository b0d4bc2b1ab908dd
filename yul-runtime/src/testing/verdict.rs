//! The replay as a check of the compiler.

use std::prelude::rust_2024::*;
use std::{env, fmt, format};

use alloy_primitives::{hex, keccak256};
use serde_json::{Value, json};

use super::dump;
use super::recording::Recording;
use super::replay::Obstacle;

/// The version of the layout of [`CompilerFault::case`].
const CASE_FORMAT: u32 = 1;

/// Whether the code of a transaction did what its source does.
///
/// Every call that ran code from an artifact is replayed. Its status, output, logs, storage, and the
/// calls that it makes are compared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No call differs from its source.
    Agrees,
    /// None was seen to differ, but one could not be replayed to its end, for this reason.
    Impossible(String),
    /// A call differs.
    CompilerFault(CompilerFault),
}

/// Compiled code that does not do what its source says. It prints as the difference.
#[derive(Clone, PartialEq, Eq)]
pub struct CompilerFault {
    difference: String,
    case: String,
}

impl Verdict {
    pub(super) fn of(recording: &Recording) -> Self {
        let mut verdict = Self::Agrees;
        for index in 0..recording.messages.len() {
            match recording
                .replay(index)
                .and_then(|replayed| replayed.obstacle.as_ref())
            {
                Some(Obstacle::Difference(what)) => {
                    return Self::CompilerFault(CompilerFault::new(recording, index, what));
                }
                Some(Obstacle::Impossible(why)) if verdict == Self::Agrees => {
                    verdict = Self::Impossible(why.clone());
                }
                _ => {}
            }
        }
        verdict
    }
}

impl CompilerFault {
    fn new(recording: &Recording, index: usize, what: &str) -> Self {
        let (setup, message) = (&recording.setup, &recording.messages[index]);
        let (transaction, settings) = (&setup.transaction, &setup.transaction.settings);
        let difference = format!(
            "compiler fault in {}, during {}: {what}",
            recording.name(index),
            setup.action()
        );
        let touched = recording.touched.iter();
        let touched =
            touched.map(|(&address, account)| (address, account.storage.keys().copied().collect()));
        let mocks = recording
            .messages
            .iter()
            .filter(|message| message.is_mocked);
        let mocks = mocks.map(|mock| {
            json!({
                "to": mock.code_address.map(|address| address.to_string()),
                "input": mock.input.to_string(),
                "output": mock.output.to_string(),
                "succeeds": mock.result.is_ok(),
            })
        });
        let program = &recording.objects(index)[0].program;
        let case = json!({
            "format": CASE_FORMAT,
            "compiler": env!("CARGO_PKG_VERSION"),
            "difference": difference,
            "request": serde_json::from_str::<Value>(&program.linked.standard_json()).ok(),
            "function": program.entry,
            "code": message.code.to_string(),
            "fork": setup.world.fork().name(),
            "chain_id": setup.world.block.chain_id,
            // All that is dumped has been read, so the database is not asked.
            "state": dump::to_json(&setup.world, touched.collect()).ok(),
            "mocks": Value::from_iter(mocks),
            "transaction": {
                "from": settings.sender.to_string(),
                "origin": settings.origin.unwrap_or(settings.sender).to_string(),
                "to": transaction.kind.to().map(|address| address.to_string()),
                "value": format!("{:#x}", settings.value),
                "gas": format!("{:#x}", setup.gas_limit()),
                "input": transaction.input.to_string(),
                "delegations": Value::from_iter(settings.delegations.iter().map(|(wallet, delegate)| json!([wallet.address().to_string(), delegate.to_string()]))),
            },
        });
        let case = format!("{case:#}\n");
        Self { difference, case }
    }

    /// All that it takes to see the fault again, as JSON: the sources and options, the transaction,
    /// and the accounts that it touched as a state dump.
    pub fn case(&self) -> &str {
        &self.case
    }

    /// Saves the case, and gives the message for the user.
    pub(super) fn report(&self) -> String {
        let name = format!(
            "yul-fault-{}.json",
            hex::encode(&keccak256(&self.case)[..8])
        );
        let file = env::temp_dir().join(name);
        let plea = "Do not deploy this build. Please send this case to the authors of yul!; it holds your source";
        match super::shared_file::update(&file, |_| Ok(Some(self.case.clone()))) {
            Ok(()) => format!("{self}\n{plea}: {}", file.display()),
            Err(_) => format!("{self}\n{plea}:\n{}", self.case),
        }
    }
}

impl fmt::Display for CompilerFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.difference)
    }
}

impl fmt::Debug for CompilerFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for CompilerFault {}

//! What a transaction gives when it succeeds.

use std::fmt;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, Log};
use alloy_sol_types::{SolCall, SolEvent};

use super::run::Run;
use super::{BalanceChange, CallTree, Profile, StorageChange, Verdict, changes};

/// A transaction that succeeded.
#[derive(Clone)]
pub struct Receipt<T> {
    /// What it returned.
    pub output: T,
    /// Every log, of every contract, in order.
    pub logs: Vec<Log>,
    /// The gas that a sender would pay for: with the transaction's own cost, and less refunds.
    pub gas_used: u64,
    pub(super) run: Arc<Run>,
}

impl<T> Receipt<T> {
    /// The gas that running the code took: without the transaction's own cost, and before refunds.
    pub fn execution_gas(&self) -> u64 {
        self.run.execution_gas
    }

    /// Every event of type `E`, in order.
    ///
    /// # Panics
    /// If a log has the event's signature but not its topics or data, as when a contract leaves out
    /// an `indexed`. To pick among events that share a signature, decode [`logs`](Self::logs).
    #[track_caller]
    pub fn events<E: SolEvent>(&self) -> Vec<E> {
        let mut events = Vec::new();
        for log in &self.logs {
            let is_named = !E::ANONYMOUS && log.topics().first() == Some(&E::SIGNATURE_HASH);
            match E::decode_log_data_validate(&log.data) {
                Ok(event) if is_named || E::ANONYMOUS => events.push(event),
                Err(error) if is_named => {
                    std::panic!("a log does not fit {}: {error}\n{log:#?}", E::SIGNATURE)
                }
                _ => {}
            }
        }
        events
    }

    /// The one event of type `E`.
    ///
    /// # Panics
    /// If there is none, or more than one.
    #[track_caller]
    pub fn event<E: SolEvent>(&self) -> E {
        let mut events = self.events::<E>();
        assert!(
            events.len() == 1,
            "expected one {}, but found {} among the logs {:#?}",
            E::SIGNATURE,
            events.len(),
            self.logs
        );
        events.remove(0)
    }

    /// Where the [`execution_gas`](Self::execution_gas) went.
    pub fn profile(&self) -> Profile {
        self.run.profile()
    }

    /// The calls and creations, with their arguments, results, events and gas.
    pub fn call_tree(&self) -> CallTree {
        CallTree::of(self.run.recording())
    }

    /// What each `debug!` showed, in order, also in calls that reverted.
    pub fn debug_lines(&self) -> Vec<String> {
        self.run.debug_texts()
    }

    /// Each slot that holds another value than before, by address and slot.
    pub fn storage_changes(&self) -> Vec<StorageChange> {
        changes::storage(self.run.recording())
    }

    /// Each balance that differs from before, by address.
    pub fn balance_changes(&self) -> Vec<BalanceChange> {
        changes::balances(self.run.recording())
    }

    /// Replays the transaction on the source, as a check of the compiler.
    pub fn replay(&self) -> Verdict {
        Verdict::of(self.run.recording())
    }

    /// Asserts that `address` got exactly this call, at any depth. [`CallTree::calls_to`] can count.
    ///
    /// # Panics
    /// If it did not, with the calls that were made.
    #[track_caller]
    pub fn expect_call(&self, address: Address, call: impl SolCall) {
        self.call_tree().expect_call(address, call);
    }
}

impl<T> fmt::Debug for Receipt<T> {
    // The output is shown as bytes because `sol!` derives `Debug` for its types only on request, and
    // `unwrap_err` needs this for every `T`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receipt")
            .field("returned", &self.run.output)
            .field("logs", &self.logs)
            .field("gas_used", &self.gas_used)
            .finish_non_exhaustive()
    }
}

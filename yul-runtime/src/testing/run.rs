//! Sends a transaction, and keeps what it takes to look into it later.

use std::prelude::rust_2024::*;
use std::sync::{Arc, OnceLock};

use alloy_primitives::Bytes;
use revm::context::result::ExecutionResult;

use super::recorder::Message;
use super::recording::{Recording, note_creations};
use super::transaction::{Setup, Transaction};
use super::{Chain, Failure, Profile, Reason, Receipt, debug_lines};

/// A transaction that has run.
pub(super) struct Run {
    pub setup: Arc<Setup>,
    pub execution_gas: u64,
    /// What it returned or reverted with.
    pub output: Bytes,
    pub created: Option<alloy_primitives::Address>,
    recording: OnceLock<Recording>,
}

impl Run {
    pub fn recording(&self) -> &Recording {
        self.recording.get_or_init(|| Recording::new(&self.setup))
    }

    pub fn profile(&self) -> Profile {
        match self.recording.get() {
            Some(recording) => Profile::of(recording),
            // A long recording is large, and a profile is seldom followed by another question.
            None => Profile::of(&Recording::new(&self.setup)),
        }
    }

    pub fn debug_texts(&self) -> Vec<String> {
        let lines = debug_lines::all(self.recording()).into_iter();
        lines.map(|line| line.text).collect()
    }
}

impl Chain {
    pub(super) fn send(
        &self,
        transaction: Transaction,
        keeps_changes: bool,
    ) -> Result<Receipt<Bytes>, Failure> {
        let world = self.world.borrow().clone();
        let setup = Arc::new(Setup { world, transaction });
        let outcome = setup.execute(false);
        let (outcome, messages) =
            outcome.map_err(|reason| Failure::without_run(&setup.action(), reason))?;
        let root = messages.first();
        let created = root.and_then(|root| root.created);
        let mut output = outcome.result.output().cloned().unwrap_or_default();
        if keeps_changes {
            let world = &mut *self.world.borrow_mut();
            world.state.commit(&outcome.state);
            // The state's own copy of the code, which all contracts of one kind share.
            let code_of = |message: &Message| {
                let stored = world.state.code(message.target).ok();
                stored
                    .filter(|code| *code == message.output)
                    .unwrap_or_else(|| message.output.clone())
            };
            if outcome.result.is_success() && messages.iter().any(|it| it.created.is_some()) {
                note_creations(&setup, &messages, &mut world.directory, code_of);
                output = root.filter(|_| created.is_some()).map_or(output, code_of);
            }
        }
        let execution_gas = root.map_or(0, |root| root.gas_used);
        self.session.borrow_mut().observe(&setup, execution_gas);
        let (gas_used, recording) = (outcome.result.tx_gas_used(), OnceLock::new());
        let run = Arc::new(Run {
            setup,
            execution_gas,
            output,
            created,
            recording,
        });
        let reason = match (outcome.result, root) {
            (ExecutionResult::Success { logs, .. }, _) => {
                let output = run.output.clone();
                return Ok(Receipt {
                    output,
                    logs,
                    gas_used,
                    run,
                });
            }
            (ExecutionResult::Halt { reason, .. }, _) => Reason::Halt(reason.to_string()),
            (_, Some(root)) => Reason::of_message(root, &run.setup.world.directory),
            (_, None) => Reason::Data(run.output.clone()),
        };
        Err(Failure::new(run, reason, gas_used))
    }
}

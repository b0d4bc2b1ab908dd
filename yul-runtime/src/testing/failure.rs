//! What a transaction gives when it fails.

use std::fmt;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::Bytes;
use alloy_sol_types::SolError;

use super::run::Run;
use super::{CallTree, Profile, Reason, StackTrace, Verdict, debug_lines, trace};

/// The most failed calls that are printed, one within the other; a runaway recursion has 1,024.
const SHOWN_TRACES: usize = 8;
/// How many of the last lines of `debug!` are printed.
const SHOWN_DEBUG_LINES: usize = 8;

/// A transaction that failed, or could not be sent.
///
/// Both `Display` and `Debug` print the decoded reason and the Yul stack trace with its values, so `unwrap()` and `?`
/// show them.
#[derive(Clone)]
pub struct Failure(Box<Details>);

#[derive(Clone)]
struct Details {
    action: String,
    reason: Reason,
    data: Bytes,
    gas_used: u64,
    /// `None` if nothing ran.
    run: Option<Arc<Run>>,
    help: Option<&'static str>,
}

impl Failure {
    pub(super) fn new(run: Arc<Run>, reason: Reason, gas_used: u64) -> Self {
        Self(Box::new(Details {
            action: run.setup.action(),
            reason,
            data: run.output.clone(),
            gas_used,
            run: Some(run),
            help: None,
        }))
    }

    pub(super) fn without_run(action: &str, reason: Reason) -> Self {
        Self(Box::new(Details {
            action: action.to_owned(),
            reason,
            data: Bytes::new(),
            gas_used: 0,
            run: None,
            help: None,
        }))
    }

    pub(super) fn refused(action: &str, why: impl ToString) -> Self {
        Self::without_run(action, Reason::Refused(why.to_string()))
    }

    pub(super) fn with_help(mut self, help: &'static str) -> Self {
        self.0.help = Some(help);
        self
    }

    /// Why it failed.
    pub fn reason(&self) -> &Reason {
        &self.0.reason
    }

    /// The bytes that it reverted with, or wrongly returned.
    pub fn data(&self) -> &Bytes {
        &self.0.data
    }

    /// The error that it reverted with, if that is an `E`.
    pub fn decode<E: SolError>(&self) -> Option<E> {
        match self.reason() {
            Reason::WrongReturn(_) => None,
            _ => E::abi_decode_validate(self.data()).ok(),
        }
    }

    /// The gas that a sender would pay for.
    pub fn gas_used(&self) -> u64 {
        self.0.gas_used
    }

    /// Where the code stopped. If the last call that it made had failed, that call's trace follows,
    /// and so on inwards. Empty if nothing ran.
    pub fn traces(&self) -> Vec<StackTrace> {
        self.ask(|run| trace::traces(run.recording(), self.reason()))
    }

    /// Where the gas went.
    pub fn profile(&self) -> Profile {
        self.ask(Run::profile)
    }

    /// The calls and creations, with their arguments, results, events and gas.
    pub fn call_tree(&self) -> CallTree {
        self.ask(|run| CallTree::of(run.recording()))
    }

    /// What each `debug!` showed, in order, also in calls that reverted.
    pub fn debug_lines(&self) -> Vec<String> {
        self.ask(Run::debug_texts)
    }

    /// Replays the transaction on the source, as a check of the compiler.
    pub fn replay(&self) -> Verdict {
        match &self.0.run {
            Some(run) => Verdict::of(run.recording()),
            None => Verdict::Impossible("nothing ran".to_owned()),
        }
    }

    fn ask<T: Default>(&self, question: impl FnOnce(&Run) -> T) -> T {
        self.0.run.as_deref().map(question).unwrap_or_default()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0.action, self.reason())?;
        if let Reason::WrongReturn(_) = self.reason() {
            write!(f, "\n  it returned {}", self.data())?;
        }
        let traces = self.traces();
        for (index, trace) in traces.iter().enumerate() {
            if index > 0 {
                if index >= SHOWN_TRACES - 1 && index + 1 < traces.len() {
                    continue;
                } else if index >= SHOWN_TRACES {
                    write!(f, "\n  … {} more failed calls", index + 1 - SHOWN_TRACES)?;
                }
                write!(f, "\n  before that, {} {}", trace.contract, trace.reason)?;
            }
            if !trace.frames.is_empty() || !trace.notes.is_empty() {
                write!(f, "\n{trace}")?;
            }
        }
        let lines = self.ask(|run| debug_lines::all(run.recording()));
        let hidden = lines.len().saturating_sub(SHOWN_DEBUG_LINES);
        if hidden > 0 {
            write!(f, "\n  … {hidden} earlier lines of `debug!`")?;
        }
        for line in &lines[hidden..] {
            write!(f, "\n  {line}")?;
        }
        self.0
            .help
            .map_or(Ok(()), |help| write!(f, "\n  help: {help}"))
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

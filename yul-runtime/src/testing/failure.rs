//! What a transaction gives when it fails.

use std::fmt;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::Bytes;
use alloy_sol_types::SolError;

use super::recording::Recording;
use super::{Profile, Reason, StackTrace, trace};

/// The most failed calls that are printed, one within the other; a runaway recursion has 1,024.
const SHOWN_TRACES: usize = 8;

/// A transaction that failed, or could not be sent.
///
/// Both `Display` and `Debug` print the decoded reason and the Yul stack trace, so `unwrap()` and `?`
/// show them.
#[derive(Clone)]
pub struct Failure(Box<Details>);

#[derive(Clone)]
struct Details {
    action: String,
    reason: Reason,
    data: Bytes,
    gas_used: u64,
    recording: Arc<Recording>,
}

impl Failure {
    pub(super) fn new(
        action: String,
        reason: Reason,
        data: Bytes,
        gas_used: u64,
        recording: Arc<Recording>,
    ) -> Self {
        Self(Box::new(Details {
            action,
            reason,
            data,
            gas_used,
            recording,
        }))
    }

    pub(super) fn refused(action: &str, why: impl ToString) -> Self {
        let nothing = Recording {
            messages: Vec::new(),
            root: None,
            directory: Arc::default(),
        };
        let reason = Reason::Refused(why.to_string());
        Self::new(action.into(), reason, Bytes::new(), 0, Arc::new(nothing))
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
        trace::traces(&self.0.recording, self.reason())
    }

    /// Where the gas went.
    pub fn profile(&self) -> Profile {
        Profile::of(&self.0.recording)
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
            if !trace.frames.is_empty() {
                write!(f, "\n{trace}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

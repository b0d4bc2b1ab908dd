//! Why a transaction failed.

use std::fmt;
use std::prelude::rust_2024::*;

use alloy_primitives::{Address, Bytes, U256};
use alloy_sol_types::{Panic, Revert, SolError};
use revm::context::result::HaltReason;
use revm::interpreter::SuccessOrHalt;

use super::directory::Directory;
use super::recorder::Message;

/// Why a transaction, or a call within it, failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It reverted with `Error(string)`.
    Message(String),
    /// It reverted with `Panic(uint256)`.
    Panic(U256),
    /// It reverted with an error that the chain knows, here as text:
    /// `Insufficient(balance: 5)`. [`Failure::decode`](super::Failure::decode) gives it as a value.
    Declared(String),
    /// It reverted with other data, or with none.
    Data(Bytes),
    /// The EVM stopped it: out of gas, `invalid()`, a write in a static call and the like.
    Halt(String),
    /// It succeeded, but what it returned is not of the declared type.
    WrongReturn(String),
    /// It never ran.
    Refused(String),
    /// The chain's database could not answer, so the transaction has no outcome and changed nothing.
    Database(String),
    /// A module with functions was deployed, and left no code that could answer them.
    NoCode,
}

impl Reason {
    pub(super) fn of_message(message: &Message, directory: &Directory) -> Self {
        match SuccessOrHalt::<HaltReason>::from(message.result).to_halt() {
            Some(reason) => Self::Halt(reason.to_string()),
            None => Self::of_revert(&message.output, message.code_address, directory),
        }
    }

    fn of_revert(data: &Bytes, address: Option<Address>, directory: &Directory) -> Self {
        if let Ok(revert) = Revert::abi_decode(data) {
            return Self::Message(revert.reason);
        }
        if let Ok(panic) = Panic::abi_decode(data) {
            return Self::Panic(panic.code);
        }
        let declared = directory.find_in_abis(address, |abi| abi.error(data, directory));
        declared.map_or_else(|| Self::Data(data.clone()), Self::Declared)
    }
}

/// Completes a sentence that starts with the call: `reverted: Error("too late")`.
impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(text) => write!(f, "reverted: Error({text:?})"),
            Self::Panic(code) => {
                write!(f, "reverted: Panic({code:#x})")?;
                let kind = Panic { code: *code }.kind();
                kind.map_or(Ok(()), |kind| write!(f, ", {kind}"))
            }
            Self::Declared(error) => write!(f, "reverted: {error}"),
            Self::Data(data) if data.is_empty() => f.write_str("reverted with no data"),
            Self::Data(data) => write!(f, "reverted with {data}"),
            Self::Halt(why) => write!(f, "halted: {why}"),
            Self::WrongReturn(why) => write!(f, "did not return the declared type: {why}"),
            Self::Refused(why) => write!(f, "did not run: {why}"),
            Self::Database(why) => write!(f, "was given up: the database failed while {why}"),
            Self::NoCode => f.write_str("left no code, though the module has functions"),
        }
    }
}

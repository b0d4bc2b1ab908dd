//! The world outside the interpreter.

use super::{Address, Message};
use crate::{Span, U256};

/// A word that a program can ask its surroundings for, named as its builtin is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// `gas()`
    Gas,
    /// `gasprice()`
    GasPrice,
    /// `blockhash(number)`
    BlockHash(U256),
    /// `coinbase()`
    Coinbase,
    /// `timestamp()`
    Timestamp,
    /// `number()`
    Number,
    /// `prevrandao()`, or `difficulty()` before Paris.
    PrevRandao,
    /// `gaslimit()`
    GasLimit,
    /// `chainid()`
    ChainId,
    /// `basefee()`
    BaseFee,
    /// `blobhash(index)`
    BlobHash(U256),
    /// `blobbasefee()`
    BlobBaseFee,
    /// `slotnum()`
    SlotNum,
}

/// What the interpreter cannot know by itself. Every method has a default, and `()` uses them all.
pub trait Host {
    /// A fact about the block or the transaction. By default zero.
    fn query(&mut self, _query: Query) -> U256 {
        U256::ZERO
    }

    /// Answers a call to an account that has no code: the place for precompiles and mocks.
    /// By default it succeeds with no output.
    ///
    /// # Errors
    /// The revert data, to make the call revert.
    fn call(&mut self, _message: &Message) -> Result<Vec<u8>, Vec<u8>> {
        Ok(Vec::new())
    }

    /// The address for `linkersymbol(name)`. By default there is none.
    fn library(&mut self, _name: &str) -> Option<Address> {
        None
    }

    /// The word for `const!("name")`. By default there is none.
    fn constant(&mut self, _name: &str) -> Option<U256> {
        None
    }

    /// How many bytes `memoryguard(size)` sets aside above `size`, as a compiler may. By default
    /// none. A program that touches them has broken its promise, and is stopped.
    fn reserved_memory(&mut self) -> usize {
        0
    }

    /// Called before each statement runs, with its place in the source.
    fn statement(&mut self, _span: Span) {}
}

impl Host for () {}

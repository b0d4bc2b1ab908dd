//! The error for all that is not a transaction.

use std::fmt;
use std::prelude::rust_2024::*;

/// An ABI, a key, a state dump or a file that cannot be used. Both `Display` and `Debug` say why.
#[derive(Clone, PartialEq, Eq)]
pub struct InputError(String);

impl InputError {
    pub(super) fn new(why: impl ToString) -> Self {
        Self(why.to_string())
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for InputError {}

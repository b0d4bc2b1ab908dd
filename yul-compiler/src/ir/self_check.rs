//! A hook by which tests of the compiler check each analysis just before a pass relies on it.

use std::cell::RefCell;

use super::Module;

/// How many of the calls each analysis is checked on. They take turns.
const CALLS_PER_CHECK: usize = 3;

type CheckFacts = fn(&Module, &[Vec<u8>]) -> Result<(), String>;

#[derive(Debug)]
pub(crate) struct SelfCheck {
    pub calls: RefCell<Vec<Vec<u8>>>,
    pub check: CheckFacts,
}

impl SelfCheck {
    /// # Panics
    /// If the analysis of `module` gives a false fact.
    pub fn facts(&self, module: &Module) {
        // The check runs the analysis itself, and then finds the calls taken.
        if let Ok(mut calls) = self.calls.try_borrow_mut() {
            let count = CALLS_PER_CHECK.min(calls.len());
            (self.check)(module, &calls[..count]).unwrap_or_else(|fault| panic!("{fault}"));
            calls.rotate_left(count);
        }
    }
}

//! Which functions changed when, so that no pass looks twice at the same code.

use crate::ir::{FunctionId, Module};

#[derive(Debug, Default)]
pub(super) struct Changes {
    /// Counts the changes so far.
    clock: u64,
    /// By function, the clock after its last change.
    stamps: Vec<u64>,
}

impl Changes {
    /// Every function of `module` starts as changed.
    pub fn new(module: &Module) -> Self {
        Self {
            clock: 1,
            stamps: vec![1; module.functions.len()],
        }
    }

    pub fn mark(&mut self, function: FunctionId) {
        let index = function.0 as usize;
        if index >= self.stamps.len() {
            self.stamps.resize(index + 1, 0);
        }
        self.clock += 1;
        self.stamps[index] = self.clock;
    }

    /// Follows a renumbering that has left only these functions.
    pub fn keep_only(&mut self, kept: &[FunctionId]) {
        self.stamps = kept.iter().map(|id| self.stamps[id.0 as usize]).collect();
    }

    pub fn now(&self) -> u64 {
        self.clock
    }

    /// Whether no pass has changed `function` yet.
    pub fn is_fresh(&self, function: FunctionId) -> bool {
        !self.since(1, function)
    }

    pub fn since(&self, time: u64, function: FunctionId) -> bool {
        self.stamps[function.0 as usize] > time
    }
}

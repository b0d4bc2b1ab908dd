//! Replacing values throughout a function.

use super::{Function, Value};

/// Values that are to give way to others. A pass records them as it goes, reads operands through
/// [`resolve`](Self::resolve), and rewrites the function once, with [`apply`](Self::apply).
#[derive(Clone, Debug, Default)]
pub(crate) struct Replacements {
    /// By value, its replacement or `KEPT`.
    targets: Vec<u32>,
}

const KEPT: u32 = u32::MAX;

impl Replacements {
    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    /// Every use of `old` is to use `new`, whose definition must dominate them all.
    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        if new == old {
            return;
        }
        let index = old.0 as usize;
        if index >= self.targets.len() {
            self.targets.resize((index + 1).next_power_of_two(), KEPT);
        }
        self.targets[index] = new.0;
    }

    /// What stands for `value` in the end.
    pub fn resolve(&mut self, value: Value) -> Value {
        let targets = self.targets.as_mut_slice();
        let mut last = value.0 as usize;
        while last < targets.len() && targets[last] != KEPT {
            last = targets[last] as usize;
        }
        let mut next = value.0 as usize;
        while next != last {
            let after = targets[next] as usize;
            targets[next] = last as u32;
            next = after;
        }
        Value(last as u32)
    }

    pub fn resolve_all(&mut self, values: &mut [Value]) {
        let mut index = 0;
        while index < values.len() {
            values[index] = self.resolve(values[index]);
            index += 1;
        }
    }

    /// Rewrites every use, and says whether anything was to be replaced. The old definitions stay.
    pub fn apply(mut self, function: &mut Function) -> bool {
        if self.is_empty() {
            return false;
        }
        for block in &mut function.blocks.items {
            for &inst in &block.insts {
                self.resolve_all(&mut function.insts[inst].arguments);
            }
            block.terminator.map_uses(|value| self.resolve(value));
        }
        true
    }
}

//! The optimizer: passes over the IR.

use crate::ir::Module;

/// A sequence of optimizer passes, in the syntax of solc's step sequences.
#[derive(Clone, Debug)]
pub struct Steps {}

/// The error for a step sequence that cannot be read.
#[derive(Clone, Debug)]
pub struct InvalidSteps(String);

impl std::fmt::Display for InvalidSteps {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::str::FromStr for Steps {
    type Err = InvalidSteps;

    fn from_str(_text: &str) -> Result<Self, Self::Err> {
        Ok(Self {})
    }
}

/// Runs `steps`, or the standard sequence, and calls `observe` after each pass with its name.
pub(crate) fn optimize(
    _module: &mut Module,
    _steps: Option<&Steps>,
    _observe: &mut dyn FnMut(&str, &Module),
) {
}

//! The generator as a proptest strategy.

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy};
use proptest::test_runner::TestRunner;

use super::{Mode, generate};
use crate::differential::Case;
use crate::shrink::Shrinker;

/// Random programs of one mode. Shrinking edits their text, so it also proposes programs that are
/// not valid: a property must let those pass.
#[derive(Clone, Copy, Debug)]
pub struct Programs(pub Mode);

impl Strategy for Programs {
    type Tree = Shrinker;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Ok(Shrinker::new(generate(runner.rng().next_u64(), self.0)))
    }
}

//! Outlining.

use super::Program;

pub(super) fn run(_program: &mut Program) {}

//! Tests of the block-level passes. They write programs in the notation of [`text`].

mod assembler;
mod constants;
mod layout;
pub(crate) mod machine;
mod peepholes;
mod random;
mod sharing;
mod text;

use super::{Program, thread};
use crate::EvmVersion;
use crate::ir::CostModel;

fn runs(runs: u64) -> CostModel {
    CostModel::for_runtime(EvmVersion::Osaka, runs)
}

/// `source` after `pass`, and after the threading that follows each pass.
fn after<T>(cost: CostModel, pass: fn(&mut Program) -> T, source: &str) -> String {
    let (mut program, names) = text::parse(cost, source);
    pass(&mut program);
    thread::run(&mut program);
    text::print(&program, &names, &program.references().reachable)
}

/// Asserts that `pass` leaves `source` as it is.
fn keeps<T>(cost: CostModel, pass: fn(&mut Program) -> T, source: &str) {
    assert_eq!(after(cost, pass, source), after(cost, |_| (), source));
}

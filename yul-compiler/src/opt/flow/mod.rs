//! Passes over the control-flow graph of one function.

pub(super) mod branch_free;
pub(super) mod branches;
pub(super) mod checks;
pub(super) mod control_flow;
pub(super) mod dispatch;
pub(super) mod equal_blocks;
pub(super) mod equal_cases;
pub(super) mod implied;
mod linear;
pub(super) mod offsets;
pub(super) mod switches;
pub(super) mod threading;

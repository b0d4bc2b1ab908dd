//! Passes over the control-flow graph of one function.

pub(super) mod branches;
pub(super) mod control_flow;

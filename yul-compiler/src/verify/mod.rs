//! The checkers. All but [`facts`] run on every compilation. They share no logic with what they check, and a
//! failure is an internal error, never bytecode.
//!
//! Together they lead from the IR to the bytes: [`switches`](mod@switches) covers the lowering of
//! `switch`, [`stack`](mod@stack) the scheduler, and [`bytes`](mod@bytes) all that follows.

mod bytes;
mod depth;
pub(crate) mod facts;
mod stack;
mod switches;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use bytes::{Output, check as bytes};
pub(crate) use depth::overflow;
pub(crate) use stack::check as stack;
pub(crate) use switches::check as switches;

/// The assembly passes may raise the stack by fewer slots than this: return addresses of outlined
/// code, a constant that is kept for its next use, and the parts of a computed constant.
pub(crate) const SPARE_SLOTS: usize = 64;

/// Success, or what is wrong.
type Proof = Result<(), String>;

fn ensure(condition: bool, fault: impl FnOnce() -> String) -> Proof {
    if condition { Ok(()) } else { Err(fault()) }
}

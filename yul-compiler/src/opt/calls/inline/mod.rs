//! Inlining: three passes that differ in which calls they pick.
//!
//! ```text
//! v1 = @twice(v0)     =>    v1 = add(v0, v0)
//! ```
//!
//! Arguments are values that were computed before the call, so their order of evaluation stays.
//! A function in a cycle of calls is never copied.

pub(crate) mod hot;
pub(crate) mod single;
pub(crate) mod small;

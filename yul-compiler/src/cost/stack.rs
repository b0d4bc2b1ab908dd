//! When the stack counts as crowded, in live values.

/// What the stack holds within reach, less one slot for a return address and two for the operands
/// that are being gathered. More values than this may have to be spilled.
pub(crate) const COMFORTABLE: usize = 13;
/// From here on no value is kept in place of a load from memory, which costs no more than the spill
/// that it risks.
pub(crate) const CROWDED_FOR_MEMORY: usize = 10;
/// From here on no invariant is kept round a loop.
pub(crate) const CROWDED_FOR_INVARIANTS: usize = 11;
/// From here on no slot of storage is carried round a loop.
pub(crate) const CROWDED_FOR_CARRYING: usize = 12;

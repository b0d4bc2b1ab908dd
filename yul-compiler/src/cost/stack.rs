//! When the stack counts as crowded, in live values.

/// What the stack holds within reach, less one slot for a return address and two for the operands
/// that are being gathered. More values than this may have to be spilled, so no pass adds one.
pub(crate) const COMFORTABLE: usize = 13;
/// From here on no value is kept that is as cheap to get again as the spill that it risks: a word of
/// memory, or a constant or an argument ahead of its use.
pub(crate) const CROWDED: usize = 10;
/// The same for a word at a constant address: loading it again takes one push and no other value.
pub(crate) const CROWDED_FOR_FIXED_WORDS: usize = 8;

// The back end's, in slots.

/// How many constants may have a slot ahead of their uses at once.
pub(crate) const MOST_HOISTED_CONSTANTS: u8 = 4;
/// Above this span of slots that must stay in reach, junk among them starts to count.
pub(crate) const COMFORTABLE_SPAN: usize = 12;
/// An expression that piles up more operands than this would put the variables out of reach.
pub(crate) const TALLEST_TREE: u32 = 7;
/// More junk than this is removed even where it is in nobody's way, to keep the stack low.
pub(crate) const MOST_JUNK: usize = 24;
/// One function keeps no more than this many of the EVM's 1,024 slots.
pub(crate) const TALLEST_FRAME: usize = 384;

//! The prices by which the back end chooses between sequences of instructions.
//!
//! A pair is bytes and gas. Unlike the optimizer's [averages](super::prices), most are exact.

use super::prices::{JUMP_BYTES, JUMP_GAS, JUMPDEST_GAS, SHUFFLE_GAS};

// The stack.

/// A `DUP`, a `SWAP`, or an opcode as cheap as they are.
pub(crate) const SHUFFLE: (f32, f32) = (1.0, SHUFFLE_GAS);
/// A `DUPN`, a `SWAPN` or an `EXCHANGE`.
pub(crate) const DEEP_SHUFFLE: (f32, f32) = (2.0, SHUFFLE_GAS);
/// A `POP`, or a `PUSH0`.
pub(crate) const POP: (f32, f32) = (1.0, 2.0);
/// `SWAP; POP`, which drops a value that others lie on.
pub(crate) const BURIED_POP: (f32, f32) = (SHUFFLE.0 + POP.0, SHUFFLE.1 + POP.1);
/// `PUSH2; MLOAD` or `PUSH2; MSTORE`.
pub(crate) const SPILL_ACCESS: (f32, f32) = (4.0, 6.0);
/// The first spill may force all memory to move, so spills count this many times their price.
pub(crate) const SPILL_PENALTY: f32 = 100.0;
/// A loop may run far longer than it is taken to, so a spill in one counts this many times more.
pub(crate) const LOOP_SPILL_PENALTY: f32 = 8.0;
/// Touching a word grows memory up to it, in every call that spills. Above this address, which
/// takes 45,000 gas to reach, moving the program's memory is the lesser harm.
pub(crate) const HIGHEST_SPILL_BASE: u64 = 128 << 10;
/// A value that is recomputed in up to this many bytes is not worth a shuffle to keep in reach.
pub(crate) const CHEAP_RECOMPUTATION_BYTES: f32 = 6.0;
/// Only opcodes of up to this much gas are recomputed.
pub(crate) const MOST_RECOMPUTED_GAS: u32 = 5;
/// Hoisting a constant must gain this many bytes: it can cost a shuffle, or spoil a shared ending.
pub(crate) const LEAST_HOISTING_GAIN: f32 = 3.0;

// Jumps.

/// `PUSH; JUMP`, without the `JUMPDEST` that it lands on.
pub(crate) const BARE_JUMP_GAS: f32 = JUMP_GAS - JUMPDEST_GAS;
/// The block and the jump that it takes to run steps on a branch's edge to a join.
pub(crate) const SPLIT_EDGE: (f32, f32) = (JUMP_BYTES, JUMP_GAS);
/// The jump into outlined code, and the one back.
pub(crate) const SUBROUTINE_GAS: f32 = 2.0 * JUMP_GAS;
/// How much of its estimated gas a copy of a block is held to save. Its bytes are certain, and on
/// real contracts the copies that pay only at the full estimate add four times what they save.
pub(crate) const DUPLICATION_DISCOUNT: f32 = 0.4;

// Switches.

/// `DUP1; PUSH; EQ; PUSH; JUMPI`, without the constant's own bytes.
pub(crate) const TEST: (f32, f32) = (6.5, 22.0);
/// What a row's last test saves by joining its case's first check: all but `PUSH; XOR; OR`.
pub(crate) const JOINED_TEST: (f32, f32) = (3.5, 13.0);
/// `PUSH table; DUP2; …; SHR; PUSH2 0xffff; AND; JUMP; JUMPDEST`, without the entries.
pub(crate) const TABLE: (f32, f32) = (8.0, 24.0);
/// `DUP2; …; JUMP; JUMPDEST`, and the jump by which a case goes on beyond its slot.
pub(crate) const PADDED_TABLE: (f32, f32) = (3.0, 15.0);
/// An opcode with a one-byte constant, such as a step from a value to its index in a table.
pub(crate) const INDEX_STEP: (f32, f32) = (3.0, 6.0);
/// `CALLVALUE; OR` in a check that is there already.
pub(crate) const JOINED_GUARD: (f32, f32) = (2.0, 5.0);
/// `CALLVALUE; PUSH; JUMPI`.
pub(crate) const OWN_GUARD: (f32, f32) = (4.0, 15.0);
/// `CALLVALUE; ISZERO; MUL`.
pub(crate) const MASKING_GUARD: (f32, f32) = (3.0, 10.0);

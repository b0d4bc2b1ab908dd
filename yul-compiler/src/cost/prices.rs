//! What the optimizer expects the back end to make of each construct, in bytes and in gas.
//!
//! These are averages. A wrong one costs gas or bytes, never correctness.

// Jumps and branches.

/// A label, the jump and its destination.
pub(crate) const JUMP_BYTES: f32 = 4.0;
pub(crate) const JUMP_GAS: f32 = 12.0;
/// Before the layout is known: about every second jump falls through.
pub(crate) const MEAN_JUMP_BYTES: f32 = 2.5;
pub(crate) const MEAN_JUMP_GAS: f32 = JUMP_GAS / 2.0;
/// The destination alone, for code that falls into it.
pub(crate) const JUMPDEST_GAS: f32 = 1.0;
/// A label, a conditional jump, and about every second time a new destination.
pub(crate) const BRANCH_BYTES: f32 = 4.5;
pub(crate) const BRANCH_GAS: f32 = 14.0;

// Operands and instructions.

/// A `DUP`, a `SWAP`, a push, or an opcode as cheap as they are.
pub(crate) const SHUFFLE_GAS: f32 = 3.0;
/// Most operands need a `DUP` or a `SWAP`; some are on top already.
pub(crate) const OPERAND_BYTES: f32 = 0.6;
pub(crate) const OPERAND_GAS: f32 = 2.5;
/// Most symbols are offsets and sizes, but an immutable takes 33 bytes.
pub(crate) const SYMBOL_BYTES: f32 = 12.0;
/// It takes a store for each place that loads the immutable, so it is never worth copying.
pub(crate) const SET_IMMUTABLE_BYTES: f32 = 400.0;
/// An instruction with its operands and its share of the jumps.
pub(crate) const MEAN_INST_BYTES: f32 = 5.0;
/// Two pushes, an `mstore`, and the words of memory that the call may not need otherwise.
pub(crate) const FIRST_STORE_GAS: f32 = 12.0;
/// What a constant adds in bytes and saves in gas, in place of the hash of a word or two.
pub(crate) const FOLDED_HASH_BYTES: f32 = 40.0;
pub(crate) const FOLDED_HASH_GAS: f32 = 55.0;

// Calls.

/// A call site: two labels pushed, a jump, and a destination to return to.
pub(crate) const CALL_BYTES: f32 = 7.5;
/// Both jumps with their labels and destinations, and getting the return address to the top.
pub(crate) const CALL_GAS: f32 = 27.0;
/// A call that never returns needs no return address.
pub(crate) const FINAL_CALL_BYTES: f32 = JUMP_BYTES;
/// Moving one argument or result into its place.
pub(crate) const PASSING_BYTES: f32 = 0.75;
pub(crate) const PASSING_GAS: f32 = 2.5;
/// A function's destination, its last shuffle and its return jump.
pub(crate) const FUNCTION_BYTES: f32 = 3.0;
/// What an inlined copy loses once the analysis of values sees it in its place: for its arguments,
/// if it uses the free-memory pointer, and for each check.
pub(crate) const INLINED_ARGUMENTS_BYTES: f32 = 2.0;
pub(crate) const INLINED_ALLOCATION_BYTES: f32 = 20.0;
pub(crate) const INLINED_CHECK_BYTES: f32 = 3.0;

// Shared code.

/// What is left in each copy of a short revert, once the copies share it.
pub(crate) const SHARED_REVERT_BYTES: f32 = 6.0;
/// How much of equal endings the back end shares by itself.
pub(crate) const SHARED_ENDING_BYTES: f32 = 8.0;
/// Getting a parameter of a shared ending to where it is used.
pub(crate) const ENDING_PARAMETER_BYTES: f32 = 0.7;
/// A case that passes constants to another needs a block of its own, and a jump from there.
pub(crate) const MERGED_CASE_BYTES: f32 = JUMP_BYTES + 1.0;
pub(crate) const MERGED_CASE_GAS: f32 = JUMP_GAS + SHUFFLE_GAS;
/// Merging two checks saves a label and a conditional jump, less the `or`. It costs the `or`, and on
/// average half a swap to reach the first condition.
pub(crate) const MERGED_CHECK_BYTES: f32 = 2.0;
pub(crate) const MERGED_CHECK_GAS: f32 = 1.5 * SHUFFLE_GAS;

// Loops.

/// Setting up one of a loop's variables, or dropping a value after the loop.
pub(crate) const LOOP_VALUE_BYTES: f32 = 2.5;
pub(crate) const LOOP_VALUE_GAS: f32 = 5.0;
/// A loop's test with its branch, and its counter's step.
pub(crate) const LOOP_TEST_BYTES: f32 = 14.0;
pub(crate) const LOOP_TEST_GAS: f32 = 26.0;
/// One turn of a loop that copies a word.
pub(crate) const COPY_TURN_GAS: f32 = 60.0;
/// A test for overlap, an `mcopy`, and the way round such a loop.
pub(crate) const GUARDED_COPY_BYTES: f32 = 26.0;
pub(crate) const GUARDED_COPY_GAS: f32 = 75.0;

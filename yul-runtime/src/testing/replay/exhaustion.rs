//! Finds the step of the source at which the code ran out of gas, stack or room.
//!
//! The source has none of these limits, so its replay must be stopped: at the last operation that it
//! has in common with the code, when it has come to that as often as the code did.

use std::prelude::rust_2024::*;

use revm::bytecode::opcode::{JUMP, JUMPI};
use revm::interpreter::InstructionResult;
use yul_compiler::Span;
use yul_compiler::interpret::replay::{Operation, Position};

use crate::testing::program::Object;
use crate::testing::recorder::Message;

/// How far back from the last instruction a common operation is looked for.
const NEAR_STEPS: usize = 256;

/// Whether a message ended for a reason that the source does not have.
pub(super) fn is_exhausted(message: &Message) -> bool {
    use InstructionResult::*;
    matches!(
        message.result,
        OutOfGas
            | MemoryOOG
            | MemoryLimitOOG
            | InvalidOperandOOG
            | ReentrancySentryOOG
            | StackOverflow
            | CreateInitCodeSizeLimit
            | CreateContractSizeLimit
            | CreateContractStartingWithEF
    )
}

/// What the instruction at some offset may stand for: its place, and then the calls that were
/// inlined to bring it there.
#[derive(PartialEq, Eq)]
pub(super) struct Chains(pub Vec<Vec<Span>>);

impl Chains {
    pub fn at(object: &Object, offset: usize) -> Self {
        let map = &object.bytecode.source_map;
        let candidates = map
            .instruction_at(offset)
            .map(|it| map.candidates(it.origin));
        let chains = candidates.into_iter().flatten();
        Self(
            chains
                .map(|chain| chain.iter().map(|frame| frame.span).collect())
                .collect(),
        )
    }

    pub fn allow(&self, position: &Position<'_>) -> bool {
        let fits = |chain: &Vec<Span>| position.spans().take(chain.len()).eq(chain.iter().copied());
        self.0.iter().any(fits)
    }
}

pub(super) struct LastOperation {
    pub operation: Operation,
    chains: Chains,
    /// How often the source has yet to come to it.
    times: usize,
    /// How many messages the code had sent by then.
    sent: usize,
    /// Whether it is the very instruction that failed, and ran only once.
    pub is_exact: bool,
}

impl LastOperation {
    pub fn find(message: &Message, object: &Object) -> Option<Self> {
        let mut near = (0..message.steps.len()).rev().take(NEAR_STEPS);
        let (step, operation, chains) = near.find_map(|step| {
            let operation = match message.opcode_at(step) {
                JUMP | JUMPI => Operation::Jump,
                opcode => Operation::Builtin(opcode),
            };
            let chains = Chains::at(object, message.steps[step].offset);
            let is_written = |chain: &Vec<Span>| object.operations.contains(&(chain[0], operation));
            chains
                .0
                .iter()
                .any(is_written)
                .then_some((step, operation, chains))
        })?;
        let (offset, opcode) = (message.steps[step].offset, message.opcode_at(step));
        let mut runs = std::vec![0; message.code.len() + 1];
        for earlier in &message.steps[..=step] {
            runs[earlier.offset.min(message.code.len())] += 1;
        }
        // An unrolled loop has copies of a builtin. But one `if` or `for` may be several jumps, and
        // counting too few only stops the source at an earlier round.
        let is_copy = |&other: &usize| {
            operation != Operation::Jump
                && runs[other] > 0
                && message.code.get(other) == Some(&opcode)
                && Chains::at(object, other) == chains
        };
        let times = (0..runs.len()).filter(|other| *other == offset || is_copy(other));
        let times = times.map(|offset| runs[offset]).sum();
        Some(Self {
            operation,
            chains,
            times,
            sent: message.sent_before(step),
            is_exact: times == 1 && step + 1 == message.steps.len(),
        })
    }

    /// Counts the source's coming to `operation`, and tells whether this is the moment.
    pub fn is_reached(&mut self, position: &Position<'_>, sent: usize) -> bool {
        if !self.chains.allow(position) {
            return false;
        }
        self.times = self.times.saturating_sub(1);
        self.times == 0 && sent >= self.sent
    }
}

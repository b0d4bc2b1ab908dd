//! Replays one recorded message on its source, and judges whether the two did the same.
//!
//! The source gets its reads from the recorded state, never from the recorded loads, so it does not
//! matter which of those the optimizer dropped, merged or moved. Its writes are compared only where
//! they can be seen: when it calls code, and when it succeeds.

mod exhaustion;
mod gas;
mod surroundings;

use std::prelude::rust_2024::*;
use std::{format, vec};

use alloy_primitives::Address;
use revm::interpreter::InstructionResult;
use yul_compiler::interpret::replay::{Counts, Ending, Invocation, Level, Outcome, replay};
use yul_compiler::interpret::{self, Limits, Status, Stopped};

use super::debug_lines::DebugLine;
use super::program::Object;
use super::recorder::Message;
use super::recording::Recording;
use super::{Reason, arguments};
use exhaustion::{LastOperation, is_exhausted};
use surroundings::{Interruption, Surroundings};

/// An access that ends beyond this must fail; of a nearer one the optimizer may drop the cost.
const UNAFFORDABLE_MEMORY: usize = 1 << 24;
/// The source may take this many steps more than its instructions explain, since the optimizer may
/// have computed a whole loop.
const FREE_STEPS: u64 = 5_000_000;
/// Small functions that were inlined to nothing make the source this much longer than the code.
const STEPS_PER_INSTRUCTION: u64 = 16;
/// The frames that are kept at each end of a stack. A recursion that became a loop has no other bound.
const KEPT_FRAMES: usize = 1024;

pub(super) struct Replayed {
    /// `None` if the source does what the code did, and the stacks are true.
    pub obstacle: Option<Obstacle>,
    /// At the end, innermost first.
    pub stack: Vec<Level>,
    /// At the last message that it sent, if that failed.
    pub stack_at_call: Vec<Level>,
    /// What a reader of the stacks must know.
    pub notes: Vec<String>,
    pub debug_lines: Vec<DebugLine>,
}

pub(super) enum Obstacle {
    /// Why the replay tells nothing.
    Impossible(String),
    /// How the code differs from the source.
    Difference(String),
}

pub(super) fn message(
    recording: &Recording,
    index: usize,
    object: &Object,
    counts: Option<&mut Counts>,
) -> Replayed {
    let message = &recording.messages[index];
    let settings = &recording.setup.transaction.settings;
    let mut call = interpret::Message::new(
        message.caller.into(),
        message.target.into(),
        message.input.to_vec(),
    );
    call.value = message.value;
    let last_operation = is_exhausted(message).then(|| LastOperation::find(message, object));
    let mut limits = Limits::default();
    limits.memory = UNAFFORDABLE_MEMORY.max(affordable_memory(message.gas_limit));
    // The interpreter counts each word that it copies as a step, and each costs gas.
    limits.steps = FREE_STEPS
        + STEPS_PER_INSTRUCTION * message.steps.len() as u64
        + message.gas_used.min(1 << 30) / 3;
    if let Some(None) = last_operation {
        limits.steps = 0;
    }
    let last_operation = last_operation.flatten();
    let invocation = Invocation {
        object: object.bytecode.layout.object,
        entry: object.bytecode.layout.entry,
        message: call,
        origin: settings.origin.unwrap_or(settings.sender).into(),
        is_static: message.is_static,
        code: &message.code,
        limits,
        watched: last_operation.as_ref().map(|last| last.operation),
    };
    let surroundings = Surroundings::new(recording, message, object, last_operation);
    let mut outcome = replay(object.program.source(), invocation, surroundings, counts);

    let place = |span| object.program.locate(span);
    let mut notes = vec![];
    let estimate = outcome.inexact.map(|span| {
        format!(
            "the optimizer removed a word that is read at {}, so its value is an estimate",
            place(span)
        )
    });
    let obstacle = match judge(recording, message, &mut outcome, &mut notes) {
        Ok(()) => None,
        Err(Obstacle::Difference(what)) => {
            let doubt = estimate.as_deref().or(outcome.recorded.gas.doubt());
            let at = place(outcome.stack[0].span);
            Some(match doubt {
                Some(doubt) => {
                    Obstacle::Impossible(format!("{doubt}, and the replay went another way"))
                }
                None => Obstacle::Difference(format!("at {at}, {what}")),
            })
        }
        Err(Obstacle::Impossible(why)) => Some(Obstacle::Impossible(why)),
    };
    notes.extend(estimate);
    for stack in [&mut outcome.stack, &mut outcome.recorded.stack_at_call] {
        if obstacle.is_none() && stack.len() > 2 * KEPT_FRAMES {
            notes.push(format!(
                "the stack has {} frames, of which {KEPT_FRAMES} are kept at each end",
                stack.len()
            ));
            stack.drain(KEPT_FRAMES..stack.len() - KEPT_FRAMES);
        }
    }
    Replayed {
        obstacle,
        stack: outcome.stack,
        stack_at_call: outcome.recorded.stack_at_call,
        notes,
        debug_lines: outcome.recorded.debug_lines,
    }
}

/// The most bytes of memory that `gas` pays for: `words` of them cost over `words² / 512`.
fn affordable_memory(gas: u64) -> usize {
    usize::try_from((u128::from(gas) * 512).isqrt() * 32)
        .unwrap_or(usize::MAX)
        .min(u32::MAX as usize)
}

fn judge(
    recording: &Recording,
    message: &Message,
    outcome: &mut Outcome<Surroundings<'_>>,
    notes: &mut Vec<String>,
) -> Result<(), Obstacle> {
    let surroundings = &mut outcome.recorded;
    let place = surroundings.object.program.locate(outcome.stack[0].span);
    let impossible = |why: String| Err(Obstacle::Impossible(why));
    let differs = |source: String| {
        let code = match message.beneficiary {
            _ if !message.result.is_ok() => {
                Reason::of_message(message, &recording.directory).to_string()
            }
            Some(heir) => format!("destroyed itself for {heir}"),
            None => format!("returned {}", arguments::bytes(&message.output)),
        };
        Err(Obstacle::Difference(format!(
            "the source {source}, but the code {code}"
        )))
    };
    match &outcome.ending {
        Ending::Interrupted(Interruption::Arrived { is_exact }) => {
            let note =
                "the code stopped near this point; the values are those of about that moment";
            notes.extend((!is_exact).then(|| note.to_owned()));
            Ok(())
        }
        Ending::Interrupted(Interruption::Difference(what)) => {
            Err(Obstacle::Difference(what.clone()))
        }
        Ending::Interrupted(Interruption::Impossible(why)) => impossible(why.clone()),
        Ending::Verbatim => impossible(format!(
            "the source has no meaning for the `verbatim` code at {place}"
        )),
        _ if message.result == InstructionResult::NotActivated => {
            impossible("the code was compiled for a later fork than the chain runs".to_owned())
        }
        // A failure may turn into another failure, but never into success.
        Ending::Stopped(stopped @ Stopped::MemoryLimit { .. }) if message.result.is_ok() => {
            differs(format!("runs out of gas, since {stopped}"))
        }
        Ending::Stopped(Stopped::MemoryLimit { builtin, end }) => {
            notes.push(format!(
                "`{builtin}` reaches offset {end:#x} here, and no gas pays for that much memory"
            ));
            Ok(())
        }
        Ending::Finished(Status::Halt, _) if message.result.is_ok() => differs("halts".to_owned()),
        Ending::Finished(Status::Halt, _) => {
            let note = "the source halts here; the optimized code fails in another way";
            let is_other = message.result.is_revert() || is_exhausted(message);
            notes.extend(is_other.then(|| note.to_owned()));
            Ok(())
        }
        _ if is_exhausted(message) => impossible(
            "the code stopped at an instruction that matches no step of the source".to_owned(),
        ),
        Ending::Stopped(stopped) => impossible(format!("at {place}, {stopped}")),
        Ending::Finished(Status::Revert, output) => {
            if !message.result.is_revert() || message.output != *output {
                return differs(format!("reverts with {}", arguments::bytes(output)));
            }
            // Stores and logs that a revert undoes may be dropped.
            surroundings.compare_sent().map_err(Obstacle::from)
        }
        Ending::Finished(_, output) => {
            if !message.result.is_ok() || message.beneficiary.is_some() || message.output != *output
            {
                return differs(format!("returns {}", arguments::bytes(output)));
            }
            surroundings.compare_all().map_err(Obstacle::from)
        }
        Ending::Destroyed(heir) => {
            let heir = Address::from(*heir);
            if !message.result.is_ok() || message.beneficiary != Some(heir) {
                return differs(format!("destroys itself for {heir}"));
            }
            surroundings.compare_all().map_err(Obstacle::from)
        }
    }
}

impl From<Interruption> for Obstacle {
    fn from(interruption: Interruption) -> Self {
        match interruption {
            Interruption::Difference(what) => Self::Difference(what),
            Interruption::Impossible(why) => Self::Impossible(why),
            Interruption::Arrived { .. } => unreachable!("a comparison does not run the source"),
        }
    }
}

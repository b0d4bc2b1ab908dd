//! Drives revm.

use std::cell::Cell;
use std::prelude::rust_2024::*;
use std::{mem, thread_local};

use revm::context::result::{EVMError, HaltReason, ResultAndState};
use revm::context::{BlockEnv, CfgEnv, Context, TxEnv};
use revm::database_interface::WrapDatabaseRef;
use revm::handler::{EvmTr, FrameResult, Handler, ItemOrResult, MainnetContext, MainnetEvm};
use revm::inspector::InspectorEvmTr;
use revm::inspector::handler::frame_end;
use revm::interpreter::interpreter_action::FrameInit;
use revm::{ExecuteEvm, MainBuilder, MainContext};

use super::database::DatabaseError;
use super::recorder::Recorder;
use super::state::State;

pub(super) type EvmContext = MainnetContext<WrapDatabaseRef<State>>;
type Evm = MainnetEvm<EvmContext, Recorder>;

thread_local! {
    /// That of the last transaction, with no state. To build one takes as long as a short transaction.
    static IDLE: Cell<Option<Box<Evm>>> = const { Cell::new(None) };
}

pub(super) fn run(
    (configuration, block, transaction): (CfgEnv, BlockEnv, TxEnv),
    state: &State,
    recorder: Recorder,
) -> Result<(ResultAndState, Recorder), EVMError<DatabaseError>> {
    let idle = IDLE.try_with(Cell::take).ok().flatten();
    let mut evm = idle
        .filter(|evm| evm.ctx.cfg.spec == configuration.spec)
        .unwrap_or_else(|| {
            let context = Context::mainnet().with_cfg(configuration.clone());
            Box::new(
                context
                    .with_ref_db(State::default())
                    .build_mainnet_with_inspector(Recorder::default()),
            )
        });
    (evm.ctx.cfg, evm.ctx.block, evm.ctx.tx) = (configuration, block, transaction);
    (evm.ctx.journaled_state.database.0, evm.inspector) = (state.clone(), recorder);
    // After an error it is dropped, whatever that left in it.
    let result = RecordingHandler.run(&mut evm)?;
    let outcome = (
        ResultAndState::new(result, evm.finalize()),
        mem::take(&mut evm.inspector),
    );
    evm.ctx.journaled_state.database.0 = State::default();
    // This fails only while the thread ends.
    _ = IDLE.try_with(|idle| idle.set(Some(evm)));
    Ok(outcome)
}

/// Runs as revm's own handler does, and tells the recorder of each message. revm's loop for inspectors
/// would double the time of each instruction in a build without optimization.
struct RecordingHandler;

impl Handler for RecordingHandler {
    type Evm = Evm;
    type Error = EVMError<DatabaseError>;
    type HaltReason = HaltReason;

    fn run_exec_loop(
        &mut self,
        evm: &mut Self::Evm,
        first: FrameInit,
    ) -> Result<FrameResult, Self::Error> {
        if let ItemOrResult::Result(result) = evm.inspect_frame_init(first)? {
            return Ok(result);
        }
        loop {
            let (context, recorder, frame, instructions) = evm.ctx_inspector_frame_instructions();
            let action = recorder.run(&mut frame.interpreter, instructions, context);
            let result = match frame.process_next_action::<_, Self::Error>(context, action)? {
                ItemOrResult::Item(next) => match evm.inspect_frame_init(next)? {
                    ItemOrResult::Item(_) => continue,
                    ItemOrResult::Result(result) => result,
                },
                ItemOrResult::Result(mut result) => {
                    frame.set_finished(true);
                    frame_end(context, recorder, &frame.input, &mut result);
                    result
                }
            };
            if let Some(result) = evm.frame_return_result(result)? {
                return Ok(result);
            }
        }
    }
}

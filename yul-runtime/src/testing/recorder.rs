//! Watches a transaction in revm: notes what each message saw and did, and applies the test's mocks.

use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, Bytes, Log, U256};
use revm::Inspector;
use revm::bytecode::Bytecode;
use revm::bytecode::opcode::{self, CALL, CALLCODE, CREATE, CREATE2, DELEGATECALL, STATICCALL};
use revm::context::CreateScheme;
use revm::handler::instructions::EthInstructions;
use revm::interpreter::interpreter::EthInterpreter;
use revm::interpreter::interpreter_types::{Jumps, LoopControl};
use revm::interpreter::{
    CallInputs, CallOutcome, CallScheme, CreateInputs, CreateOutcome, Gas, InstructionResult,
    Interpreter, InterpreterAction, InterpreterResult,
};
use yul_compiler::interpret::replay::Slot;

use super::machine::EvmContext;
use super::mock::{self, Mock};
use super::state::{Map, State};
use super::transaction::{Action, Setup};

/// One instruction that ran.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub offset: usize,
    /// The gas that was left before it.
    pub gas_left: u64,
}

/// A load or a store.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub step: usize,
    pub slot: Slot,
    pub stored: Option<U256>,
}

/// The state at one moment within a transaction.
#[derive(Clone, Debug, Default)]
pub(super) struct Moment {
    pub state: State,
    pub transient: Map<(Address, U256), U256>,
}

/// One call or creation. Instructions are named by their index in `steps`.
#[derive(Debug, Default)]
pub(super) struct Message {
    /// The instruction that sends such a message.
    pub opcode: u8,
    /// The index of the message that sent it.
    pub sender: Option<usize>,
    pub caller: Address,
    /// The account that it runs as. Zero for a creation that could not start.
    pub target: Address,
    /// The account that was asked for its code; `None` for init code.
    pub code_address: Option<Address>,
    /// The account that `code_address` delegates to, by EIP-7702.
    pub delegate: Option<Address>,
    pub code: Bytes,
    pub value: U256,
    pub salt: Option<U256>,
    pub is_static: bool,
    pub is_mocked: bool,
    pub gas_limit: u64,
    pub gas_used: u64,
    pub result: InstructionResult,
    pub output: Bytes,
    pub created: Option<Address>,

    // The rest is recorded only in detail.
    pub input: Bytes,
    pub steps: Vec<Step>,
    /// The gas after the last step, before any is paid for storing created code.
    pub gas_after_steps: u64,
    /// The instruction that sent each inner message, and that message's index.
    pub sent: Vec<(usize, usize)>,
    /// The first operand of the call that sent it.
    pub gas_asked_for: U256,
    pub logs: Vec<(usize, Log)>,
    pub accesses: Vec<Access>,
    /// Each `GAS` and `PC`, with its result.
    pub readings: Vec<(usize, u64)>,
    pub beneficiary: Option<Address>,
    /// The state at its first instruction, if it has one.
    pub start: Option<Moment>,
    /// The state that its sender goes on with.
    pub end: Option<Moment>,
}

impl Message {
    /// The opcode of a step. Code ends with an implied `STOP`.
    pub fn opcode_at(&self, step: usize) -> u8 {
        self.code
            .get(self.steps[step].offset)
            .copied()
            .unwrap_or(opcode::STOP)
    }

    pub fn gas_after(&self, step: usize) -> u64 {
        (self.steps.get(step + 1)).map_or(self.gas_after_steps, |next| next.gas_left)
    }

    /// How many messages it had sent before a step.
    pub fn sent_before(&self, step: usize) -> usize {
        self.sent.partition_point(|&(at, _)| at < step)
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    mocks: Arc<Vec<Mock>>,
    origin: Option<Address>,
    /// Code that the first message runs in place of the account's.
    substitute: Option<Bytecode>,
    pub messages: Vec<Message>,
    /// Each message that has not ended, with the state to go back to if it fails.
    running: Vec<(usize, Option<Moment>)>,
    /// `None` unless the recording is in detail.
    now: Option<Moment>,
    gas_asked_for: U256,
}

impl Recorder {
    pub fn new(setup: &Setup, in_detail: bool) -> Self {
        Self {
            mocks: Arc::clone(&setup.world.mocks),
            origin: setup.transaction.settings.origin,
            substitute: match &setup.transaction.action {
                Action::Function(code, _) => Some(code.clone()),
                _ => None,
            },
            messages: Vec::new(),
            running: Vec::new(),
            now: in_detail.then(|| Moment {
                state: setup.world.state.clone(),
                transient: Map::default(),
            }),
            gas_asked_for: U256::ZERO,
        }
    }

    fn current(&mut self) -> &mut Message {
        let (index, _) = self.running.last().expect("a message is running");
        &mut self.messages[*index]
    }

    /// Takes an account's balance, nonce and code from revm.
    fn note_account(&mut self, context: &EvmContext, address: Address) {
        if let Some(now) = &mut self.now
            && let Some(account) = context.journaled_state.state.get(&address)
        {
            now.state.set_info(address, &account.info);
        }
    }

    fn begin(&mut self, context: &mut EvmContext, mut message: Message) {
        let index = self.messages.len();
        message.sender = self.running.last().map(|(sender, _)| *sender);
        message.gas_asked_for = self.gas_asked_for;
        if message.sender.is_none() {
            // revm has checked and charged the sender, and reads this field only for `ORIGIN` now.
            context.tx.caller = self.origin.unwrap_or(message.caller);
            // Authorizations and the sender's nonce come before the first message.
            for &address in context.journaled_state.state.keys() {
                self.note_account(context, address);
            }
        } else if self.now.is_some() {
            let sender = self.current();
            sender.sent.push((sender.steps.len() - 1, index));
        }
        self.messages.push(message);
        self.running.push((index, self.now.clone()));
    }

    fn end(&mut self, context: &mut EvmContext, outcome: &InterpreterResult) {
        let (index, before) = self.running.pop().expect("a message is running");
        let message = &mut self.messages[index];
        (message.result, message.output) = (outcome.result, outcome.output.clone());
        // A halt consumes all remaining gas, which is charged to the instruction that halted.
        let left = if outcome.result.is_ok_or_revert() {
            execution_gas_left(&outcome.gas)
        } else {
            0
        };
        message.gas_used = message.gas_limit.saturating_sub(left);
        if message.steps.is_empty() {
            message.gas_after_steps = message.gas_limit;
        } else if !outcome.result.is_ok() {
            message.gas_after_steps = left;
        }
        let changed = [
            Some(message.caller),
            Some(message.target),
            message.beneficiary,
        ];
        if message.sender.is_none() {
            context.tx.caller = message.caller;
        }
        if !outcome.result.is_ok() {
            self.now = before;
        }
        // After a failure too: a creator's nonce stays raised.
        for address in changed.into_iter().flatten() {
            self.note_account(context, address);
        }
        self.messages[index].end = self.now.clone();
    }

    /// Runs the current message until it ends or sends another.
    pub fn run(
        &mut self,
        interpreter: &mut Interpreter,
        instructions: &EthInstructions<EthInterpreter, EvmContext>,
        context: &mut EvmContext,
    ) -> InterpreterAction {
        let (table, prices) = (instructions.instruction_table(), instructions.gas_table());
        if self.now.is_none() {
            return interpreter.run_plain(table, prices, context);
        }
        let (code, mut steps) = (
            self.current().code.clone(),
            std::mem::take(&mut self.current().steps),
        );
        let code: &[u8] = &code;
        let result = loop {
            let offset = interpreter.bytecode.pc();
            let gas_left = execution_gas_left(&interpreter.gas);
            steps.push(Step { offset, gas_left });
            let opcode = if offset < code.len() {
                code[offset]
            } else {
                opcode::STOP
            };
            if let opcode::SLOAD
            | opcode::SSTORE
            | opcode::TSTORE
            | opcode::GAS
            | opcode::PC
            | CALL.. = opcode
            {
                self.note_operands(interpreter, opcode, steps.len() - 1);
            }
            if let Err(result) = interpreter.step(table, prices, context) {
                break result;
            }
            if let opcode::LOG0..=opcode::LOG4 = opcode {
                let log = context.journaled_state.logs.last().cloned();
                self.current()
                    .logs
                    .extend(log.map(|log| (steps.len() - 1, log)));
            }
        };
        let message = self.current();
        (message.steps, message.gas_after_steps) = (steps, execution_gas_left(&interpreter.gas));
        if interpreter.bytecode.action().is_none() {
            interpreter.halt(result);
        }
        interpreter.take_next_action()
    }

    /// Notes the operands of an instruction that reaches outside the message. One that lacks them
    /// halts the message, and then nothing that is noted here counts.
    fn note_operands(&mut self, interpreter: &Interpreter, opcode: u8, step: usize) {
        let operand = |depth| interpreter.stack.peek(depth).unwrap_or_default();
        match opcode {
            opcode::SLOAD | opcode::SSTORE | opcode::TSTORE => {
                let (is_transient, key) = (opcode == opcode::TSTORE, operand(0));
                let stored = (opcode != opcode::SLOAD).then(|| operand(1));
                let message = self.current();
                let (slot, this) = (Slot { is_transient, key }, message.target);
                message.accesses.push(Access { step, slot, stored });
                match (&mut self.now, stored) {
                    (Some(now), Some(value)) if is_transient => {
                        now.transient.insert_mut((this, key), value)
                    }
                    (Some(now), Some(value)) => now.state.set_storage(this, key, value),
                    _ => {}
                }
            }
            opcode::GAS => {
                // It gives what is left after its own price of 2.
                let left = interpreter.gas.remaining().saturating_sub(2);
                self.current().readings.push((step, left));
            }
            opcode::PC => self
                .current()
                .readings
                .push((step, interpreter.bytecode.pc() as u64)),
            opcode::SELFDESTRUCT => {
                self.current().beneficiary = Some(Address::from_word(operand(0).into()));
            }
            _ => self.gas_asked_for = operand(0),
        }
    }
}

/// Leaves out what Amsterdam charges for new state (EIP-8037): a later step can get that back.
#[inline(always)]
fn execution_gas_left(gas: &Gas) -> u64 {
    gas.remaining() + gas.state_gas_spilled()
}

impl Inspector<EvmContext> for Recorder {
    fn initialize_interp(&mut self, interpreter: &mut Interpreter, context: &mut EvmContext) {
        let message = self.current();
        message.target = interpreter.input.target_address;
        let (caller, target, is_creation) = (
            message.caller,
            message.target,
            message.code_address.is_none(),
        );
        if let Some(now) = self.now.as_mut().filter(|_| is_creation) {
            now.state.remove(target);
        }
        self.note_account(context, caller);
        self.note_account(context, target);
        self.current().start = self.now.clone();
    }

    fn call(&mut self, context: &mut EvmContext, inputs: &mut CallInputs) -> Option<CallOutcome> {
        let (address, mocks) = (inputs.bytecode_address, &self.mocks);
        let needs_input = self.now.is_some() || mocks.iter().any(|mock| mock.address == address);
        let input = if needs_input {
            inputs.input.bytes(context)
        } else {
            Bytes::new()
        };
        let mut is_mocked = false;
        // Calls back into the account of a harness reach its own code.
        if let Some(code) = self.substitute.take() {
            inputs.known_bytecode = (code.hash_slow(), code);
        } else if let Some(mock) = mock::find(mocks, address, &input) {
            mock.apply(inputs);
            is_mocked = true;
        }
        let account = context.journaled_state.state.get(&address);
        let code = account.and_then(|account| account.info.code.as_ref());
        let message = Message {
            opcode: match inputs.scheme {
                CallScheme::Call => CALL,
                CallScheme::CallCode => CALLCODE,
                CallScheme::DelegateCall => DELEGATECALL,
                CallScheme::StaticCall => STATICCALL,
            },
            caller: inputs.caller,
            target: inputs.target_address,
            code_address: Some(address),
            delegate: code.and_then(|code| code.eip7702_address()),
            code: inputs.known_bytecode.1.original_bytes(),
            value: inputs.value.get(),
            is_static: inputs.is_static,
            is_mocked,
            gas_limit: inputs.gas_limit,
            input,
            ..Message::default()
        };
        self.begin(context, message);
        None
    }

    fn call_end(&mut self, context: &mut EvmContext, _: &CallInputs, outcome: &mut CallOutcome) {
        self.end(context, &outcome.result);
    }

    fn create(
        &mut self,
        context: &mut EvmContext,
        inputs: &mut CreateInputs,
    ) -> Option<CreateOutcome> {
        let salt = match inputs.scheme() {
            CreateScheme::Create2 { salt } => Some(salt),
            _ => None,
        };
        let message = Message {
            opcode: if salt.is_some() { CREATE2 } else { CREATE },
            caller: inputs.caller(),
            code: inputs.init_code().clone(),
            value: inputs.value(),
            salt,
            gas_limit: inputs.gas_limit(),
            ..Message::default()
        };
        self.begin(context, message);
        None
    }

    fn create_end(
        &mut self,
        context: &mut EvmContext,
        _: &CreateInputs,
        outcome: &mut CreateOutcome,
    ) {
        self.current().created = outcome.address.filter(|_| outcome.result.is_ok());
        self.end(context, &outcome.result);
    }
}

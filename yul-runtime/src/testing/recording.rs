//! Notes the path of a transaction through the code, and the gas along it.

use std::prelude::rust_2024::*;
use std::sync::Arc;
use std::vec;

use alloy_primitives::{Address, Bytes};
use revm::Inspector;
use revm::bytecode::Bytecode;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{
    CallInputs, CallOutcome, CreateInputs, CreateOutcome, InstructionResult, Interpreter,
    InterpreterResult,
};

use super::program::{Object, Program};
use super::world::Directory;

/// One instruction that ran.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub offset: usize,
    /// The gas that was left before it.
    pub gas_left: u64,
}

/// One call or creation.
#[derive(Debug)]
pub(super) struct Message {
    /// The index of the message that sent it, and of the step there.
    pub sent_by: Option<(usize, usize)>,
    /// The account whose code runs; `None` for init code.
    pub code_address: Option<Address>,
    pub created: Option<Address>,
    pub code: Bytes,
    pub steps: Vec<Step>,
    pub gas_limit: u64,
    /// The gas after the last step, before any is paid for storing created code.
    pub gas_after_steps: u64,
    pub gas_used: u64,
    pub result: InstructionResult,
    pub output: Bytes,
}

/// The messages of one transaction, in the order in which they began.
#[derive(Debug)]
pub(super) struct Recording {
    pub messages: Vec<Message>,
    /// The program of the first message, where it is not that of the account.
    pub root: Option<Arc<Program>>,
    pub directory: Arc<Directory>,
}

impl Recording {
    pub fn execution_gas(&self) -> u64 {
        self.messages.first().map_or(0, |root| root.gas_used)
    }

    /// The program that the code of a message most likely belongs to.
    pub fn owner(&self, mut index: usize) -> Option<&Arc<Program>> {
        loop {
            let message = &self.messages[index];
            match (message.sent_by, message.code_address) {
                (None, _) if self.root.is_some() => return self.root.as_ref(),
                (_, Some(address)) => return self.directory.owners.get(&address),
                (sender, None) => index = sender?.0,
            }
        }
    }

    /// The objects that a message's code may have been compiled from: several if different
    /// sources gave the same bytes.
    pub fn objects(&self, index: usize) -> Vec<Object<'_>> {
        let code = &self.messages[index].code;
        let owned = self.owner(index).map(|owner| owner.objects_matching(code));
        let mut objects = owned.unwrap_or_default();
        if objects.is_empty() && !code.is_empty() {
            for program in &self.directory.programs {
                objects.extend(program.objects_matching(code));
            }
        }
        let length = |object: &Object<'_>| object.bytecode.unlinked_bytes().len();
        let longest = objects.iter().map(length).max();
        objects.retain(|object| Some(length(object)) == longest);
        objects
    }

    /// What to call a message in a trace or a profile.
    pub fn name(&self, index: usize) -> String {
        match self.messages[index].code_address {
            Some(address) => self.directory.name(address),
            None => "constructor".to_owned(),
        }
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    pub messages: Vec<Message>,
    /// Code that the first message runs in place of the account's. Calls back into the account
    /// still reach its own code.
    pub substitute: Option<Bytecode>,
    running: Vec<usize>,
}

impl Recorder {
    fn begin(&mut self, code_address: Option<Address>, code: Bytes, gas_limit: u64) {
        let sender = self.running.last();
        self.messages.push(Message {
            sent_by: sender.map(|&index| (index, self.messages[index].steps.len() - 1)),
            code_address,
            created: None,
            code,
            steps: vec![],
            gas_limit,
            gas_after_steps: gas_limit,
            gas_used: 0,
            result: InstructionResult::Stop,
            output: Bytes::new(),
        });
        self.running.push(self.messages.len() - 1);
    }

    fn current(&mut self) -> &mut Message {
        let index = *self.running.last().expect("a message is running");
        &mut self.messages[index]
    }

    fn end(&mut self, outcome: &InterpreterResult) {
        let message = self.current();
        message.result = outcome.result;
        message.output = outcome.output.clone();
        message.gas_used = message.gas_limit;
        if outcome.result.is_ok_or_revert() {
            message.gas_used -= execution_gas_left(&outcome.gas);
        } else if !message.steps.is_empty() {
            // A halt consumes all remaining gas, which is charged to the instruction that halted.
            message.gas_after_steps = 0;
        }
        self.running.pop();
    }
}

/// Leaves out what Amsterdam charges for new state (EIP-8037): a later step can get that back.
fn execution_gas_left(gas: &revm::interpreter::Gas) -> u64 {
    gas.remaining() + gas.state_gas_spilled()
}

impl<Context> Inspector<Context> for Recorder {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        self.current().steps.push(Step {
            offset: interpreter.bytecode.pc(),
            gas_left: execution_gas_left(&interpreter.gas),
        });
    }

    fn step_end(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        self.current().gas_after_steps = execution_gas_left(&interpreter.gas);
    }

    fn call(&mut self, _: &mut Context, inputs: &mut CallInputs) -> Option<CallOutcome> {
        if let Some(code) = self.substitute.take() {
            inputs.known_bytecode = (code.hash_slow(), code);
        }
        let code = inputs.known_bytecode.1.original_bytes();
        self.begin(Some(inputs.bytecode_address), code, inputs.gas_limit);
        None
    }

    fn call_end(&mut self, _: &mut Context, _: &CallInputs, outcome: &mut CallOutcome) {
        self.end(&outcome.result);
    }

    fn create(&mut self, _: &mut Context, inputs: &mut CreateInputs) -> Option<CreateOutcome> {
        self.begin(None, inputs.init_code().clone(), inputs.gas_limit());
        None
    }

    fn create_end(&mut self, _: &mut Context, _: &CreateInputs, outcome: &mut CreateOutcome) {
        self.current().created = outcome.address.filter(|_| outcome.result.is_ok());
        self.end(&outcome.result);
    }
}

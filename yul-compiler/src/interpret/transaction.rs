//! Transactions: starting calls and creations, and keeping or undoing what they did.

use std::collections::BTreeMap;
use std::fmt;

use super::evaluate::Task;
use super::frame::{Frame, Interrupt, Request, RequestKind};
use super::state::{State, address_by_nonce, address_by_salt, to_word};
use super::{Account, Address, Host, Log, Message, Program, Receipt, Status};
use crate::{EvmVersion, U256};

/// The EVM's limit on calls within calls.
const CALL_DEPTH: usize = 1024;

/// What one transaction may use. They do the job of gas.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Statements, expressions, instructions and copied words. By default ten million.
    pub steps: u64,
    /// The bytes of memory of one call. By default 4 MiB, which cost 34 million gas.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: 10_000_000,
            memory: 4 << 20,
        }
    }
}

/// Why a transaction has no result. Nothing that it did is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stopped {
    /// It ran past [`Limits::steps`].
    StepLimit,
    /// It reached past [`Limits::memory`].
    MemoryLimit {
        /// The builtin that did.
        builtin: &'static str,
        /// The end of its range, or the greatest word if that is less.
        end: U256,
    },
    /// It touched the memory of [`Host::reserved_memory`].
    ReservedMemory,
    /// The host has no value for this `linkersymbol` or `const!`.
    Unlinked(String),
    /// It used `pc()`, which has no meaning before the code is compiled.
    ProgramCounter,
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StepLimit => f.write_str("the program ran past the step limit"),
            Self::MemoryLimit { builtin, end } => {
                write!(f, "`{builtin}` reached {end:#x}, past the memory limit")
            }
            Self::ReservedMemory => f.write_str("the program used memory that `memoryguard` keeps"),
            Self::Unlinked(name) => write!(f, "the host has no value for {name:?}"),
            Self::ProgramCounter => f.write_str("`pc()` has no value in the interpreter"),
        }
    }
}

impl std::error::Error for Stopped {}

/// Runs transactions on accounts that hold the objects of one [`Program`].
#[derive(Debug)]
pub struct Interpreter<'a, H> {
    /// The outside world.
    pub host: H,
    /// What each transaction may use.
    pub limits: Limits,
    pub(super) program: &'a Program,
    pub(super) state: State,
    pub(super) logs: Vec<Log>,
    pub(super) origin: Address,
    pub(super) steps: u64,
}

/// A frame, with the state and the length of the log to go back to if it fails.
struct Active<'a> {
    frame: Frame<'a>,
    before: State,
    logs_before: usize,
}

type Ending = (Status, Vec<u8>);

impl<'a, H: Host> Interpreter<'a, H> {
    /// An interpreter with no accounts.
    pub fn new(program: &'a Program, host: H) -> Self {
        Self {
            host,
            limits: Limits::default(),
            program,
            state: State::default(),
            logs: Vec::new(),
            origin: [0; 20],
            steps: 0,
        }
    }

    /// The account at `address`, to read or to set up. A new one is empty.
    pub fn account(&mut self, address: Address) -> &mut Account {
        self.state.account(address)
    }

    /// Every account that was set up or changed.
    pub fn accounts(&self) -> &BTreeMap<Address, Account> {
        &self.state.accounts
    }

    /// Sends `message` as a transaction. One whose sender lacks the value halts.
    ///
    /// # Errors
    /// If it cannot be run to its end.
    pub fn call(&mut self, message: &Message) -> Result<Receipt, Stopped> {
        let kind = RequestKind::Call {
            code_address: message.target,
            moves_value: true,
            output: 0..0,
        };
        let receipt = self.transact(message.clone(), kind)?;
        self.account(message.caller).nonce += 1;
        Ok(receipt)
    }

    /// Runs the outermost object as a constructor, with `arguments` after its code.
    ///
    /// # Errors
    /// If it cannot be run to its end.
    pub fn deploy(
        &mut self,
        caller: Address,
        value: U256,
        arguments: &[u8],
    ) -> Result<Receipt, Stopped> {
        let mut message = Message::new(caller, [0; 20], Vec::new());
        message.value = value;
        let code = [self.program.code(), arguments].concat().into();
        self.transact(message, RequestKind::Create { code, salt: None })
    }

    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Stopped> {
        self.steps += steps;
        if self.steps > self.limits.steps {
            return Err(Stopped::StepLimit);
        }
        Ok(())
    }

    fn transact(&mut self, message: Message, kind: RequestKind) -> Result<Receipt, Stopped> {
        self.origin = message.caller;
        self.steps = 0;
        let before = self.state.clone();
        let result = self.run(Request {
            message,
            kind,
            is_static: false,
        });
        if result.is_err() {
            self.state = before;
        }
        for address in std::mem::take(&mut self.state.destroyed) {
            self.state.accounts.remove(&address);
        }
        self.state.transient.clear();
        self.state.created.clear();
        self.logs.clear();
        result
    }

    fn run(&mut self, request: Request) -> Result<Receipt, Stopped> {
        let mut callers = Vec::new();
        let (mut active, mut ending) = self.start(request, 0);
        loop {
            let interrupt = match ending.take() {
                Some((status, output)) => Interrupt::End(status, output),
                None => self.resume(&mut active.frame),
            };
            match interrupt {
                Interrupt::Stopped(stopped) => return Err(stopped),
                Interrupt::Call(request) => {
                    callers.push(active);
                    (active, ending) = self.start(*request, callers.len());
                }
                Interrupt::End(status, output) => {
                    let (request, (status, output)) = self.finish(active, (status, output));
                    let is_creation = matches!(request.kind, RequestKind::Create { .. });
                    let Some(caller) = callers.pop() else {
                        let created = is_creation && status == Status::Success;
                        return Ok(Receipt {
                            status,
                            output,
                            logs: std::mem::take(&mut self.logs),
                            created: created.then_some(request.message.target),
                            steps: self.steps,
                        });
                    };
                    active = caller;
                    hand_back(&mut active.frame, request, (status, output));
                }
            }
        }
    }

    /// Makes the frame for `request`, and gives its ending if it has no code to run.
    fn start(&mut self, mut request: Request, depth: usize) -> (Active<'a>, Option<Ending>) {
        let message = &mut request.message;
        let (bytes, moved) = match &request.kind {
            RequestKind::Call {
                code_address,
                moves_value,
                ..
            } => {
                let moved = moves_value.then_some(message.value);
                (self.state.code(*code_address), moved.unwrap_or_default())
            }
            RequestKind::Create { code, .. } => (code.clone(), message.value),
        };
        let mut can_start = depth <= CALL_DEPTH && moved <= self.state.balance(message.caller);
        if can_start && let RequestKind::Create { salt, .. } = request.kind {
            let creator = self.state.account(message.caller);
            message.target = match salt {
                Some(salt) => address_by_salt(message.caller, salt, &bytes),
                None => address_by_nonce(message.caller, creator.nonce),
            };
            creator.nonce += 1;
            let existing = self.state.accounts.get(&message.target);
            can_start = existing.is_none_or(|other| other.nonce == 0 && other.code.is_empty());
        }

        let before = self.state.clone();
        let mut ending = None;
        if can_start {
            self.state.transfer(message.caller, message.target, moved);
            match request.kind {
                RequestKind::Create { .. } => {
                    // EIP-161
                    let nonce = u64::from(self.program.fork >= EvmVersion::SpuriousDragon);
                    self.account(message.target).nonce = nonce;
                    self.state.created.insert(message.target);
                }
                RequestKind::Call { code_address, .. } if bytes.is_empty() => {
                    let mut outward = message.clone();
                    outward.target = code_address;
                    ending = Some(match self.host.call(&outward) {
                        Ok(output) => (Status::Success, output),
                        Err(output) => (Status::Revert, output),
                    });
                }
                RequestKind::Call { .. } => {}
            }
        } else {
            ending = Some((Status::Halt, Vec::new()));
        }

        let object = self.program.recognize(&bytes);
        let mut frame = Frame::new(request, bytes.clone(), object, self.limits.memory);
        match object {
            Some((_, code)) => frame.push_statements(&code.body),
            None => frame.tasks.push(Task::Bytecode(bytes, 0)),
        }
        let active = Active {
            frame,
            before,
            logs_before: self.logs.len(),
        };
        (active, ending)
    }

    /// Keeps or undoes what a frame did.
    fn finish(&mut self, active: Active<'a>, mut ending: Ending) -> (Request, Ending) {
        let request = active.frame.request;
        if ending.0 == Status::Success && matches!(request.kind, RequestKind::Create { .. }) {
            // EIP-3541
            if self.program.fork >= EvmVersion::London && ending.1.first() == Some(&0xef) {
                ending = (Status::Halt, Vec::new());
            }
            self.account(request.message.target).code = ending.1[..].into();
        }
        if ending.0 != Status::Success {
            self.state = active.before;
            self.logs.truncate(active.logs_before);
        }
        (request, ending)
    }
}

/// Gives `caller` the result of its call or creation.
pub(super) fn hand_back(caller: &mut Frame<'_>, request: Request, (status, mut bytes): Ending) {
    let succeeded = status == Status::Success;
    let result = match request.kind {
        RequestKind::Call { output, .. } => {
            let length = output.len().min(bytes.len());
            caller.memory[output][..length].copy_from_slice(&bytes[..length]);
            U256::from(succeeded)
        }
        RequestKind::Create { .. } if succeeded => {
            bytes.clear();
            to_word(request.message.target)
        }
        RequestKind::Create { .. } => U256::ZERO,
    };
    caller.operands.push(result);
    caller.return_data = bytes;
}

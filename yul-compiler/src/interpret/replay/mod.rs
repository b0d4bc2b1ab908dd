//! Runs one call on the source, in the surroundings that its compiled code had.
//!
//! This is the test kit's half of the interpreter, and may change in any release. The interpreter
//! evaluates the statements and keeps memory. All that lies outside the call goes to a [`Recorded`],
//! which knows the state, the answers of other contracts and the layout of the real bytes.

mod counts;
mod debug;
mod position;
mod run;

use std::sync::Arc;

pub use counts::{Counts, Point, PointKind};
pub use position::{Level, Position, Variable};
pub use run::replay;

use super::{Address, Host, Log, Message, Program, Status, Stopped};
use crate::evm::Opcode;
use crate::sema::tree::{Callee, Child, ExpressionKind, Object, Provenance, StatementKind};
use crate::{Span, U256};

/// One object of a [`Program`].
#[derive(Clone, Debug)]
pub struct SourceObject<'a> {
    object: &'a Object,
    /// The names of the objects around it, outermost first, and then its own.
    pub path: Vec<&'a str>,
    /// Whether the object around it deploys it.
    pub is_deployed: bool,
}

impl Program {
    /// Every object, each before those in it.
    #[doc(hidden)]
    pub fn objects(&self) -> Vec<SourceObject<'_>> {
        let mut objects = vec![SourceObject {
            object: &self.object,
            path: vec![&self.object.name],
            is_deployed: false,
        }];
        let mut next = 0;
        while let Some(outer) = objects.get(next).cloned() {
            let deployed = outer.object.deployed_child();
            for (index, child) in outer.object.children.iter().enumerate() {
                if let Child::Object(object) = child {
                    objects.push(SourceObject {
                        object,
                        path: [&outer.path[..], &[&object.name]].concat(),
                        is_deployed: deployed == Some(index),
                    });
                }
            }
            next += 1;
        }
        objects
    }

    /// The object whose name stands at `span`.
    fn object_at(&self, span: Span) -> Option<&Object> {
        let mut open = vec![&self.object];
        while let Some(object) = open.pop() {
            if object.name_span == span {
                return Some(object);
            }
            open.extend(object.children.iter().filter_map(|child| match child {
                Child::Object(object) => Some(object),
                _ => None,
            }));
        }
        None
    }
}

impl SourceObject<'_> {
    /// The place of its name.
    pub fn name_span(&self) -> Span {
        self.object.name_span
    }

    /// Whether its code holds a `debug!`.
    pub fn has_debug(&self) -> bool {
        !self.object.code.debugs().is_empty()
    }

    /// The names of the functions that helpers wrote for it.
    pub fn generated_functions(&self) -> impl Iterator<Item = &str> {
        let functions = self.object.code.functions.iter();
        let generated = functions.filter(|it| it.provenance == Provenance::Generated);
        generated.map(|function| &*function.name)
    }

    /// Every call of a function: its place, and the function's name.
    pub fn calls(&self) -> Vec<(Span, &str)> {
        let (code, mut calls) = (&self.object.code, Vec::new());
        code.for_each_expression(&mut |expression| {
            if let ExpressionKind::Call(Callee::Function(id), _) = &expression.kind {
                calls.push((expression.span, &*code.functions[id.0 as usize].name));
            }
        });
        calls
    }

    /// Every operation that [`Recorded::reach`] can be told of.
    pub fn operations(&self) -> Vec<(Span, Operation)> {
        let (code, mut operations) = (&self.object.code, Vec::new());
        code.for_each_statement(&mut |statement| {
            if let StatementKind::If(..) | StatementKind::For { .. } = statement.kind {
                operations.push((statement.span, Operation::Jump));
            }
        });
        code.for_each_expression(&mut |expression| {
            if let ExpressionKind::Call(callee, _) = &expression.kind {
                operations.extend(Operation::of(callee).map(|it| (expression.span, it)));
            }
        });
        operations
    }
}

/// A step of the source that compiled code may have an instruction for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The builtin of this byte.
    Builtin(u8),
    /// The test of an `if` or a `for`, or a call of a function.
    Jump,
}

impl Operation {
    fn of(callee: &Callee) -> Option<Self> {
        match callee {
            Callee::Opcode(Opcode::Pop) => None,
            Callee::Opcode(opcode) => Some(Self::Builtin(*opcode as u8)),
            Callee::Function(_) => Some(Self::Jump),
            _ => None,
        }
    }
}

/// The call to replay.
pub struct Invocation<'a> {
    /// The place of the name of the object that runs.
    pub object: Span,
    /// The index of the function that a test harness calls, in place of the top-level code.
    pub entry: Option<u32>,
    /// As the code sees it.
    pub message: Message,
    /// `origin()`
    pub origin: Address,
    /// Whether it may not change the state.
    pub is_static: bool,
    /// The real bytes, with any constructor arguments.
    pub code: &'a [u8],
    /// What it may use.
    pub limits: super::Limits,
    /// The operation that [`Recorded::reach`] is told of.
    pub watched: Option<Operation>,
}

/// A word that depends on the state, or on the compiled code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read<'a> {
    /// `sload` or `tload`
    Slot(Slot),
    /// `balance` or `selfbalance`
    Balance(Address),
    /// `extcodehash`
    CodeHash(Address),
    /// `blockhash`
    BlockHash(U256),
    /// `gas()`, where a call takes it as it is, or where `debug!` shows it.
    GasLeft,
    /// Any other `gas()`, or `pc()`: the result of an instruction with this byte.
    Instruction(u8),
    /// `dataoffset`, of the part that has these indices.
    DataOffset(&'a [usize]),
    /// `datasize`, likewise.
    DataSize(&'a [usize]),
    /// `loadimmutable`
    Immutable(&'a str),
}

/// A slot of the running account.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    /// Whether it is in transient storage.
    pub is_transient: bool,
    /// Its number.
    pub key: U256,
}

/// How well a word is known. The optimizer removes what has no effect, and with it the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// As the compiled code had it, or would have had it.
    Exact(U256),
    /// An estimate.
    About(U256),
    /// Not at all. The replay goes on with zero.
    Unknown,
}

/// A call or a creation that the source makes.
#[derive(Clone, Copy, Debug)]
pub struct Sent<'a> {
    /// The builtin's byte.
    pub opcode: u8,
    /// For a call, the account whose code runs and the gas that is asked for.
    pub callee: Option<(Address, U256)>,
    /// What `callvalue()` is to give.
    pub value: U256,
    /// The call data or the init code.
    pub data: &'a [u8],
    /// That of `create2`.
    pub salt: Option<U256>,
}

/// The surroundings of a call that has run. An error from any method ends the replay.
pub trait Recorded: Host {
    /// Why the replay is to end.
    type Stop;

    /// The value of a word, which the source asks for at `position`.
    fn read(&mut self, read: Read<'_>, position: &Position<'_>) -> Result<Word, Self::Stop>;

    /// An account's code.
    fn code(&mut self, address: Address) -> Result<Arc<[u8]>, Self::Stop>;

    /// The offsets that `setimmutable` writes for this name.
    fn immutable_places(&self, name: &str) -> Vec<usize>;

    /// The source writes a slot.
    fn store(&mut self, slot: Slot, value: U256);

    /// The source logs.
    fn log(&mut self, log: Log);

    /// The source calls or creates. Gives the builtin's result and the return data.
    fn send(
        &mut self,
        sent: Sent<'_>,
        position: &Position<'_>,
    ) -> Result<(U256, Vec<u8>), Self::Stop>;

    /// The source is about to do the [watched](Invocation::watched) operation.
    fn reach(&mut self, position: &Position<'_>) -> Result<(), Self::Stop>;

    /// The source passes a `debug!`.
    fn debug(&mut self, span: Span, label: &str, values: Vec<Word>);
}

/// How a replay ended.
#[derive(Debug)]
pub enum Ending<Stop> {
    /// The source came to an end, with this output.
    Finished(Status, Vec<u8>),
    /// It ended by `selfdestruct`, for this beneficiary.
    Destroyed(Address),
    /// It reached `verbatim` code, which can see and change what the source does not have.
    Verbatim,
    /// The interpreter could not go on.
    Stopped(Stopped),
    /// The surroundings ended it.
    Interrupted(Stop),
}

/// What a replay gives.
pub struct Outcome<R: Recorded> {
    /// How it ended.
    pub ending: Ending<R::Stop>,
    /// The functions that were running then, innermost first.
    pub stack: Vec<Level>,
    /// The first place at which the source went on with a word that was not exact.
    pub inexact: Option<Span>,
    /// The surroundings.
    pub recorded: R,
}

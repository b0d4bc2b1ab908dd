//! Steps the interpreter through one call, and takes over each task that reaches outside it.

use super::position::Call;
use super::{
    Counts, Ending, Invocation, Operation, Outcome, Position, Read, Recorded, Sent, Slot, Word,
};
use crate::evm::Opcode;
use crate::interpret::evaluate::Task;
use crate::interpret::frame::{Frame, Interrupt, Request, RequestKind, copy_padded, load_padded};
use crate::interpret::state::to_address;
use crate::interpret::transaction::hand_back;
use crate::interpret::{Interpreter, Program, Status, Stopped};
use crate::sema::tree::{Callee, Code, Expression, ExpressionKind, FunctionId, Statement, Symbol};
use crate::{Span, U256};

/// Replays `invocation`, and adds what ran to `counts`.
///
/// # Panics
/// If `invocation` names no object of `program`.
pub fn replay<R: Recorded>(
    program: &Program,
    invocation: Invocation<'_>,
    recorded: R,
    counts: Option<&mut Counts>,
) -> Outcome<R> {
    let object = program.object_at(invocation.object);
    let code = &object
        .expect("the bytes were compiled from this program")
        .code;
    let entry = invocation
        .entry
        .map(|index| Callee::Function(FunctionId(index)));
    let mut interpreter = Interpreter::new(program, recorded);
    (interpreter.limits, interpreter.origin) = (invocation.limits, invocation.origin);
    let request = Request {
        kind: RequestKind::Call {
            code_address: invocation.message.target,
            moves_value: false,
            output: 0..0,
        },
        message: invocation.message,
        is_static: invocation.is_static,
    };
    // The object's number selects its stand-in bytes, which a replay never uses.
    let object = Some((0, code));
    let mut frame = Frame::new(
        request,
        invocation.code.into(),
        object,
        invocation.limits.memory,
    );
    match (&entry, invocation.entry) {
        (Some(callee), Some(index)) => {
            let function = &code.functions[index as usize];
            let data = &frame.request.message.data;
            let offsets = (0..function.parameters.len())
                .rev()
                .map(|index| U256::from(32 * index));
            frame.operands = offsets.map(|offset| load_padded(data, offset)).collect();
            frame.tasks.push(Task::Apply(callee, function.name_span));
        }
        _ => frame.push_statements(&code.body),
    }
    let mut replay = Replay {
        interpreter,
        frame,
        code,
        span: code.body.span,
        calls: Vec::new(),
        watched: invocation.watched,
        counts,
        inexact: None,
        met_unknown: false,
        is_in_debug: false,
        debug_steps: 0,
    };
    let ending = replay.run_down_to(0).err().unwrap_or_else(|| {
        // Top-level code leaves no operands, and a harness returns its function's results.
        let results = replay.frame.operands.iter();
        Ending::Finished(
            Status::Success,
            results.flat_map(U256::to_be_bytes::<32>).collect(),
        )
    });
    Outcome {
        ending,
        stack: replay.with_position(|_, position| position.levels()),
        inexact: replay.inexact,
        recorded: replay.interpreter.host,
    }
}

pub(super) struct Replay<'a, 'c, R> {
    pub interpreter: Interpreter<'a, R>,
    pub frame: Frame<'a>,
    code: &'a Code,
    /// The statement or the operation that was started last.
    span: Span,
    pub calls: Vec<Call<'a>>,
    watched: Option<Operation>,
    pub counts: Option<&'c mut Counts>,
    pub inexact: Option<Span>,
    pub met_unknown: bool,
    pub is_in_debug: bool,
    pub debug_steps: u64,
}

type Step<R> = Result<(), Ending<<R as Recorded>::Stop>>;

impl<Stop> From<Interrupt> for Ending<Stop> {
    fn from(interrupt: Interrupt) -> Self {
        match interrupt {
            Interrupt::End(status, output) => Self::Finished(status, output),
            Interrupt::Stopped(stopped) => Self::Stopped(stopped),
            Interrupt::Call(_) => unreachable!("`builtin` answers every call"),
        }
    }
}

impl<'a, R: Recorded> Replay<'a, '_, R> {
    /// Runs until only this many tasks are left.
    pub fn run_down_to(&mut self, tasks: usize) -> Step<R> {
        while self.frame.tasks.len() > tasks
            && let Some(task) = self.frame.tasks.pop()
        {
            self.perform(task)?;
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<'a>) -> Step<R> {
        match task {
            Task::Statements([statement, ..]) => {
                self.span = statement.span;
                if let Some(counts) = &mut self.counts {
                    counts.add_statement(statement);
                }
            }
            Task::If(statement, _) => self.test(statement)?,
            Task::TestCondition(parts) => self.test(parts.statement)?,
            Task::Switch(statement, cases, _) => {
                if let (Some(counts), Some(value)) = (&mut self.counts, self.frame.operands.last())
                {
                    let case = cases.iter().position(|case| case.value == *value);
                    counts.add_arm(statement, case.unwrap_or(cases.len()));
                }
            }
            Task::Evaluate(Expression {
                kind: ExpressionKind::Symbol(symbol),
                span,
            }) => {
                self.span = *span;
                match symbol {
                    Symbol::DataSize(path) => return self.read(Read::DataSize(path)),
                    Symbol::DataOffset(path) => return self.read(Read::DataOffset(path)),
                    Symbol::Immutable(name) => return self.read(Read::Immutable(name)),
                    // The host has libraries and constants.
                    _ => {}
                }
            }
            Task::Apply(callee, span) => {
                self.span = span;
                if self.watched.is_some() {
                    self.reach(Operation::of(callee))?;
                }
                match callee {
                    Callee::Opcode(opcode) => return self.builtin(*opcode),
                    Callee::SetImmutable(name) => return self.set_immutable(name),
                    Callee::Verbatim { .. } => return Err(Ending::Verbatim),
                    Callee::Function(id) => self.enter(*id),
                    Callee::U256ToBool => {}
                }
            }
            Task::EndFunction(_) => {
                self.span = self.calls.pop().map_or(self.span, |call| call.site)
            }
            Task::Debug(line) => self.debug(line),
            _ => {}
        }
        Ok(self.interpreter.perform(&mut self.frame, task)?)
    }

    fn with_position<T>(&mut self, ask: impl FnOnce(&mut R, &Position<'_>) -> T) -> T {
        let position = Position {
            span: self.span,
            calls: &self.calls,
            code: self.code,
            frame: &self.frame,
        };
        ask(&mut self.interpreter.host, &position)
    }

    fn reach(&mut self, operation: Option<Operation>) -> Step<R> {
        if operation != self.watched || self.is_in_debug {
            return Ok(());
        }
        self.with_position(R::reach).map_err(Ending::Interrupted)
    }

    fn test(&mut self, statement: &Statement) -> Step<R> {
        self.span = statement.span;
        self.reach(Some(Operation::Jump))?;
        if let (Some(counts), Some(condition)) = (&mut self.counts, self.frame.operands.last()) {
            counts.add_arm(statement, usize::from(condition.is_zero()));
        }
        Ok(())
    }

    fn enter(&mut self, id: FunctionId) {
        let function = &self.code.functions[id.0 as usize];
        if let Some(counts) = &mut self.counts {
            counts.add_function(function);
        }
        let arguments = self
            .frame
            .operands
            .iter()
            .rev()
            .take(function.parameters.len());
        self.calls.push(Call {
            function,
            site: self.span,
            arguments: arguments.copied().collect(),
            declarations: self.frame.hidden.len(),
        });
    }

    fn read(&mut self, read: Read<'_>) -> Step<R> {
        let word = self.with_position(|recorded, position| recorded.read(read, position));
        let word = word.map_err(Ending::Interrupted)?;
        // A call that takes it passes on all gas, whatever the estimate is.
        let is_harmless = read == Read::GasLeft && !self.is_in_debug;
        if !matches!(word, Word::Exact(_)) && !is_harmless {
            self.inexact.get_or_insert(self.span);
        }
        self.met_unknown |= word == Word::Unknown;
        self.frame.operands.push(match word {
            Word::Exact(value) | Word::About(value) => value,
            Word::Unknown => U256::ZERO,
        });
        Ok(())
    }

    fn set_immutable(&mut self, name: &str) -> Step<R> {
        let (start, value) = (self.frame.pop()?, self.frame.pop()?);
        for offset in self.interpreter.host.immutable_places(name) {
            let stored = self
                .frame
                .store_word(start.wrapping_add(U256::from(offset)), value);
            stored.map_err(Ending::Stopped)?;
        }
        Ok(())
    }

    fn builtin(&mut self, opcode: Opcode) -> Step<R> {
        let frame = &mut self.frame;
        let is_transient = matches!(opcode, Opcode::TLoad | Opcode::TStore);
        let read = match opcode {
            Opcode::SLoad | Opcode::TLoad => {
                let key = frame.pop()?;
                Read::Slot(Slot { is_transient, key })
            }
            Opcode::Balance => Read::Balance(to_address(frame.pop()?)),
            Opcode::SelfBalance => Read::Balance(frame.request.message.target),
            Opcode::ExtCodeHash => Read::CodeHash(to_address(frame.pop()?)),
            Opcode::BlockHash => Read::BlockHash(frame.pop()?),
            Opcode::Gas => match frame.tasks.last() {
                Some(Task::Apply(Callee::Opcode(next), _)) if next.is_message() => Read::GasLeft,
                _ if self.is_in_debug => Read::GasLeft,
                _ => Read::Instruction(opcode as u8),
            },
            Opcode::Pc if !self.is_in_debug => Read::Instruction(opcode as u8),
            Opcode::SStore | Opcode::TStore if !frame.request.is_static => {
                let (key, value) = (frame.pop()?, frame.pop()?);
                self.interpreter
                    .host
                    .store(Slot { is_transient, key }, value);
                return Ok(());
            }
            Opcode::SelfDestruct if !frame.request.is_static => {
                return Err(Ending::Destroyed(to_address(frame.pop()?)));
            }
            Opcode::ExtCodeSize | Opcode::ExtCodeCopy => return self.other_code(opcode),
            _ => return self.interpreted(opcode),
        };
        self.read(read)
    }

    fn other_code(&mut self, opcode: Opcode) -> Step<R> {
        let frame = &mut self.frame;
        let code = self.interpreter.host.code(to_address(frame.pop()?));
        let code = code.map_err(Ending::Interrupted)?;
        if opcode == Opcode::ExtCodeSize {
            frame.operands.push(U256::from(code.len()));
        } else {
            let (target, offset, length) = (frame.pop()?, frame.pop()?, frame.pop()?);
            let range = frame
                .touch(opcode, target, length)
                .map_err(Ending::Stopped)?;
            copy_padded(&mut frame.memory[range], &code, offset);
        }
        Ok(())
    }

    /// Runs a builtin that needs nothing from outside, or only hands something out.
    fn interpreted(&mut self, opcode: Opcode) -> Step<R> {
        let first_operand = self.frame.operands.last().copied();
        match self.interpreter.builtin(&mut self.frame, opcode) {
            Ok(()) => {
                if let Some(log) = self.interpreter.logs.pop() {
                    self.interpreter.host.log(log);
                }
                Ok(())
            }
            Err(Interrupt::Call(request)) => {
                self.send(opcode, first_operand.unwrap_or_default(), *request)
            }
            // Had the compiled code kept this read, the replay would have been stopped before it,
            // where the gas ran out. So it was dropped, and its result has no effect.
            Err(Interrupt::Stopped(Stopped::MemoryLimit { .. }))
                if opcode.facts().effects.is_removable() =>
            {
                self.met_unknown = true;
                self.frame.operands.push(U256::ZERO);
                Ok(())
            }
            Err(interrupt) => Err(interrupt.into()),
        }
    }

    fn send(&mut self, opcode: Opcode, gas: U256, mut request: Request) -> Step<R> {
        let (callee, data, salt) = match &request.kind {
            RequestKind::Call { code_address, .. } => {
                (Some((*code_address, gas)), &request.message.data[..], None)
            }
            RequestKind::Create { code, salt } => (None, &code[..], *salt),
        };
        let sent = Sent {
            opcode: opcode as u8,
            callee,
            value: request.message.value,
            data,
            salt,
        };
        let answer = self.with_position(|recorded, position| recorded.send(sent, position));
        let (result, output) = answer.map_err(Ending::Interrupted)?;
        let status = if result.is_zero() {
            Status::Revert
        } else {
            Status::Success
        };
        // Only a creation's target is read, as its address.
        request.message.target = to_address(result);
        hand_back(&mut self.frame, request, (status, output));
        Ok(())
    }
}

//! Evaluates the arguments of `debug!`, and leaves no trace of that in the call.

use super::run::Replay;
use super::{Recorded, Word};
use crate::interpret::evaluate::Task;
use crate::sema::tree::{DebugLine, Expression};

impl<'a, R: Recorded> Replay<'a, '_, R> {
    pub(super) fn debug(&mut self, line: &'a DebugLine) {
        // The compiled code makes no call for an argument, so a `debug!` in that call is not passed.
        if self.is_in_debug {
            return;
        }
        // The arguments have a budget of their own, and add nothing to coverage.
        let (counts, inexact) = (self.counts.take(), self.inexact);
        std::mem::swap(&mut self.interpreter.steps, &mut self.debug_steps);
        self.is_in_debug = true;
        let values = line.arguments.iter().map(|it| self.argument(it)).collect();
        self.is_in_debug = false;
        std::mem::swap(&mut self.interpreter.steps, &mut self.debug_steps);
        (self.counts, self.inexact) = (counts, inexact);
        self.interpreter.host.debug(line.span, &line.label, values);
    }

    fn argument(&mut self, expression: &'a Expression) -> Word {
        let frame = &mut self.frame;
        let (tasks, operands) = (frame.tasks.len(), frame.operands.len());
        let (declarations, memory) = (frame.hidden.len(), frame.memory.len());
        let (calls, reserved) = (self.calls.len(), frame.reserved.clone());
        frame.tasks.push(Task::Evaluate(expression));
        (self.inexact, self.met_unknown) = (None, false);
        let word = match self.run_down_to(tasks) {
            Ok(()) if self.met_unknown => Word::Unknown,
            Ok(()) if self.inexact.is_some() => Word::About(self.frame.operands[operands]),
            Ok(()) => Word::Exact(self.frame.operands[operands]),
            Err(_) => Word::Unknown,
        };
        let frame = &mut self.frame;
        frame.tasks.truncate(tasks);
        frame.operands.truncate(operands);
        frame.end_scope(declarations);
        // A read grows memory, which `msize` would show.
        frame.memory.truncate(memory);
        frame.reserved = reserved;
        self.calls.truncate(calls);
        word
    }
}

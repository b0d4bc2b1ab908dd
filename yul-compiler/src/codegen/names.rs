//! Names the stack's slots after each step, for the annotated assembly.

use super::plan::{Convention, JUNK, Step};
use super::prepare::copied;
use crate::diagnostic::quoted_name;
use crate::ir::{
    Arena, Definition, Function, FunctionId, Module, Operation, TableKind, Terminator, Value,
};
use crate::sema::tree::Symbol;

/// Twice what an instruction can reach. Without a limit the listing grows with the square of a
/// deep stack.
const MAX_SHOWN: usize = 32;

#[derive(Clone)]
pub(super) struct Names<'a> {
    module: &'a Module,
    function: &'a Function,
    conventions: &'a Arena<FunctionId, Convention>,
    return_address: Value,
    stack: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(
        module: &'a Module,
        function: &'a Function,
        conventions: &'a Arena<FunctionId, Convention>,
        return_address: Value,
    ) -> Self {
        Self {
            module,
            function,
            conventions,
            return_address,
            stack: Vec::new(),
        }
    }

    fn name(&self, value: Value) -> String {
        if value == JUNK {
            return "_".to_owned();
        }
        if value == self.return_address {
            return "<return>".to_owned();
        }
        if let Some(variable) = self.function.names[value] {
            return self.module.variable_names[variable as usize].clone();
        }
        if let Some(original) = copied(self.function, value) {
            return self.name(original);
        }
        match (&self.function.values[value], self.function.as_opcode(value)) {
            (Definition::Constant(word), _) if word.bit_len() <= 64 => format!("{word:#x}"),
            (Definition::Constant(word), _) => format!("{}…", &format!("{word:#x}")[..10]),
            (Definition::Symbol(symbol), _) => match &self.module.symbols[*symbol].0 {
                Symbol::DataSize(_) => "<datasize>".to_owned(),
                Symbol::DataOffset(_) => "<dataoffset>".to_owned(),
                Symbol::Immutable(name) | Symbol::Library(name) | Symbol::Constant(name, _) => {
                    quoted_name(name)
                }
            },
            (_, Some((opcode, _))) => {
                let builtin = opcode.call_after_gas().unwrap_or(opcode);
                format!("<{}>", builtin.name_in(self.module.cost.fork))
            }
            (_, None) => format!("v{}", value.0),
        }
    }

    pub fn enter(&mut self, layout: &[Value]) {
        self.stack = layout.iter().map(|&slot| self.name(slot)).collect();
    }

    /// Takes a branch's or a jump table's operands off the stack.
    pub fn leave(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Branch(..) | Terminator::JumpTable(.., TableKind::Padded) => self.drop(1),
            Terminator::JumpTable(.., TableKind::Packed) => self.drop(2),
            _ => {}
        }
    }

    fn drop(&mut self, count: usize) {
        self.stack.truncate(self.stack.len() - count);
    }

    /// The stack after `step`, bottom first.
    pub fn after(&mut self, step: Step) -> Vec<String> {
        let height = self.stack.len();
        match step {
            Step::Push(value) | Step::Load(value) => self.stack.push(self.name(value)),
            Step::Filler => self.stack.push(self.name(JUNK)),
            Step::Label(_) => self.stack.push("<label>".to_owned()),
            Step::Table => self.stack.push("<table>".to_owned()),
            Step::Dup(depth) => self
                .stack
                .push(self.stack[height - usize::from(depth)].clone()),
            Step::Swap(depth) => self.stack.swap(height - 1, height - 1 - usize::from(depth)),
            Step::Pop | Step::Store(_) => self.drop(1),
            Step::TailCall(_) => {}
            Step::Execute(inst) | Step::Mirrored(inst) => {
                let data = &self.function.insts[inst];
                let mut results = data.results.to_vec();
                if let Operation::Call(callee) = data.operation {
                    let convention = &self.conventions[callee];
                    if !convention.returns {
                        return self.top();
                    }
                    self.drop(1);
                    results = convention
                        .results
                        .iter()
                        .map(|&index| data.results[index])
                        .collect();
                }
                self.drop(data.arguments.len());
                for result in results {
                    self.stack.push(self.name(result));
                }
            }
        }
        self.top()
    }

    fn top(&self) -> Vec<String> {
        let (hidden, shown) = self
            .stack
            .split_at(self.stack.len().saturating_sub(MAX_SHOWN));
        let mark = hidden.first().map(|_| "…".to_owned());
        mark.into_iter().chain(shown.iter().cloned()).collect()
    }
}

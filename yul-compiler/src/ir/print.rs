//! The IR as text, for snapshots and for looking inside the compiler.
//!
//! Blocks and values are numbered as they are met, so that garbage in the arenas never shows.

use std::fmt::Write;

use super::{
    Arena, Block, Definition, Edge, Function, FunctionId, Inst, Module, Operation, SymbolId,
    Terminator, Value,
};
use crate::U256;
use crate::diagnostic::quoted_name;
use crate::sema::tree::Symbol;

/// Every function that the top-level code can reach.
pub(crate) fn print_module(module: &Module) -> String {
    let mut reached = Arena::filled(false, module.functions.len());
    let mut open = vec![Module::MAIN];
    reached[Module::MAIN] = true;
    while let Some(id) = open.pop() {
        let function = &module.functions[id];
        for &block in &function.cfg().order {
            for &inst in &function.blocks[block].insts {
                if let Operation::Call(callee) = function.insts[inst].operation
                    && !std::mem::replace(&mut reached[callee], true)
                {
                    open.push(callee);
                }
            }
        }
    }
    let ids = module.functions.indices().filter(|&id| reached[id]);
    let functions: Vec<String> = ids.map(|id| Printer::new(module, id).function()).collect();
    functions.join("\n")
}

/// Prints one function, whole or a block at a time.
pub(crate) struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    /// The blocks that can be reached, in the order of their labels.
    pub blocks: Vec<Block>,
    labels: Arena<Block, usize>,
    numbers: Arena<Value, Option<usize>>,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module, id: FunctionId) -> Self {
        let function = &module.functions[id];
        let blocks = function.cfg().order.clone();
        let mut labels = Arena::filled(0, function.blocks.len());
        let mut numbers = Arena::filled(None, function.values.len());
        let mut count = 0;
        for (label, &block) in blocks.iter().enumerate() {
            labels[block] = label;
            let data = &function.blocks[block];
            let results = data
                .insts
                .iter()
                .flat_map(|&inst| &function.insts[inst].results);
            for &value in data.parameters.iter().chain(results) {
                numbers[value] = Some(count);
                count += 1;
            }
        }
        Self {
            module,
            function,
            blocks,
            labels,
            numbers,
        }
    }

    pub fn function(&self) -> String {
        let mut text = match self.function.name.as_str() {
            "" => "code {\n".to_owned(),
            name => format!("function {name} {{\n"),
        };
        for &block in &self.blocks {
            text += &self.block(block);
        }
        text + "}\n"
    }

    pub fn label(&self, block: Block) -> String {
        format!("b{}", self.labels[block])
    }

    /// The block's heading, instructions and terminator, a line each.
    pub fn block(&self, block: Block) -> String {
        let data = &self.function.blocks[block];
        let mut text = format!("{}:\n", self.target(block, &data.parameters));
        for &inst in &data.insts {
            let _ = writeln!(text, "    {}", self.inst(inst));
        }
        let edge = |edge: &Edge| self.target(edge.target, &edge.arguments);
        let terminator = match &data.terminator {
            Terminator::Jump(to) => format!("jump {}", edge(to)),
            Terminator::Branch(condition, [taken, other]) => {
                format!(
                    "branch {}, {}, {}",
                    self.value(*condition),
                    edge(taken),
                    edge(other)
                )
            }
            Terminator::Switch {
                value,
                cases,
                edges,
            } => {
                let mut line = format!("switch {}", self.value(*value));
                for (index, to) in edges.iter().enumerate() {
                    let case = cases.get(index).map_or("default".to_owned(), word);
                    let _ = write!(line, ", {case}: {}", edge(to));
                }
                line
            }
            Terminator::Return(values) if values.is_empty() => "leave".to_owned(),
            Terminator::Return(values) => format!("leave {}", self.list(values)),
            Terminator::Unreachable => return text,
            Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
        };
        format!("{text}    {terminator}\n")
    }

    fn target(&self, block: Block, values: &[Value]) -> String {
        match values {
            [] => self.label(block),
            _ => format!("{}({})", self.label(block), self.list(values)),
        }
    }

    fn inst(&self, inst: Inst) -> String {
        let data = &self.function.insts[inst];
        let name = match data.operation {
            Operation::Opcode(opcode) => opcode.name_in(self.module.cost.fork).to_owned(),
            Operation::Call(callee) => format!("@{}", self.module.functions[callee].name),
            Operation::LoadCell(cell) => format!("load cell{}", cell.0),
            Operation::StoreCell(cell) => format!("store cell{}", cell.0),
            Operation::SetImmutable(symbol) => format!("set {}", self.symbol(symbol)),
            Operation::Verbatim(id) => {
                let code = self.module.verbatims[id].code.iter();
                let digits: String = code.map(|byte| format!("{byte:02x}")).collect();
                format!("verbatim[{digits}]")
            }
            Operation::Copy => "copy".to_owned(),
        };
        let call = format!("{name}({})", self.list(&data.arguments));
        match data.results.as_slice() {
            [] => call,
            results => format!("{} = {call}", self.list(results)),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        let texts: Vec<String> = values.iter().map(|&value| self.value(value)).collect();
        texts.join(", ")
    }

    /// A literal, or a number after the name of the source's variable: `total.3`, else `v3`.
    pub fn value(&self, value: Value) -> String {
        match (&self.function.values[value], self.numbers[value]) {
            (Definition::Constant(constant), _) => word(constant),
            (Definition::Symbol(symbol), _) => self.symbol(*symbol),
            (_, None) => "undefined".to_owned(),
            (_, Some(number)) => match self.function.names[value] {
                Some(name) => format!("{}.{number}", self.module.variable_names[name as usize]),
                None => format!("v{number}"),
            },
        }
    }

    fn symbol(&self, symbol: SymbolId) -> String {
        match &self.module.symbols[symbol].0 {
            Symbol::DataSize(path) => format!("datasize{path:?}"),
            Symbol::DataOffset(path) => format!("dataoffset{path:?}"),
            Symbol::Immutable(name) => format!("immutable[{}]", quoted_name(name)),
            Symbol::Library(name) => format!("library[{}]", quoted_name(name)),
            Symbol::Constant(name, _) => format!("const[{}]", quoted_name(name)),
        }
    }
}

/// Small numbers read best in decimal, masks and selectors in hexadecimal.
fn word(word: &U256) -> String {
    if word.bit_len() <= 10 {
        word.to_string()
    } else if (!*word).bit_len() <= 10 {
        format!("~{}", !*word)
    } else {
        format!("{word:#x}")
    }
}

//! How one object's functions, operations, symbols and literals are written in Yul.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Expression, Statement};
use crate::analysis::CallGraph;
use crate::evm::Opcode;
use crate::expand::LateValues;
use crate::inspect::Built;
use crate::inspect::hex;
use crate::ir::{Definition, Function, FunctionId, Operation, SymbolId, Value};
use crate::sema::tree::{Child, Symbol};
use crate::source_map::Origin;
use crate::syntax::name_from_bytes;
use crate::{Span, U256};

pub(super) struct Spelling<'a> {
    built: &'a Built<'a>,
    late: &'a LateValues,
    /// The functions that can run, the top-level code first.
    pub functions: Vec<FunctionId>,
    /// Distinct, since functions of different scopes now stand in one.
    names: FxHashMap<FunctionId, String>,
    /// The source's functions, by the spans of their names.
    written: FxHashMap<Span, usize>,
}

impl<'a> Spelling<'a> {
    pub fn new(built: &'a Built<'a>, late: &'a LateValues) -> Self {
        let mut functions = CallGraph::new(&built.module).bottom_up;
        functions.sort_unstable();
        let mut names = FxHashMap::default();
        let mut taken = FxHashSet::default();
        let mut suffixes = FxHashMap::default();
        for &id in &functions[1..] {
            // A pass may mark a function that it makes with a character that Yul does not allow.
            let is_foreign = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '$' | '.');
            let base = built.module.functions[id].name.replace(is_foreign, "_");
            let mut name = base.clone();
            let suffix: &mut usize = suffixes.entry(base.clone()).or_default();
            while !taken.insert(name.clone()) {
                *suffix += 1;
                name = format!("{base}_{suffix}");
            }
            names.insert(id, name);
        }
        let written = built.object.code.functions.iter().enumerate();
        Self {
            built,
            late,
            functions,
            names,
            written: written.map(|(index, it)| (it.name_span, index)).collect(),
        }
    }

    pub fn function(&self, id: FunctionId) -> &str {
        &self.names[&id]
    }

    pub fn function_names(&self) -> FxHashSet<String> {
        self.names.values().cloned().collect()
    }

    /// The name of a source variable that holds `value`.
    pub fn name_of(&self, function: &Function, value: Value) -> Option<&'a str> {
        let names = &self.built.module.variable_names;
        function.names[value].map(|index| names[index as usize].as_str())
    }

    /// Whether a value that is used once still deserves its `let`. A name that a person gave it in
    /// this function explains it; one from an inlined function, or solc's `_1` or `expr_2`, does not.
    pub fn keeps_name(&self, function: &Function, value: Value, origin: Origin) -> bool {
        let name = self.name_of(function, value).unwrap_or_default();
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        let is_generated = stem.is_empty() || stem == "expr" || stem.starts_with("expr_");
        !is_generated && self.built.bytecode.source_map.first_candidate(origin).len() == 1
    }

    /// The source's name for a result, unless the optimizer has changed the list of results.
    pub fn result_name(&self, function: &Function, index: usize) -> Option<&'a str> {
        let code = &self.built.object.code;
        let results = &code.functions[*self.written.get(&function.name_span)?].results;
        (results.len() == function.result_count)
            .then(|| code.variables[results[index].0 as usize].name.as_str())
    }

    pub fn value(&self, function: &Function, value: Value) -> Expression {
        match function.values[value] {
            Definition::Constant(word) => Expression::Fixed(number(&word)),
            Definition::Symbol(symbol) => Expression::Fixed(self.symbol(symbol)),
            _ => Expression::Variable(value.0 as usize),
        }
    }

    pub fn call(&self, operation: Operation, mut arguments: Vec<Expression>) -> Expression {
        let module = &self.built.module;
        let mut verbatim = |code: &[u8], outputs: usize| {
            arguments.insert(0, Expression::Fixed(format!("hex\"{}\"", hex(code))));
            format!("verbatim_{}i_{outputs}o", arguments.len() - 1)
        };
        let name = match operation {
            // solc has no `pc`.
            Operation::Opcode(Opcode::Pc) => verbatim(&[Opcode::Pc as u8], 1),
            Operation::Opcode(opcode) => {
                let call = opcode.call_after_gas();
                if call.is_some() {
                    arguments.insert(0, Expression::Call("gas".to_owned(), Vec::new()));
                }
                call.unwrap_or(opcode).name_in(module.cost.fork).to_owned()
            }
            Operation::Call(callee) => self.function(callee).to_owned(),
            Operation::Verbatim(id) => {
                verbatim(&module.verbatims[id].code, module.verbatims[id].outputs)
            }
            Operation::SetImmutable(symbol) => {
                return set_immutable(self.immutable(symbol), arguments);
            }
            Operation::LoadCell(cell) | Operation::StoreCell(cell) => super::cells::name(cell),
            Operation::Copy => unreachable!("only the back end makes it"),
        };
        Expression::Call(name, arguments)
    }

    fn immutable(&self, symbol: SymbolId) -> &str {
        match &self.built.module.symbols[symbol].0 {
            Symbol::Immutable(name) => name,
            other => unreachable!("`setimmutable` of {other:?}"),
        }
    }

    fn symbol(&self, symbol: SymbolId) -> String {
        let (builtin, argument) = match &self.built.module.symbols[symbol].0 {
            Symbol::DataSize(path) => ("datasize", &self.dotted(path)),
            Symbol::DataOffset(path) => ("dataoffset", &self.dotted(path)),
            Symbol::Immutable(name) => ("loadimmutable", name),
            Symbol::Library(name) => ("linkersymbol", name),
            Symbol::Constant(name, _) if self.late.words.contains_key(name) => {
                return format!("{:#x}", self.late.words[name]);
            }
            Symbol::Constant(name, 32) => ("const!", name),
            Symbol::Constant(name, width) => {
                return format!("const!({} as u{})", string_literal(name), 8 * width);
            }
        };
        format!("{builtin}({})", string_literal(argument))
    }

    fn dotted(&self, path: &[usize]) -> String {
        let mut object = self.built.object;
        let mut names = Vec::new();
        for &index in path {
            match &object.children[index] {
                Child::Object(child) => {
                    names.push(child.name.as_str());
                    object = child;
                }
                Child::Data { name, .. } => names.push(name),
            }
        }
        match names[..] {
            [] => object.name.clone(),
            _ => names.join("."),
        }
    }

    /// An object must hold a `setimmutable` for each immutable that its children load. Where the
    /// optimizer found all of them needless, one stands after the end of the code.
    pub fn dropped_immutables(&self) -> Vec<Statement> {
        let children = self.built.children.iter().flatten();
        let loaded = children.flat_map(|child| &child.bytecode.immutable_references);
        let mut unset: BTreeSet<&str> = loaded.map(|it| it.name.as_str()).collect();
        for &id in &self.functions {
            let function = &self.built.module.functions[id];
            for &block in &function.cfg().order {
                for &inst in &function.blocks[block].insts {
                    if let Operation::SetImmutable(symbol) = function.insts[inst].operation {
                        unset.remove(self.immutable(symbol));
                    }
                }
            }
        }
        let zeros = || Vec::from(["0"; 2].map(|zero| Expression::Fixed(zero.to_owned())));
        let statement = |name| Statement::Assign(Vec::new(), set_immutable(name, zeros()));
        unset.into_iter().map(statement).collect()
    }
}

fn set_immutable(name: &str, mut arguments: Vec<Expression>) -> Expression {
    arguments.insert(1, Expression::Fixed(string_literal(name)));
    Expression::Call("setimmutable".to_owned(), arguments)
}

/// Counts read best in decimal, messages as strings, and masks, selectors and hashes as whole bytes.
pub(super) fn number(word: &U256) -> String {
    let is_round = word.bit_len() <= 128 && (*word % U256::from(1000)).is_zero();
    if word.bit_len() <= 10 || is_round && word.count_ones() > 1 {
        word.to_string()
    } else if let Some(text) = as_text(&word.to_be_bytes::<32>()) {
        string_literal(text)
    } else {
        format!("0x{}", hex(&word.to_be_bytes_trimmed_vec()))
    }
}

/// The words that the bytes spell before their padding. Few characters count, so that a selector
/// in the top bytes is seldom taken for text.
fn as_text(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok()?.trim_end_matches('\0');
    let is_prose = |it: char| it.is_ascii_alphanumeric() || " .,:;!?'-_()/".contains(it);
    (text.len() >= 3 && text.chars().all(is_prose)).then_some(text)
}

pub(super) fn string_literal(name: &str) -> String {
    let mut bytes = Vec::with_capacity(name.len());
    for character in name.chars() {
        // A byte that is no UTF-8 stands in the name as a character that ends in the same byte.
        let low = character as u8;
        if !character.is_ascii() && name_from_bytes(&[low]).starts_with(character) {
            bytes.push(low);
        } else {
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
    }
    let mut literal = "\"".to_owned();
    for byte in bytes {
        match byte {
            b'"' | b'\\' => literal.extend(['\\', char::from(byte)]),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => literal += &format!("\\x{byte:02x}"),
        }
    }
    literal + "\""
}

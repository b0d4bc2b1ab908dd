//! Lowers one object's checked tree to the IR.
//!
//! Only what the top-level code can reach is lowered. The tree's function `n` becomes the IR's
//! function `n + 1`.

mod body;
mod cells;
mod join;

use rustc_hash::FxHashMap;

use super::{
    Arena, Cell, CostModel, Function, FunctionId, Module, SymbolId, Value, Verbatim, VerbatimId,
};
use crate::sema::tree::{self, Symbol};
use crate::source_map::Origins;
use crate::{Span, U256};
use body::FunctionLowering;

/// How to lower an object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lowering {
    pub cost: CostModel,
    /// A function to wrap in a test harness, which takes the top-level code's place.
    pub entry: Option<tree::FunctionId>,
    /// How many bytes `memoryguard` sets aside for the back end.
    pub reserved_bytes: usize,
    /// See [`Module::keeps_builtins`].
    pub keeps_builtins: bool,
}

impl Lowering {
    pub fn new(cost: CostModel) -> Self {
        Self {
            cost,
            entry: None,
            reserved_bytes: 0,
            keeps_builtins: false,
        }
    }
}

/// What the functions of one object share while they are lowered.
struct ModuleLowering<'a> {
    code: &'a tree::Code,
    module: Module,
    /// The value that each variable holds at the point being lowered, once it is declared.
    variables: Vec<Option<Value>>,
    /// The variables that have no such value, but a cell from their first use on.
    cells: FxHashMap<tree::VariableId, Option<Cell>>,
    symbols: FxHashMap<Symbol, SymbolId>,
    verbatims: FxHashMap<(&'a [u8], usize), VerbatimId>,
    called: Vec<bool>,
    waiting: Vec<tree::FunctionId>,
    /// Whether `memoryguard` was given different literals, which promises nothing.
    guards_differ: bool,
}

pub(crate) fn lower(object: &tree::Object, lowering: Lowering) -> Module {
    let code = &object.code;
    let mut functions = Arena::default();
    functions.push(Function::new(String::new(), object.name_span, 0));
    let mut origins = Origins::default();
    for function in &code.functions {
        let results = function.results.len();
        functions.push(Function::new(
            function.name.clone(),
            function.name_span,
            results,
        ));
        origins.function_names.push(function.name.clone());
    }
    let mut shared = ModuleLowering {
        code,
        module: Module {
            functions,
            symbols: Arena::default(),
            verbatims: Arena::default(),
            origins,
            variable_names: code.variables.iter().map(|v| v.name.clone()).collect(),
            memory_guard: None,
            reserved_bytes: lowering.reserved_bytes,
            cells: 0,
            observes_memory_size: false,
            keeps_builtins: lowering.keeps_builtins,
            cost: lowering.cost,
            self_check: None,
        },
        variables: vec![None; code.variables.len()],
        cells: (cells::choose(code, lowering.cost.fork).into_iter())
            .map(|it| (it, None))
            .collect(),
        symbols: FxHashMap::default(),
        verbatims: FxHashMap::default(),
        called: vec![false; code.functions.len()],
        waiting: Vec::new(),
        guards_differ: false,
    };
    match lowering.entry {
        Some(entry) => FunctionLowering::new(&mut shared, None).lower_harness(entry),
        None => FunctionLowering::new(&mut shared, None).lower_top_level(),
    }
    while let Some(function) = shared.waiting.pop() {
        FunctionLowering::new(&mut shared, Some(function)).lower_function(function);
    }
    // The harness writes its results from offset 0 on, so it keeps no guard's promise.
    if shared.guards_differ || lowering.entry.is_some() {
        shared.module.memory_guard = None;
    }
    shared.module
}

impl<'a> ModuleLowering<'a> {
    fn callee(&mut self, function: tree::FunctionId) -> FunctionId {
        if !std::mem::replace(&mut self.called[function.0 as usize], true) {
            self.waiting.push(function);
        }
        FunctionId(function.0 + 1)
    }

    fn cell(&mut self, variable: tree::VariableId) -> Option<Cell> {
        Some(*self.cells.get_mut(&variable)?.get_or_insert_with(|| {
            self.module.cells += 1;
            Cell(self.module.cells - 1)
        }))
    }

    fn symbol(&mut self, symbol: &Symbol, span: Span) -> SymbolId {
        if let Some(&known) = self.symbols.get(symbol) {
            let first = &mut self.module.symbols[known].1;
            *first = span.min(*first);
            return known;
        }
        let id = self.module.symbols.push((symbol.clone(), span));
        self.symbols.insert(symbol.clone(), id);
        id
    }

    fn verbatim(&mut self, code: &'a [u8], outputs: usize) -> VerbatimId {
        // Its bytes may hold `MSIZE`.
        self.module.observes_memory_size = true;
        *self.verbatims.entry((code, outputs)).or_insert_with(|| {
            let code = code.to_vec();
            self.module.verbatims.push(Verbatim { code, outputs })
        })
    }

    /// The value of `memoryguard(size)`.
    fn guard(&mut self, size: U256) -> U256 {
        self.guards_differ |= self.module.memory_guard.is_some_and(|other| other != size);
        self.module.memory_guard = Some(size);
        // The reserved bytes lie between `size` and this value, and the program promises not to
        // touch them.
        size.saturating_add(U256::from(self.module.reserved_bytes))
    }
}

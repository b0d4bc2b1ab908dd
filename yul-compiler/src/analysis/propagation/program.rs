//! The analysis of a whole module: what each function is entered with, and what it leaves.
//!
//! The walk starts at the top-level code and enters each callee as it meets the call. A callee is
//! walked again only for a call that its context does not cover, with a wider context each time, so
//! the last walk holds for every call. A caller keeps what an earlier walk told it: that walk
//! covered its call.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Observer, Propagator};
use crate::analysis::values::{Bits, Fact, SIZE_WIDTH};
use crate::ir::{Arena, Cfg, FunctionId, Module};

/// How many walks of one function take the exact union of its calls, before widening starts.
const EXACT_WALKS: u32 = 2;
/// After this many walks of one function, nothing is claimed of its calls.
const MAX_WALKS: u32 = 10;
/// Deeper calls wait their turn, which bounds the compiler's own stack.
const MAX_DEPTH: u32 = 48;
/// The one word that solc's code relies on to stay zero, as a bit of [`words`](crate::analysis::memory::words).
const ZERO_WORD: u64 = 1 << 3;

/// What holds whenever a function is entered.
#[derive(Clone)]
pub(super) struct Context {
    pub parameters: Vec<Fact>,
    pub free_pointer: Fact,
    pub call_data_size: Fact,
    /// The [`words`](crate::analysis::memory::words) that may have been written.
    pub dirty: u64,
}

impl Context {
    fn covers(&self, other: &Self) -> bool {
        let mut pairs = self.parameters.iter().zip(&other.parameters);
        other.dirty & !self.dirty == 0
            && self.free_pointer.covers(&other.free_pointer)
            && self.call_data_size.covers(&other.call_data_size)
            && pairs.all(|(own, other)| own.covers(other))
    }

    fn extend(&mut self, other: &Self, walks: u32) {
        let extend = |own: &mut Fact, other: &Fact| match walks {
            MAX_WALKS.. => *own = Fact::ANY,
            _ if own.covers(other) => {}
            ..EXACT_WALKS => *own = own.join(other),
            _ => *own = own.widen(other),
        };
        for (own, other) in self.parameters.iter_mut().zip(&other.parameters) {
            extend(own, other);
        }
        extend(&mut self.free_pointer, &other.free_pointer);
        extend(&mut self.call_data_size, &other.call_data_size);
        self.dirty |= other.dirty
            | if walks < MAX_WALKS {
                !ZERO_WORD
            } else {
                u64::MAX
            };
    }
}

/// What holds whenever a function returns.
pub(super) struct Exit {
    pub parameters: Vec<Fact>,
    pub results: Vec<Fact>,
    pub free_pointer: Fact,
    /// The [`words`](crate::analysis::memory::words) that it may have written.
    pub written: u64,
    /// The slots of storage and of transient storage that it may have written.
    pub written_slots: [Option<Fact>; 2],
}

impl Exit {
    /// For a function that does not return, of which anything may be said.
    pub fn never(result_count: usize) -> Self {
        Self {
            parameters: Vec::new(),
            results: vec![Fact::ANY; result_count],
            free_pointer: Fact::ANY,
            written: 0,
            written_slots: [None; 2],
        }
    }

    pub fn join(&mut self, other: &Self) {
        let own = self.parameters.iter_mut().chain(&mut self.results);
        for (own, other) in own.zip(other.parameters.iter().chain(&other.results)) {
            *own = own.join(other);
        }
        self.free_pointer = self.free_pointer.join(&other.free_pointer);
        self.written |= other.written;
    }
}

/// A function that some run may enter.
struct Reached {
    cfg: Rc<Cfg>,
    /// That of the last walk.
    observer: Option<Box<dyn Observer>>,
    context: Context,
    /// `None` while the context is wider than that of the last walk.
    exit: Option<Rc<Exit>>,
    walks: u32,
    is_walking: bool,
    is_stale: bool,
}

pub(super) struct Program<'m> {
    pub module: &'m Module,
    new_observer: &'m dyn Fn() -> Box<dyn Observer>,
    functions: Arena<FunctionId, Option<Reached>>,
    /// The constant inputs that have been hashed.
    pub hashes: FxHashMap<Vec<u8>, Bits>,
    stale: Vec<FunctionId>,
    depth: u32,
}

/// By function, the observer of its last walk.
pub(super) fn run(
    module: &Module,
    new_observer: &dyn Fn() -> Box<dyn Observer>,
) -> Vec<Option<Box<dyn Observer>>> {
    let mut program = Program {
        module,
        new_observer,
        functions: Arena::default(),
        hashes: FxHashMap::default(),
        stale: Vec::new(),
        depth: 0,
    };
    program
        .functions
        .items
        .resize_with(module.functions.len(), || None);
    let start = Context {
        parameters: Vec::new(),
        free_pointer: Fact::ZERO,
        call_data_size: Fact::of_width(SIZE_WIDTH),
        dirty: 0,
    };
    program.enter(Module::MAIN, start);
    while let Some(id) = program.stale.pop() {
        program.walk(id);
    }
    let functions = program.functions.items.into_iter();
    functions.map(|reached| reached?.observer).collect()
}

impl Program<'_> {
    /// What holds after a call made in `context`, if that is known.
    pub fn enter(&mut self, id: FunctionId, context: Context) -> Option<Rc<Exit>> {
        match &mut self.functions[id] {
            Some(reached) if reached.context.covers(&context) => return reached.exit.clone(),
            Some(reached) => {
                reached.context.extend(&context, reached.walks);
                reached.exit = None;
                let was_stale = std::mem::replace(&mut reached.is_stale, true);
                if reached.is_walking || was_stale {
                    return None;
                }
            }
            unseen => {
                *unseen = Some(Reached {
                    cfg: self.module.functions[id].cfg(),
                    observer: None,
                    context,
                    exit: None,
                    walks: 0,
                    is_walking: false,
                    is_stale: true,
                });
            }
        }
        if self.depth == MAX_DEPTH {
            self.stale.push(id);
            return None;
        }
        self.walk(id)
    }

    /// Walks a function until its own calls no longer widen its context.
    fn walk(&mut self, id: FunctionId) -> Option<Rc<Exit>> {
        let function = &self.module.functions[id];
        loop {
            let reached = self.functions[id].as_mut()?;
            if !reached.is_stale {
                return reached.exit.clone();
            }
            (reached.is_stale, reached.is_walking) = (false, true);
            reached.walks += 1;
            let (cfg, context) = (Rc::clone(&reached.cfg), reached.context.clone());
            self.depth += 1;
            let observer = (self.new_observer)();
            let (observer, exit) = Propagator::run(self, function, &cfg, &context, observer);
            self.depth -= 1;
            let reached = self.functions[id].as_mut()?;
            reached.is_walking = false;
            reached.observer = observer;
            reached.exit = (!reached.is_stale).then(|| Rc::new(exit));
        }
    }
}

//! Propagates what is known of values, memory and storage through a whole module.
//!
//! Ranges and memory are one analysis because each needs the other: a store misses the free-memory
//! pointer only if its address has a lower bound, which came from that pointer.
//!
//! Facts differ from place to place, so they are not stored. An [`Observer`] is shown each place
//! with what holds there, in every run that reaches it, and keeps what its pass needs.

mod effects;
mod program;
mod rounds;
mod walk;

use std::any::Any;

pub(crate) use walk::Propagator;

use super::memory::Accesses;
use super::values::Bits;
use crate::ir::{Arena, FunctionId, Inst, Module, Value};

/// Is shown one function, in the dominator tree's preorder, without the blocks that cannot run.
pub(crate) trait Observer: Any {
    /// The block's parameters have been defined.
    fn block(&mut self, _at: &Propagator) {}
    fn before(&mut self, _at: &Propagator, _inst: Inst) {}
    fn after(&mut self, _at: &Propagator, _inst: Inst, _step: &Step) {}
    /// The block's terminator can take only the edges with these indices.
    fn terminator(&mut self, _at: &Propagator, _taken: &[usize]) {}
    /// The block's edge with this index is being taken. Only forward edges that pass arguments or
    /// lead to a join are shown.
    fn edge(&mut self, _at: &Propagator, _index: usize) {}
}

/// What one instruction does.
pub(crate) struct Step {
    pub accesses: Accesses,
    /// Whether the offset of its first access is small, or was about reached before by an access
    /// that stays.
    pub is_paid_for: bool,
    pub redundancy: Option<Redundancy>,
}

/// How an instruction repeats what is known already.
#[derive(Clone, Copy)]
pub(crate) enum Redundancy {
    /// Its result equals this value, which it was computed from.
    Equals(Value),
    /// The load or hash gives this value, which exists already.
    Repeats(Value),
    /// The store or copy leaves everything as it was.
    ChangesNothing,
    /// The `mcopy` does what an `mstore` of this word would.
    StoresWord(Bits),
}

/// Shows each function that a run may enter to a copy of `observer`, and gives those.
pub(crate) fn propagate<O: Observer + Clone>(
    module: &Module,
    observer: O,
) -> Arena<FunctionId, Option<O>> {
    if let Some(check) = &module.self_check {
        check.facts(module);
    }
    // Boxes keep the walk from being compiled once for each kind of observer.
    let boxed = program::run(module, &|| Box::new(observer.clone()));
    let mut observers = Arena::default();
    for found in boxed {
        let found = found.and_then(|found| (found as Box<dyn Any>).downcast().ok());
        observers.items.push(found.map(|found| *found));
    }
    observers
}

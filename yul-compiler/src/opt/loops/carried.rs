//! Carries a slot of storage round a loop in a variable, in place of loading it in each turn.
//!
//! ```text
//! for {} 1 {} {                          let v := sload(0)
//!     sstore(0, add(sload(0), x))   =>   for {} 1 {} { v := add(v, x)  sstore(0, v)  … }
//!     …
//! }
//! ```
//!
//! The stores stay. Each turn that goes round must make all those to the slot, and every other
//! write must be to a slot that is known to differ. Only a run that reverts can gain a load.

use super::survey::{Survey, block_on, edge_of, surveys};
use crate::analysis::Pressure;
use crate::analysis::propagation::{Observer, Propagator, propagate};
use crate::analysis::values::{Fact, are_distinct};
use crate::cost::stack::COMFORTABLE;
use crate::evm::{Effects, Opcode};
use crate::ir::{Arena, Block, Function, Inst, Module, Operation, Replacements, Value};
use crate::opt::changes::Changes;

/// Loops with more loads or more stores are left alone, for they are compared in pairs.
const MAX_ACCESSES: usize = 16;

/// A load that a variable can stand for, if none of `others` is to its slot.
struct Carried {
    header: Block,
    load: Inst,
    /// What the slot holds at the end of a turn.
    last: Value,
    others: Vec<Inst>,
}

/// For each `sload` and `sstore` in a loop, the slots that it may touch.
#[derive(Clone, Default)]
struct Keys(Vec<(Inst, Fact)>);

impl Observer for Keys {
    fn before(&mut self, at: &Propagator, inst: Inst) {
        let data = &at.known.function.insts[inst];
        if let Operation::Opcode(Opcode::SLoad | Opcode::SStore) = data.operation
            && at.is_in_loop()
        {
            self.0.push((inst, at.known.fact(data.arguments[0])));
        }
    }
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let mut found = Vec::new();
    for (id, survey) in surveys(module) {
        let mut candidates = Vec::new();
        for (header, blocks) in survey.innermost() {
            find(
                module,
                &module.functions[id],
                &survey,
                header,
                &blocks,
                &mut candidates,
            );
        }
        if !candidates.is_empty() {
            found.push((id, survey, candidates));
        }
    }
    if found.is_empty() {
        return;
    }
    let functions = propagate(module, Keys::default());
    for (id, survey, mut candidates) in found {
        let (function, Some(Keys(seen))) = (&mut module.functions[id], &functions[id]) else {
            continue;
        };
        let mut keys = Arena::filled(Fact::ANY, function.insts.len());
        for &(inst, key) in seen {
            keys[inst] = key;
        }
        let mut pressure = Pressure::new(function);
        candidates.retain(|it: &Carried| {
            it.others
                .iter()
                .all(|&other| are_distinct(&keys[other], &keys[it.load]))
                && pressure.try_add_to_loop(it.header, COMFORTABLE)
        });
        let mut replacements = Replacements::default();
        for loads in candidates
            .chunk_by(|first, second| first.header == second.header)
            .rev()
        {
            carry(function, &survey, loads, &mut replacements);
        }
        if replacements.apply(function) {
            changes.mark(id);
        }
    }
}

fn find(
    module: &Module,
    function: &Function,
    survey: &Survey,
    header: Block,
    blocks: &[Block],
    found: &mut Vec<Carried>,
) -> Option<()> {
    let &[_, latch] = survey.cfg.predecessors(header) else {
        return None;
    };
    let key = |inst: Inst| function.insts[inst].arguments[0];
    let mut loads = Vec::new();
    // Each store, and whether every turn makes it.
    let mut stores = Vec::new();
    let mut may_have_left = false;
    for &block in blocks {
        let data = &function.blocks[block];
        let is_certain = survey.cfg.dominators().dominates(block, latch.block);
        for &inst in &data.insts {
            match function.insts[inst].operation {
                Operation::Opcode(Opcode::SStore) => stores.push((inst, is_certain)),
                Operation::Opcode(Opcode::SLoad) => {
                    // The load moves in front of the loop, so the first turn must be sure to make
                    // it, unless it reverts, and to find the slot as it was there.
                    if is_certain
                        && !may_have_left
                        && !survey.is_inside(function, header, key(inst))
                        && stores.iter().all(|store| key(store.0) != key(inst))
                    {
                        loads.push(inst);
                    }
                }
                other if module.effects(other).intersects(Effects::WRITE_STORAGE) => return None,
                other => may_have_left |= module.effects(other).intersects(Effects::STOP),
            }
            if loads.len().max(stores.len()) > MAX_ACCESSES {
                return None;
            }
        }
        may_have_left |= data.terminator.edges().iter().any(|edge| {
            !survey.is_in_loop(header, edge.target) && !survey.frequencies.cold[edge.target]
        });
    }
    for load in loads {
        let mut carried = Carried {
            header,
            load,
            last: function.insts[load].results[0],
            others: Vec::new(),
        };
        for &(store, is_certain) in &stores {
            if is_certain && key(store) == key(load) {
                carried.last = function.insts[store].arguments[1];
            } else {
                carried.others.push(store);
            }
        }
        found.push(carried);
    }
    Some(())
}

/// Moves the `loads` of one loop in front of it.
fn carry(
    function: &mut Function,
    survey: &Survey,
    loads: &[Carried],
    replacements: &mut Replacements,
) {
    let header = loads[0].header;
    let edges = survey.cfg.predecessors(header);
    let before = block_on(function, edges[0]);
    for &Carried { load, last, .. } in loads {
        let data = function.insts[load].clone();
        let first = function.add_inst(data.operation, data.arguments, 1, data.origin);
        let start = function.insts[first].results[0];
        function.blocks[before].insts.push(first);
        function.blocks[before].terminator.edges_mut()[0]
            .arguments
            .push(start);
        edge_of(function, edges[1]).arguments.push(last);
        function.blocks[survey.homes[load]]
            .insts
            .retain(|&inst| inst != load);
        replacements.replace(data.results[0], function.add_parameter(header));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_total_is_carried_unless_another_store_may_hit_it,
        "{simplify}{rotation}{simplify}{carried-slots}{simplify}",
        "{
            let n := calldataload(0)
            for { let i } lt(i, n) { i := add(i, 1) } {
                sstore(0, add(sload(0), i))
                sstore(add(i, 1), 1)
            }
            log0(0, 0)
            for { let i } lt(i, n) { i := add(i, 1) } {
                sstore(7, add(sload(7), i))
                sstore(add(i, 1), 1)
            }
        }"
    );
}

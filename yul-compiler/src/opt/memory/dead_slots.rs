//! Removes stores to storage and transient storage that nothing can see.
//!
//! ```text
//! sstore(k, a)
//! if c { revert(0, 0) }     =>    if c { revert(0, 0) }
//! sstore(k, b)                    sstore(k, b)
//! ```
//!
//! A store is dead if every path from it stores to the same slot or reverts, before anything that
//! may read the slot, call out, return to a caller or end the call successfully.
//!
//! In a static call the first store fails, with no data. So it stays before a revert that may have
//! some, unless an earlier store has shown that the call is not static.

use crate::evm::{Effects, Opcode};
use crate::ir::{Arena, Cfg, Function, Inst, Module, Operation, Terminator, Value};

/// How many later stores are remembered.
const MAX_OVERWRITES: usize = 16;

/// The slots of one space whose values do not matter. `None` stands for all.
type Unseen = Option<Vec<Value>>;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let mut changed = false;
    for (load, store) in [
        (Opcode::SLoad, Opcode::SStore),
        (Opcode::TLoad, Opcode::TStore),
    ] {
        if function.effects.intersects(store.facts().effects) {
            let cfg = function.cfg();
            let mut dead = find(function, module, &cfg, (load, store), false);
            if !dead.is_empty() {
                let silent = find(function, module, &cfg, (load, store), true);
                keep_first_stores(function, &cfg, store, &mut dead, &silent);
            }
            changed |= function.remove_insts(&dead);
        }
    }
    changed
}

/// Takes out of `dead` each store that may be a run's first, unless it is among the `silent` ones.
fn keep_first_stores(
    function: &Function,
    cfg: &Cfg,
    store: Opcode,
    dead: &mut Vec<Inst>,
    silent: &[Inst],
) {
    let mark = |insts: &[Inst]| {
        let mut marks = Arena::filled(false, function.insts.len());
        insts.iter().for_each(|&inst| marks[inst] = true);
        marks
    };
    let (is_dead, is_silent) = (mark(dead), mark(silent));
    dead.clear();
    // By block, whether every path to its end has made a store that stays.
    let mut has_stored = Arena::filled(true, function.blocks.len());
    for &block in &cfg.order {
        let mut from = cfg.predecessors(block).iter();
        let mut stored = block != Function::ENTRY && from.all(|edge| has_stored[edge.block]);
        for &inst in &function.blocks[block].insts {
            if is_dead[inst] && (stored || is_silent[inst]) {
                dead.push(inst);
            } else {
                stored |= function.insts[inst].operation == Operation::Opcode(store);
            }
        }
        has_stored[block] = stored;
    }
}

/// Whether `inst` may revert with data.
fn may_say_why(function: &Function, module: &Module, inst: Inst) -> bool {
    let data = &function.insts[inst];
    match data.operation {
        Operation::Opcode(Opcode::Revert) => {
            function.as_constant(data.arguments[1]) != Some(&crate::U256::ZERO)
        }
        Operation::Opcode(_) => false,
        operation => module.effects(operation).intersects(Effects::REVERT),
    }
}

/// The dead stores; with `only_silent`, those that no revert with data follows before an overwrite.
fn find(
    function: &Function,
    module: &Module,
    cfg: &Cfg,
    (load, store): (Opcode, Opcode),
    only_silent: bool,
) -> Vec<Inst> {
    let sees = load.facts().effects | Effects::STOP;
    // A loop's header has not been swept when its back edge is: there, everything is seen.
    let mut starts = Arena::filled(Some(Vec::new()), function.blocks.len());
    let mut dead = Vec::new();
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        let mut unseen: Unseen = matches!(data.terminator, Terminator::Return(_)).then(Vec::new);
        for edge in data.terminator.edges() {
            match (&mut unseen, &starts[edge.target]) {
                (_, None) => {}
                (None, others) => unseen = others.clone(),
                (Some(keys), Some(others)) => keys.retain(|key| others.contains(key)),
            }
        }
        for &inst in data.insts.iter().rev() {
            let (operation, arguments) = (
                function.insts[inst].operation,
                &function.insts[inst].arguments,
            );
            if operation == Operation::Opcode(store) {
                match &mut unseen {
                    Some(keys) if !keys.contains(&arguments[0]) => {
                        keys.truncate(MAX_OVERWRITES - 1);
                        keys.insert(0, arguments[0]);
                    }
                    _ => dead.push(inst),
                }
            } else if module.effects(operation).intersects(sees)
                || only_silent && may_say_why(function, module, inst)
            {
                let is_load = operation == Operation::Opcode(load);
                let keys = unseen.get_or_insert_default();
                keys.retain(|&key| is_load && are_distinct(function, key, arguments[0]));
            }
        }
        starts[block] = unseen;
    }
    dead
}

/// Whether two keys are different constants, or one value plus different constants.
fn are_distinct(function: &Function, first: Value, second: Value) -> bool {
    let split = |key: Value| match (function.as_constant(key), function.as_opcode(key)) {
        (Some(&offset), _) => (None, offset),
        (_, Some((Opcode::Add, &[base, offset]))) if function.as_constant(offset).is_some() => (
            Some(base),
            function.as_constant(offset).copied().unwrap_or_default(),
        ),
        _ => (Some(key), crate::U256::ZERO),
    };
    let (first, second) = (split(first), split(second));
    first.0 == second.0 && first.1 != second.1
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_store_stays_if_the_call_may_end_with_it,
        "{simplify}{dead-slots}",
        "{
            sstore(0, 1)
            if callvalue() { revert(0, 0) }
            sstore(0, 2)
            if calldatasize() { stop() }
            sstore(0, 3)
            log1(0, 0, sload(caller()))
            sstore(0, 4)
        }"
    );
}

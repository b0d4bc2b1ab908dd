//! Passes over the writes to memory and storage.

mod buffers;
pub(super) mod dead_slots;
mod dead_stores;
mod first_store;
pub(super) mod fixed_stores;

use super::changes::Changes;
use super::passes::Chosen;
use crate::analysis::later::{LaterReads, Place};
use crate::evm::word;
use crate::ir::{Inst, Module};

/// What one sweep of a function found.
#[derive(Default)]
struct Edits {
    dead: Vec<Inst>,
    /// The instructions that get another address.
    moved: Vec<(Inst, u64)>,
}

/// The three passes that need to know what is read later.
pub(super) fn run(module: &mut Module, changes: &mut Changes, chosen: Chosen) {
    let [dead_stores, buffers, first_store] = chosen;
    if !module.memory().may_change_accesses() {
        return;
    }
    let later = LaterReads::new(module);
    let all_reads = dead_stores.then(|| later.all_reads());
    let sweeps = later.sweep(&|edits: &mut Edits, place: &Place| {
        if all_reads
            .as_ref()
            .is_some_and(|reads| dead_stores::is_dead(place, reads))
        {
            edits.dead.extend(place.insts.last());
            return false;
        }
        if buffers {
            edits
                .moved
                .extend(buffers::moves(module, place).unwrap_or_default());
        }
        true
    });
    for sweep in sweeps {
        let Edits { dead, moved } = &sweep.found;
        let function = &mut module.functions[sweep.id];
        for &(inst, address) in moved {
            function.insts[inst].arguments[0] = function.constant(word::from_u64(address));
        }
        let mut changed = function.remove_insts(dead) || !moved.is_empty();
        if first_store && sweep.id == Module::MAIN {
            changed |= module.edit(sweep.id, |function, module| {
                first_store::sink(function, module, &sweep.futures)
            });
        }
        if changed {
            changes.mark(sweep.id);
        }
    }
}

//! Drops the masks, checks, loads and stores that are needless, given what every value, and every
//! word of memory and storage, can be.
//!
//! ```text
//! if lt(calldatasize(), 68) { revert(0, 0) }        if lt(calldatasize(), 68) { revert(0, 0) }
//! if lt(calldatasize(), 36) { revert(0, 0) }   =>   sstore(caller(), 1)
//! sstore(and(caller(), sub(shl(160, 1), 1)), 1)
//!
//! mstore(64, 128)                                   mstore(64, 128)
//! mstore(mload(64), x)                         =>   mstore(128, x)
//! sstore(k, add(sload(k), 1))                       let v := add(sload(k), 1)  sstore(k, v)
//! log1(128, 32, sload(k))                           log1(128, 32, v)
//! ```
//!
//! Each rewrite rests on a fact that holds in all runs that reach its place.

mod failures;
#[cfg(test)]
mod lemmas;
mod output;
mod rewrite;
mod simpler;
#[cfg(test)]
mod tests;

use super::changes::Changes;
use super::passes::Chosen;
use crate::analysis::memory::TOUCH_MEMORY;
use crate::analysis::propagation::{Observer, Propagator, Redundancy, Step, propagate};
use crate::analysis::values::{Bits, Fact, Knowledge, Term};
use crate::evm::{Effects, Opcode};
use crate::ir::{Inst, Module, Operation, Restraint, Value};
use output::OutputMover;
use rewrite::Rewrite;
use simpler::{Operand, Simplifier};

/// The three passes that need to know what holds at each place.
pub(super) fn run(module: &mut Module, changes: &mut Changes, chosen: Chosen) {
    let [ranges, output, failures] = chosen;
    let finder = Finder {
        ranges,
        output: output.then(OutputMover::default),
        failures,
        rewrites: Vec::new(),
    };
    let finders = propagate(module, finder);
    for (id, finder) in finders.indices().zip(finders.items) {
        if let Some(Finder { rewrites, .. }) = finder
            && module.functions[id].restraint != Restraint::AsWritten
            && module.edit(id, |function, module| {
                rewrite::apply(function, module, rewrites)
            })
        {
            changes.mark(id);
        }
    }
}

/// Unrolling and rotation show much that is new, but code without loops is spared another analysis.
pub(super) fn run_after_loops(module: &mut Module, changes: &mut Changes) {
    if module.functions[Module::MAIN]
        .effects
        .intersects(Effects::DIVERGE)
    {
        run(module, changes, [true; 3]);
    }
}

/// Gathers the rewrites of the chosen passes for one function.
#[derive(Clone)]
struct Finder {
    ranges: bool,
    output: Option<OutputMover>,
    failures: bool,
    rewrites: Vec<Rewrite>,
}

impl Observer for Finder {
    fn block(&mut self, at: &Propagator) {
        if let Some(output) = &mut self.output {
            output.clear();
        }
        if self.ranges {
            self.constants(at, &at.known.function.blocks[at.block].parameters);
        }
    }

    fn before(&mut self, at: &Propagator, inst: Inst) {
        if let Some(output) = &mut self.output {
            output.before(at);
        }
        if self.ranges {
            self.constant_operands(at, inst);
        }
    }

    fn after(&mut self, at: &Propagator, inst: Inst, step: &Step) {
        if self.ranges {
            self.inst(at, inst, step);
            self.constants(at, &at.known.function.insts[inst].results);
        }
        if let Some(output) = &mut self.output {
            // A store that changes nothing is out of the way only if it is being removed.
            let is_gone =
                self.ranges && matches!(step.redundancy, Some(Redundancy::ChangesNothing));
            output.after(at, inst, step, is_gone, &mut self.rewrites);
        }
    }

    fn terminator(&mut self, at: &Propagator, taken: &[usize]) {
        let edges = at.known.function.blocks[at.block].terminator.edges();
        if self.ranges && taken.len() < edges.len() {
            self.rewrites.push(Rewrite::Edges(at.block, taken.to_vec()));
        }
    }

    fn edge(&mut self, at: &Propagator, index: usize) {
        if self.failures
            && let Some(revert) = failures::certain_revert(at, index)
        {
            self.rewrites
                .push(Rewrite::Redirect(at.block, index, revert));
        }
    }
}

impl Finder {
    fn inst(&mut self, at: &Propagator, inst: Inst, step: &Step) {
        let (known, data) = (&at.known, &at.known.function.insts[inst]);
        let Operation::Opcode(opcode) = data.operation else {
            return;
        };
        // The offset of an empty range means nothing, and zero is the cheapest.
        for (range, access) in opcode
            .memory_ranges()
            .iter()
            .zip(step.accesses.iter().flatten())
        {
            if access.is_empty() && known.term(data.arguments[range.offset]) != Term::constant(0) {
                self.rewrites
                    .push(Rewrite::Operand(inst, range.offset, Bits::ZERO));
            }
        }
        let effects = opcode.facts().effects;
        self.rewrites
            .extend(match (step.redundancy, data.arguments.as_slice()) {
                (Some(Redundancy::Equals(same)), _) => Some(Rewrite::Equal(data.results[0], same)),
                (Some(Redundancy::Repeats(earlier)), _) => Some(Rewrite::Reuse(inst, earlier)),
                (Some(Redundancy::ChangesNothing), _) => {
                    let may_go = !effects.intersects(TOUCH_MEMORY)
                        || at.module.memory().may_change_accesses();
                    may_go.then_some(Rewrite::Remove(inst))
                }
                (Some(Redundancy::StoresWord(word)), _) => {
                    let operands = [Operand::Value(data.arguments[0]), Operand::Constant(word)];
                    Some(Rewrite::Operation(inst, Opcode::MStore, operands))
                }
                (None, &[a, b])
                    if effects.is_pure() && !known.fact(data.results[0]).is_constant() =>
                {
                    let simpler = Simplifier { known, cfg: at.cfg }.simpler(opcode, [a, b]);
                    simpler.map(|(opcode, operands)| Rewrite::Operation(inst, opcode, operands))
                }
                (None, _) => None,
            });
    }

    fn constants(&mut self, at: &Propagator, mut values: &[Value]) {
        while let [value, rest @ ..] = values {
            if let Some(word) = at.known.entry(*value).fact.constant() {
                self.rewrites.push(Rewrite::Constant(*value, word));
            }
            values = rest;
        }
    }

    /// Finds the operands that a branch has shown to be a byte-sized constant.
    fn constant_operands(&mut self, at: &Propagator, inst: Inst) {
        let arguments = at.known.function.insts[inst].arguments.as_slice();
        let mut index = 0;
        while index < arguments.len() {
            let entry = at.known.entry(arguments[index]);
            if entry.fact.is_constant()
                && !entry.term.is_constant()
                && entry.fact.start.width() <= 8
            {
                self.rewrites
                    .push(Rewrite::Operand(inst, index, entry.fact.start));
            }
            index += 1;
        }
    }
}

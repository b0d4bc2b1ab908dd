//! Inlines the calls for which the cost model says that it pays, callees first.
//!
//! A call is judged by the callee's size after folding with that call's constant arguments. If
//! inlining the calls that do not pay on their own would free the callee, they are judged together.

use crate::analysis::Liveness;
use crate::cost::block_frequencies;
use crate::cost::estimate::{constant_bytes, growth_room, inst_count, part_count};
use crate::cost::prices::{
    CALL_BYTES, CALL_GAS, FINAL_CALL_BYTES, FUNCTION_BYTES, INLINED_ALLOCATION_BYTES,
    INLINED_CHECK_BYTES, PASSING_BYTES, PASSING_GAS,
};
use crate::cost::stack::COMFORTABLE;
use crate::ir::{Arena, Function, FunctionId, Inst, Module, Operation, Restraint};
use crate::opt::calls::body_cost::{BodyCost, body_cost};
use crate::opt::calls::prune::live_calls;
use crate::opt::calls::splice::inline_calls;
use crate::opt::calls::survey::{Site, call_sites};
use crate::opt::changes::Changes;
use crate::opt::scalar::simplify;

/// No longer body is copied, however often it runs: the call is a small part of its gas. This
/// also bounds the growth of one run to a constant factor.
const MAX_COPY_BYTES: f32 = 300.0;
/// No longer function is measured for each call.
const MAX_INSTS: usize = 400;
const MAX_PARTS: usize = 2_000;
/// A body is copied whole before it folds, so the bytes that stay do not bound the memory for it.
/// One run copies no more parts than this, which is far more than a deployable object needs.
const MAX_COPIED_PARTS: usize = 200_000;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    inline(module, changes, None, f32::MAX);
}

/// Inlines the calls of the `wanted` functions whether they pay or not, up to `growth` bytes.
pub(crate) fn force(
    module: &mut Module,
    changes: &mut Changes,
    wanted: &dyn Fn(FunctionId) -> bool,
    growth: f32,
) {
    inline(module, changes, Some(wanted), growth);
}

fn inline(
    module: &mut Module,
    changes: &mut Changes,
    forced: Option<&dyn Fn(FunctionId) -> bool>,
    growth: f32,
) {
    let calls = live_calls(module);
    if calls.bottom_up.len() == 1 {
        return;
    }
    let sites = call_sites(module, &calls);
    let mut inliner = Inliner {
        room: growth_room(module, &calls).min(growth),
        parts_left: MAX_COPIED_PARTS,
        is_forced: forced.is_some(),
        waiting: Arena::filled(Vec::new(), module.functions.len()),
        chosen: Arena::filled(Vec::new(), module.functions.len()),
    };
    for &id in &calls.bottom_up {
        let mut chosen = std::mem::take(&mut inliner.chosen[id]);
        if !chosen.is_empty() {
            chosen.sort_unstable();
            module.edit(id, |function, module| {
                inline_calls(function, module, Restraint::Apart, |inst, _| {
                    chosen.binary_search(&inst).is_ok()
                });
                simplify::run(function, module);
            });
            changes.mark(id);
        }
        let is_wanted = forced.is_none_or(|wanted| wanted(id) && module.functions[id].may_return());
        if id != Module::MAIN && !calls.is_recursive(id) && is_wanted {
            inliner.choose(module, id, &sites[id]);
        }
    }
    live_calls(module);
}

struct Inliner {
    /// How many bytes the object may still grow.
    room: f32,
    parts_left: usize,
    is_forced: bool,
    /// By caller and instruction, how many values are alive across it. Filled on demand.
    waiting: Arena<FunctionId, Vec<usize>>,
    /// By caller, the calls to inline.
    chosen: Arena<FunctionId, Vec<Inst>>,
}

/// What inlining one call changes.
struct Verdict {
    site: Site,
    added_bytes: f32,
    /// In the cost model's unit; positive if it pays.
    gain: f32,
}

impl Inliner {
    fn choose(&mut self, module: &Module, id: FunctionId, sites: &[Site]) {
        let callee = &module.functions[id];
        let parts = part_count(callee);
        if inst_count(callee) > MAX_INSTS || parts > MAX_PARTS.min(self.parts_left) {
            return;
        }
        let cfg = callee.cfg();
        let plain = body_cost(module, callee, &cfg, &[], &|_| 1.0);
        let mut frequencies = None;
        let mut verdicts = Vec::with_capacity(sites.len());
        for &site in sites {
            let constants = site.constants(module);
            let mut cost = plain;
            if constants.iter().any(Option::is_some) {
                let frequencies =
                    frequencies.get_or_insert_with(|| block_frequencies(module, callee));
                cost = body_cost(module, callee, &cfg, &constants, &|block| {
                    frequencies[block]
                });
            }
            if cost.copy_bytes() <= MAX_COPY_BYTES || self.is_forced {
                let pushes = constants.iter().flatten().map(constant_bytes).sum();
                verdicts.push(judge(module, callee, site, &cost, pushes));
            }
        }
        let losses: f32 = verdicts.iter().map(|verdict| verdict.gain.min(0.0)).sum();
        let frees_callee = verdicts.len() == sites.len()
            && (self.is_forced || plain.copy_bytes() + FUNCTION_BYTES + losses > 0.0);
        if !frees_callee && verdicts.iter().all(|verdict| verdict.gain <= 0.0) {
            return;
        }
        let peak = Liveness::new(callee).peak(callee);
        verdicts.retain(|verdict| self.has_stack_for(module, verdict.site, peak));
        verdicts.truncate(self.parts_left / parts.max(1));
        let growth: f32 = verdicts.iter().map(|verdict| verdict.added_bytes).sum();
        let frees_callee = frees_callee
            && verdicts.len() == sites.len()
            && growth - plain.bytes <= self.room.max(0.0);
        if frees_callee {
            self.room += plain.bytes;
        }
        for Verdict {
            site,
            added_bytes,
            gain,
        } in verdicts
        {
            if frees_callee || gain > 0.0 && added_bytes <= self.room.max(0.0) {
                self.room -= added_bytes;
                self.parts_left -= parts;
                self.chosen[site.caller].push(site.inst);
            }
        }
    }

    fn has_stack_for(&mut self, module: &Module, site: Site, peak: usize) -> bool {
        let caller = &module.functions[site.caller];
        let waiting = &mut self.waiting[site.caller];
        if waiting.is_empty() {
            waiting.resize(caller.insts.len(), 0);
            Liveness::new(caller).measure(caller, |inst, across| {
                if let Operation::Call(_) = caller.insts[inst].operation {
                    waiting[inst.0 as usize] = across;
                }
            });
        }
        // The call itself needs a slot for each argument and for the return address.
        let needed_anyway = caller.insts[site.inst].arguments.len() + 1;
        peak <= needed_anyway || waiting[site.inst.0 as usize] + peak <= COMFORTABLE
    }
}

/// `pushes` is the size of the call's constant arguments, which `cost` has taken over.
fn judge(module: &Module, callee: &Function, site: Site, cost: &BodyCost, pushes: f32) -> Verdict {
    let passed = (callee.parameters().len() + callee.result_count) as f32;
    let (call_bytes, call_gas) = if cost.returns {
        (CALL_BYTES, CALL_GAS)
    } else {
        (FINAL_CALL_BYTES, CALL_GAS / 2.0)
    };
    let added_bytes = cost.copy_bytes() - call_bytes - pushes - PASSING_BYTES * passed;
    let saved_gas = call_gas + PASSING_GAS * passed + cost.saved_gas;
    let folded_later = if cost.allocates {
        INLINED_ALLOCATION_BYTES
    } else {
        0.0
    } + INLINED_CHECK_BYTES * cost.checks as f32;
    Verdict {
        site,
        added_bytes,
        gain: module
            .cost
            .cost(folded_later - added_bytes, saved_gas, site.frequency),
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::{after, snapshot};

    #[test]
    fn a_doubling_chain_grows_only_so_far() {
        let link = |n: usize| format!("function f{n}(a) -> r {{ r := f{0}(f{0}(a)) }} ", n + 1);
        let chain: String = (0..300).map(link).collect();
        let source = format!(
            "{{ {chain} function f300(a) -> r {{ r := mul(a, a) }} sstore(0, f0(caller())) }}"
        );
        let calls = after("{inline-hot}", &source).matches('@').count();
        assert!((600..9_000).contains(&calls), "{calls} calls");
    }

    #[test]
    fn a_table_is_not_copied_for_each_of_very_many_calls() {
        let calls_left = |count: usize| {
            let cases: String = (0..400)
                .map(|i| format!("case {i} {{ r := {} }} ", i * i))
                .collect();
            let calls: String = (0..count)
                .map(|i| format!("sstore({i}, t({i})) "))
                .collect();
            let source = format!("{{ function t(x) -> r {{ switch x {cases} }} {calls} }}");
            after("{inline-hot}", &source).matches("= @t").count()
        };
        assert_eq!(calls_left(3), 0);
        assert!(calls_left(400) > 200);
    }

    #[test]
    fn verbatim_code_counts_by_its_length() {
        let copies = |length: usize| {
            let code = "5b".repeat(length);
            let source =
                format!("{{ function f() {{ verbatim_0i_0o(hex\"{code}\") }} f() f() f() }}");
            after("{inline-small}{inline-hot}", &source)
                .matches("verbatim")
                .count()
        };
        assert_eq!((copies(2), copies(200)), (3, 1));
    }

    snapshot!(
        inlines_in_a_loop_but_not_before_a_revert,
        "{simplify}{inline-hot}",
        "{
            function mix(x) -> r { r := xor(mul(xor(mul(x, 0x1234567), shr(7, x)), 0x7654321), sload(x)) }
            if callvalue() { mstore(0, mix(caller())) revert(0, 32) }
            if origin() { mstore(0, mix(origin())) revert(0, 32) }
            for { let i } lt(i, calldatasize()) { i := add(i, 1) } { sstore(i, mix(i)) }
        }"
    );
}

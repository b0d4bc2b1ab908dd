//! Gives the calls that pass the same constants their own copy of the callee.
//!
//! ```text
//! @f(v0, 1)  @f(v1, 1)  @f(v2, v3)    =>    @f_1(v0, 1)  @f_1(v1, 1)  @f(v2, v3)
//! ```
//!
//! The copy is exact, and `signatures` then moves the constants into it. It is made where the gas
//! and the bytes that folding saves outweigh what is left of the body.

use super::body_cost::body_cost;
use super::prune::live_calls;
use super::survey::{Site, call_sites};
use crate::U256;
use crate::cost::block_frequencies;
use crate::cost::estimate::{constant_bytes, growth_room, rough_bytes};
use crate::cost::prices::{FUNCTION_BYTES, PASSING_GAS};
use crate::ir::{FunctionId, Module, Operation};
use crate::opt::changes::Changes;

/// How many sets of constants are judged for one callee.
const MAX_GROUPS: usize = 8;
/// No more is copied, however often it runs.
const MAX_COPY_BYTES: f32 = 600.0;

struct Group {
    constants: Vec<Option<U256>>,
    sites: Vec<Site>,
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    if calls.bottom_up.len() == 1 {
        return;
    }
    let sites = call_sites(module, &calls);
    let mut room = growth_room(module, &calls);
    // Callees go first, so that a copy of a caller has the new calls already.
    for &id in calls
        .bottom_up
        .iter()
        .filter(|&&id| !calls.is_recursive(id))
    {
        for group in worthwhile(module, id, &sites[id]) {
            room -= rough_bytes(module, &module.functions[id]);
            if room < 0.0 {
                break;
            }
            let mut copy = module.functions[id].clone();
            copy.name = format!("{}_{}", copy.name, module.functions.len());
            let copy = module.functions.push(copy);
            changes.mark(copy);
            for site in group.sites {
                module.functions[site.caller].insts[site.inst].operation = Operation::Call(copy);
                changes.mark(site.caller);
            }
        }
    }
    super::signatures::run(module, changes);
}

fn worthwhile(module: &Module, id: FunctionId, sites: &[Site]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for &site in sites {
        let constants = site.constants(module);
        if let Some(group) = groups.iter_mut().find(|group| group.constants == constants) {
            group.sites.push(site);
        } else if groups.len() < MAX_GROUPS && constants.iter().any(Option::is_some) {
            groups.push(Group {
                constants,
                sites: vec![site],
            });
        }
    }
    if groups
        .first()
        .is_none_or(|group| group.sites.len() == sites.len())
    {
        return Vec::new();
    }
    let callee = &module.functions[id];
    let cfg = callee.cfg();
    let frequencies = block_frequencies(module, callee);
    let gain = |group: &Group| {
        let cost = body_cost(module, callee, &cfg, &group.constants, &|block| {
            frequencies[block]
        });
        if cost.copy_bytes() > MAX_COPY_BYTES {
            return f32::NEG_INFINITY;
        }
        let pushes: f32 = group.constants.iter().flatten().map(constant_bytes).sum();
        let gas = cost.saved_gas + PASSING_GAS * group.constants.iter().flatten().count() as f32;
        let saved = group
            .sites
            .iter()
            .map(|site| module.cost.cost(pushes, gas, site.frequency));
        saved.sum::<f32>() - cost.copy_bytes() - FUNCTION_BYTES
    };
    let gains: Vec<f32> = groups.iter().map(gain).collect();
    let covered: usize = groups.iter().map(|group| group.sites.len()).sum();
    let losses: f32 = gains.iter().map(|gain| gain.min(0.0)).sum();
    let frees_callee = covered == sites.len()
        && body_cost(module, callee, &cfg, &[], &|_| 1.0).copy_bytes() + FUNCTION_BYTES + losses
            > 0.0;
    let mut gains = gains.into_iter();
    groups.retain(|_| gains.next() > Some(0.0) || frees_callee);
    groups
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_flag_splits_its_function,
        "{specialize}{simplify}",
        "{
            function put(wide, x) { switch wide case 0 { mstore8(x, sload(x)) } default { sstore(x, mload(x)) } }
            put(0, caller()) put(0, origin())
            put(1, caller()) put(1, origin())
        }"
    );
}

//! Merges functions that are equal, or that differ only in a few constants.
//!
//! ```text
//! function f(a) { …  sstore(1, a) }           function f(a, b) { …  sstore(b, a) }
//! function g(a) { …  sstore(2, a) }     =>
//! @f(v0)  @g(v1)                              @f(v0, 1)  @f(v1, 2)
//! ```
//!
//! Bodies are compared instruction by instruction, callees first, so that merging two callees can
//! make their callers equal. The one that stays takes the origins of both.

use rustc_hash::FxHashMap;

use super::body_cost::body_cost;
use super::prune::live_calls;
use super::survey::{Site, call_sites};
use crate::U256;
use crate::analysis::Liveness;
use crate::cost::estimate::constant_bytes;
use crate::cost::prices::{FUNCTION_BYTES, MERGED_PARAMETER_BYTES, MERGED_PARAMETER_GAS};
use crate::cost::stack::COMFORTABLE;
use crate::ir::{Arena, Block, FunctionId, Module, Operation};
use crate::opt::changes::Changes;
use crate::opt::shape::{Differences, Shape, Shaper};

/// Each new parameter is one more value to carry through the whole body.
const MAX_NEW_PARAMETERS: usize = 3;
/// How many groups of one shape a function is tried against, and how large one grows.
const MAX_GROUPS: usize = 8;
const MAX_MEMBERS: usize = 64;

fn shape_of(module: &Module, id: FunctionId) -> (Vec<Block>, Shape) {
    let function = &module.functions[id];
    let cfg = function.cfg();
    let mut shape = Shaper::new(function).shape(&cfg.order, |block| cfg.position[block]);
    shape.tokens.extend([
        function.result_count as u32,
        u32::from(function.is_fragment),
    ]);
    (cfg.order.clone(), shape)
}

/// Lets `kept` stand for `gone` too, which has its shape.
fn absorb(
    module: &mut Module,
    (kept, blocks): (FunctionId, &[Block]),
    (gone, others): (FunctionId, &[Block]),
) {
    module.edit(kept, |function, module| {
        let other = &module.functions[gone];
        function.effects |= other.effects;
        for (&block, &twin) in blocks.iter().zip(others) {
            let (data, twin) = (&mut function.blocks[block], &other.blocks[twin]);
            data.origin = module.origins.shared(data.origin, twin.origin);
            for (&inst, &twin) in data.insts.iter().zip(&twin.insts) {
                let origin = &mut function.insts[inst].origin;
                *origin = module.origins.shared(*origin, other.insts[twin].origin);
            }
        }
    });
}

/// Merges the functions that are equal.
pub(crate) fn equal(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    if calls.bottom_up.len() < 3 {
        return;
    }
    let mut representatives = Arena::filled(None, module.functions.len());
    let mut seen: FxHashMap<_, (FunctionId, Vec<Block>)> = FxHashMap::default();
    let mut merged = false;
    for &id in &calls.bottom_up {
        let function = &mut module.functions[id];
        for &(_, inst) in &calls.sites[id] {
            if let Some(kept) = representatives[function.callee(inst)] {
                function.insts[inst].operation = Operation::Call(kept);
                changes.mark(id);
            }
        }
        // The callees of a function in a cycle are not all settled yet.
        if id == Module::MAIN || calls.is_recursive(id) {
            continue;
        }
        let (blocks, shape) = shape_of(module, id);
        if let Some((kept, kept_blocks)) = seen.get(&shape) {
            absorb(module, (*kept, kept_blocks), (id, &blocks));
            representatives[id] = Some(*kept);
            merged = true;
        } else {
            seen.insert(shape, (id, blocks));
        }
    }
    if merged {
        super::prune::run(module, changes);
    }
}

struct Member {
    id: FunctionId,
    blocks: Vec<Block>,
    constants: Vec<U256>,
}

/// Merges the functions that differ in a few constants, where the cost model says that it pays.
pub(crate) fn similar(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let mut kinds = FxHashMap::default();
    let mut groups = Vec::new();
    for &id in calls
        .bottom_up
        .iter()
        .filter(|&&id| id != Module::MAIN && !calls.is_recursive(id))
    {
        let (
            blocks,
            Shape {
                tokens,
                constants,
                cases,
            },
        ) = shape_of(module, id);
        let kind = *kinds.entry((tokens, cases)).or_insert(groups.len());
        groups.resize_with(groups.len().max(kind + 1), Vec::new);
        let fits = |group: &&mut Vec<Member>| {
            group.len() < MAX_MEMBERS && differences(group, Some(&constants)).is_some()
        };
        match groups[kind].iter_mut().rev().take(MAX_GROUPS).find(fits) {
            Some(group) => group.push(Member {
                id,
                blocks,
                constants,
            }),
            None => groups[kind].push(vec![Member {
                id,
                blocks,
                constants,
            }]),
        }
    }
    let mut groups: Vec<Vec<Member>> = groups
        .into_iter()
        .flatten()
        .filter(|group| group.len() > 1)
        .collect();
    if groups.is_empty() {
        return;
    }
    let sites = call_sites(module, &calls);
    // Callers go first: merging a callee adds constants to them, which their shapes do not know.
    let mut touched = Arena::filled(false, module.functions.len());
    groups.reverse();
    for group in &groups {
        if let Some(differences) = differences(group, None)
            && !group.iter().any(|member| touched[member.id])
            && pays(module, group, &differences, &sites)
        {
            merge(module, group, &differences, &sites);
            for site in group.iter().flat_map(|member| &sites[member.id]) {
                touched[site.caller] = true;
                changes.mark(site.caller);
            }
            changes.mark(group[0].id);
        }
    }
    super::prune::run(module, changes);
}

fn differences(group: &[Member], newcomer: Option<&[U256]>) -> Option<Differences> {
    let pieces: Vec<&[U256]> = group
        .iter()
        .map(|member| member.constants.as_slice())
        .chain(newcomer)
        .collect();
    Differences::new(&pieces, MAX_NEW_PARAMETERS)
}

fn pays(
    module: &Module,
    group: &[Member],
    differences: &Differences,
    sites: &Arena<FunctionId, Vec<Site>>,
) -> bool {
    let function = &module.functions[group[0].id];
    let cfg = function.cfg();
    let added = differences.examples.len();
    let body = body_cost(module, function, &cfg, &[], &|_| 1.0).copy_bytes() + FUNCTION_BYTES;
    let mut gain = body * (group.len() - 1) as f32 - MERGED_PARAMETER_BYTES * added as f32;
    for member in group {
        let pushes: f32 = differences
            .examples
            .iter()
            .map(|&at| constant_bytes(&member.constants[at]))
            .sum();
        for site in &sites[member.id] {
            gain -= module
                .cost
                .cost(pushes, MERGED_PARAMETER_GAS * added as f32, site.frequency);
        }
    }
    gain > 0.0 && Liveness::new(function).peak(function) + added <= COMFORTABLE
}

fn merge(
    module: &mut Module,
    group: &[Member],
    differences: &Differences,
    sites: &Arena<FunctionId, Vec<Site>>,
) {
    let kept = &group[0];
    for member in &group[1..] {
        absorb(module, (kept.id, &kept.blocks), (member.id, &member.blocks));
    }
    differences.parameterize(&mut module.functions[kept.id], &kept.blocks);
    for member in group {
        for site in &sites[member.id] {
            let caller = &mut module.functions[site.caller];
            caller.insts[site.inst].operation = Operation::Call(kept.id);
            for &example in &differences.examples {
                let constant = caller.constant(member.constants[example]);
                caller.insts[site.inst].arguments.push(constant);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        equal_callees_make_equal_callers,
        "{equal-functions}",
        "{
            function f(x) { sstore(x, 1) } function callF(x) { f(not(x)) }
            function g(y) { sstore(y, 1) } function callG(y) { g(not(y)) }
            function h(z) { sstore(1, z) }
            callF(1) callG(2) h(3)
        }"
    );
    snapshot!(
        a_differing_constant_becomes_a_parameter,
        "{similar-functions}",
        "{
            function f() { mstore(0, 0x1234567890) mstore(32, 17) mstore(64, caller()) revert(0, 96) }
            function g() { mstore(0, 0x1234567890) mstore(32, 18) mstore(64, caller()) revert(0, 96) }
            if callvalue() { f() }
            if origin() { g() }
        }"
    );
}

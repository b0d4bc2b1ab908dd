//! Gives each spilled value a word of the spill area.
//!
//! The cells come first. Within a function, values whose lives do not overlap share a word. A function's words lie above
//! those of all that it calls, so functions that are never active together share theirs. The
//! members of a cycle share too: they save their values on the stack around calls within it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::flow::Flow;
use super::plan::{Plan, Step};
use super::prepare::Prepared;
use crate::ir::{Arena, Function, FunctionId, Value};

/// Fills in each plan's `slots`, and gives the number of words in the area.
pub(super) fn assign(prepared: &Prepared, plans: &mut Arena<FunctionId, Plan>) -> usize {
    let (module, calls) = (&prepared.module, &prepared.calls);
    let mut ends = Arena::filled(0, module.functions.len());
    let mut total = 0;
    for members in calls.components() {
        let callees = members.iter().flat_map(|&id| {
            calls.sites[id]
                .iter()
                .map(move |&(_, inst)| module.functions[id].callee(inst))
        });
        let base = callees
            .map(|callee| ends[callee])
            .fold(module.cells, u32::max);
        let mut end = base;
        for &id in members {
            if !plans[id].spilled.is_empty() {
                end = end.max(number(
                    &module.functions[id],
                    prepared.flow(id),
                    &mut plans[id],
                    base,
                ));
            }
        }
        members.iter().for_each(|&id| ends[id] = end);
        total = total.max(end);
    }
    total as usize
}

/// Numbers the function's words from `base` on, and gives the first number that is left.
fn number(function: &Function, flow: &Flow, plan: &mut Plan, base: u32) -> u32 {
    let lives = lives(function, flow, plan);
    let mut values = plan.spilled.clone();
    values.sort_by_key(|&value| lives[value]);
    plan.slots = Arena::filled(0, function.values.len());
    let mut busy = BinaryHeap::new();
    let mut end = base;
    for value in values {
        let (first, last) = lives[value];
        let slot = match busy.peek() {
            // Not at the same point: on an edge, both the old and the new value are in use.
            Some(&Reverse((until, slot))) if until < first => {
                busy.pop();
                slot
            }
            _ => {
                end += 1;
                end - 1
            }
        };
        plan.slots[value] = slot;
        busy.push(Reverse((last, slot)));
    }
    end
}

/// The first and last point at which each value's word is in use, with all steps in one row.
fn lives(function: &Function, flow: &Flow, plan: &Plan) -> Arena<Value, (usize, usize)> {
    let mut lives = Arena::filled((usize::MAX, 0), function.values.len());
    let mut touch = |value: Value, point: usize| lives[value] = (lives[value].0.min(point), point);
    let mut point = 0;
    for &block in &flow.cfg.order {
        let data = &function.blocks[block];
        point += 1;
        flow.liveness.live_in[block]
            .iter()
            .chain(&data.parameters)
            .for_each(|&value| touch(value, point));
        let steps = &plan.blocks[block];
        for step in steps.steps.iter().chain(steps.edges.iter().flatten()) {
            if let Step::Load(value) | Step::Store(value) = *step {
                point += 1;
                touch(value, point);
            }
        }
        point += 1;
        for edge in data.terminator.edges() {
            let parameters = &function.blocks[edge.target].parameters;
            flow.liveness.live_in[edge.target]
                .iter()
                .chain(parameters)
                .for_each(|&value| touch(value, point));
        }
    }
    lives
}

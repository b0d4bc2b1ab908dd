//! The alternatives for leaving a block: by a return, or over its edges.

use super::beam::{Decision, State};
use super::homes::Home;
use super::machine::{MARK, Stuck};
use super::roots::MARGIN_SWAPS;
use super::transfer::{Arrangement, Cleaning};
use super::trees::Root;
use super::{Scheduler, orders};
use crate::codegen::plan::{JUNK, Step};
use crate::cost::instructions::{SHUFFLE, SPLIT_EDGE};
use crate::cost::stack::COMFORTABLE_SPAN;
use crate::ir::{Block, Edge, Terminator, Value};

/// Layouts are looked up in a list, so the beam is committed before that gets long.
const MOST_UNCOMMITTED_JOINS: usize = 12;
/// How many of a loop's parameters are tried on top.
const MOST_LIFTED: usize = 3;

impl Scheduler<'_, '_> {
    /// Schedules the terminator, and gives the block that the path goes on in.
    pub(super) fn leave(&mut self, block: Block) -> Option<Block> {
        let (function, flow) = (self.context.function, self.context.flow);
        let terminator = &function.blocks[block].terminator;
        if let Terminator::Return(values) = terminator {
            self.advance(|this, state| this.propose_returns(block, values, state));
        }
        let edges = terminator.edges();
        if edges.is_empty() {
            return None;
        }
        let mut followed: Option<(usize, f32)> = None;
        for (index, edge) in edges.iter().enumerate() {
            self.open_edges[edge.target] -= 1;
            // A join can wait: the other path may lead there too.
            let weight: f32 = flow.edge_frequency(function, block, index)
                * if flow.is_join(edge.target) { 0.4 } else { 1.0 };
            let is_cold = flow.frequencies.cold[edge.target] && !flow.frequencies.cold[block];
            if !self.is_scheduled[edge.target]
                && !is_cold
                && followed.is_none_or(|best| weight > best.1)
            {
                followed = Some((index, weight));
            }
            let priority = flow.frequency(edge.target).to_bits();
            self.waiting
                .push((priority, std::cmp::Reverse(flow.cfg.position[edge.target])));
        }
        let followed = followed.map(|(index, _)| index);
        if let Some(index) = followed {
            let frequency = flow
                .frequency(block)
                .max(flow.frequency(edges[index].target));
            self.beam.margin = self.beam.margin.max(self.context.module.cost.cost(
                MARGIN_SWAPS,
                MARGIN_SWAPS * SHUFFLE.1,
                frequency,
            ));
        }
        self.beam.width = self.width;
        self.advance(|this, state| this.propose_exits(block, followed, state));
        if self.beam.uncommitted_joins() > MOST_UNCOMMITTED_JOINS {
            self.commit();
        }
        followed.map(|index| edges[index].target)
    }

    fn propose_returns(&mut self, block: Block, values: &[Value], state: &State) {
        let (function, address) = (self.context.function, self.context.flow.return_address);
        if let Some(call) = self.trees.tail_calls[block] {
            let order = &self.context.conventions[function.callee(call)].parameters;
            let arguments = order
                .iter()
                .map(|&index| function.insts[call].arguments[index]);
            let target: Vec<Value> = std::iter::once(address).chain(arguments).collect();
            self.machine.reset(&state.stack);
            let shuffled = self.machine.shuffle(&target);
            self.machine.steps.push(Step::TailCall(call));
            self.propose_or_note(block, state, shuffled, usize::MAX);
            return;
        }
        let as_they_lie = || {
            let mut order: Vec<usize> = (0..values.len()).collect();
            order.sort_by_key(|&index| {
                state
                    .stack
                    .iter()
                    .position(|&slot| slot == values[index])
                    .unwrap_or(usize::MAX)
            });
            // The top one takes the return address's place.
            let mut rotated = order.clone();
            rotated.rotate_right(1);
            vec![rotated, order]
        };
        let alternatives = match &self.results {
            Some(order) => vec![order.clone()],
            None => orders(values.len(), as_they_lie),
        };
        for order in alternatives {
            let target: Vec<Value> = order
                .iter()
                .map(|&index| values[index])
                .chain([address])
                .collect();
            let mut state = state.clone();
            self.beam.decide(&mut state, Decision::Results(order));
            self.machine.reset(&state.stack);
            let shuffled = self.machine.shuffle(&target);
            self.propose_or_note(block, &state, shuffled, usize::MAX);
        }
    }

    /// The layout that `state` has for `target`, without the values evicted since.
    fn layout(&self, state: &State, target: Block) -> Option<Vec<Value>> {
        if !self.context.flow.is_join(target) {
            return None;
        }
        let mut layout = self.beam.entry(state, target)?.to_vec();
        if self.has_evicted {
            layout.retain(|&slot| self.machine.homes.stays(slot));
        }
        Some(layout)
    }

    /// Sets the machine to `state`, shuffled so that a branch's edge `index` needs no steps: before
    /// `condition` is run, or else under its result. Tells whether that works and takes any step.
    fn align(
        &mut self,
        block: Block,
        index: usize,
        state: &State,
        condition: Option<&Root>,
    ) -> bool {
        let (function, flow) = (self.context.function, self.context.flow);
        let Terminator::Branch(_, edges) = &function.blocks[block].terminator else {
            return false;
        };
        let (edge, other) = (&edges[index], &edges[1 - index]);
        let Some(layout) = self
            .layout(state, edge.target)
            .filter(|layout| !layout.is_empty() || !flow.hides_junk[edge.target])
        else {
            return false;
        };
        let height = state.stack.len() - usize::from(condition.is_none());
        self.machine.reset(&state.stack[..height]);
        if !self.machine.passed(edge, Home::Memory).is_empty() {
            return false;
        }
        let mut target = self.machine.targets(edge, &layout).swap_remove(0);
        let length = target.len();
        for (position, &slot) in state.stack.iter().enumerate() {
            if slot == JUNK || target.contains(&slot) {
                continue;
            }
            if slot == MARK || condition.is_some_and(|root| root.dying.contains(&slot)) {
                target.push(slot);
            } else if flow.liveness.is_live_in(other.target, slot)
                || other.arguments.contains(&slot)
                || condition.is_some()
            {
                let is_vacant = |index: &usize| *index < length && target[*index] == JUNK;
                let Some(free) = Some(position)
                    .filter(is_vacant)
                    .or_else(|| (0..length).find(is_vacant))
                else {
                    return false;
                };
                target[free] = slot;
            }
        }
        self.machine.reset(&state.stack);
        self.machine.shuffle(&target).is_ok() && !self.machine.steps.is_empty()
    }

    /// Adds to the beam the states that meet a join's layout before the condition is computed.
    pub(super) fn align_before_condition(&mut self, block: Block, root: &Root) {
        let mut aligned = Vec::new();
        let states = std::mem::take(&mut self.beam.states);
        for state in &states {
            for index in 0..2 {
                if self.align(block, index, state, Some(root)) {
                    aligned.push(self.after_steps(block, state));
                }
            }
        }
        self.beam.states = states;
        if !aligned.is_empty() {
            // They only pay once the edges are counted, so nothing is dropped before.
            (self.beam.width, self.beam.margin) = (4 * self.beam.width, f32::INFINITY);
            self.beam.states.extend(aligned);
        }
    }

    /// `state` followed by the machine's steps in `block`.
    fn after_steps(&mut self, block: Block, state: &State) -> State {
        let cost = state.cost + self.machine.cost(self.context.flow.frequency(block));
        let mut next = State {
            stack: self.machine.stack.clone(),
            cost,
            ..*state
        };
        self.beam
            .add_steps(&mut next, block, None, &self.machine.steps);
        next
    }

    fn propose_exits(&mut self, block: Block, followed: Option<usize>, state: &State) {
        for index in 0..2 {
            if self.align(block, index, state, None) {
                let aligned = self.after_steps(block, state);
                self.propose_edges(block, followed, aligned);
            }
        }
        self.propose_edges(block, followed, state.clone());
    }

    fn propose_edges(&mut self, block: Block, followed: Option<usize>, mut state: State) {
        let (function, flow) = (self.context.function, self.context.flow);
        let terminator = &function.blocks[block].terminator;
        if !matches!(terminator, Terminator::Jump(_)) {
            state.stack.pop();
        }
        for (index, edge) in terminator
            .edges()
            .iter()
            .enumerate()
            .filter(|&(index, _)| Some(index) != followed)
        {
            let plain = Arrangement::cleaned(Cleaning::Nothing);
            let mut crossed = self.cross(block, index, &mut state, plain);
            crossed = crossed
                || self.cross(
                    block,
                    index,
                    &mut state,
                    Arrangement::cleaned(Cleaning::All),
                );
            if !crossed {
                return;
            }
            if !flow.is_join(edge.target) {
                state.cost += self.junk_cost(edge.target, flow.frequency(edge.target));
            }
        }
        let Some(index) = followed else {
            (state.rank, state.key) = (state.cost, 0);
            state.stack.clear();
            return self.beam.propose(state);
        };

        let target = terminator.edges()[index].target;
        let mut found = false;
        let last_resort = Arrangement::cleaned(Cleaning::All);
        for arrangement in self
            .arrangements(&state, &terminator.edges()[index])
            .into_iter()
            .map(Some)
            .chain([None])
        {
            if found && arrangement.is_none() {
                break;
            }
            let mut next = state.clone();
            if !self.cross(block, index, &mut next, arrangement.unwrap_or(last_resort)) {
                continue;
            }
            found = true;
            if let Some(layout) = self.layout(&next, target) {
                self.machine.reset(&layout);
            }
            let junk_cost = self.junk_cost(target, flow.frequency(target));
            if flow.cfg.loops().innermost(target) == Some(target) {
                next.loop_entry_junk_cost +=
                    junk_cost - self.junk_cost(block, flow.frequency(block));
            } else if flow.cfg.loops().depth(target) < flow.cfg.loops().depth(block) {
                next.loop_entry_junk_cost = 0.0;
            }
            next.rank = next.cost + junk_cost - next.loop_entry_junk_cost;
            if self.beam.admits(next.rank) {
                next.stack.clone_from(&self.machine.stack);
                self.beam.rekey(&mut next, &self.open_edges);
                self.beam.propose(next);
            }
        }
    }

    /// The layouts worth trying for the block that the path goes on in.
    fn arrangements(&self, state: &State, edge: &Edge) -> Vec<Arrangement> {
        let flow = self.context.flow;
        let mut all = vec![Arrangement::cleaned(Cleaning::Nothing)];
        if !flow.is_join(edge.target) || self.beam.entry(state, edge.target).is_some() {
            return all;
        }
        if flow.needs_exact_height[edge.target] || !edge.arguments.is_empty() {
            all.extend([Cleaning::Top, Cleaning::All].map(Arrangement::cleaned));
        }
        if flow.cfg.loops().innermost(edge.target) == Some(edge.target)
            && self.context.settings.optimize
        {
            let (plain, count) = (all[0], edge.arguments.len());
            all.extend((count > 1).then_some(Arrangement {
                reversed: true,
                ..plain
            }));
            all.extend((0..count.min(MOST_LIFTED)).map(|index| Arrangement {
                lifted: Some(index),
                ..plain
            }));
        }
        all
    }

    /// Adds the edge's steps and their cost to `state`, whose stack stays. If the edge is the first
    /// to its target, the machine's stack is then the target's layout.
    fn cross(
        &mut self,
        block: Block,
        index: usize,
        state: &mut State,
        mut arrangement: Arrangement,
    ) -> bool {
        let (function, flow) = (self.context.function, self.context.flow);
        let edges = function.blocks[block].terminator.edges();
        let (edge, frequency) = (&edges[index], flow.edge_frequency(function, block, index));
        let (layout, is_join) = (self.layout(state, edge.target), flow.is_join(edge.target));
        let machine = &mut self.machine;
        machine.reset(&state.stack);
        let crossed = machine.store_arguments(edge).and_then(|()| match &layout {
            Some(layout) => machine.meet(edge, layout, frequency),
            None => {
                // Every other edge must pad its stack with the junk that a join's layout has.
                let span = machine.stack.len() - machine.deepest_needed() + edge.arguments.len();
                if is_join && span > COMFORTABLE_SPAN + 1 && arrangement.cleaning != Cleaning::All {
                    arrangement.cleaning = Cleaning::Crowd;
                }
                if is_join && self.context.settings.keeps_stack_low {
                    arrangement.cleaning = Cleaning::All;
                }
                machine.lay_out(edge, arrangement)
            }
        });
        if let Err(stuck) = crossed {
            let floor = if let Stuck::Deep(index) = stuck {
                index
            } else {
                0
            };
            let names = layout
                .as_deref()
                .unwrap_or(&function.blocks[edge.target].parameters);
            let start = if floor < names.len() && layout.is_some() {
                floor
            } else {
                0
            };
            self.crowd = [&machine.stack[floor..], &names[start..]].concat();
            return false;
        }
        state.cost += machine.cost(frequency);
        if is_join && edges.len() > 1 && !machine.steps.is_empty() {
            state.cost += self.context.module.cost.of(SPLIT_EDGE, frequency);
        }
        self.beam
            .add_steps(state, block, Some(index), &machine.steps);
        if layout.is_none() {
            self.beam
                .set_entry(state, edge.target, &machine.stack, is_join);
        }
        true
    }
}

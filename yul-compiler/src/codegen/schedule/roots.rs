//! The alternatives for entering a function, and for running each root.

use super::beam::State;
use super::homes::Home;
use super::machine::{Outcome, Stuck};
use super::transfer::Cleaning;
use super::trees::{Root, dying_bit};
use super::{Scheduler, orders};
use crate::codegen::plan::JUNK;
use crate::cost::instructions::{POP, SHUFFLE};
use crate::cost::stack::{COMFORTABLE_SPAN, MOST_JUNK, TALLEST_FRAME};
use crate::evm::deep::Deep;
use crate::ir::{Arena, Block, Function, Value};

/// How many dying values are tried on top, by a swap.
const MOST_LIFTED: usize = 3;
/// A state is dropped when it is this many swaps behind the best, or half a wide beam's width.
pub(super) const MARGIN_SWAPS: f32 = 3.0;

/// What happens before a root is evaluated.
#[derive(Clone, Copy)]
struct Prelude {
    cleaning: Cleaning,
    swaps: [usize; 3],
}

impl Scheduler<'_, '_> {
    /// Starts the beam with each order of the parameters that is worth a try.
    pub(super) fn enter(&mut self, has_fixed_convention: bool) {
        let (function, flow) = (self.context.function, self.context.flow);
        let plain: Vec<Value> = function.parameters().iter().rev().copied().collect();
        let mut alternatives = orders(plain.len(), || {
            let last_uses = self.last_uses();
            let mut by_last_use: Vec<usize> = (0..plain.len()).collect();
            by_last_use.sort_by_key(|&index| std::cmp::Reverse(last_uses[plain[index]]));
            let mut other: Vec<usize> = (0..plain.len()).rev().collect();
            other.sort_by_key(|&index| std::cmp::Reverse(last_uses[plain[index]]));
            vec![by_last_use, other, (0..plain.len()).rev().collect()]
        });
        alternatives.truncate(if has_fixed_convention {
            1
        } else {
            self.beam.width
        });
        for order in alternatives {
            let returns = self.context.conventions[self.context.id].returns;
            let mut stack: Vec<Value> =
                returns.then_some(flow.return_address).into_iter().collect();
            stack.extend(order.iter().map(|&index| plain[index]));
            let mut state = State::default();
            self.beam
                .set_entry(&mut state, Function::ENTRY, &stack, false);
            self.beam.states.push(State { stack, ..state });
        }
        self.advance(|this, state| {
            this.machine.reset(&state.stack);
            for &parameter in plain
                .iter()
                .filter(|&&parameter| this.trees.uses[parameter] == 0)
            {
                this.machine.forget(parameter);
            }
            let stored = this.machine.store_spilled(0);
            this.propose_or_note(Function::ENTRY, state, stored, usize::MAX);
        });
    }

    /// For each value the place of its last use on a path that can succeed.
    fn last_uses(&self) -> Arena<Value, usize> {
        let (function, flow) = (self.context.function, self.context.flow);
        let mut last_uses = Arena::filled(0, function.values.len());
        let mut position = 0;
        for &block in flow
            .cfg
            .order
            .iter()
            .filter(|&&block| !flow.frequencies.cold[block])
        {
            for root in &self.trees.roots[block] {
                position += 1;
                root.dying
                    .iter()
                    .for_each(|&value| last_uses[value] = position);
            }
            position += 1;
            function.blocks[block]
                .terminator
                .for_each_use(|value| last_uses[value] = position);
        }
        last_uses
    }

    pub(super) fn run_roots(&mut self, block: Block) {
        let context = self.context;
        let frequency = context.flow.frequency(block);
        self.beam.margin =
            MARGIN_SWAPS.max(self.width as f32 / 2.0) * context.module.cost.of(SHUFFLE, frequency);
        for root in &self.trees.roots[block] {
            match self.trees.nodes[root.node].inst {
                Some(inst) => {
                    if let [result] = context.function.insts[inst].results[..]
                        && matches!(self.machine.homes.of(result), Home::Recomputed)
                    {
                        continue;
                    }
                }
                None => self.align_before_condition(block, root),
            }
            while self.beam.states[0].stack.len() > TALLEST_FRAME {
                self.commit();
                let crowd = self.beam.states[0].stack.clone();
                if !self.evict(&crowd) {
                    break;
                }
            }
            self.advance(|this, state| this.propose_root(block, root, state));
        }
    }

    fn propose_root(&mut self, block: Block, root: &Root, state: &State) {
        self.machine.reset(&state.stack);
        let junk = self.machine.junk_from(0);
        if junk == 0 {
            self.propose_preludes(block, root, state, Cleaning::Nothing);
            return;
        }
        // Junk under a recursive call is repeated at every level.
        let must_clean =
            junk > MOST_JUNK || self.context.settings.keeps_stack_low || root.across.is_some();
        let mut found = false;
        if !must_clean {
            let floor = self.machine.deepest_needed();
            let span = state.stack.len() - floor + self.trees.nodes[root.node].height as usize;
            let is_crowded = span > COMFORTABLE_SPAN + 2 && self.machine.junk_from(floor) > 0;
            let exposes = || {
                state
                    .stack
                    .iter()
                    .rfind(|&&slot| slot != JUNK)
                    .is_some_and(|slot| root.dying.contains(slot))
            };
            let pops = self.machine.top_is_junk()
                && (self.context.flow.needs_exact_height[block] || exposes());
            found |= self.propose_preludes(block, root, state, Cleaning::Nothing);
            found |= pops && self.propose_preludes(block, root, state, Cleaning::Top);
            found |= is_crowded && self.propose_preludes(block, root, state, Cleaning::Crowd);
        }
        if !found {
            self.propose_preludes(block, root, state, Cleaning::All);
        }
    }

    /// Tries `root` with each choice of dying values on top, and tells whether any worked.
    fn propose_preludes(
        &mut self,
        block: Block,
        root: &Root,
        state: &State,
        cleaning: Cleaning,
    ) -> bool {
        let plain = Prelude {
            cleaning,
            swaps: [0; 3],
        };
        let needs_exact_height = self.context.flow.needs_exact_height[block];
        let mut found = false;
        if !root.dying.is_empty() {
            let on_top = self.open(root, state, plain);
            let mut depths = [0usize; MOST_LIFTED];
            let stack = &self.machine.stack;
            // Where junk is free, a swap gains only if it puts two values in place, or makes room.
            let deepest = if needs_exact_height || stack.len() > COMFORTABLE_SPAN / 2 {
                self.context.reach
            } else {
                1
            };
            let (mut depth, mut count) = (1, 0);
            while depth <= deepest && depth < stack.len() && count < MOST_LIFTED {
                if dying_bit(&root.dying, stack[stack.len() - 1 - depth]) != 0 {
                    (depths[count], count) = (depth, count + 1);
                }
                depth += 1;
            }
            found = on_top > 0 && self.propose_claims(block, root, state, plain);
            let in_place = found;
            for &depth in &depths[..count] {
                found |= self.propose_claims(
                    block,
                    root,
                    state,
                    Prelude {
                        cleaning,
                        swaps: [depth, 0, 0],
                    },
                );
                if needs_exact_height && on_top == 1 && depth > 1 {
                    found |= self.propose_claims(
                        block,
                        root,
                        state,
                        Prelude {
                            cleaning,
                            swaps: [1, depth, 0],
                        },
                    );
                    if self.context.module.cost.fork.has_deep_stack()
                        && Deep::exchange(1, depth as u8).is_some()
                    {
                        let swaps = [1, depth, 1];
                        found |=
                            self.propose_claims(block, root, state, Prelude { cleaning, swaps });
                    }
                }
            }
            if in_place && !needs_exact_height {
                return true;
            }
        }
        self.open(root, state, plain);
        let height = self.machine.stack.len();
        let ran = self.machine.run_root(self.trees, root, 0);
        self.propose_or_note(block, state, ran, height) || found
    }

    /// Sets the machine to `state` after `prelude`, and counts the dying values on top.
    fn open(&mut self, root: &Root, state: &State, prelude: Prelude) -> usize {
        self.machine.reset(&state.stack);
        self.machine.clean(prelude.cleaning);
        for depth in prelude.swaps {
            if depth > 0 && self.machine.swap(depth).is_err() {
                return 0;
            }
        }
        let stack = self.machine.stack.as_slice();
        let (mut count, mut seen) = (0, 0);
        while count < stack.len() {
            let bit = dying_bit(&root.dying, stack[stack.len() - 1 - count]);
            if bit & !seen == 0 {
                break;
            }
            (count, seen) = (count + 1, seen | bit);
        }
        count
    }

    /// Tries claiming all dying values on top, and then two and one of them.
    fn propose_claims(
        &mut self,
        block: Block,
        root: &Root,
        state: &State,
        prelude: Prelude,
    ) -> bool {
        let mut claims = self.open(root, state, prelude);
        let mut found = false;
        while claims > 0 {
            if self.machine.run_root(self.trees, root, claims).is_ok() {
                self.propose_machine(block, state);
                found = true;
            }
            claims = (claims - 1).min(if claims > 4 { 2 } else { 3 });
            if claims > 0 {
                self.open(root, state, prelude);
            }
        }
        found
    }

    /// Proposes the machine's state, or notes the slots below `height` that were in the way.
    pub(super) fn propose_or_note(
        &mut self,
        block: Block,
        state: &State,
        attempt: Outcome,
        height: usize,
    ) -> bool {
        match attempt {
            Ok(()) => self.propose_machine(block, state),
            Err(Stuck::Deep(index)) => {
                let stack = &self.machine.stack;
                let end = if index < height {
                    height.min(stack.len())
                } else {
                    stack.len()
                };
                self.crowd = stack[index..end].to_vec();
            }
            Err(Stuck::Unfit) => {}
        }
        attempt.is_ok()
    }

    /// Proposes `state` followed by the machine's steps.
    pub(super) fn propose_machine(&mut self, block: Block, state: &State) {
        let frequency = self.context.flow.frequency(block);
        let cost = state.cost + self.machine.cost(frequency);
        let rank = cost + self.junk_cost(block, frequency) - state.loop_entry_junk_cost;
        if self.beam.admits(rank) {
            let mut next = State {
                stack: self.machine.stack.clone(),
                cost,
                rank,
                ..*state
            };
            self.beam
                .add_steps(&mut next, block, None, &self.machine.steps);
            self.beam.propose(next);
        }
    }

    /// An estimate of what the junk on the machine's stack will cost, from `block` on.
    pub(super) fn junk_cost(&self, block: Block, frequency: f32) -> f32 {
        let junk = self.machine.junk_from(0);
        if junk == 0 {
            return 0.0;
        }
        let stack = self.machine.stack.as_slice();
        // Counted in `POP`s. Buried junk often takes a swap too. Junk on top counts a little less
        // than its `POP`, so that of two equal states the one that pops later wins.
        let mut pops = 0.02 * junk as f32;
        if self.context.flow.needs_exact_height[block] {
            let mut on_top = 0;
            while on_top < junk && stack[stack.len() - 1 - on_top].0 == JUNK.0 {
                on_top += 1;
            }
            pops = 0.99 * on_top as f32 + 1.5 * (junk - on_top) as f32;
        }
        if stack.len() > COMFORTABLE_SPAN {
            let floor = self.machine.deepest_needed();
            let excess = (stack.len() - floor).saturating_sub(COMFORTABLE_SPAN);
            pops += 0.5 * excess.min(self.machine.junk_from(floor)) as f32;
        }
        pops * self.context.module.cost.of(POP, frequency)
    }
}

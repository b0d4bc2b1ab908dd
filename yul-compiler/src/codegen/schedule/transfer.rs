//! The steps on an edge: passing arguments, and making or meeting the target's layout.

use rustc_hash::FxHashMap;

use super::homes::Home;
use super::machine::{Machine, Outcome};
use crate::codegen::plan::JUNK;
use crate::evm::byte::REACH;
use crate::ir::{Block, Edge, Value};

/// Which junk to remove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cleaning {
    Nothing,
    Top,
    /// What lies above a value that must stay in reach.
    Crowd,
    All,
}

/// How the first edge to a block arranges the stack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrangement {
    pub cleaning: Cleaning,
    /// Whether the arguments that need a new slot are pushed last first.
    pub reversed: bool,
    /// A parameter to bring to the top, by its index.
    pub lifted: Option<usize>,
}

impl Arrangement {
    pub fn cleaned(cleaning: Cleaning) -> Self {
        Self {
            cleaning,
            reversed: false,
            lifted: None,
        }
    }
}

impl Machine<'_> {
    pub fn clean(&mut self, cleaning: Cleaning) {
        match cleaning {
            Cleaning::Nothing => {}
            Cleaning::Top => self.pop_junk(),
            Cleaning::Crowd => self.compact(self.deepest_needed()),
            Cleaning::All => self.compact(0),
        }
    }

    /// The edge's parameters that live in `home`, each with its argument.
    pub fn passed(&self, edge: &Edge, home: Home) -> Vec<(Value, Value)> {
        let parameters = &self.context.function.blocks[edge.target].parameters;
        let mut pairs = Vec::new();
        for (&parameter, &argument) in parameters.iter().zip(&edge.arguments) {
            if self.homes.of(parameter) == home {
                pairs.push((parameter, argument));
            }
        }
        pairs
    }

    fn stays_into(&self, target: Block, value: Value) -> bool {
        self.context.flow.liveness.is_live_in(target, value)
            && matches!(self.homes.of(value), Home::Stack)
    }

    /// Turns into junk each slot that `target` does not need, as itself or as one of `pairs`.
    fn keep_only(&mut self, target: Block, pairs: &[(Value, Value)]) {
        for index in 0..self.stack.len() {
            let slot = self.stack[index];
            if slot.0 == JUNK.0 {
                continue;
            }
            let mut wanted = isize::from(self.stays_into(target, slot));
            for pair in pairs {
                wanted += (pair.1.0 == slot.0) as isize;
            }
            for below in &self.stack[..index] {
                wanted -= (below.0 == slot.0) as isize;
            }
            if wanted <= 0 {
                self.stack[index] = JUNK;
            }
        }
    }

    /// Writes the arguments of the spilled parameters to memory, as a parallel move.
    pub fn store_arguments(&mut self, edge: &Edge) -> Outcome {
        if self.homes.spilled.is_empty() {
            return Ok(());
        }
        let on_stack = self.passed(edge, Home::Stack);
        let mut moves = self.passed(edge, Home::Memory);
        moves.retain(|(parameter, argument)| parameter != argument);
        // For each value, how many of the remaining moves read it.
        let mut readers = FxHashMap::default();
        for &(_, argument) in moves.iter().chain(&on_stack) {
            *readers.entry(argument).or_default() += 1;
        }
        // The moves whose parameter's old value nothing waits for, the likeliest last.
        moves.sort_by_cached_key(|&(_, argument)| {
            std::cmp::Reverse(self.depth_of(argument).unwrap_or(usize::MAX))
        });
        let mut open: FxHashMap<Value, Value> = moves.iter().copied().collect();
        let mut ready = moves.clone();
        ready.retain(|(parameter, _)| !readers.contains_key(parameter));
        while !open.is_empty() {
            let window = ready.len().saturating_sub(REACH);
            let nearest = (window..ready.len())
                .rev()
                .min_by_key(|&index| self.depth_of(ready[index].1).unwrap_or(usize::MAX));
            let saves = nearest.is_none();
            let (parameter, argument) = match nearest {
                Some(index) => ready.remove(index),
                None => moves.pop().expect("an open move is listed"),
            };
            if open.remove(&parameter).is_none() {
                continue;
            }
            readers.entry(argument).and_modify(|count| *count -= 1);
            if let (0, Some(&next)) = (readers[&argument], open.get(&argument)) {
                ready.push((argument, next));
            }
            // Only cycles are left. Another move reads the old value, so it goes to the stack first.
            if saves {
                self.produce(parameter)?;
                self.stale.push(parameter);
            }
            if self
                .depth_of(argument)
                .is_some_and(|depth| depth >= self.context.reach)
            {
                let mut pairs = moves.clone();
                pairs.retain(|(parameter, _)| open.contains_key(parameter));
                pairs.extend(on_stack.iter().chain([&(parameter, argument)]));
                self.keep_only(edge.target, &pairs);
                self.compact(0);
            }
            match self.depth_of(argument) {
                Some(depth)
                    if depth <= self.context.reach
                        && !self.stays_into(edge.target, argument)
                        && readers[&argument] == 0 =>
                {
                    self.swap(depth)?
                }
                _ => self.produce(argument)?,
            }
            self.store(parameter);
        }
        Ok(())
    }

    /// Makes the stack the layout of the edge's target, with as few steps as `arrangement` allows.
    pub fn lay_out(&mut self, edge: &Edge, arrangement: Arrangement) -> Outcome {
        let mut pairs = self.passed(edge, Home::Stack);
        self.keep_only(edge.target, &pairs);
        self.clean(arrangement.cleaning);
        let lifted = arrangement
            .lifted
            .and_then(|index| pairs.get(index))
            .map(|pair| pair.0);
        if arrangement.reversed {
            pairs.reverse();
        }
        let mut places = Vec::with_capacity(pairs.len());
        for &(_, argument) in &pairs {
            let copies = (0..self.stack.len())
                .filter(|index| self.stack[*index] == argument && !places.contains(index));
            match copies
                .skip(usize::from(self.stays_into(edge.target, argument)))
                .last()
            {
                Some(index) => places.push(index),
                None => {
                    self.produce(argument)?;
                    places.push(self.stack.len() - 1);
                }
            }
        }
        for (&index, &(parameter, _)) in places.iter().zip(&pairs) {
            self.stack[index] = parameter;
        }
        if let Some(depth) = lifted.and_then(|parameter| self.depth_of(parameter)) {
            self.swap(depth)?;
        }
        if self.context.flow.hides_junk[edge.target] {
            let hidden = self.stack.iter().take_while(|&&slot| slot == JUNK).count();
            self.stack.drain(..hidden);
        }
        Ok(())
    }

    /// The stacks that would meet `layout` over `edge`, likeliest first. There is only one, unless
    /// the target accepts junk below its layout.
    pub fn targets(&self, edge: &Edge, layout: &[Value]) -> Vec<Vec<Value>> {
        let parameters = &self.context.function.blocks[edge.target].parameters;
        let mut wanted = layout.to_vec();
        for slot in &mut wanted {
            if let Some(index) = parameters
                .iter()
                .position(|parameter| parameter.0 == slot.0)
            {
                *slot = edge.arguments[index];
            }
        }
        if !self.context.flow.hides_junk[edge.target] {
            return vec![wanted];
        }
        let height = self.stack.len();
        let deepest = self
            .stack
            .iter()
            .position(|slot| *slot != JUNK && wanted.contains(slot));
        let mut bases = vec![
            deepest.unwrap_or(height),
            height.saturating_sub(wanted.len()),
            height,
        ];
        bases.dedup();
        let on = |base: usize| {
            std::iter::repeat_n(JUNK, base)
                .chain(wanted.iter().copied())
                .collect()
        };
        bases.into_iter().map(on).collect()
    }

    /// Shuffles the stack to the `layout` that the edge's target has.
    pub fn meet(&mut self, edge: &Edge, layout: &[Value], frequency: f32) -> Outcome {
        if layout.is_empty() && self.context.flow.hides_junk[edge.target] {
            return Ok(());
        }
        let targets = self.targets(edge, layout);
        let mut best = (f32::INFINITY, &targets[0]);
        for target in targets.iter().filter(|_| targets.len() > 1) {
            let _ = self.try_out(|machine| {
                machine.shuffle(target)?;
                if machine.cost(frequency) < best.0 {
                    best = (machine.cost(frequency), target);
                }
                Err(super::machine::Stuck::Unfit)
            });
        }
        self.shuffle(best.1)
    }
}

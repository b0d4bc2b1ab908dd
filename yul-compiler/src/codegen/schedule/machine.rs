//! A model of the stack, which records the steps that are taken on it and what they cost.

use super::Context;
use super::homes::{Home, Homes};
use crate::codegen::plan::{JUNK, Step};
use crate::cost::instructions::{DEEP_SHUFFLE, POP, SHUFFLE, SPILL_ACCESS};
use crate::evm::byte::REACH;
use crate::evm::deep::Deep;
use crate::ir::Value;

/// A slot that holds a label, a jump table or a branch's condition.
pub(super) const MARK: Value = Value(u32::MAX - 1);

/// Why a sequence of steps cannot go on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stuck {
    /// The slot at this index from the bottom is out of reach.
    Deep(usize),
    /// The candidate does not fit the code.
    Unfit,
}

pub(super) type Outcome = Result<(), Stuck>;

pub(super) struct Machine<'a> {
    pub context: &'a Context<'a>,
    pub homes: Homes,
    /// Bottom first.
    pub stack: Vec<Value>,
    pub steps: Vec<Step>,
    bytes: f32,
    gas: f32,
    /// Spilled values whose memory has been overwritten, so that only the stack has them.
    pub stale: Vec<Value>,
}

impl<'a> Machine<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            homes: Homes::new(context),
            stack: Vec::new(),
            steps: Vec::new(),
            bytes: 0.0,
            gas: 0.0,
            stale: Vec::new(),
        }
    }

    pub fn reset(&mut self, stack: &[Value]) {
        self.stack.clear();
        self.stack.extend_from_slice(stack);
        self.steps.clear();
        self.stale.clear();
        (self.bytes, self.gas) = (0.0, 0.0);
    }

    /// The cost of the steps so far, but for the instructions that every schedule has.
    pub fn cost(&self, frequency: f32) -> f32 {
        self.context
            .module
            .cost
            .cost(self.bytes, self.gas, frequency)
    }

    /// Runs `attempt`, and undoes it if it fails.
    pub fn try_out(&mut self, attempt: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let saved = (self.stack.clone(), self.steps.len(), self.bytes, self.gas);
        attempt(self).inspect_err(|_| {
            self.steps.truncate(saved.1);
            (self.stack, self.bytes, self.gas) = (saved.0, saved.2, saved.3);
        })
    }

    #[inline(always)]
    fn take(&mut self, step: Step, (bytes, gas): (f32, f32)) {
        self.steps.push(step);
        self.bytes += bytes;
        self.gas += gas;
    }

    /// How far below the top the nearest copy of `value` lies.
    pub fn depth_of(&self, value: Value) -> Option<usize> {
        let stack = self.stack.as_slice();
        let mut index = stack.len();
        while index > 0 {
            index -= 1;
            if stack[index].0 == value.0 {
                return Some(stack.len() - 1 - index);
            }
        }
        None
    }

    pub fn top_is_junk(&self) -> bool {
        matches!(self.stack.as_slice(), [.., JUNK])
    }

    pub fn pop(&mut self) {
        self.stack.pop();
        self.take(Step::Pop, POP);
    }

    pub fn pop_junk(&mut self) {
        while self.top_is_junk() {
            self.pop();
        }
    }

    /// Exchanges the top with the slot `depth` below it. A depth of zero does nothing.
    pub fn swap(&mut self, depth: usize) -> Outcome {
        let stack = self.stack.as_mut_slice();
        let top = stack.len() - 1;
        if depth > self.context.reach {
            return Err(Stuck::Deep(top - depth));
        }
        if depth > 0 {
            (stack[top], stack[top - depth]) = (stack[top - depth], stack[top]);
            let price = match self.context.reach {
                REACH => SHUFFLE,
                _ => self.deep_swap_price(depth as u8),
            };
            self.take(Step::Swap(depth as u8), price);
        }
        Ok(())
    }

    /// What a swap adds to the cost with EIP-8024. One that completes an `EXCHANGE` takes some off.
    fn deep_swap_price(&self, depth: u8) -> (f32, f32) {
        let price = |depth: u8| {
            if usize::from(depth) > REACH {
                DEEP_SHUFFLE
            } else {
                SHUFFLE
            }
        };
        match self.steps[..] {
            // Those two may end an `EXCHANGE` already.
            [.., Step::Swap(before), Step::Swap(_), Step::Swap(second)] if before == second => {
                price(depth)
            }
            [.., Step::Swap(first), Step::Swap(second)]
                if first == depth && Deep::exchange(first, second).is_some() =>
            {
                let (first, second) = (price(first), price(second));
                (
                    DEEP_SHUFFLE.0 - first.0 - second.0,
                    DEEP_SHUFFLE.1 - first.1 - second.1,
                )
            }
            _ => price(depth),
        }
    }

    /// Pushes a slot that is no value.
    pub fn push_other(&mut self, step: Step, slot: Value) {
        self.stack.push(slot);
        self.take(step, POP);
    }

    /// Pushes `value`, from wherever it lives.
    pub fn produce(&mut self, value: Value) -> Outcome {
        if value.0 == JUNK.0 {
            self.push_other(Step::Filler, JUNK);
            return Ok(());
        }
        let location = self.homes.values[value];
        let depth = match location.home {
            Home::Literal | Home::Recomputed => None,
            Home::Stack | Home::Memory => self.depth_of(value),
        };
        match (depth, location.home, location.rematerialization) {
            (Some(depth @ ..REACH), ..) => self.take(Step::Dup(depth as u8 + 1), SHUFFLE),
            // A lone opcode is shorter than a `DUPN`.
            (Some(depth), _, rematerialization)
                if depth < self.context.reach
                    && (rematerialization.is_none() || location.price.0 >= DEEP_SHUFFLE.0) =>
            {
                self.take(Step::Dup(depth as u8 + 1), DEEP_SHUFFLE)
            }
            (_, Home::Literal, _) => self.take(Step::Push(value), location.price),
            (_, _, Some(inst)) => {
                for &argument in self.context.function.insts[inst].arguments.iter().rev() {
                    self.steps.push(Step::Push(argument));
                }
                self.take(Step::Execute(inst), location.price);
            }
            (_, Home::Memory, _) if !self.stale.contains(&value) => {
                self.take(Step::Load(value), SPILL_ACCESS)
            }
            (Some(depth), ..) => return Err(Stuck::Deep(self.stack.len() - 1 - depth)),
            (None, ..) => return Err(Stuck::Unfit),
        }
        self.stack.push(value);
        Ok(())
    }

    /// Moves the top of the stack to the spill slot of `value`.
    pub fn store(&mut self, value: Value) {
        self.stack.pop();
        self.take(Step::Store(value), SPILL_ACCESS);
    }

    /// Turns each copy of `value` into junk.
    pub fn forget(&mut self, value: Value) {
        let stack = self.stack.as_mut_slice();
        let mut index = 0;
        while index < stack.len() {
            if stack[index].0 == value.0 {
                stack[index] = JUNK;
            }
            index += 1;
        }
    }

    /// Removes the junk that is in reach and not below the index `floor`.
    pub fn compact(&mut self, floor: usize) {
        loop {
            while self.stack.len() > floor && self.top_is_junk() {
                self.pop();
            }
            let start = floor.max(self.stack.len().saturating_sub(self.context.reach + 1));
            let Some(index) = (start..self.stack.len()).find(|&index| self.stack[index] == JUNK)
            else {
                return;
            };
            let swapped = self.swap(self.stack.len() - 1 - index);
            debug_assert!(swapped.is_ok());
        }
    }

    /// Moves each spilled value from the index `floor` up to its place in memory.
    pub fn store_spilled(&mut self, floor: usize) -> Outcome {
        let is_spilled =
            |homes: &Homes, slot: Value| !homes.stays(slot) && homes.of(slot) == Home::Memory;
        while let Some(index) =
            (floor..self.stack.len()).rfind(|&index| is_spilled(&self.homes, self.stack[index]))
        {
            if self.stack.len() - 1 - index > self.context.reach
                && self.stack[self.stack.len() - self.context.reach - 1..].contains(&JUNK)
            {
                self.compact(index + 1);
            }
            let value = self.stack[index];
            self.swap(self.stack.len() - 1 - index)?;
            self.store(value);
        }
        Ok(())
    }

    /// The index of the deepest value that must stay in reach; the height if there is none.
    pub fn deepest_needed(&self) -> usize {
        let (stack, values) = (self.stack.as_slice(), self.homes.values.items.as_slice());
        let mut index = 0;
        while index < stack.len()
            && (stack[index].0 >= MARK.0 || !values[stack[index].0 as usize].must_stay_in_reach)
        {
            index += 1;
        }
        index
    }

    /// How many slots hold junk from the index `floor` up.
    pub fn junk_from(&self, floor: usize) -> usize {
        let stack = self.stack.as_slice();
        let (mut index, mut count) = (floor, 0);
        while index < stack.len() {
            count += (stack[index].0 == JUNK.0) as usize;
            index += 1;
        }
        count
    }
}

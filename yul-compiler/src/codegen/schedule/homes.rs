//! Where each value lives, and which one gives way when the stack is too crowded.

use super::Context;
use super::trees::{Trees, is_always_recomputed};
use crate::cost::constants::literal_price;
use crate::cost::instructions::{
    CHEAP_RECOMPUTATION_BYTES, LOOP_SPILL_PENALTY, MOST_RECOMPUTED_GAS, POP, SHUFFLE, SPILL_ACCESS,
    SPILL_PENALTY,
};
use crate::ir::{Arena, Definition, Inst, Operation, Value};

/// A join with more parameters, and more than can be reached, takes them all in memory: evicting
/// them one by one is too slow.
const MOST_STACKED_PARAMETERS: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Stack,
    Literal,
    /// Its instruction runs at each use.
    Recomputed,
    Memory,
}

#[derive(Clone, Copy)]
pub(super) struct Location {
    pub home: Home,
    /// The instruction that can compute it anywhere, because its operands are literals.
    pub rematerialization: Option<Inst>,
    /// The bytes and the gas of pushing a literal.
    pub price: (f32, f32),
    /// It need not if it is cheap to compute again, or is the return address, which is used last.
    pub must_stay_in_reach: bool,
}

pub(super) struct Homes {
    pub values: Arena<Value, Location>,
    pub spilled: Vec<Value>,
    /// The most values that were live at a place that forced a spill, for messages.
    pub crowd: Vec<Value>,
    /// What moving each value off the stack costs, for the room that it makes. Made when needed.
    weights: Arena<Value, f32>,
}

impl Homes {
    pub fn new(context: &Context<'_>) -> Self {
        let (function, module) = (context.function, context.module);
        let on_stack = Location {
            home: Home::Stack,
            rematerialization: None,
            price: (0.0, 0.0),
            must_stay_in_reach: true,
        };
        let mut values = Arena::filled(on_stack, function.values.len());
        values[context.flow.return_address].must_stay_in_reach = false;
        for &block in &context.flow.cfg.order {
            let frequency = context.flow.frequency(block);
            let note = |values: &mut Arena<Value, Location>, value: Value| {
                if matches!(values[value].home, Home::Stack) && function.is_literal(value) {
                    let (bytes, gas) = literal_price(
                        &function.values[value],
                        &module.symbols,
                        &module.cost,
                        frequency,
                    );
                    values[value] = Location {
                        home: Home::Literal,
                        price: (bytes as f32, gas as f32),
                        ..on_stack
                    };
                }
            };
            function.blocks[block]
                .terminator
                .for_each_use(|value| note(&mut values, value));
            for &inst in &function.blocks[block].insts {
                let data = &function.insts[inst];
                let (mut bytes, mut has_literal_operands) = (1.0, true);
                for &argument in &data.arguments {
                    note(&mut values, argument);
                    bytes += values[argument].price.0;
                    has_literal_operands &= matches!(values[argument].home, Home::Literal);
                }
                let gas = match data.operation {
                    Operation::Opcode(opcode) if opcode.facts().effects.is_pure() => {
                        opcode.facts().gas
                    }
                    // A copy stands for a hoisted constant. If pushing it again were as cheap as the
                    // constant alone, it would be the first to lose its slot.
                    Operation::Copy => POP.1 as u32,
                    _ => u32::MAX,
                };
                if has_literal_operands && gas <= MOST_RECOMPUTED_GAS {
                    values[data.results[0]] = Location {
                        home: if is_always_recomputed(context, inst) {
                            Home::Recomputed
                        } else {
                            Home::Stack
                        },
                        rematerialization: Some(inst),
                        price: (bytes, SHUFFLE.1 * data.arguments.len() as f32 + gas as f32),
                        must_stay_in_reach: bytes > CHEAP_RECOMPUTATION_BYTES,
                    };
                }
            }
        }
        let mut spilled = Vec::new();
        for &block in &context.flow.cfg.order[1..] {
            if function.blocks[block].parameters.len() > MOST_STACKED_PARAMETERS.max(context.reach)
            {
                spilled.extend(&function.blocks[block].parameters);
            }
        }
        spilled
            .iter()
            .for_each(|&value| values[value].home = Home::Memory);
        Self {
            values,
            crowd: spilled.clone(),
            spilled,
            weights: Arena::default(),
        }
    }

    pub fn of(&self, value: Value) -> Home {
        self.values[value].home
    }

    /// Whether `slot` holds junk, or a value that still lives on the stack.
    pub fn stays(&self, slot: Value) -> bool {
        slot.0 as usize >= self.values.len() || matches!(self.values[slot].home, Home::Stack)
    }

    /// Moves the cheapest value of `crowd` off the stack, and tells whether there was one.
    pub fn evict(&mut self, context: &Context<'_>, trees: &Trees, crowd: &[Value]) -> bool {
        if self.weights.len() == 0 {
            self.weigh(context);
        }
        let mut crowd = crowd.to_vec();
        crowd.retain(|&slot| {
            (slot.0 as usize) < self.values.len() && self.stays(slot) && !trees.is_inner[slot]
        });
        let cheapest = crowd
            .iter()
            .min_by(|&&first, &&second| self.weights[first].total_cmp(&self.weights[second]));
        let Some(&victim) = cheapest else {
            return false;
        };
        if self.values[victim].rematerialization.is_some() {
            self.values[victim].home = Home::Recomputed;
        } else {
            self.values[victim].home = Home::Memory;
            self.spilled.push(victim);
            if crowd.len() > self.crowd.len() {
                self.crowd = crowd;
            }
        }
        true
    }

    /// A value that is used seldom and lives long makes the most room for its cost.
    fn weigh(&mut self, context: &Context<'_>) {
        let (function, flow, cost) = (context.function, context.flow, &context.module.cost);
        let over_dup = |(bytes, gas): (f32, f32)| (bytes - SHUFFLE.0, gas - SHUFFLE.1);
        self.weights = Arena::filled(0.0, function.values.len());
        let mut extents = Arena::filled((u32::MAX, 0), function.values.len());
        let mut position = 0;
        for &block in &flow.cfg.order {
            let bias = if flow.cfg.loops().innermost(block).is_some() {
                LOOP_SPILL_PENALTY
            } else {
                1.0
            };
            let (data, frequency) = (&function.blocks[block], bias * flow.frequency(block));
            let mut touch = |value: Value, position: u32| {
                let location = &self.values[value];
                self.weights[value] += match location.rematerialization {
                    Some(_) => cost.of(over_dup(location.price), frequency),
                    None => cost.of(over_dup(SPILL_ACCESS), frequency) * SPILL_PENALTY,
                };
                extents[value] = (extents[value].0.min(position), position);
            };
            for &parameter in &data.parameters {
                (0..flow.cfg.predecessors(block).len().clamp(1, 4))
                    .for_each(|_| touch(parameter, position));
            }
            for &inst in &data.insts {
                position += 1;
                let data = &function.insts[inst];
                data.arguments
                    .iter()
                    .chain(&data.results)
                    .for_each(|&value| touch(value, position));
            }
            position += 1;
            data.terminator.for_each_use(|value| touch(value, position));
            for edge in data.terminator.edges() {
                flow.liveness.live_in[edge.target]
                    .iter()
                    .for_each(|&value| extents[value].1 = position);
            }
        }
        self.weights[flow.return_address] =
            2.0 * cost.of(
                over_dup(SPILL_ACCESS),
                flow.frequency(crate::ir::Function::ENTRY),
            ) * SPILL_PENALTY;
        extents[flow.return_address] = (0, position);
        for value in function.values.indices() {
            if !matches!(function.values[value], Definition::Constant(_)) {
                self.weights[value] /=
                    (extents[value].1.saturating_sub(extents[value].0) + 1) as f32;
            }
        }
    }
}

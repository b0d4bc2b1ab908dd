//! Computes a value again where keeping it would crowd the stack.
//!
//! ```text
//! v1 = calldataload(4)            v1 = calldataload(4)
//! sstore(0, v1)            =>     sstore(0, v1)
//! …                               …
//! sstore(1, v1)                   v2 = calldataload(4)
//!                                 sstore(1, v2)
//! ```
//!
//! This undoes value numbering where it would crowd the stack. Only pure instructions are repeated,
//! and their operands dominate the first.

use crate::analysis::Liveness;
use crate::cost::stack::COMFORTABLE;
use crate::evm::Opcode;
use crate::ir::{Arena, Block, Cfg, Definition, Function, Module, Operation, Terminator, Value};
use crate::opt::dead_code;

/// How many instructions one repetition may have.
const MAX_INSTS: u32 = 4;
/// A value that was used this few instructions ago is near the top of the stack anyway.
const NEAR: u32 = 8;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let cfg = function.cfg();
    let liveness = Liveness::new(function);
    let mut across = Arena::filled(0, function.insts.len());
    if liveness.measure(function, |inst, alive| across[inst] = alive) < COMFORTABLE {
        return false;
    }
    let count = function.values.len();
    let mut walk = Rematerializer {
        function,
        liveness: &liveness,
        block: Function::ENTRY,
        now: Moment::default(),
        latest: Arena::filled(None, count),
        last_uses: Arena::filled((Function::ENTRY, 0), count),
        shared: Arena::filled(0, count),
        changed: false,
    };
    walk.count_shared_operands(&cfg);
    for &block in &cfg.order {
        walk.enter(block);
        for inst in std::mem::take(&mut walk.function.blocks[block].insts) {
            for index in (0..walk.function.insts[inst].arguments.len()).rev() {
                let value = walk.fetch(walk.function.insts[inst].arguments[index]);
                walk.function.insts[inst].arguments[index] = value;
            }
            walk.function.blocks[block].insts.push(inst);
            walk.now.insts += 1;
            walk.now.crowded += u32::from(across[inst] >= COMFORTABLE);
            if let &[result] = walk.function.insts[inst].results.as_slice() {
                walk.latest[result] = Some(Latest {
                    value: result,
                    block,
                    moment: walk.now,
                });
            }
        }
        let mut terminator = std::mem::replace(
            &mut walk.function.blocks[block].terminator,
            Terminator::Unreachable,
        );
        terminator.map_uses(|value| walk.fetch(value));
        walk.function.blocks[block].terminator = terminator;
    }
    let changed = walk.changed;
    if changed {
        dead_code::run(function, module);
    }
    changed
}

/// A place in the walk: how many instructions came before, and how many of them were crowded.
#[derive(Clone, Copy, Default)]
struct Moment {
    insts: u32,
    crowded: u32,
}

/// The last use or definition of a value or of its copy.
#[derive(Clone, Copy)]
struct Latest {
    value: Value,
    block: Block,
    moment: Moment,
}

struct Rematerializer<'a> {
    function: &'a mut Function,
    liveness: &'a Liveness,
    block: Block,
    now: Moment,
    latest: Arena<Value, Option<Latest>>,
    /// For the values that the current block uses or hands on, until when it needs them.
    last_uses: Arena<Value, (Block, u32)>,
    /// By value, how many pure instructions use it.
    shared: Arena<Value, u32>,
    changed: bool,
}

fn is_cheap(opcode: Opcode) -> bool {
    let facts = opcode.facts();
    facts.effects.is_pure() && facts.gas <= 8
}

impl Rematerializer<'_> {
    fn count_shared_operands(&mut self, cfg: &Cfg) {
        for &block in &cfg.order {
            for &inst in &self.function.blocks[block].insts {
                let data = &self.function.insts[inst];
                if matches!(data.operation, Operation::Opcode(opcode) if is_cheap(opcode)) {
                    data.arguments
                        .iter()
                        .for_each(|&value| self.shared[value] += 1);
                }
            }
        }
    }

    fn enter(&mut self, block: Block) {
        self.block = block;
        let data = &self.function.blocks[block];
        for (index, &inst) in data.insts.iter().enumerate() {
            for &value in &self.function.insts[inst].arguments {
                self.last_uses[value] = (block, self.now.insts + index as u32);
            }
        }
        data.terminator
            .for_each_use(|value| self.last_uses[value] = (block, u32::MAX));
        for edge in data.terminator.edges() {
            for &value in &self.liveness.live_in[edge.target] {
                self.last_uses[value] = (block, u32::MAX);
            }
        }
    }

    fn is_at_hand(&self, value: Value) -> bool {
        let (block, until) = self.last_uses[value];
        self.function.is_literal(value) || block == self.block && until >= self.now.insts
    }

    /// How many instructions it takes to compute `value` here, if `budget` is enough.
    fn effort(&self, value: Value, budget: u32) -> Option<u32> {
        let (opcode, operands) = self.function.as_opcode(value)?;
        if !is_cheap(opcode) || budget == 0 {
            return None;
        }
        let mut total = 1;
        for &operand in operands {
            if self.is_at_hand(operand)
                || matches!(self.function.as_opcode(operand), Some((opcode, [])) if is_cheap(opcode))
            {
                continue;
            }
            // One operand that waits in the place of several results relieves the stack too.
            let stands_for_many = self.shared[operand] > 2;
            total += self
                .effort(operand, budget - total)
                .or(stands_for_many.then_some(0))?;
        }
        Some(total)
    }

    /// The value or a copy of it, for a use at this point.
    fn fetch(&mut self, original: Value) -> Value {
        let Some(latest) = self.latest[original] else {
            return original;
        };
        let held = if latest.block == self.block {
            latest.value
        } else {
            original
        };
        let distance = self.now.insts - latest.moment.insts;
        let is_crowded = self.now.crowded > latest.moment.crowded && distance > NEAR;
        // The back end repeats an opcode without operands by itself.
        let has_operands = matches!(self.function.as_opcode(original), Some((_, [_, ..])));
        let value = if is_crowded && has_operands && self.effort(original, MAX_INSTS).is_some() {
            self.repeat(original, MAX_INSTS)
        } else {
            held
        };
        self.latest[original] = Some(Latest {
            value,
            block: self.block,
            moment: self.now,
        });
        value
    }

    fn repeat(&mut self, value: Value, budget: u32) -> Value {
        let Definition::Result(inst) = self.function.values[value] else {
            return value;
        };
        let mut data = self.function.insts[inst].clone();
        for operand in data.arguments.iter_mut().rev() {
            if !self.is_at_hand(*operand) && self.effort(*operand, budget - 1).is_some() {
                *operand = self.repeat(*operand, budget - 1);
            }
        }
        let copy = self
            .function
            .add_inst(data.operation, data.arguments, 1, data.origin);
        self.function.blocks[self.block].insts.push(copy);
        let result = self.function.insts[copy].results[0];
        self.function.names[result] = self.function.names[value];
        self.last_uses.push((Function::ENTRY, 0));
        self.shared.push(0);
        self.changed = true;
        result
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::after;

    /// How often the first word of call data is loaded, if `count` other values live between its uses.
    fn loads(count: usize) -> usize {
        let reads: String = (0..count)
            .map(|n| format!("let v{n} := sload({n}) "))
            .collect();
        let writes: String = (0..count).map(|n| format!("tstore({n}, v{n}) ")).collect();
        let source =
            format!("{{ sstore(0, calldataload(0)) {reads} {writes} sstore(1, calldataload(0)) }}");
        after("{simplify}{recompute}", &source)
            .matches("calldataload")
            .count()
    }

    #[test]
    fn a_value_is_loaded_again_only_across_a_crowd() {
        assert_eq!((loads(6), loads(15)), (1, 2));
    }
}

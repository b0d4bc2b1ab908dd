//! What the scheduler knows of a function's control flow: frequencies and live values.

use crate::ir::{Arena, Block, Cfg, Definition, Frequencies, Function, Loops, Terminator, Value};

/// A join that floats hides the junk below its values from later blocks, which then cannot bound
/// it. So a path passes only this many.
const MOST_FLOATING_JOINS: u8 = 6;

pub(super) struct Flow {
    pub cfg: Cfg,
    pub loops: Loops,
    /// In one run of the object.
    pub frequencies: Frequencies,
    /// A value of the function that stands for its return address.
    pub return_address: Value,
    /// The values that each block needs from before it, without its parameters and literals.
    pub live_in: Arena<Block, Vec<Value>>,
    /// Whether the stack's height matters: the block is in a loop, or can reach a return.
    pub is_exact: Arena<Block, bool>,
    /// Whether the block is a join that accepts any junk below the values that it needs.
    pub floats: Arena<Block, bool>,
}

impl Flow {
    pub fn new(function: &Function, frequencies: Frequencies, return_address: Value) -> Self {
        let cfg = Cfg::new(function);
        let loops = Loops::new(&cfg);
        let count: usize = function.blocks.len();
        let mut returning: Vec<Block> = cfg.order.clone();
        returning
            .retain(|&block| matches!(function.blocks[block].terminator, Terminator::Return(_)));
        let mut is_exact: Arena<Block, bool> = Arena::filled(false, count);
        while let Some(block) = returning.pop() {
            if !std::mem::replace(&mut is_exact[block], true) {
                returning.extend(cfg.predecessors(block).iter().map(|edge| edge.block));
            }
        }
        let mut floats: Arena<Block, bool> = Arena::filled(false, count);
        let mut passed: Arena<Block, u8> = Arena::filled(0, count);
        for &block in &cfg.order {
            is_exact[block] |= loops.innermost(block).is_some();
            let edges = function.blocks[block].terminator.edges();
            if !is_exact[block] && cfg.predecessors(block).len() > 1 {
                floats[block] = edges.is_empty() || passed[block] < MOST_FLOATING_JOINS;
                passed[block] += u8::from(floats[block]);
            }
            for edge in edges {
                passed[edge.target] = passed[edge.target].max(passed[block]);
            }
        }
        let mut flow = Self {
            cfg,
            loops,
            frequencies,
            return_address,
            live_in: Arena::default(),
            is_exact,
            floats,
        };
        flow.find_live_values(function);
        flow
    }

    /// Walks backwards from each use of a value to its definition.
    pub fn find_live_values(&mut self, function: &Function) {
        let mut homes: Arena<Value, Block> = Arena::filled(Function::ENTRY, function.values.len());
        let mut uses: Vec<(u32, Block)> = Vec::new();
        for &block in &self.cfg.order {
            let data = &function.blocks[block];
            for &parameter in &data.parameters {
                homes[parameter] = block;
            }
            for &inst in &data.insts {
                for &result in &function.insts[inst].results {
                    homes[result] = block;
                }
            }
            let mut note = |value: Value| {
                if homes[value] != block
                    && matches!(
                        function.values[value],
                        Definition::Parameter(_) | Definition::Result(_)
                    )
                {
                    uses.push((value.0, block));
                }
            };
            for &inst in &data.insts {
                for &argument in &function.insts[inst].arguments {
                    note(argument);
                }
            }
            if let Terminator::Return(_) = data.terminator {
                note(self.return_address);
            }
            data.terminator.for_each_use(note);
        }
        uses.sort_unstable_by_key(|&(value, _)| value);

        self.live_in = Arena::filled(Vec::new(), function.blocks.len());
        let mut open: Vec<Block> = Vec::new();
        for (value, block) in uses {
            let value = Value(value);
            open.push(block);
            while let Some(block) = open.pop() {
                if block != homes[value] && self.live_in[block].last() != Some(&value) {
                    self.live_in[block].push(value);
                    for predecessor in self.cfg.predecessors(block) {
                        open.push(predecessor.block);
                    }
                }
            }
        }
    }

    pub fn is_live_in(&self, block: Block, value: Value) -> bool {
        self.live_in[block].binary_search(&value).is_ok()
    }

    pub fn is_join(&self, block: Block) -> bool {
        self.cfg.predecessors(block).len() > 1
    }

    pub fn frequency(&self, block: Block) -> f32 {
        self.frequencies.blocks[block]
    }

    /// How often the edge `index` out of `block` is taken.
    pub fn edge_frequency(&self, function: &Function, block: Block, index: usize) -> f32 {
        let edges = function.blocks[block].terminator.edges();
        let (target, total): (Block, f32) = (edges[index].target, self.frequency(block));
        let own = |target: Block| -> Option<f32> {
            let is_known: bool = !self.is_join(target);
            let is_cold: bool = self.frequencies.cold[target] && !self.frequencies.cold[block];
            let share: f32 = if is_known { 1.0 } else { 1.0 / 512.0 };
            (is_known || is_cold).then_some(self.frequency(target).min(total * share))
        };
        match edges {
            [_] => total,
            [_, _] => {
                let other: Block = edges[1 - index].target;
                let rest = || own(other).map(|taken| (total - taken).max(total / 8.0));
                let stays = |to: Block| self.loops.depth(to) >= self.loops.depth(block);
                own(target)
                    .or_else(rest)
                    .unwrap_or(match (stays(target), stays(other)) {
                        (true, false) => total * 0.875,
                        (false, true) => total * 0.125,
                        _ => total * 0.5,
                    })
            }
            _ => own(target).unwrap_or(total / edges.len() as f32),
        }
    }
}

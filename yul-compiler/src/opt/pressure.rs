//! How many values are alive at each point: the stack that a function needs.

use crate::ir::{Arena, Block, Cfg, Definition, Function, Inst, Value};

/// How many values the stack holds within reach, less one for a return address and two for the
/// operands that are being gathered.
pub(super) const COMFORTABLE: usize = 13;
/// No more values than this are followed through a block, which keeps the analysis linear. A
/// function that reaches it is far beyond the stack's reach anyway.
const SATURATION: usize = 48;

/// Literals count as never alive: they are pushed where they are used.
pub(super) struct Liveness {
    /// The values alive on entry to each block, without its parameters.
    pub live_in: Arena<Block, Vec<Value>>,
}

impl Liveness {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut live_in: Arena<Block, Vec<Value>> =
            Arena::filled(Vec::new(), function.blocks.len());
        if cfg.order.len() == 1 {
            return Self { live_in };
        }
        let homes = inst_blocks(function, cfg);
        let home = |value: Value| match function.values[value] {
            Definition::Result(inst) => Some(homes[inst]),
            Definition::Parameter(block) => Some(block),
            Definition::Constant(_) | Definition::Symbol(_) => None,
        };
        let mut outside_uses: Vec<(Value, Block)> = Vec::new();
        for &block in &cfg.order {
            function.for_each_use_in(block, |value| {
                if home(value).is_some_and(|home| home.0 != block.0) {
                    outside_uses.push((value, block));
                }
            });
        }
        outside_uses.sort_unstable_by_key(|(value, _)| value.0);
        let mut open: Vec<Block> = Vec::new();
        for (value, block) in outside_uses {
            let home = home(value);
            open.push(block);
            while let Some(block) = open.pop() {
                let live = &mut live_in[block];
                if Some(block) != home && live.last() != Some(&value) && live.len() < SATURATION {
                    live.push(value);
                    open.extend(cfg.predecessors(block).iter().map(|from| from.block));
                }
            }
        }
        Self { live_in }
    }

    /// Calls `visit` for each instruction of each block, last first, with the number of values
    /// that stay alive across it. Gives the most values that are alive anywhere.
    pub fn measure(
        &self,
        function: &Function,
        cfg: &Cfg,
        mut visit: impl FnMut(Block, Inst, usize),
    ) -> usize {
        // A value is alive if it bears the current block's stamp.
        let mut stamps: Arena<Value, u32> = Arena::filled(0, function.values.len());
        let mut peak = 0;
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let stamp = block.0 + 1;
            let revive = |stamps: &mut Arena<Value, u32>, value: Value| {
                let is_new = stamps[value] != stamp && !function.is_literal(value);
                stamps[value] = stamp;
                usize::from(is_new)
            };
            let mut alive = 0;
            data.terminator
                .for_each_use(|value| alive += revive(&mut stamps, value));
            for edge in data.terminator.edges() {
                for &value in &self.live_in[edge.target] {
                    alive += revive(&mut stamps, value);
                }
            }
            peak = peak.max(alive);
            for &inst in data.insts.iter().rev() {
                for &result in &function.insts[inst].results {
                    alive -= usize::from(std::mem::take(&mut stamps[result]) == stamp);
                }
                visit(block, inst, alive);
                for &value in &function.insts[inst].arguments {
                    alive += revive(&mut stamps, value);
                }
                peak = peak.max(alive);
            }
        }
        peak
    }
}

/// The block of each instruction.
pub(super) fn inst_blocks(function: &Function, cfg: &Cfg) -> Arena<Inst, Block> {
    let mut homes = Arena::filled(Function::ENTRY, function.insts.len());
    for &block in &cfg.order {
        for &inst in &function.blocks[block].insts {
            homes[inst] = block;
        }
    }
    homes
}

//! Which values are live where.

use std::rc::Rc;

use crate::ir::{Arena, Block, Cfg, Definition, Function, Inst, Terminator, Value};

/// [`Liveness::new`] follows no more values than this through a block, which keeps it linear. A
/// function that reaches it is far beyond the stack's reach anyway.
const SATURATION: usize = 48;

/// Literals count as never live: they are pushed where they are used.
pub(crate) struct Liveness {
    cfg: Rc<Cfg>,
    /// The values that are live on entry to each block, sorted, without its parameters.
    pub live_in: Arena<Block, Vec<Value>>,
}

impl Liveness {
    /// For estimates only: it leaves out values where there are very many.
    pub fn new(function: &Function) -> Self {
        Self::find(function, SATURATION, None)
    }

    /// Leaves out nothing. Each return also uses `return_address`, which the entry defines.
    pub fn exact(function: &Function, return_address: Option<Value>) -> Self {
        Self::find(function, usize::MAX, return_address)
    }

    /// Walks backwards from each use of a value to its definition.
    fn find(function: &Function, limit: usize, return_address: Option<Value>) -> Self {
        let cfg = function.cfg();
        let mut live_in = Arena::filled(Vec::new(), function.blocks.len());
        if cfg.order.len() == 1 {
            return Self { cfg, live_in };
        }
        let homes = inst_blocks(function, &cfg);
        let home = |value: Value| match function.values[value] {
            Definition::Result(inst) => Some(homes[inst]),
            Definition::Parameter(block) => Some(block),
            Definition::Constant(_) | Definition::Symbol(_) => None,
        };
        let mut outside_uses = Vec::new();
        for &block in &cfg.order {
            let mut note = |value: Value| {
                if home(value).is_some_and(|home| home.0 != block.0) {
                    outside_uses.push((value, block));
                }
            };
            if let Terminator::Return(_) = function.blocks[block].terminator {
                return_address.map(&mut note);
            }
            function.for_each_use_in(block, note);
        }
        outside_uses.sort_unstable_by_key(|(value, _)| value.0);
        let mut open = Vec::new();
        for (value, block) in outside_uses {
            let home = home(value);
            open.push(block);
            while let Some(block) = open.pop() {
                let live = &mut live_in[block];
                if Some(block) != home && live.last() != Some(&value) && live.len() < limit {
                    live.push(value);
                    open.extend(cfg.predecessors(block).iter().map(|from| from.block));
                }
            }
        }
        Self { cfg, live_in }
    }

    pub fn is_live_in(&self, block: Block, value: Value) -> bool {
        self.live_in[block].binary_search(&value).is_ok()
    }

    /// The most values that are live anywhere.
    pub fn peak(&self, function: &Function) -> usize {
        self.measure(function, |_, _| {})
    }

    /// Calls `visit` for each instruction of each block, last first, with the number of values
    /// that stay live across it. Gives the [`peak`](Self::peak).
    pub fn measure(&self, function: &Function, mut visit: impl FnMut(Inst, usize)) -> usize {
        // A value is live if it bears the current block's stamp.
        let mut stamps = Arena::filled(0, function.values.len());
        let mut peak = 0;
        for &block in &self.cfg.order {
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
                visit(inst, alive);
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
pub(crate) fn inst_blocks(function: &Function, cfg: &Cfg) -> Arena<Inst, Block> {
    let mut homes = Arena::filled(Function::ENTRY, function.insts.len());
    for &block in &cfg.order {
        for &inst in &function.blocks[block].insts {
            homes[inst] = block;
        }
    }
    homes
}

//! How many values are live at each point, kept up to date while a pass makes values live longer.
//!
//! The blocks are laid out in reverse postorder. A value that is to live longer counts at every
//! position from its last use to the new one, which is never too few.

use std::rc::Rc;

use super::Liveness;
use crate::ir::{Arena, Block, Cfg, Function, Value};

/// No value is kept for longer than this many instructions, which bounds the work for each.
const MAX_STRETCH: u32 = 1024;

pub(crate) struct Pressure {
    cfg: Rc<Cfg>,
    /// By position.
    live: Vec<usize>,
    /// The block and position of each value's definition, and the last position where it is live.
    lives: Arena<Value, (Block, u32, u32)>,
    /// The first and last positions of each loop, by header.
    loops: Arena<Block, (u32, u32)>,
}

impl Pressure {
    pub fn new(function: &Function) -> Self {
        let (cfg, liveness) = (function.cfg(), Liveness::new(function));
        let mut across = Arena::filled(0, function.insts.len());
        liveness.measure(function, |inst, count| across[inst] = count);
        let mut live = Vec::new();
        let mut lives = Arena::filled((Function::ENTRY, u32::MAX, 0), function.values.len());
        let mut loops = Arena::filled((0, 0), function.blocks.len());
        for &block in &cfg.order {
            let (data, start) = (&function.blocks[block], live.len() as u32);
            for &parameter in &data.parameters {
                lives[parameter] = (block, start, start);
            }
            live.push(liveness.live_in[block].len() + data.parameters.len());
            for &inst in &data.insts {
                let (position, data) = (live.len() as u32, &function.insts[inst]);
                for &argument in &data.arguments {
                    lives[argument].2 = position;
                }
                for &result in &data.results {
                    lives[result] = (block, position, position);
                }
                live.push(across[inst] + data.results.len());
            }
            let end = live.len() as u32;
            live.push(0);
            data.terminator.for_each_use(|value| lives[value].2 = end);
            for edge in data.terminator.edges() {
                for &value in &liveness.live_in[edge.target] {
                    lives[value].2 = end;
                }
            }
            loops[block].0 = start;
            let mut around = cfg.loops().innermost(block);
            while let Some(header) = around {
                loops[header].1 = end;
                around = cfg.loops().parent(header);
            }
        }
        Self {
            cfg,
            live,
            lives,
            loops,
        }
    }

    /// How long a use keeps `value` alive: through every loop that it is not defined in.
    fn end_for_use(&self, value: Value, block: Block, mut position: u32) -> u32 {
        let start = self.lives[value].1;
        let mut around = self.cfg.loops().innermost(block);
        while let Some(header) = around
            && start < self.loops[header].0
        {
            position = self.loops[header].1;
            around = self.cfg.loops().parent(header);
        }
        position
    }

    /// Makes one more value live all through a loop, unless `limit` are live somewhere in it.
    pub fn try_add_to_loop(&mut self, header: Block, limit: usize) -> bool {
        let (from, to) = self.loops[header];
        self.try_add(from, to, limit)
    }

    fn try_add(&mut self, from: u32, to: u32, limit: usize) -> bool {
        let stretch = &mut self.live[from as usize..to as usize];
        if to - from > MAX_STRETCH || stretch.iter().any(|&live| live >= limit) {
            return false;
        }
        stretch.iter_mut().for_each(|live| *live += 1);
        true
    }

    /// Makes `earlier` live on to stand for `later`, unless that needs a place at which `limit`
    /// values are live already.
    pub fn try_reuse(&mut self, earlier: Value, later: Value, limit: usize) -> bool {
        let (block, position, last_use) = self.lives[later];
        let (from, to) = (
            self.lives[earlier].2,
            self.end_for_use(earlier, block, position),
        );
        if from < to && !self.try_add(from, to, limit) {
            return false;
        }
        self.lives[earlier].2 = from.max(to).max(last_use);
        true
    }
}

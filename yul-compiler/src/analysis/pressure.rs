//! An estimate of how many values are live at each point, for passes that make values live longer.
//!
//! The blocks are laid out in reverse postorder, and a value counts from its definition to its last
//! use there, or to the end of a loop that uses it. That is never too few.

use std::rc::Rc;

use crate::ir::{Arena, Block, Cfg, Function, Value};

/// No value is kept for longer than this many instructions, which bounds the work for each.
const MAX_STRETCH: u32 = 1024;

pub(crate) struct Pressure {
    cfg: Rc<Cfg>,
    /// By position.
    live: Vec<usize>,
    /// The block and position of each value's definition, and the position of its last use.
    lives: Arena<Value, (Block, u32, u32)>,
    /// The first and last positions of each loop, by header.
    loops: Arena<Block, (u32, u32)>,
}

impl Pressure {
    pub fn new(function: &Function) -> Self {
        let cfg = function.cfg();
        let mut this = Self {
            cfg: Rc::clone(&cfg),
            live: Vec::new(),
            lives: Arena::filled((Function::ENTRY, u32::MAX, 0), function.values.len()),
            loops: Arena::filled((0, 0), function.blocks.len()),
        };
        let mut position = 0;
        for &block in &cfg.order {
            let end = position + function.blocks[block].insts.len() as u32 + 1;
            this.loops[block] = (position, end);
            if let Some(header) = cfg.loops().innermost(block) {
                this.loops[header].1 = end;
            }
            position = end + 1;
        }
        for &header in cfg.loops().headers.iter().rev() {
            if let Some(outer) = cfg.loops().parent(header) {
                this.loops[outer].1 = this.loops[outer].1.max(this.loops[header].1);
            }
        }

        let mut changes = vec![0; position as usize + 1];
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let mut position = this.loops[block].0;
            for &parameter in &data.parameters {
                this.lives[parameter] = (block, position, position);
            }
            for &inst in &data.insts {
                position += 1;
                for &argument in &function.insts[inst].arguments {
                    this.note_use(argument, block, position);
                }
                for &result in &function.insts[inst].results {
                    this.lives[result] = (block, position, position);
                }
            }
            data.terminator
                .for_each_use(|value| this.note_use(value, block, position + 1));
        }
        for &(_, start, end) in &this.lives.items {
            if start < end {
                changes[start as usize] += 1;
                changes[end as usize] -= 1;
            }
        }
        let mut live = 0;
        for change in changes {
            live += change;
            this.live.push(live as usize);
        }
        this
    }

    fn note_use(&mut self, value: Value, block: Block, position: u32) {
        let end = self.end_for_use(value, block, position);
        if end > self.lives[value].2 {
            self.lives[value].2 = end;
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

//! Frees a function's garbage. Each pass keeps tables as long as the arenas, and most of what
//! inlining copies is soon folded away. What stays keeps its order, so no later choice changes.

use super::{Arena, Block, Definition, Function, Inst, Value};

/// Drops the items that are not `kept`, and gives the new index of each that is.
fn retain<T>(items: &mut Vec<T>, kept: &[bool]) -> Vec<u32> {
    let mut marks = kept.iter();
    items.retain(|_| marks.next() == Some(&true));
    let mut count = 0;
    let index = |&is_kept: &bool| {
        count += u32::from(is_kept);
        count.wrapping_sub(1)
    };
    kept.iter().map(index).collect()
}

impl Function {
    /// Renumbers blocks, instructions and values, if enough of them are garbage.
    pub fn compact(&mut self) {
        /// Less garbage than this is not worth a walk.
        const LEAST_GARBAGE: usize = 32;
        if self.insts.len() < LEAST_GARBAGE {
            return;
        }
        let cfg = self.cfg();
        let live: usize = (cfg.order.iter().map(|&it| self.blocks[it].insts.len())).sum();
        if self.insts.len() < live + LEAST_GARBAGE.max(live / 3) {
            return;
        }
        let mut insts = Arena::filled(false, self.insts.len());
        // Literals are few, and are looked up by their words.
        let mut values: Arena<Value, bool> = Arena::default();
        values.items = (self.values.indices().map(|it| self.is_literal(it))).collect();
        for &block in &cfg.order {
            let data = &self.blocks[block];
            data.insts.iter().for_each(|&inst| insts[inst] = true);
            let results = data
                .insts
                .iter()
                .flat_map(|&inst| &self.insts[inst].results);
            (results.chain(&data.parameters)).for_each(|&value| values[value] = true);
        }
        let blocks = Vec::from_iter(self.blocks.indices().map(|it| cfg.is_reachable(it)));
        retain(&mut self.names.items, &values.items);
        let blocks = retain(&mut self.blocks.items, &blocks);
        let insts = retain(&mut self.insts.items, &insts.items);
        let values = retain(&mut self.values.items, &values.items);
        let block = |old: &mut Block| old.0 = blocks[old.0 as usize];
        let inst = |old: &mut Inst| old.0 = insts[old.0 as usize];
        let value = |old: Value| Value(values[old.0 as usize]);
        let all = |list: &mut [Value]| list.iter_mut().for_each(|it| *it = value(*it));
        for data in &mut self.blocks.items {
            all(&mut data.parameters);
            data.insts.iter_mut().for_each(inst);
            data.terminator.map_uses(value);
            (data.terminator.edges_mut().iter_mut()).for_each(|edge| block(&mut edge.target));
        }
        for data in &mut self.insts.items {
            all(&mut data.arguments);
            all(&mut data.results);
        }
        for definition in &mut self.values.items {
            match definition {
                Definition::Parameter(owner) => block(owner),
                Definition::Result(owner) => inst(owner),
                Definition::Constant(_) | Definition::Symbol(_) => {}
            }
        }
        let literals = self.constants.values_mut().chain(self.symbols.values_mut());
        literals.for_each(|it| *it = value(*it));
    }
}

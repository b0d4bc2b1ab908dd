//! Chooses the jumps that solc's source map marks as going into a function (`i`) and out of one (`o`).
//!
//! A debugger counts frames by these marks, so they must balance on every path. But only a `JUMP`
//! can carry one, and optimized code may fall into a function. Such a function gets no marks at
//! all, as if it were inlined, and neither does any that shares a return with it.

use super::assemble::pushed_targets;
use super::{Exit, Label, Op, Program, Target, Via};
use crate::ir::Arena;

/// The blocks from which the running function may return, and the edges between them.
pub(super) struct Frames {
    can_return: Arena<Label, bool>,
    /// In both directions. An edge stays within one frame.
    neighbours: Vec<(Label, Label)>,
}

/// A tail call adds no frame.
fn adds_frame(target: &Target) -> bool {
    target.calls.iter().any(|call| !call.is_tail)
}

/// Marks each block in `open`, and each that the sorted `edges` lead to from there.
fn flood(marked: &mut Arena<Label, bool>, mut open: Vec<Label>, edges: &[(Label, Label)]) {
    while let Some(label) = open.pop() {
        if !std::mem::replace(&mut marked[label], true) {
            let from_here = &edges[edges.partition_point(|edge| edge.0 < label)..];
            open.extend(
                from_here
                    .iter()
                    .take_while(|edge| edge.0 == label)
                    .map(|edge| edge.1),
            );
        }
    }
}

impl Frames {
    pub fn new(program: &Program, order: &[Label]) -> Self {
        let mut returns = order.to_vec();
        returns.retain(|&label| matches!(program.blocks[label].exit, Exit::Computed(Via::Return)));
        let mut backwards = Vec::new();
        for &label in order.iter().filter(|_| !returns.is_empty()) {
            let block = &program.blocks[label];
            for item in &block.items {
                // The frame that pushes an address is the one that goes on there.
                match item.op {
                    Op::Label(pushed) => backwards.push((pushed, label)),
                    Op::Table(table) => backwards
                        .extend(program.tables[table as usize].iter().map(|&it| (it, label))),
                    _ => {}
                }
            }
            if let Exit::Computed(Via::Slot) = block.exit {
                backwards.extend(program.slots.iter().map(|&slot| (slot, label)));
            }
            let targets = block.exit.targets().iter().filter(|it| !adds_frame(it));
            backwards.extend(targets.map(|target| (target.label, label)));
        }
        backwards.sort_unstable();
        let mut can_return = Arena::filled(false, program.blocks.len());
        flood(&mut can_return, returns, &backwards);
        // A shared `revert` must not tie its users together.
        backwards.retain(|edge| can_return[edge.0]);
        let mut neighbours = Vec::from_iter(
            backwards
                .iter()
                .flat_map(|&(to, from)| [(to, from), (from, to)]),
        );
        neighbours.sort_unstable();
        Self {
            can_return,
            neighbours,
        }
    }

    /// Whether going to `target` calls a function that may return.
    pub fn expects_return(&self, target: &Target) -> bool {
        adds_frame(target) && self.can_return[target.label]
    }

    /// The mark on each block's last `JUMP`, given the block that each one may fall into.
    pub fn marks(
        &self,
        program: &Program,
        followers: &[(Label, Option<Label>)],
    ) -> Arena<Label, Option<char>> {
        let (mut jumps, mut hidden) = (Vec::new(), Vec::new());
        for &(label, follower) in followers {
            let exit = &program.blocks[label].exit;
            let (targets, pushed) = (exit.targets(), pushed_targets(exit, follower).len());
            for (position, target) in targets.iter().enumerate() {
                if position + 1 == targets.len() && position < pushed {
                    jumps.extend(adds_frame(target).then_some((label, target.label)));
                } else if self.expects_return(target) {
                    hidden.push(target.label);
                }
            }
        }
        let mut is_unmarked = Arena::filled(false, program.blocks.len());
        flood(&mut is_unmarked, hidden, &self.neighbours);
        let mut marks = Arena::filled(None, program.blocks.len());
        for (label, target) in jumps {
            marks[label] = (!is_unmarked[target]).then_some('i');
        }
        for &(label, _) in followers {
            if matches!(program.blocks[label].exit, Exit::Computed(Via::Return))
                && !is_unmarked[label]
            {
                marks[label] = Some('o');
            }
        }
        marks
    }
}

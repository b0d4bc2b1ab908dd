//! The graph of a function's blocks, with its dominators and loops.
//!
//! [`Function::cfg`] keeps all three until an edge changes. They stand here, and not among the other
//! analyses, because printing, validating and editing the IR need them.

mod cfg;
mod dominators;
mod loops;

use std::rc::Rc;

pub(crate) use cfg::{Cfg, Predecessor};
pub(crate) use dominators::Dominators;
pub(crate) use loops::Loops;

use super::Function;

impl Function {
    /// The graph as it is now. Later edits do not show in it.
    ///
    /// The kept graph is compared with the edges each time, so no pass has to say that it changed
    /// one, and none can forget to.
    pub fn cfg(&self) -> Rc<Cfg> {
        let mut kept = self.last_cfg.borrow_mut();
        match &*kept {
            Some(cfg) if cfg.describes(self) => Rc::clone(cfg),
            _ => Rc::clone(kept.insert(Rc::new(Cfg::new(self)))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Edge, Terminator};
    use crate::{Span, U256};

    #[test]
    fn the_graph_is_kept_until_an_edge_changes() {
        let mut function = Function::new(String::new(), Span::default(), 0);
        let [entry, left, right] = [(); 3].map(|()| function.add_block(Default::default()));
        let zero = function.constant(U256::ZERO);
        let branch = |first, second| Terminator::Branch(zero, [Edge::to(first), Edge::to(second)]);
        for (block, terminator, is_kept) in [
            (entry, branch(left, right), false),
            (left, Terminator::Return([zero].into()), true),
            (entry, branch(right, left), false),
            (left, Terminator::Jump(Edge::to(right)), false),
            (left, Terminator::Jump(Edge::to(left)), false),
            (entry, Terminator::Jump(Edge::to(right)), false),
            (left, Terminator::Unreachable, true),
        ] {
            let before = function.cfg();
            function.blocks[block].terminator = terminator;
            assert_eq!(Rc::ptr_eq(&before, &function.cfg()), is_kept);
            assert_eq!(function.cfg().order, Cfg::new(&function).order);
        }
    }
}

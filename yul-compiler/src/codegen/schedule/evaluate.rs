//! Evaluates one tree on the stack.
//!
//! Operands are copied to the top, but for the claimed ones: the top few slots, which hold values
//! that die in the tree and are used where they lie. The tree is walked in an order that meets
//! them first. Where that is not the order that an instruction wants, swaps follow.

use super::machine::{MARK, Machine, Outcome, Stuck};
use super::trees::{Node, Operand, Root, Trees, dying_bit};
use crate::codegen::plan::Step;
use crate::ir::{Operation, Value};

struct Evaluation<'w, 'a> {
    machine: &'w mut Machine<'a>,
    trees: &'w Trees,
    dying: &'w [Value],
    /// The index of the next claimed slot, and the index past the last.
    claim: usize,
    claims_end: usize,
}

impl Machine<'_> {
    /// Runs `root` with the top `claims` slots as its first operands.
    pub fn run_root(&mut self, trees: &Trees, root: &Root, claims: usize) -> Outcome {
        let floor = self.stack.len() - claims;
        let has_spills = !self.homes.spilled.is_empty();
        // The callee may run this function again, which would overwrite its spill slots.
        if has_spills && let Some(across) = &root.across {
            for &value in across {
                if self.homes.of(value) == super::homes::Home::Memory {
                    if claims > 0 {
                        return Err(Stuck::Unfit);
                    }
                    self.produce(value)?;
                }
            }
        }
        let claims_end = self.stack.len();
        let mut evaluation = Evaluation {
            machine: self,
            trees,
            dying: &root.dying,
            claim: claims_end - claims,
            claims_end,
        };
        evaluation.node(&trees.nodes[root.node])?;
        for &value in &root.dying {
            self.forget(value);
        }
        for &value in &root.unused {
            self.forget(value);
        }
        if has_spills {
            self.store_spilled(floor)?;
        }
        Ok(())
    }
}

impl Evaluation<'_, '_> {
    fn operand(&mut self, operand: Operand) -> Outcome {
        match operand {
            Operand::Value(value) => return self.machine.produce(value),
            Operand::Node(child) => return self.node(&self.trees.nodes[child]),
            Operand::Label(call) => self.machine.push_other(Step::Label(call), MARK),
            Operand::Table => self.machine.push_other(Step::Table, MARK),
        }
        Ok(())
    }

    fn node(&mut self, node: &Node) -> Outcome {
        let mirrored = if self.claim < self.claims_end {
            self.claiming_operands(node)?
        } else if let (true, &[lower, upper @ Operand::Node(tree)]) =
            (node.mirrors, node.operands.as_slice())
            && match lower {
                Operand::Node(other) => {
                    node.is_reorderable
                        && self.trees.nodes[tree].height > self.trees.nodes[other].height
                }
                _ => true,
            }
        {
            // The stack stays lower with the taller operand first.
            self.operand(upper)?;
            self.operand(lower)?;
            true
        } else {
            for &operand in &node.operands {
                self.operand(operand)?;
            }
            false
        };

        let machine: &mut Machine<'_> = self.machine;
        machine
            .stack
            .truncate(machine.stack.len() - node.operands.len());
        let Some(inst) = node.inst else {
            machine.stack.push(MARK);
            return Ok(());
        };
        machine.steps.push(if mirrored {
            Step::Mirrored(inst)
        } else {
            Step::Execute(inst)
        });
        let data = &machine.context.function.insts[inst];
        match data.operation {
            Operation::Call(callee) => {
                let order = &machine.context.conventions[callee].results;
                machine
                    .stack
                    .extend(order.iter().map(|&index| data.results[index]));
            }
            _ => machine.stack.extend_from_slice(&data.results),
        }
        Ok(())
    }

    /// Evaluates the operands, claimed ones first, and tells whether the top two are exchanged.
    fn claiming_operands(&mut self, node: &Node) -> Result<bool, Stuck> {
        let count = node.operands.len();
        // For each position on the stack, the position where its operand belongs.
        let mut order: Vec<usize> = (0..count).collect();
        let fixed = if node.mirrors { count - 2 } else { count };
        for position in 0..count {
            if self.claim == self.claims_end {
                self.operand(node.operands[order[position]])?;
            } else {
                let found = self
                    .claimant(node, &order[position..])
                    .ok_or(Stuck::Unfit)?
                    + position;
                let is_tree =
                    |index: usize| matches!(node.operands[order[index]], Operand::Node(_));
                if found != position
                    && !node.is_reorderable
                    && (is_tree(position) || is_tree(found))
                {
                    return Err(Stuck::Unfit);
                }
                order.swap(position, found);
                match node.operands[order[position]] {
                    Operand::Node(child) => self.node(&self.trees.nodes[child])?,
                    _ => self.claim += 1,
                }
            }
            if self.claim == self.claims_end {
                self.settle(&mut order[..=position], fixed)?;
            }
        }
        if self.claim < self.claims_end {
            return Err(Stuck::Unfit);
        }
        while let Some(wrong) =
            (0..count - 1).find(|&index| order[index] != index && order[index] < fixed)
        {
            self.machine.swap(count - 1 - wrong)?;
            order.swap(wrong, count - 1);
            self.settle(&mut order, fixed)?;
        }
        Ok(order[count - 1] != count - 1)
    }

    /// Swaps the top operand to its place for as long as that lies below it.
    fn settle(&mut self, order: &mut [usize], fixed: usize) -> Outcome {
        let top = order.len() - 1;
        while order[top] < top && order[top] < fixed {
            let place = order[top];
            self.machine.swap(top - place)?;
            order.swap(top, place);
        }
        Ok(())
    }

    /// Which of the `waiting` operands takes the next claimed slot: the value itself, or else a
    /// subtree that takes all the remaining ones.
    fn claimant(&self, node: &Node, waiting: &[usize]) -> Option<usize> {
        let claimed = &self.machine.stack[self.claim..self.claims_end];
        let mut all = 0;
        for &value in claimed {
            all |= dying_bit(self.dying, value);
        }
        let mut subtree = None;
        for (index, &operand) in waiting.iter().enumerate() {
            match node.operands[operand] {
                Operand::Value(value) if value.0 == claimed[0].0 => return Some(index),
                Operand::Node(child)
                    if subtree.is_none() && self.trees.nodes[child].dying & all == all =>
                {
                    subtree = Some(index);
                }
                _ => {}
            }
        }
        subtree
    }
}

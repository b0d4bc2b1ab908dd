//! Points where control flow meets, and the block parameters that they need.

use super::body::FunctionLowering;
use crate::ir::{Block, Edge, Terminator, Values};
use crate::sema::tree::{self, StatementKind, VariableId};
use crate::source_map::Origin;

/// A block that is still collecting its edges.
pub(super) struct Join {
    block: Block,
    /// The variables that may hold different values on different edges.
    variables: Vec<VariableId>,
    /// Each edge, as its block and its index there, with the values of `variables`.
    edges: Vec<(Block, usize, Values)>,
}

impl FunctionLowering<'_, '_> {
    /// The variables, of those declared so far, that `blocks` assign to.
    pub fn assigned_in<'t>(
        &self,
        blocks: impl IntoIterator<Item = &'t tree::Block>,
    ) -> Vec<VariableId> {
        let mut assigned: Vec<VariableId> = Vec::new();
        for block in blocks {
            block.for_each_statement(&mut |statement| {
                if let StatementKind::Assign(targets, _) = &statement.kind {
                    assigned.extend(targets);
                }
            });
        }
        assigned.retain(|target| self.shared.variables[target.0 as usize].is_some());
        assigned.sort_unstable_by_key(|variable| variable.0);
        assigned.dedup();
        assigned
    }

    pub fn values_of(&self, variables: &[VariableId]) -> Values {
        variables
            .iter()
            .map(|&variable| self.read(variable))
            .collect()
    }

    pub fn new_join(&mut self, variables: Vec<VariableId>, origin: Origin) -> Join {
        Join {
            block: self.function.add_block(origin),
            variables,
            edges: Vec::new(),
        }
    }

    /// The edge to `join` that will stand at `index` in the terminator of `from`.
    pub fn edge_to(&self, join: &mut Join, from: Block, index: usize) -> Edge {
        join.edges
            .push((from, index, self.values_of(&join.variables)));
        Edge::to(join.block)
    }

    /// Ends the current block, if it can be reached, with a jump to `join`.
    pub fn jump_to(&mut self, join: &mut Join, origin: Origin) {
        if let Some(from) = self.block {
            let edge = self.edge_to(join, from, 0);
            self.terminate(Terminator::Jump(edge), origin);
        }
    }

    /// Goes on in the join's block, with a parameter for each variable on which its edges differ.
    pub fn enter(&mut self, join: Join) {
        let Some((_, _, first)) = join.edges.first() else {
            return;
        };
        for (position, &variable) in join.variables.iter().enumerate() {
            let mut value = first[position];
            if join
                .edges
                .iter()
                .any(|(_, _, values)| values[position] != value)
            {
                value = self.function.add_parameter(join.block);
                for (from, index, values) in &join.edges {
                    let edges = self.function.blocks[*from].terminator.edges_mut();
                    edges[*index].arguments.push(values[position]);
                }
            }
            self.write(variable, value);
        }
        self.block = Some(join.block);
    }
}

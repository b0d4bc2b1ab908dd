//! Simplifies one terminator.

use crate::ir::{Edge, Function, Terminator};

/// Drops the edges that are never taken, and those that do what another does. Says whether there
/// were any.
pub(crate) fn drop_needless_edges(function: &Function, terminator: &mut Terminator) -> bool {
    let taken: usize = match terminator {
        Terminator::Branch(condition, edges) => match function.as_constant(*condition) {
            Some(word) => usize::from(word.is_zero()),
            None if edges[0].target.0 == edges[1].target.0 && edges[0] == edges[1] => 0,
            None => return false,
        },
        Terminator::Switch {
            value,
            cases,
            edges,
        } => match function.as_constant(*value) {
            Some(word) => cases
                .iter()
                .position(|case| case == word)
                .unwrap_or(cases.len()),
            None => {
                let count = cases.len();
                let default: Edge = edges[count].clone();
                let mut differs = edges.iter().map(|edge| *edge != default);
                cases.retain(|_| differs.next() == Some(true));
                edges.retain(|edge| *edge != default);
                edges.push(default);
                if !cases.is_empty() {
                    return cases.len() < count;
                }
                0
            }
        },
        _ => return false,
    };
    *terminator = Terminator::Jump(terminator.edges()[taken].clone());
    true
}

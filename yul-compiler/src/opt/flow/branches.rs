//! Simplifies one terminator.

use crate::ir::{Function, Terminator};

/// Drops the edges that are never taken, and those that do what another does. Says whether there
/// were any.
pub(crate) fn drop_needless_edges(function: &Function, terminator: &mut Terminator) -> bool {
    let known = terminator
        .tested()
        .and_then(|value| function.as_constant(value));
    let taken = match (known, &mut *terminator) {
        (Some(word), terminator) => terminator.edge_for(word),
        (_, Terminator::Branch(_, [yes, no])) if yes.target.0 == no.target.0 && yes == no => 0,
        (_, Terminator::Switch { cases, edges, .. }) => {
            let count = cases.len();
            let default = edges[count].clone();
            let mut differs = edges.iter().map(|edge| *edge != default);
            cases.retain(|_| differs.next() == Some(true));
            edges.retain(|edge| *edge != default);
            edges.push(default);
            if !cases.is_empty() {
                return cases.len() < count;
            }
            0
        }
        _ => return false,
    };
    *terminator = Terminator::Jump(terminator.edges()[taken].clone());
    true
}

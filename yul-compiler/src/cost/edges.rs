//! How often an edge is taken, from the frequencies of blocks.

use super::Frequencies;
use crate::ir::{Block, Cfg, Function};

/// Code that runs less often than this in a call leads to a revert.
pub(crate) const COLD_FREQUENCY: f32 = 1.0 / 64.0;

/// For the edge `index` out of `block`. An edge that is its target's only one runs as often as that
/// does, and a branch's other edge takes the rest. Between joins, staying in a loop is likelier.
pub(crate) fn edge_frequency(
    function: &Function,
    cfg: &Cfg,
    frequencies: &Frequencies,
    block: Block,
    index: usize,
) -> f32 {
    let edges = function.blocks[block].terminator.edges();
    let (target, total) = (edges[index].target, frequencies.blocks[block]);
    let own = |target: Block| -> Option<f32> {
        let is_known = cfg.predecessors(target).len() <= 1;
        let is_cold = frequencies.cold[target] && !frequencies.cold[block];
        let share = if is_known { 1.0 } else { 1.0 / 512.0 };
        (is_known || is_cold).then_some(frequencies.blocks[target].min(total * share))
    };
    match edges {
        [_] => total,
        [_, _] => {
            let other = edges[1 - index].target;
            let rest = || own(other).map(|taken| (total - taken).max(total / 8.0));
            let stays = |to: Block| cfg.loops().depth(to) >= cfg.loops().depth(block);
            own(target)
                .or_else(rest)
                .unwrap_or(match (stays(target), stays(other)) {
                    (true, false) => total * 0.875,
                    (false, true) => total * 0.125,
                    _ => total * 0.5,
                })
        }
        _ => own(target).unwrap_or(total / edges.len() as f32),
    }
}

//! Decides which `for` each block is written in.
//!
//! The blocks of a loop stand in its `for`. So may the code that runs only after one of its exits,
//! as in `if found { index := i  break }`; code that several exits reach must stand after it.
//! Every forward edge then leads to the `for` that it starts in, or to one around that.

use crate::ir::{Arena, Block, Cfg, Function, Loops, Operation, Terminator};

/// More than a few steps of counters read badly in a loop's heading.
const MAX_POST_INSTRUCTIONS: usize = 3;

/// Longer code after an exit stands after the loop even if that needs a flag. Otherwise a run of
/// loops could nest, each holding all the later ones.
const MAX_EXIT_WEIGHT: usize = 40;

pub(super) struct Nesting {
    /// The header of the innermost `for` around each block. A header's own does not count.
    pub home: Arena<Block, Option<Block>>,
    /// For a header, the block that is written as its loop's post-iteration part.
    pub post: Arena<Block, Option<Block>>,
    /// How much code each block dominates.
    pub weight: Arena<Block, usize>,
}

/// The exits of one loop.
#[derive(Clone, Default)]
struct Exits {
    /// Whether one leads straight to a block that other edges reach too.
    has_shared: bool,
    /// The others that go on to code which they do not dominate.
    open: Vec<Block>,
    /// The rest, which end the function by themselves.
    closed: Vec<Block>,
}

impl Nesting {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let (dominators, loops) = (cfg.dominators(), cfg.loops());
        let count = function.blocks.len();
        let mut nesting = Self {
            home: Arena::filled(None, count),
            post: Arena::filled(None, count),
            weight: Arena::filled(0, count),
        };
        // For each block, the least depth in the dominator tree that the code under it jumps to.
        // A back edge counts as one deeper: it stays within its header's own code.
        let mut reach = Arena::filled(u32::MAX, count);
        for &block in cfg.order[1..].iter().rev() {
            let data = &function.blocks[block];
            for edge in data.terminator.edges() {
                let own = u32::from(cfg.is_back_edge(block, edge.target));
                reach[block] = reach[block].min(dominators.depth(edge.target) + own);
            }
            nesting.weight[block] += data.insts.len() + 1;
            let parent = dominators.parent(block);
            nesting.weight[parent] += nesting.weight[block];
            reach[parent] = reach[parent].min(reach[block]);
        }

        let mut exits = Arena::filled(Exits::default(), count);
        for &block in &cfg.order {
            for edge in function.blocks[block].terminator.edges() {
                let target = edge.target;
                let Some(left) = outermost_left(loops, block, target) else {
                    continue;
                };
                if forward_edges(cfg, target) > 1 || cfg.is_back_edge(block, target) {
                    exits[left].has_shared = true;
                } else if reach[target] <= dominators.depth(target) {
                    exits[left].open.push(target);
                } else {
                    exits[left].closed.push(target);
                }
            }
        }

        for &block in &cfg.order[1..] {
            let parent = dominators.parent(block);
            let left = outermost_left(loops, parent, block).filter(|&left| {
                forward_edges(cfg, block) > 1
                    || nesting.weight[block] > MAX_EXIT_WEIGHT
                    || nesting.sequel(&mut exits[left]) == Some(block)
            });
            nesting.home[block] = match left {
                Some(left) => nesting.home[left],
                None if cfg.is_loop_header(parent) => Some(parent),
                None => nesting.home[parent],
            };
        }
        for &header in &loops.headers {
            if let Some(post) = post_block(function, cfg, header) {
                (nesting.post[header], nesting.home[post]) = (Some(post), Some(header));
            }
        }
        nesting
    }

    /// The exit whose code stands after the loop. There is none if that would need a flag.
    fn sequel(&self, exits: &mut Exits) -> Option<Block> {
        if exits.closed.len() > 1 {
            let largest = exits.closed.iter().rev().max_by_key(|&&it| self.weight[it]);
            exits.closed = largest.copied().into_iter().collect();
        }
        match exits.open[..] {
            _ if exits.has_shared => None,
            [] => exits.closed.first().copied(),
            [only] => Some(only),
            _ => None,
        }
    }
}

/// How many edges into `block` are not back edges.
pub(super) fn forward_edges(cfg: &Cfg, block: Block) -> usize {
    let predecessors = cfg.predecessors(block);
    predecessors.partition_point(|from| !cfg.is_back_edge(from.block, block))
}

/// The outermost loop that holds `from` but not `to`.
fn outermost_left(loops: &Loops, from: Block, to: Block) -> Option<Block> {
    let around = std::iter::successors(loops.innermost(from), |&inner| loops.parent(inner));
    around.take_while(|&it| !loops.contains(it, to)).last()
}

/// The loop's only way back, if all it does is a little arithmetic. `continue` can then reach it.
fn post_block(function: &Function, cfg: &Cfg, header: Block) -> Option<Block> {
    let [latch] = &cfg.predecessors(header)[forward_edges(cfg, header)..] else {
        return None;
    };
    let data = &function.blocks[latch.block];
    let is_arithmetic = |&inst| match function.insts[inst].operation {
        Operation::Opcode(opcode) => opcode.facts().effects.is_pure(),
        _ => false,
    };
    let fits = matches!(data.terminator, Terminator::Jump(_))
        && latch.block != header
        && cfg.predecessors(latch.block).len() > 1
        && data.insts.len() <= MAX_POST_INSTRUCTIONS
        && data.insts.iter().all(is_arithmetic);
    fits.then_some(latch.block)
}

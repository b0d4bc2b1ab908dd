//! The dominator tree.
//!
//! The graph is reducible, so back edges change no dominator, and one sweep in reverse postorder
//! finds them all: a block's dominator is the common ancestor of its forward predecessors.

use super::Cfg;
use crate::ir::{Arena, Block, Function};

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Block,
    /// An ancestor at a skew-binary distance, which makes climbing logarithmic.
    leap: Block,
    depth: u32,
    /// The index in `preorder`.
    first: u32,
    /// How many blocks it dominates, itself included.
    size: u32,
}

/// Answers only for blocks that the entry reaches.
#[derive(Debug)]
pub(crate) struct Dominators {
    nodes: Arena<Block, Node>,
    /// Each block followed by all that it dominates. Siblings stand in reverse postorder, so a
    /// block comes after its forward predecessors here too.
    pub preorder: Vec<Block>,
}

impl Dominators {
    pub(super) fn new(cfg: &Cfg) -> Self {
        let root = Node {
            parent: Function::ENTRY,
            leap: Function::ENTRY,
            depth: 0,
            first: 0,
            size: 1,
        };
        let mut tree = Self {
            nodes: Arena::filled(root, cfg.position.len()),
            preorder: cfg.order.clone(),
        };
        for &block in &cfg.order[1..] {
            let predecessors = cfg.predecessors(block);
            let mut parent = predecessors[0].block;
            for other in &predecessors[1..] {
                if !cfg.is_back_edge(other.block, block) {
                    parent = tree.common(parent, other.block);
                }
            }
            let above = tree.nodes[parent];
            let middle = tree.nodes[above.leap];
            let even = above.depth - middle.depth == middle.depth - tree.nodes[middle.leap].depth;
            tree.nodes[block] = Node {
                parent,
                leap: if even { middle.leap } else { parent },
                depth: above.depth + 1,
                ..root
            };
        }
        for &block in cfg.order[1..].iter().rev() {
            let Node { parent, size, .. } = tree.nodes[block];
            tree.nodes[parent].size += size;
        }
        let mut placed = Arena::filled(1, cfg.position.len());
        for &block in &cfg.order[1..] {
            let Node { parent, size, .. } = tree.nodes[block];
            let first = tree.nodes[parent].first + placed[parent];
            placed[parent] += size;
            tree.nodes[block].first = first;
            tree.preorder[first as usize] = block;
        }
        tree
    }

    /// The immediate dominator. The entry is its own.
    pub fn parent(&self, block: Block) -> Block {
        self.nodes[block].parent
    }

    /// How many other blocks dominate `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.nodes[block].depth
    }

    /// The block's index in `preorder`.
    pub fn index(&self, block: Block) -> u32 {
        self.nodes[block].first
    }

    /// Whether every path to `block` passes `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        let above = &self.nodes[dominator];
        self.nodes[block].first.wrapping_sub(above.first) < above.size
    }

    /// The deepest block that dominates both.
    pub fn common(&self, mut first: Block, mut second: Block) -> Block {
        while first != second {
            if self.nodes[first].depth < self.nodes[second].depth {
                std::mem::swap(&mut first, &mut second);
            }
            let (deep, other) = (&self.nodes[first], &self.nodes[second]);
            if deep.depth > other.depth {
                let fits = self.nodes[deep.leap].depth >= other.depth;
                first = if fits { deep.leap } else { deep.parent };
            } else if deep.leap == other.leap {
                (first, second) = (deep.parent, other.parent);
            } else {
                (first, second) = (deep.leap, other.leap);
            }
        }
        first
    }
}

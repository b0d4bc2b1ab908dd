//! The loop forest. A loop is named by its header, the block that its back edges lead to.

use super::Cfg;
use crate::ir::{Arena, Block};

#[derive(Debug)]
pub(crate) struct Loops {
    /// All headers, in reverse postorder: a loop stands before the loops in it.
    pub headers: Vec<Block>,
    innermost: Arena<Block, Option<Block>>,
    parent: Arena<Block, Option<Block>>,
    depth: Arena<Block, u32>,
    /// By header, the outermost loop around it.
    roots: Arena<Block, Block>,
}

impl Loops {
    pub(super) fn new(cfg: &Cfg) -> Self {
        let count = cfg.position.len();
        let mut headers = cfg.order.clone();
        headers.retain(|&block| cfg.is_loop_header(block));
        let mut innermost = Arena::filled(None, count);
        let mut parent = Arena::filled(None, count);
        let mut open = Vec::new();
        // Walk backwards from each loop's back edges, inner loops first, and step over those whole.
        for &header in headers.iter().rev() {
            innermost[header] = Some(header);
            let edges = cfg.predecessors(header).iter();
            open.extend(
                edges
                    .map(|p| p.block)
                    .filter(|&from| cfg.is_back_edge(from, header)),
            );
            while let Some(mut block) = open.pop() {
                if let Some(inner) = innermost[block] {
                    block = inner;
                    while let Some(outer) = parent[block] {
                        block = outer;
                    }
                    if block == header {
                        continue;
                    }
                    parent[block] = Some(header);
                } else {
                    innermost[block] = Some(header);
                }
                let edges = cfg.predecessors(block).iter();
                open.extend(
                    edges
                        .map(|p| p.block)
                        .filter(|&from| !cfg.is_back_edge(from, block)),
                );
            }
        }
        let mut depth = Arena::filled(0, count);
        let mut roots = Arena::filled(Block(0), count);
        for &header in &headers {
            roots[header] = parent[header].map_or(header, |outer| roots[outer]);
            depth[header] = parent[header].map_or(0, |outer| depth[outer]) + 1;
        }
        Self {
            headers,
            innermost,
            parent,
            depth,
            roots,
        }
    }

    /// The innermost loop that holds `block`. A header is in its own loop.
    pub fn innermost(&self, block: Block) -> Option<Block> {
        self.innermost[block]
    }

    /// The outermost loop that holds `block`.
    pub fn outermost(&self, block: Block) -> Option<Block> {
        self.innermost[block].map(|header| self.roots[header])
    }

    /// The loop around the loop `header`.
    pub fn parent(&self, header: Block) -> Option<Block> {
        self.parent[header]
    }

    /// How many loops hold `block`.
    pub fn depth(&self, block: Block) -> u32 {
        match self.innermost[block] {
            Some(header) => self.depth[header],
            None => 0,
        }
    }

    /// Whether the loop `header` holds `block`, at any depth.
    pub fn contains(&self, header: Block, block: Block) -> bool {
        let mut around = self.innermost[block];
        while let Some(inner) = around {
            if self.depth[inner] <= self.depth[header] {
                return inner == header;
            }
            around = self.parent[inner];
        }
        false
    }
}

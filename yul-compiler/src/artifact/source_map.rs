//! Where each instruction comes from, through inlining and through code that is shared.

use std::sync::OnceLock;

use crate::Span;

/// An index into a [`SourceMap`]'s table of origins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(pub(crate) u32);

/// One place in one Yul function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The expression or statement.
    pub span: Span,
    /// The function that holds it; `None` for the object's top-level code.
    pub function: Option<&'a str>,
}

/// One instruction of the bytecode. A `verbatim` block counts as one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instruction {
    /// Its offset in the object's bytes.
    pub offset: usize,
    /// Where it comes from.
    pub origin: Origin,
    /// Whether it is the jump that returns from a Yul function.
    pub returns: bool,
    /// Its `i` or `o` in solc's source map.
    pub(crate) mark: Option<char>,
}

/// A step of execution that enters a Yul function which was not inlined. The step is a jump, a
/// conditional jump that is taken, or a fall into the next instruction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The offset of the instruction before the step.
    pub from: usize,
    /// The offset of the instruction after the step.
    pub to: usize,
    /// The call expression.
    pub site: Origin,
    /// Whether the callee's return also ends its caller.
    pub is_tail: bool,
}

/// Maps one object's instructions to the source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SourceMap {
    /// Every instruction of the object's own code, by ascending offset.
    pub instructions: Vec<Instruction>,
    /// Every call. Where one step makes several, they stand outermost first.
    pub calls: Vec<Call>,
    /// Always empty: an object runs no code but its own.
    pub borrowed: Vec<Vec<Instruction>>,
    pub(crate) origins: Origins,
}

impl SourceMap {
    /// The instruction that covers a byte offset.
    pub fn instruction_at(&self, offset: usize) -> Option<&Instruction> {
        let after = (self.instructions).partition_point(|instruction| instruction.offset <= offset);
        self.instructions[..after].last()
    }

    /// Every place that `origin` may stand for: several where the optimizer shared code. Each is a
    /// chain of frames, innermost first, through the calls that were inlined. Code that was shared
    /// before its function was inlined is listed both with that call and without it.
    ///
    /// The list is cut at 1,024 candidates; a shorter one is complete. Only a cut one has repeats.
    pub fn candidates(&self, origin: Origin) -> Vec<Vec<Frame<'_>>> {
        self.origins.chains(origin, 1024)
    }

    /// The innermost span of every candidate, in no order. Unlike the chains, these are never cut.
    pub fn places(&self, origin: Origin) -> Vec<Span> {
        let mut places = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut open = vec![origin];
        while let Some(next) = open.pop() {
            match self.origins.nodes.get(next.0 as usize) {
                Some(&Node::Place { span, .. }) => places.push(span),
                Some(&(Node::Inlined { inner, .. } | Node::Moved { inner, .. })) => {
                    open.push(inner)
                }
                Some(&Node::Shared(first, second)) if seen.insert(next) => {
                    open.extend([first, second]);
                }
                _ => {}
            }
        }
        places
    }

    /// The first of [`candidates`](Self::candidates), for formats that hold one place only.
    pub fn first_candidate(&self, origin: Origin) -> Vec<Frame<'_>> {
        self.origins.chains(origin, 1).pop().unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Place { span: Span, function: Option<u32> },
    Inlined { inner: Origin, site: Origin },
    Shared(Origin, Origin),
    Moved { inner: Origin, call: Origin },
}

/// What remains to be appended to a chain of frames.
#[derive(Clone, Copy)]
enum Rest {
    Frames(Origin),
    /// Nothing, or the sites at which `call` was inlined after the node `since` was added.
    Sites {
        call: Origin,
        since: Origin,
    },
}

/// The table of origins of one object. Adding to it takes constant time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    nodes: Vec<Node>,
    /// Each node with each that is built on it, sorted. Made when it is first needed.
    users: OnceLock<Vec<(Origin, Origin)>>,
    /// Names, indexed as the checked tree indexes functions.
    pub function_names: Vec<String>,
}

impl Origins {
    fn add(&mut self, node: Node) -> Origin {
        self.nodes.push(node);
        self.users.take();
        Origin(self.nodes.len() as u32 - 1)
    }

    pub fn place(&mut self, span: Span, function: Option<u32>) -> Origin {
        self.add(Node::Place { span, function })
    }

    /// The origin of a callee's instruction `inner`, once inlined at the call `site`.
    pub fn inlined(&mut self, inner: Origin, site: Origin) -> Origin {
        self.add(Node::Inlined { inner, site })
    }

    /// The origin of one instruction that does the work of two.
    pub fn shared(&mut self, first: Origin, second: Origin) -> Origin {
        if first == second {
            first
        } else {
            self.add(Node::Shared(first, second))
        }
    }

    /// The origin of an instruction that left its function for a fragment, which `call` enters. If
    /// that function is inlined later, the instruction gains the frames that `call` gains.
    pub fn moved(&mut self, inner: Origin, call: Origin) -> Origin {
        self.add(Node::Moved { inner, call })
    }

    /// Each way in which `call` was inlined once more, as what then remains to be appended.
    fn later_sites(&self, call: Origin, since: Origin) -> Vec<[Rest; 2]> {
        let users = self.users.get_or_init(|| {
            let mut users = Vec::new();
            for (node, user) in self.nodes.iter().zip((0..).map(Origin)) {
                match *node {
                    Node::Place { .. } => {}
                    Node::Inlined { inner, .. } | Node::Moved { inner, .. } => {
                        users.push((inner, user))
                    }
                    Node::Shared(first, second) => users.extend([(first, user), (second, user)]),
                }
            }
            users.sort_unstable();
            users
        });
        let (mut sites, mut open) = (Vec::new(), vec![call]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(used) = open.pop() {
            let later = &users[users.partition_point(|&pair| pair <= (used, since))..];
            for &(_, user) in later.iter().take_while(|pair| pair.0 == used) {
                match self.nodes[user.0 as usize] {
                    _ if !seen.insert(user) => {}
                    Node::Inlined { site, .. } => {
                        sites.push([Rest::Sites { call: user, since }, Rest::Frames(site)]);
                    }
                    Node::Moved { call, .. } => open.extend([user, call]),
                    _ => open.push(user),
                }
            }
        }
        sites
    }

    /// The innermost span of the first candidate.
    pub fn span(&self, mut origin: Origin) -> Span {
        loop {
            match self.nodes[origin.0 as usize] {
                Node::Place { span, .. } => return span,
                Node::Inlined { inner: next, .. }
                | Node::Moved { inner: next, .. }
                | Node::Shared(next, _) => origin = next,
            }
        }
    }

    fn chains(&self, origin: Origin, limit: usize) -> Vec<Vec<Frame<'_>>> {
        let mut chains = Vec::new();
        // Each entry is a chain so far, and what remains to be appended, last first.
        let mut open = vec![(Vec::new(), vec![Rest::Frames(origin)])];
        while chains.len() < limit
            && let Some((mut chain, mut rest)) = open.pop()
        {
            while let Some(next) = rest.pop() {
                let next = match next {
                    Rest::Frames(origin) => origin,
                    Rest::Sites { call, since } => {
                        for more in self.later_sites(call, since) {
                            open.push((chain.clone(), [&rest[..], &more].concat()));
                        }
                        continue;
                    }
                };
                match self.nodes.get(next.0 as usize) {
                    Some(&Node::Place { span, function }) => {
                        let function =
                            function.map(|index| self.function_names[index as usize].as_str());
                        chain.push(Frame { span, function });
                    }
                    Some(&Node::Inlined { inner, site }) => {
                        rest.extend([site, inner].map(Rest::Frames))
                    }
                    Some(&Node::Moved { inner, call }) => {
                        rest.extend((limit > 1).then_some(Rest::Sites { call, since: next }));
                        rest.push(Rest::Frames(inner));
                    }
                    Some(&Node::Shared(first, second)) => {
                        if limit > 1 {
                            open.push((
                                chain.clone(),
                                [&rest[..], &[Rest::Frames(second)]].concat(),
                            ));
                        }
                        rest.push(Rest::Frames(first));
                    }
                    None => return chains,
                }
            }
            chains.push(chain);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        chains.retain(|chain| !open.is_empty() || seen.insert(chain.clone()));
        chains
    }
}

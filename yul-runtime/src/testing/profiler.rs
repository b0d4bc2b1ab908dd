//! Makes a [`Profile`] from a recording.
//!
//! A loop passes the same instructions with the same callers again and again. So gas is first summed
//! for each pair of an instruction and its context, and only each pair is looked up in the source map.

use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::{format, ptr, vec};

use rustc_hash::FxHashMap;
use yul_compiler::Span;

use super::Profile;
use super::profile::Gas;
use super::program::Object;
use super::recording::Recording;
use super::walk::{Exit, Hints, Position, Walk};

/// Deeper calls are drawn as if the function at this depth had made them, which keeps the profile
/// of a long recursion small.
const DEEPEST_STACK: usize = 200;

/// The tree of calls, of functions and of accounts alike. Node 0 stands above the transaction.
struct Tree {
    nodes: Vec<Node>,
    children: FxHashMap<(usize, String), usize>,
}

#[derive(Default)]
struct Node {
    parent: usize,
    depth: usize,
    name: String,
    gas: Gas,
}

impl Tree {
    fn child(&mut self, mut parent: usize, name: String) -> usize {
        if self.nodes[parent].depth > DEEPEST_STACK {
            parent = self.nodes[parent].parent;
        }
        *self
            .children
            .entry((parent, name.clone()))
            .or_insert_with(|| {
                let (depth, gas) = (self.nodes[parent].depth + 1, Gas::default());
                self.nodes.push(Node {
                    parent,
                    depth,
                    name,
                    gas,
                });
                self.nodes.len() - 1
            })
    }
}

/// All that decides where an instruction's gas goes, but for the instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context {
    /// The node of the call that entered the running function.
    node: usize,
    /// The line of that call, which gets the gas of a function that a helper wrote.
    site: Option<Span>,
    hints: Hints,
}

/// One instruction in one context.
struct Visit {
    node: usize,
    line: Option<Span>,
    is_function_guessed: bool,
    is_line_guessed: bool,
    /// The context of the next instruction, unless a call or a return lies between.
    next: usize,
    gas: u64,
}

/// For each call that one step makes, the context to return to and whether it is a tail call; and
/// then the context after the step.
type Entry = (Rc<[(usize, bool)]>, usize);

/// Sums the gas of one object, over all messages that run it.
struct ObjectProfiler<'a> {
    walk: Walk<'a>,
    /// Whether other sources gave the same bytes.
    is_ambiguous: bool,
    contexts: Vec<Context>,
    context_numbers: FxHashMap<Context, usize>,
    visits: Vec<Visit>,
    /// By context and offset.
    visit_numbers: FxHashMap<(usize, usize), usize>,
    /// By offset: the last context in which it ran, and that visit.
    recent: Vec<(usize, usize)>,
    /// By context and the two offsets of the step.
    entries: FxHashMap<(usize, usize, usize), Entry>,
}

impl<'a> ObjectProfiler<'a> {
    fn new(object: &'a Object, is_ambiguous: bool) -> Self {
        Self {
            walk: Walk::new(object, 0),
            is_ambiguous,
            contexts: Vec::new(),
            context_numbers: FxHashMap::default(),
            visits: Vec::new(),
            visit_numbers: FxHashMap::default(),
            recent: Vec::new(),
            entries: FxHashMap::default(),
        }
    }

    fn number(&mut self, context: Context) -> usize {
        *self.context_numbers.entry(context).or_insert_with(|| {
            self.contexts.push(context);
            self.contexts.len() - 1
        })
    }

    /// Reads a position by its likeliest candidate.
    fn read(&mut self, tree: &mut Tree, context: Context, position: Option<Position>) -> Visit {
        let object = self.walk.object;
        let candidates = position
            .map(|it| self.walk.candidates(it.origin))
            .unwrap_or_default();
        let chain = position.and_then(|it| candidates.get(self.walk.likeliest(it)));
        let (mut node, mut line) = (context.node, context.site);
        for frame in chain.into_iter().flatten().rev().filter(|it| {
            it.function
                .is_none_or(|name| !object.generated.contains(name))
        }) {
            let name = match frame.function {
                Some(function) => format!("{}:{function}", object.contract),
                None => format!("{}:({})", object.contract, object.bytecode.name),
            };
            (node, line) = (tree.child(node, name), Some(frame.span));
        }
        if node == 0 {
            node = tree.child(0, object.contract.clone());
        }
        let innermost = || candidates.iter().filter_map(|chain| chain.first());
        let own = chain.and_then(|chain| chain.first());
        let locate = |span| object.program.locate(span);
        Visit {
            node,
            line,
            is_function_guessed: own
                .is_some_and(|own| innermost().any(|it| it.function != own.function)),
            is_line_guessed: own
                .is_some_and(|own| innermost().any(|it| locate(it.span) != locate(own.span))),
            next: 0,
            gas: 0,
        }
    }

    fn visit(&mut self, tree: &mut Tree, number: usize, offset: usize) -> usize {
        if let Some(&known) = self.visit_numbers.get(&(number, offset)) {
            return known;
        }
        let mut context = self.contexts[number];
        let position = self.walk.arrive(&mut context.hints, offset);
        let visit = self.read(tree, context, position);
        let next = self.number(context);
        self.visits.push(Visit { next, ..visit });
        self.visit_numbers
            .insert((number, offset), self.visits.len() - 1);
        self.visits.len() - 1
    }

    fn enter(&mut self, tree: &mut Tree, number: usize, from: usize, to: usize) -> Entry {
        if let Some(known) = self.entries.get(&(number, from, to)) {
            return known.clone();
        }
        let (mut context, mut returns) = (self.contexts[number], vec![]);
        for caller in self.walk.enter(&mut context.hints, from, to) {
            let hints = caller.hints;
            returns.push((self.number(Context { hints, ..context }), caller.is_tail));
            let site = self.read(tree, context, Some(caller.site));
            (context.node, context.site) = (site.node, site.line);
        }
        let entry = (returns.into(), self.number(context));
        self.entries.insert((number, from, to), entry.clone());
        entry
    }

    /// Sums one message, and sets the node of each that it sent in `roots`.
    fn add(&mut self, tree: &mut Tree, recording: &Recording, index: usize, roots: &mut [usize]) {
        let message = &recording.messages[index];
        let length = self.walk.exits.len().max(message.code.len() + 33);
        self.walk.exits.resize(length, Exit::Stays);
        self.recent.resize(length, (usize::MAX, 0));
        let (exits, mut recent) = (self.walk.exits.clone(), std::mem::take(&mut self.recent));
        let (node, hints) = (roots[index], Hints::default());
        let mut context = self.number(Context {
            node,
            site: None,
            hints,
        });
        let (mut callers, mut sent) = (Vec::<(usize, bool)>::new(), &message.sent[..]);

        // Tests are built without optimization, where only indexing a slice costs no call.
        let (steps, exits, last_seen) = (&message.steps[..], &exits[..], &mut recent[..]);
        let (mut number, count) = (0, steps.len());
        while number < count {
            let offset = steps[number].offset;
            if last_seen[offset].0 != context {
                last_seen[offset] = (context, self.visit(tree, context, offset));
            }
            let visit = &mut self.visits.as_mut_slice()[last_seen[offset].1];
            let is_last = number + 1 == count;
            let left = if is_last {
                message.gas_after_steps
            } else {
                steps[number + 1].gas_left
            };
            let before = steps[number].gas_left;
            let mut gas = before.saturating_sub(left);
            if let [(step, inner), rest @ ..] = sent
                && *step == number
            {
                (roots[*inner], sent) = (visit.node, rest);
                gas = gas.saturating_sub(recording.messages[*inner].gas_used);
            }
            visit.gas += gas;
            context = visit.next;
            number += 1;
            if is_last || matches!(exits[offset], Exit::Stays) {
                continue;
            }
            while matches!(exits[offset], Exit::Returns)
                && let Some((caller, is_tail)) = callers.pop()
            {
                context = caller;
                if !is_tail {
                    break;
                }
            }
            let (returns, entered) = self.enter(tree, context, offset, steps[number].offset);
            callers.extend_from_slice(&returns);
            context = entered;
        }
        self.recent = recent;
    }

    fn finish(self, tree: &mut Tree, profile: &mut Profile) {
        let (program, mut lines) = (&self.walk.object.program, FxHashMap::<Span, Gas>::default());
        for visit in &self.visits {
            let gas = |is_guess| Gas::new(visit.gas, is_guess || self.is_ambiguous);
            tree.nodes[visit.node]
                .gas
                .add(gas(visit.is_function_guessed));
            if let Some(line) = visit.line {
                lines
                    .entry(line)
                    .or_default()
                    .add(gas(visit.is_line_guessed));
            }
        }
        for (span, gas) in lines {
            profile.add_line(program.locate(span), &program.line(span), gas);
        }
    }
}

impl Profile {
    pub(super) fn of(recording: &Recording) -> Self {
        let mut tree = Tree {
            nodes: vec![Node::default()],
            children: FxHashMap::default(),
        };
        // For each message, the node that sent it.
        let mut roots = vec![0; recording.messages.len()];
        let mut profilers: Vec<ObjectProfiler<'_>> = Vec::new();
        for (index, message) in recording.messages.iter().enumerate() {
            // What no step spent: a precompile's price, or that of storing created code.
            let rest = message
                .gas_after_steps
                .saturating_sub(message.gas_limit - message.gas_used);
            let mut own = tree.child(roots[index], recording.name(index));
            if let objects @ [object, ..] = recording.objects(index) {
                let is_same = |it: &ObjectProfiler<'_>| ptr::eq(&**it.walk.object, &**object);
                let known = profilers.iter().position(is_same).unwrap_or_else(|| {
                    profilers.push(ObjectProfiler::new(object, objects.len() > 1));
                    profilers.len() - 1
                });
                profilers[known].add(&mut tree, recording, index, &mut roots);
            } else {
                let mut gas = message.gas_used - rest;
                for &(_, inner) in &message.sent {
                    roots[inner] = own;
                    gas = gas.saturating_sub(recording.messages[inner].gas_used);
                }
                tree.nodes[own].gas.spent += gas;
            }
            if message.created.is_some() {
                own = tree.child(roots[index], "code deposit".to_owned());
            }
            tree.nodes[own].gas.spent += rest;
        }

        let mut profile = Self::default();
        for profiler in profilers {
            profiler.finish(&mut tree, &mut profile);
        }
        for node in tree.nodes.iter().filter(|node| node.gas.spent > 0) {
            let ancestors = std::iter::successors(Some(node), |node| {
                (node.parent != 0).then(|| &tree.nodes[node.parent])
            });
            let mut stack: Vec<String> = ancestors.map(|node| node.name.clone()).collect();
            stack.reverse();
            profile.stacks.insert(stack, node.gas);
        }
        profile
    }
}

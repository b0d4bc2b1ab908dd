//! Follows recorded offsets through an object's source map, and keeps the stack of Yul calls.
//!
//! The EVM's own stack does not tell return addresses from data. So this pushes a level at each
//! step that the source map lists as a call, and pops at each jump that it marks as a return.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::prelude::rust_2024::*;
use std::rc::Rc;

use revm::bytecode::opcode::{JUMP, JUMPI};
use yul_compiler::Span;
use yul_compiler::source_map::{Call, Frame, Origin};

use super::program::Object;

/// The frames of one place through the calls that were inlined, innermost first.
pub(super) type Inlined<'a> = Vec<Frame<'a>>;

/// An origin, and the index of its likeliest candidate.
type Guess = (Origin, usize);

/// Where one running function is, and the hints that tell the candidates apart if that is shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub origin: Origin,
    /// For a shared origin, the last jump before it in this function. Other instructions tell less,
    /// since they are moved far from their lines.
    after: Option<Guess>,
    /// For a shared origin, the call that entered this function.
    entered_by: Option<Span>,
}

/// A function on the call stack, below the running one.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub site: Position,
    is_tail: bool,
    /// Its [`CallStack::after`] and [`CallStack::entered_by`], to go on with.
    hints: (Option<Guess>, Option<Span>),
}

pub(super) struct CallStack<'a> {
    pub object: Object<'a>,
    /// Outermost first.
    pub callers: Vec<Caller>,
    /// `None` before the first step.
    pub position: Option<Position>,
    /// How many of `callers` the last step left as they were.
    pub kept_callers: usize,
    /// The last instruction's offset, and whether it returns.
    previous: Option<(usize, bool)>,
    after: Option<Guess>,
    entered_by: Option<Span>,
    calls: BTreeMap<(usize, usize), Vec<&'a Call>>,
    candidates: HashMap<Origin, Rc<[Inlined<'a>]>>,
    guesses: HashMap<Position, usize>,
}

impl<'a> CallStack<'a> {
    pub fn new(object: Object<'a>) -> Self {
        let mut calls: BTreeMap<_, Vec<&Call>> = BTreeMap::new();
        for call in &object.bytecode.source_map.calls {
            calls.entry((call.from, call.to)).or_default().push(call);
        }
        Self {
            object,
            callers: Vec::new(),
            position: None,
            kept_callers: 0,
            previous: None,
            after: None,
            entered_by: None,
            calls,
            candidates: HashMap::new(),
            guesses: HashMap::new(),
        }
    }

    /// Starts again, for another message to the same code.
    pub fn restart(&mut self) {
        self.callers.clear();
        (self.position, self.previous) = (None, None);
        (self.after, self.entered_by) = (None, None);
    }

    /// Moves on to the instruction at `offset`.
    pub fn step(&mut self, offset: usize) {
        if let Some((_, true)) = self.previous {
            while let Some(caller) = self.callers.pop() {
                (self.after, self.entered_by) = caller.hints;
                if !caller.is_tail {
                    break;
                }
            }
        }
        self.kept_callers = self.callers.len();
        let calls = self
            .previous
            .and_then(|(from, _)| self.calls.get(&(from, offset)));
        for call in calls.cloned().unwrap_or_default() {
            self.enter(call);
        }
        let bytecode = self.object.bytecode;
        if let Some(instruction) = bytecode.source_map.instruction_at(offset) {
            self.previous = Some((instruction.offset, instruction.returns));
            let position = self.reach(instruction.origin);
            self.position = Some(position);
            if let Some(&(JUMP | JUMPI)) = bytecode.unlinked_bytes().get(offset) {
                self.after = Some((position.origin, self.likeliest(position)));
            }
        }
    }

    fn enter(&mut self, call: &Call) {
        let site = self.reach(call.site);
        let best = self.likeliest(site);
        self.callers.push(Caller {
            site,
            is_tail: call.is_tail,
            hints: (Some((site.origin, best)), self.entered_by),
        });
        self.after = None;
        let candidates = self.candidates(call.site);
        self.entered_by = candidates.get(best).map(|chain| chain[0].span);
    }

    fn reach(&mut self, origin: Origin) -> Position {
        if self.candidates(origin).len() > 1 {
            return Position {
                origin,
                after: self.after,
                entered_by: self.entered_by,
            };
        }
        Position {
            origin,
            ..Position::default()
        }
    }

    pub fn candidates(&mut self, origin: Origin) -> Rc<[Inlined<'a>]> {
        let map = &self.object.bytecode.source_map;
        let known = self.candidates.entry(origin);
        Rc::clone(known.or_insert_with(|| map.candidates(origin).into()))
    }

    /// The index of the candidate that best fits the way here. This is a guess, and is always shown
    /// as one: the optimizer may have removed the branch that would have told them apart.
    pub fn likeliest(&mut self, position: Position) -> usize {
        if let Some(&known) = self.guesses.get(&position) {
            return known;
        }
        let candidates = self.candidates(position.origin);
        let before = position
            .after
            .map(|(origin, index)| (self.candidates(origin), index));
        let before = before
            .as_ref()
            .and_then(|(chains, index)| chains.get(*index));
        let program = self.object.program;
        let callee = position.entered_by.map(|call| program.callee(call));
        let fit = |&index: &usize| {
            let chain = &candidates[index];
            let is_callee = chain.last().is_some_and(|frame| frame.function == callee);
            let closeness = before.map(|before| closeness(before, chain));
            (is_callee, closeness, Reverse(index))
        };
        let best = (0..candidates.len()).max_by_key(fit).unwrap_or_default();
        self.guesses.insert(position, best);
        best
    }
}

/// A score that is higher for a place that lies in the same inlined calls as `before`, and soon after it.
fn closeness(before: &Inlined<'_>, place: &Inlined<'_>) -> (usize, bool, Reverse<u32>) {
    let mut pairs = before.iter().rev().zip(place.iter().rev());
    let common = pairs.clone().take_while(|(a, b)| a == b).count();
    let Some((before, place)) = pairs.nth(common) else {
        return (common, true, Reverse(0));
    };
    let follows = before.function == place.function && before.span.start < place.span.end;
    let distance = before.span.start.abs_diff(place.span.start);
    (common, follows, Reverse(distance))
}

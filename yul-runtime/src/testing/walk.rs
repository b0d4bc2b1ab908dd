//! Follows recorded offsets through an object's source map, without the source.
//!
//! The EVM's own stack does not tell return addresses from data. So a walk pushes a level at each
//! step that the source map lists as a call, and pops at each jump that it marks as a return.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::prelude::rust_2024::*;
use std::rc::Rc;

use revm::bytecode::opcode::{JUMP, JUMPI};
use rustc_hash::FxHashMap;
use yul_compiler::Span;
use yul_compiler::source_map::{Call, Frame, Origin};

use super::program::Object;

/// The frames of one place through the calls that were inlined, innermost first.
pub(super) type Inlined<'a> = Vec<Frame<'a>>;

/// What tells the candidates of shared code apart, in one running function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Hints {
    /// The last jump in this function, with the index of its likeliest candidate. Other instructions
    /// tell less, since they are moved far from their lines.
    after: Option<(Origin, usize)>,
    /// The call that entered this function.
    entered_by: Option<Span>,
}

/// Where one running function is. It has hints only if that code is shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub origin: Origin,
    hints: Hints,
}

/// A function on the call stack, below the running one.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub site: Position,
    pub is_tail: bool,
    /// Those to go on with.
    pub hints: Hints,
}

/// How the step after an instruction may change the call stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Stays,
    MayCall,
    Returns,
}

pub(super) struct Walk<'a> {
    pub object: &'a Object,
    /// By offset.
    pub exits: Vec<Exit>,
    calls: BTreeMap<(usize, usize), Vec<&'a Call>>,
    candidates: FxHashMap<Origin, Rc<[Inlined<'a>]>>,
    guesses: FxHashMap<Position, usize>,
}

impl<'a> Walk<'a> {
    /// For code of this length, which may end in data that is never to run.
    pub fn new(object: &'a Object, length: usize) -> Self {
        let map = &object.bytecode.source_map;
        let mut calls: BTreeMap<_, Vec<&Call>> = BTreeMap::new();
        for call in &map.calls {
            calls.entry((call.from, call.to)).or_default().push(call);
        }
        // The last instruction may be a push that reaches past the end.
        let mut exits = std::vec![Exit::Stays; length.max(object.bytecode.code_length) + 33];
        let mut end = object.bytecode.code_length;
        for instruction in map.instructions.iter().rev() {
            let start = instruction.offset;
            if instruction.returns {
                exits[start..end].fill(Exit::Returns);
            } else if calls.range((start, 0)..(start + 1, 0)).next().is_some() {
                exits[start..end].fill(Exit::MayCall);
            }
            end = start;
        }
        Self {
            object,
            exits,
            calls,
            candidates: FxHashMap::default(),
            guesses: FxHashMap::default(),
        }
    }

    /// The position of each running function after these offsets, innermost first.
    pub fn stack(&mut self, offsets: impl Iterator<Item = usize>) -> Vec<Position> {
        let (mut callers, mut hints) = (Vec::<Caller>::new(), Hints::default());
        let (mut previous, mut before_last) = (None, hints);
        for offset in offsets {
            if let Some(previous) = previous.replace(offset) {
                while self.exits[previous] == Exit::Returns
                    && let Some(caller) = callers.pop()
                {
                    hints = caller.hints;
                    if !caller.is_tail {
                        break;
                    }
                }
                if self.exits[previous] != Exit::Stays {
                    callers.extend(self.enter(&mut hints, previous, offset));
                }
            }
            before_last = hints;
            if self.is_jump(offset) {
                self.arrive(&mut hints, offset);
            }
        }
        let position = previous.and_then(|last| self.arrive(&mut before_last, last));
        position
            .into_iter()
            .chain(callers.iter().rev().map(|caller| caller.site))
            .collect()
    }

    fn is_jump(&self, offset: usize) -> bool {
        matches!(
            self.object.bytecode.unlinked_bytes().get(offset),
            Some(&(JUMP | JUMPI))
        )
    }

    /// Makes the calls of the step between two offsets, and gives their callers, outermost first.
    pub fn enter(&mut self, hints: &mut Hints, from: usize, to: usize) -> Vec<Caller> {
        // A `verbatim` block is one instruction of many steps.
        let from = self.object.bytecode.source_map.instruction_at(from);
        let calls = from.and_then(|from| self.calls.get(&(from.offset, to)));
        let mut callers = Vec::new();
        for call in calls.cloned().unwrap_or_default() {
            let site = self.reach(*hints, call.site);
            let best = self.likeliest(site);
            hints.after = Some((site.origin, best));
            callers.push(Caller {
                site,
                is_tail: call.is_tail,
                hints: *hints,
            });
            hints.after = None;
            hints.entered_by = self
                .candidates(call.site)
                .get(best)
                .map(|chain| chain[0].span);
        }
        callers
    }

    /// The position of the instruction at `offset`.
    pub fn arrive(&mut self, hints: &mut Hints, offset: usize) -> Option<Position> {
        let instruction = self.object.bytecode.source_map.instruction_at(offset)?;
        let position = self.reach(*hints, instruction.origin);
        if self.is_jump(offset) {
            hints.after = Some((position.origin, self.likeliest(position)));
        }
        Some(position)
    }

    fn reach(&mut self, hints: Hints, origin: Origin) -> Position {
        let is_shared = self.candidates(origin).len() > 1;
        let hints = if is_shared { hints } else { Hints::default() };
        Position { origin, hints }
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
            .hints
            .after
            .map(|(origin, index)| (self.candidates(origin), index));
        let before = before
            .as_ref()
            .and_then(|(chains, index)| chains.get(*index));
        let fit = |&index: &usize| {
            let chain = &candidates[index];
            let is_callee = chain
                .last()
                .is_some_and(|frame| self.object.calls(position.hints.entered_by, frame.function));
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

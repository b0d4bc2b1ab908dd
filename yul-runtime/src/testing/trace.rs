//! Yul stack traces.

use std::collections::HashSet;
use std::prelude::rust_2024::*;
use std::{fmt, format, vec};

use super::Reason;
use super::program::Object;
use super::recording::Recording;
use super::walk::{CallStack, Inlined, Position};
use crate::Location;

/// Where [`SourceMap::candidates`](yul_compiler::source_map::SourceMap::candidates) cuts its list.
/// A list of this length may be incomplete, so frames that all of it shares are not certain.
const CANDIDATE_LIMIT: usize = 1024;
/// The most candidates that are printed for one shared instruction.
const SHOWN_CANDIDATES: usize = 12;
/// The most frames that are printed at each end of a deep recursion.
const SHOWN_FRAMES: usize = 16;

/// The Yul functions that were running when one call or creation failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackTrace {
    /// The name of the account whose code ran, or `constructor`.
    pub contract: String,
    /// Why it failed.
    pub reason: Reason,
    /// Innermost first. Those of a call from another contract end with that contract's frames.
    pub frames: Vec<Frame>,
}

/// One entry of a [`StackTrace`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// Execution was here.
    Known(Place),
    /// Execution was in code that the optimizer made for several places. Each candidate is a run of
    /// frames, innermost first. The first candidate fits the path taken best, but is not certain.
    /// Of more than 1,024 candidates only some are listed.
    Shared(Vec<Vec<Place>>),
    /// Execution was at this offset of code that has no source map.
    Offset(usize),
    /// The rest of the callers cannot be told from the source map.
    Unknown,
}

/// A line of Yul.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The object that holds it.
    pub object: String,
    /// The function that holds it; `None` for the object's top-level code.
    pub function: Option<String>,
    /// The file and the line.
    pub location: Location,
    /// The line's text, cut if it is long.
    pub source: String,
}

impl Place {
    pub(super) fn new(object: Object<'_>, frame: &yul_compiler::source_map::Frame<'_>) -> Self {
        Self {
            object: object.bytecode.name.clone(),
            function: frame.function.map(str::to_owned),
            location: object.program.locate(frame.span),
            source: object.program.line(frame.span),
        }
    }
}

pub(super) fn traces(recording: &Recording, reason: &Reason) -> Vec<StackTrace> {
    let messages = &recording.messages;
    let mut traces = Vec::new();
    let mut next = (!messages.is_empty()).then_some(0);
    while let Some(index) = next {
        let message = &messages[index];
        let mut frames = frames_after(recording, index, message.steps.len());
        let mut reason = reason.clone();
        if let Some((sender, step)) = message.sent_by {
            frames.extend(frames_after(recording, sender, step + 1));
            reason = Reason::of_message(recording, index);
        }
        traces.push(StackTrace {
            contract: recording.name(index),
            reason,
            frames,
        });
        let last_sent = messages
            .iter()
            .rposition(|other| other.sent_by.is_some_and(|(sender, _)| sender == index));
        next = last_sent.filter(|&sent| !messages[sent].result.is_ok());
    }
    traces
}

/// The frames of a message while the last of its first `count` steps ran.
fn frames_after(recording: &Recording, index: usize, count: usize) -> Vec<Frame> {
    let steps = &recording.messages[index].steps[..count];
    let Some(last) = steps.last() else {
        return Vec::new();
    };
    let (mut readings, mut is_whole) = (Vec::new(), true);
    for object in recording.objects(index) {
        let mut walk = CallStack::new(object);
        steps.iter().for_each(|step| walk.step(step.offset));
        let sites = walk.callers.iter().rev().map(|caller| caller.site);
        let positions: Vec<Position> = walk.position.into_iter().chain(sites).collect();
        let level = |position| candidates(&mut walk, position);
        let levels: Vec<Level<'_>> = positions.into_iter().map(level).collect();
        let levels = narrowed(object, &levels).unwrap_or_else(|| {
            is_whole = false;
            levels.into_iter().take(1).collect()
        });
        readings.push(Vec::from_iter(
            levels.iter().map(|level| places(object, level)),
        ));
    }
    // Different sources that gave the same bytes are candidates too, level by level.
    let levels = readings.pop().and_then(|mut levels| {
        for other in readings {
            if other.len() != levels.len() {
                return None;
            }
            for (level, more) in levels.iter_mut().zip(other) {
                level.extend(more);
            }
        }
        Some(levels)
    });
    let mut frames: Vec<Frame> = levels.into_iter().flatten().flat_map(factor).collect();
    if frames.is_empty() {
        return vec![Frame::Offset(last.offset)];
    }
    frames.extend((!is_whole).then_some(Frame::Unknown));
    frames
}

/// All that one running function's position may stand for, the likeliest first.
type Level<'a> = Vec<Inlined<'a>>;

fn candidates<'a>(walk: &mut CallStack<'a>, position: Position) -> Level<'a> {
    let mut chains = walk.candidates(position.origin).to_vec();
    if !chains.is_empty() {
        chains[..=walk.likeliest(position)].rotate_right(1);
    }
    chains
}

/// Keeps the candidates that are part of some whole stack: one that starts in top-level code, and
/// in which each call names the function of the next frame. `None` if there is no such stack.
fn narrowed<'a>(object: Object<'a>, levels: &[Level<'a>]) -> Option<Vec<Level<'a>>> {
    if levels.iter().any(|level| level.len() >= CANDIDATE_LIMIT) {
        return Some(levels.to_vec());
    }
    let function = |chain: &Inlined<'a>| chain.last().and_then(|frame| frame.function);
    let callee = |chain: &Inlined<'a>| Some(object.program.callee(chain.first()?.span));
    let mut levels = levels.to_vec();
    let mut called = HashSet::from([None]);
    for level in levels.iter_mut().rev() {
        level.retain(|chain| called.contains(&function(chain)));
        called = level.iter().map(callee).collect();
    }
    for index in 1..levels.len() {
        let running: HashSet<_> = levels[index - 1].iter().map(function).collect();
        levels[index].retain(|chain| running.contains(&callee(chain)));
    }
    (!levels.iter().any(Vec::is_empty)).then_some(levels)
}

fn places(object: Object<'_>, level: &Level<'_>) -> Vec<Vec<Place>> {
    let is_harness = object.program.is_harness();
    let places = |chain: &Inlined<'_>| {
        let frames = chain.iter();
        let written = frames.filter(|frame| frame.function.is_some() || !is_harness);
        written.map(|frame| Place::new(object, frame)).collect()
    };
    level.iter().map(places).collect()
}

/// Frames that all candidates share, at either end, are certain.
fn factor(mut chains: Vec<Vec<Place>>) -> Vec<Frame> {
    let is_complete = chains.len() < CANDIDATE_LIMIT;
    let mut seen = HashSet::new();
    chains.retain(|chain| seen.insert(chain.clone()));
    if !is_complete {
        return vec![Frame::Shared(chains)];
    }
    if chains.len() <= 1 {
        return chains.into_iter().flatten().map(Frame::Known).collect();
    }
    let agree = |chains: &[Vec<Place>], end: fn(&[Place]) -> Option<&Place>| {
        let agrees = |chain: &Vec<Place>| chain.len() > 1 && end(chain) == end(&chains[0]);
        chains.iter().all(agrees)
    };
    let (mut inner, mut outer) = (Vec::new(), Vec::new());
    while agree(&chains, <[_]>::first) {
        inner.push(Frame::Known(chains[0][0].clone()));
        chains.iter_mut().for_each(|chain| drop(chain.remove(0)));
    }
    while agree(&chains, <[_]>::last) {
        outer.extend(chains[0].last().cloned().map(Frame::Known));
        chains.iter_mut().for_each(|chain| drop(chain.pop()));
    }
    inner.push(Frame::Shared(chains));
    inner.extend(outer.into_iter().rev());
    inner
}

/// `safeAdd (token.yul:12)`, or `object "runtime" (token.yul:3)` outside any function.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            object, location, ..
        } = self;
        f.pad(&match &self.function {
            Some(function) => format!("{function} ({location})"),
            None => format!("object {object:?} ({location})"),
        })
    }
}

/// One indented line for each frame and each candidate.
impl fmt::Display for StackTrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each line is a left column and a line of source.
        let mut lines = Vec::new();
        let hidden = SHOWN_FRAMES..self.frames.len().saturating_sub(SHOWN_FRAMES);
        for (index, frame) in self.frames.iter().enumerate() {
            match frame {
                _ if hidden.contains(&index) => {
                    if index == hidden.start {
                        lines.push((format!("… {} more frames", hidden.len()), ""));
                    }
                }
                Frame::Known(place) => lines.push((format!("at {place}"), &place.source)),
                Frame::Offset(offset) => lines.push((format!("at offset {offset:#x}"), "")),
                Frame::Unknown => lines.push(("… further callers are unknown".to_owned(), "")),
                Frame::Shared(candidates) => list_candidates(candidates, &mut lines),
            }
        }
        let with_source = lines.iter().filter(|(_, source)| !source.is_empty());
        let width = with_source.map(|(left, _)| left.chars().count()).max();
        let width = width.unwrap_or_default();
        for (index, (left, source)) in lines.iter().enumerate() {
            let line = format!("    {left:width$}  {source}");
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn list_candidates<'a>(candidates: &'a [Vec<Place>], lines: &mut Vec<(String, &'a str)>) {
    let count = candidates.len();
    lines.push(("in shared code, the best guess first:".to_owned(), ""));
    for place in &candidates[0] {
        lines.push((format!("  ? {place}"), &place.source));
    }
    for candidate in candidates.iter().take(SHOWN_CANDIDATES).skip(1) {
        let places: Vec<String> = candidate.iter().map(Place::to_string).collect();
        lines.push((format!("  or {}", places.join(" in ")), ""));
    }
    if count > SHOWN_CANDIDATES {
        lines.push((format!("  or {} more", count - SHOWN_CANDIDATES), ""));
    }
}

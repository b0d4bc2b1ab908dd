//! Stack traces from the source map alone, for a call that cannot be replayed.

use std::collections::HashSet;
use std::prelude::rust_2024::*;
use std::vec;

use super::program::Object;
use super::recording::Recording;
use super::walk::{Inlined, Position, Walk};
use super::{Frame, Place};

/// Where [`SourceMap::candidates`](yul_compiler::source_map::SourceMap::candidates) cuts its list.
/// A list of this length may be incomplete, so frames that all of it shares are not certain.
const CANDIDATE_LIMIT: usize = 1024;

/// The frames of a message while the last of its first `count` steps ran.
pub(super) fn frames_after(recording: &Recording, index: usize, count: usize) -> Vec<Frame> {
    let steps = &recording.messages[index].steps[..count];
    let Some(last) = steps.last() else {
        return Vec::new();
    };
    let (mut readings, mut is_whole) = (Vec::new(), true);
    for object in recording.objects(index) {
        let mut walk = Walk::new(object, recording.messages[index].code.len());
        let positions = walk.stack(steps.iter().map(|step| step.offset));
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

fn candidates<'a>(walk: &mut Walk<'a>, position: Position) -> Level<'a> {
    let mut chains = walk.candidates(position.origin).to_vec();
    if !chains.is_empty() {
        chains[..=walk.likeliest(position)].rotate_right(1);
    }
    chains
}

/// Keeps the candidates that are part of some whole stack: one that starts in top-level code, and
/// in which each call names the function of the next frame. `None` if there is no such stack.
fn narrowed<'a>(object: &Object, levels: &[Level<'a>]) -> Option<Vec<Level<'a>>> {
    if levels.iter().any(|level| level.len() >= CANDIDATE_LIMIT) {
        return Some(levels.to_vec());
    }
    let function = |chain: &Inlined<'a>| chain.last().and_then(|frame| frame.function);
    let site = |chain: &Inlined<'a>| chain.first().map(|frame| frame.span);
    let mut levels = levels.to_vec();
    let mut sites = HashSet::from([None]);
    for level in levels.iter_mut().rev() {
        level.retain(|chain| {
            sites
                .iter()
                .any(|&site| object.calls(site, function(chain)))
        });
        sites = level.iter().map(site).collect();
    }
    for index in 1..levels.len() {
        let running: HashSet<_> = levels[index - 1].iter().map(function).collect();
        levels[index].retain(|chain| running.iter().any(|&it| object.calls(site(chain), it)));
    }
    (!levels.iter().any(Vec::is_empty)).then_some(levels)
}

fn places(object: &Object, level: &Level<'_>) -> Vec<Vec<Place>> {
    let places = |chain: &Inlined<'_>| {
        let frames = chain.iter();
        let written = frames.filter(|frame| object.is_written(frame.function));
        written
            .map(|frame| Place::new(object, frame.function, frame.span))
            .collect()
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

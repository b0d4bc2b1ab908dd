//! Yul stack traces.

use std::prelude::rust_2024::*;
use std::{fmt, format};

use alloy_primitives::U256;
use yul_compiler::Span;
use yul_compiler::interpret::replay::Level;

use super::mapped_trace::frames_after;
use super::program::Object;
use super::recording::Recording;
use super::replay::Obstacle;
use super::{Reason, arguments};
use crate::Location;

/// The most variables that are printed for one frame: its first and its last, in equal parts.
const SHOWN_VARIABLES: usize = 32;
/// A frame's variables go on in a new line after this many characters.
const VARIABLES_WIDTH: usize = 100;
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
    /// What limits the frames or their values, such as why the call could not be replayed.
    pub notes: Vec<String>,
}

/// One entry of a [`StackTrace`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// Execution was here.
    Known(Place),
    /// The call could not be replayed, and was in code that the optimizer made for several places.
    /// Each candidate is a run of frames, innermost first. The first candidate fits the path taken
    /// best, but is not certain. Of more than 1,024 candidates only some are listed.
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
    /// Those in scope: the parameters, the results, and then the rest. Empty without a replay.
    pub variables: Vec<Variable>,
}

/// A variable of a [`Place`]. It prints as `amount = 5`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// What it held.
    pub value: U256,
    /// What was passed for it, if it is a parameter.
    pub argument: Option<U256>,
    /// The values, with accounts by their names.
    shown: String,
}

impl Place {
    pub(super) fn new(object: &Object, function: Option<&str>, span: Span) -> Self {
        Self {
            object: object.bytecode.name.clone(),
            function: function.map(str::to_owned),
            location: object.program.locate(span),
            source: object.program.line(span),
            variables: Vec::new(),
        }
    }

    /// The value of the variable of this name.
    pub fn variable(&self, name: &str) -> Option<U256> {
        let variable = self.variables.iter().find(|variable| variable.name == name);
        variable.map(|variable| variable.value)
    }
}

pub(super) fn traces(recording: &Recording, reason: &Reason) -> Vec<StackTrace> {
    let messages = &recording.messages;
    let mut traces = Vec::new();
    // A message, with the one that sent it and the step there.
    let mut next = (!messages.is_empty()).then_some((0, None));
    while let Some((index, sent_by)) = next {
        let message = &messages[index];
        let mut trace = StackTrace {
            contract: recording.name(index),
            reason: reason.clone(),
            frames: frames(recording, index, None),
            notes: notes(recording, index),
        };
        if let Some((sender, step)) = sent_by {
            trace.frames.extend(frames(recording, sender, Some(step)));
            trace.reason = Reason::of_message(message, &recording.directory);
        }
        traces.push(trace);
        let last = message
            .sent
            .last()
            .filter(|(_, inner)| !messages[*inner].result.is_ok());
        next = last.map(|&(step, inner)| (inner, Some((index, step))));
    }
    traces
}

/// The frames of a message at its end, or at the step of its last call.
fn frames(recording: &Recording, index: usize, call: Option<usize>) -> Vec<Frame> {
    let message = &recording.messages[index];
    let replayed = recording.replay(index).filter(|it| it.obstacle.is_none());
    match replayed.map(|it| {
        if call.is_some() {
            &it.stack_at_call
        } else {
            &it.stack
        }
    }) {
        _ if message.is_mocked => Vec::new(),
        Some(levels) if !levels.is_empty() => {
            let object = &recording.objects(index)[0];
            levels
                .iter()
                .filter_map(|level| replayed_frame(recording, object, level))
                .collect()
        }
        _ => frames_after(
            recording,
            index,
            call.map_or(message.steps.len(), |step| step + 1),
        ),
    }
}

fn replayed_frame(recording: &Recording, object: &Object, level: &Level) -> Option<Frame> {
    let function = level.function.as_deref();
    if !object.is_written(function) {
        return None;
    }
    let mut place = Place::new(object, function, level.span);
    let show = |word| arguments::word(word, &recording.directory);
    // A helper's own variables have the helper's place.
    let text = object.program.text();
    for variable in level
        .variables
        .iter()
        .filter(|it| text[it.span.range()] == it.name)
    {
        let (value, argument) = (variable.value, variable.argument);
        place.variables.push(Variable {
            name: variable.name.clone(),
            value,
            argument,
            shown: match argument.filter(|&argument| argument != value) {
                Some(argument) => format!("{} (passed as {})", show(value), show(argument)),
                None => show(value),
            },
        });
    }
    Some(Frame::Known(place))
}

fn notes(recording: &Recording, index: usize) -> Vec<String> {
    let (message, objects) = (&recording.messages[index], recording.objects(index));
    let mut notes = match recording.replay(index).map(|it| (&it.obstacle, &it.notes)) {
        Some((None, notes)) => notes.clone(),
        Some((Some(Obstacle::Impossible(why)), _)) => {
            [format!("no replay, and so no values: {why}")].into()
        }
        Some((Some(Obstacle::Difference(what)), _)) => [
            format!("this is a compiler fault: {what}"),
            "`Chain::replay_every_transaction` writes a case to send to the authors of yul!"
                .to_owned(),
        ]
        .into(),
        None if message.is_mocked => ["the call was mocked".to_owned()].into(),
        None if message.steps.is_empty() => Vec::new(),
        None => ["no replay: the code is from no artifact that the chain knows".to_owned()].into(),
    };
    let home = |object: &Object| object.program.locate(object.bytecode.layout.object);
    if let Some(other) = objects
        .iter()
        .find(|other| home(other) != home(&objects[0]))
    {
        notes.push(format!("the object at {} has the same bytes", home(other)));
    }
    notes
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.shown)
    }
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

/// One indented line for each frame and each candidate, with the variables below their frame.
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
                Frame::Known(place) => {
                    lines.push((format!("at {place}"), &*place.source));
                    lines.extend(
                        variable_lines(&place.variables)
                            .into_iter()
                            .map(|line| (line, "")),
                    );
                }
                Frame::Offset(offset) => lines.push((format!("at offset {offset:#x}"), "")),
                Frame::Unknown => lines.push(("… further callers are unknown".to_owned(), "")),
                Frame::Shared(candidates) => list_candidates(candidates, &mut lines),
            }
        }
        lines.extend(self.notes.iter().map(|note| (format!("note: {note}"), "")));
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

fn variable_lines(variables: &[Variable]) -> Vec<String> {
    let mut items: Vec<String> = variables.iter().map(Variable::to_string).collect();
    if items.len() > SHOWN_VARIABLES {
        let hidden = SHOWN_VARIABLES / 2..items.len() - SHOWN_VARIABLES / 2;
        items.splice(hidden.clone(), [format!("… {} more", hidden.len())]);
    }
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() <= VARIABLES_WIDTH => {
                *line += &format!(", {item}")
            }
            _ => lines.push(format!("     {item}")),
        }
    }
    lines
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

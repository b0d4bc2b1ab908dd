//! What `debug!` shows, and the order of all that a message does.

use std::prelude::rust_2024::*;
use std::{fmt, format, println, vec};

use alloy_primitives::Log;
use yul_compiler::interpret::replay::Word;

use super::arguments;
use super::directory::Directory;
use super::recording::Recording;
use super::replay::Obstacle;
use crate::Location;

/// How many of the first lines of a transaction are printed, and how many of the last.
const PRINTED_LINES: usize = 50;

#[derive(Clone)]
pub(super) struct DebugLine {
    /// The label and the values.
    pub text: String,
    /// `None` for the remark that lines are missing.
    location: Option<Location>,
    /// How many messages and how many logs of its own message came before it.
    before: (usize, usize),
}

impl DebugLine {
    pub fn new(
        label: &str,
        values: &[Word],
        location: Location,
        before: (usize, usize),
        directory: &Directory,
    ) -> Self {
        let values = values.iter().map(|value| match *value {
            Word::Exact(word) => arguments::word(word, directory),
            Word::About(word) => format!("~{}", arguments::number(word)),
            Word::Unknown => "?".to_owned(),
        });
        let label = (!label.is_empty()).then(|| label.to_owned());
        Self {
            text: Vec::from_iter(label.into_iter().chain(values)).join(" "),
            location: Some(location),
            before,
        }
    }
}

impl fmt::Display for DebugLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "debug: {}", self.text)?;
        self.location
            .map_or(Ok(()), |location| write!(f, "  ({location})"))
    }
}

pub(super) enum Event<'a> {
    /// The message of this index begins.
    Begin(usize),
    End,
    Log(usize, &'a Log),
    Debug(DebugLine),
}

/// All that happened, in order.
pub(super) fn events(recording: &Recording) -> Vec<Event<'_>> {
    let mut events = vec![];
    let mut open = Vec::from_iter((!recording.messages.is_empty()).then_some(Event::Begin(0)));
    while let Some(event) = open.pop() {
        if let Event::Begin(index) = event {
            open.push(Event::End);
            open.extend(own_events(recording, index).into_iter().rev());
        }
        events.push(event);
    }
    events
}

fn own_events(recording: &Recording, index: usize) -> Vec<Event<'_>> {
    let message = &recording.messages[index];
    // Each comes with the number of messages before it, of logs before it, and its rank among equals.
    let mut events = vec![];
    for line in of_message(recording, index) {
        events.push(((line.before, 0), Event::Debug(line)));
    }
    for (number, (step, log)) in message.logs.iter().enumerate() {
        events.push((
            ((message.sent_before(*step), number), 1),
            Event::Log(index, log),
        ));
    }
    for (number, &(_, inner)) in message.sent.iter().enumerate() {
        events.push((((number, usize::MAX), 1), Event::Begin(inner)));
    }
    events.sort_by_key(|(order, _)| *order);
    events.into_iter().map(|(_, event)| event).collect()
}

fn of_message(recording: &Recording, index: usize) -> Vec<DebugLine> {
    let object = recording
        .objects(index)
        .first()
        .filter(|object| object.has_debug);
    let Some(replayed) = object.and_then(|_| recording.replay(index)) else {
        return vec![];
    };
    let mut lines = replayed.debug_lines.clone();
    if let Some(Obstacle::Impossible(why) | Obstacle::Difference(why)) = &replayed.obstacle {
        lines.push(DebugLine {
            text: format!("(the replay of {} ends here: {why})", recording.name(index)),
            location: None,
            before: lines.last().map_or((0, 0), |line| line.before),
        });
    }
    lines
}

pub(super) fn all(recording: &Recording) -> Vec<DebugLine> {
    let lines = events(recording)
        .into_iter()
        .filter_map(|event| match event {
            Event::Debug(line) => Some(line),
            _ => None,
        });
    lines.collect()
}

/// Prints with `println!`, whose output the test harness keeps for the tests that fail.
pub(super) fn print(recording: &Recording) {
    let lines = all(recording);
    let hidden = PRINTED_LINES..lines.len().saturating_sub(PRINTED_LINES);
    for (index, line) in lines.iter().enumerate() {
        if !hidden.contains(&index) {
            println!("{line}");
        } else if index == hidden.start {
            println!("… {} more lines; `debug_lines()` has all", hidden.len());
        }
    }
}

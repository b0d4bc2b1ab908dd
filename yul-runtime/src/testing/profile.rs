//! Where a transaction's gas went, by Yul function and by line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::{fmt, format, ptr, vec};

use super::Place;
use super::recording::Recording;
use super::walk::{CallStack, Position};
use crate::Location;

/// Deeper calls are drawn as if the function at this depth had made them, which keeps the profile
/// of a long recursion small.
const DEEPEST_STACK: usize = 200;
/// How many lines the table shows, unless the format's precision says otherwise.
const SHOWN_LINES: usize = 10;

/// The execution gas of one or more transactions, by Yul function and by line.
///
/// It prints as two tables. `{:.30}` shows thirty lines in the second one instead of ten. Profiles
/// add up with `+` and `sum`.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The gas spent with exactly this stack of functions, outermost first.
    pub(super) stacks: BTreeMap<Vec<String>, Gas>,
    lines: BTreeMap<Location, (Gas, String)>,
}

/// One function's part of a [`Profile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionGas {
    /// `Token:safeAdd`, with the name of the outermost object. Top-level code has its object's name
    /// in parentheses, and code without a source map the name of its account.
    pub name: String,
    /// The gas of its own instructions, wherever they were inlined.
    pub own: u64,
    /// The same with that of everything it called.
    pub total: u64,
    /// How much of `own` ran in code that other functions share, and is counted here by a guess.
    pub guessed: u64,
}

/// One line's part of a [`Profile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineGas {
    /// The file and the line.
    pub location: Location,
    /// The line's text, cut if it is long.
    pub source: String,
    /// The gas of its instructions, without that of what they call.
    pub gas: u64,
    /// How much of `gas` ran in code that other lines share, and is counted here by a guess.
    pub guessed: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gas {
    pub spent: u64,
    guessed: u64,
}

impl Gas {
    fn add(&mut self, other: Self) {
        self.spent += other.spent;
        self.guessed += other.guessed;
    }

    fn new(spent: u64, is_guess: bool) -> Self {
        let guessed = if is_guess { spent } else { 0 };
        Self { spent, guessed }
    }
}

impl Profile {
    pub(super) fn of(recording: &Recording) -> Self {
        let mut builder = ProfileBuilder {
            recording,
            nodes: vec![CallNode::default()],
            children: HashMap::new(),
            sent: HashMap::new(),
            roots: vec![0; recording.messages.len()],
            readers: Vec::new(),
            profile: Self::default(),
        };
        for (index, message) in recording.messages.iter().enumerate() {
            builder.sent.extend(message.sent_by.map(|by| (by, index)));
        }
        (0..recording.messages.len()).for_each(|index| builder.add_message(index));
        builder.finish()
    }

    /// All the gas: the sum of each function's own.
    pub fn total(&self) -> u64 {
        self.stacks.values().map(|gas| gas.spent).sum()
    }

    /// Each function that ran, the greatest total first.
    pub fn functions(&self) -> Vec<FunctionGas> {
        let mut functions: BTreeMap<&str, (Gas, u64)> = BTreeMap::new();
        for (stack, &gas) in &self.stacks {
            // A recursive function counts once.
            for name in stack.iter().collect::<HashSet<_>>() {
                let (own, total) = functions.entry(name).or_default();
                *total += gas.spent;
                if stack.last() == Some(name) {
                    own.add(gas);
                }
            }
        }
        let row = |(name, (own, total)): (&str, (Gas, u64))| FunctionGas {
            name: name.to_owned(),
            own: own.spent,
            total,
            guessed: own.guessed,
        };
        let mut functions: Vec<FunctionGas> = functions.into_iter().map(row).collect();
        functions.sort_by_key(|function| (Reverse(function.total), function.own));
        functions
    }

    /// Each line that ran, the dearest first.
    pub fn lines(&self) -> Vec<LineGas> {
        let row = |(&location, (gas, source)): (&Location, &(Gas, String))| LineGas {
            location,
            source: source.clone(),
            gas: gas.spent,
            guessed: gas.guessed,
        };
        let mut lines: Vec<LineGas> = self.lines.iter().map(row).collect();
        lines.sort_by_key(|line| Reverse(line.gas));
        lines
    }

    fn add_line(&mut self, location: Location, source: &str, gas: Gas) {
        let line = self.lines.entry(location);
        let (sum, _) = line.or_insert_with(|| (Gas::default(), source.to_owned()));
        sum.add(gas);
    }
}

impl std::ops::Add for Profile {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        for (stack, gas) in other.stacks {
            self.stacks.entry(stack).or_default().add(gas);
        }
        for (location, (gas, source)) in other.lines {
            self.add_line(location, &source, gas);
        }
        self
    }
}

impl std::iter::Sum for Profile {
    fn sum<I: Iterator<Item = Self>>(profiles: I) -> Self {
        profiles.fold(Self::default(), std::ops::Add::add)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guess = |guessed| match guessed {
            0 => String::new(),
            _ => format!("{guessed}"),
        };
        writeln!(f, "    total       own  guessed  function")?;
        for function in self.functions() {
            let FunctionGas { total, own, .. } = function;
            let guessed = guess(function.guessed);
            writeln!(f, "{total:9} {own:9} {guessed:>8}  {}", function.name)?;
        }
        let mut lines = self.lines();
        lines.truncate(f.precision().unwrap_or(SHOWN_LINES));
        let places: Vec<String> = lines.iter().map(|line| line.location.to_string()).collect();
        let width = places.iter().map(String::len).max().unwrap_or_default();
        write!(f, "\n      gas  guessed  line")?;
        for (line, place) in lines.iter().zip(places) {
            let (gas, guessed) = (line.gas, guess(line.guessed));
            write!(f, "\n{gas:9} {guessed:>8}  {place:width$}  {}", line.source)?;
        }
        Ok(())
    }
}

/// A function in the tree of calls. CallNode 0 stands above the transaction.
#[derive(Default)]
struct CallNode {
    parent: usize,
    depth: usize,
    name: String,
    gas: Gas,
}

/// What one position stands for, by the likeliest candidate.
struct Reading {
    /// Outermost first.
    functions: Vec<String>,
    place: Place,
    is_function_guessed: bool,
    is_line_guessed: bool,
}

/// Reads the positions of one object.
struct PositionReader<'a> {
    walk: CallStack<'a>,
    readings: HashMap<Position, Option<Rc<Reading>>>,
}

impl PositionReader<'_> {
    fn read(&mut self, position: Position) -> Option<Rc<Reading>> {
        let Self { walk, readings } = self;
        let reading = readings.entry(position).or_insert_with(|| {
            let object = walk.object;
            let candidates = walk.candidates(position.origin);
            let chain = candidates.get(walk.likeliest(position))?;
            let contract = object.program.artifact().name();
            let name = |function: Option<&str>| match function {
                Some(function) => format!("{contract}:{function}"),
                None => format!("{contract}:({})", object.bytecode.name),
            };
            let place = Place::new(object, chain.first()?);
            let mut innermost = candidates.iter().map(|chain| chain[0]);
            Some(Rc::new(Reading {
                functions: chain
                    .iter()
                    .rev()
                    .map(|frame| name(frame.function))
                    .collect(),
                is_function_guessed: innermost
                    .clone()
                    .any(|frame| frame.function != chain[0].function),
                is_line_guessed: innermost
                    .any(|frame| object.program.locate(frame.span) != place.location),
                place,
            }))
        });
        reading.clone()
    }
}

struct ProfileBuilder<'a> {
    recording: &'a Recording,
    nodes: Vec<CallNode>,
    children: HashMap<(usize, String), usize>,
    /// The message that each calling step sent.
    sent: HashMap<(usize, usize), usize>,
    /// For each message, the node that sent it.
    roots: Vec<usize>,
    /// Kept from message to message, since a loop may call one contract many times.
    readers: Vec<PositionReader<'a>>,
    profile: Profile,
}

impl ProfileBuilder<'_> {
    fn child(&mut self, mut parent: usize, name: &str) -> usize {
        if self.nodes[parent].depth > DEEPEST_STACK {
            parent = self.nodes[parent].parent;
        }
        let known = self.children.entry((parent, name.to_owned()));
        *known.or_insert_with(|| {
            self.nodes.push(CallNode {
                parent,
                depth: self.nodes[parent].depth + 1,
                name: name.to_owned(),
                gas: Gas::default(),
            });
            self.nodes.len() - 1
        })
    }

    fn descend(&mut self, parent: usize, reading: Option<&Reading>) -> usize {
        let functions = reading.iter().flat_map(|reading| &reading.functions);
        functions.fold(parent, |node, name| self.child(node, name))
    }

    fn add_message(&mut self, index: usize) {
        let recording = self.recording;
        let message = &recording.messages[index];
        let objects = recording.objects(index);
        let mut reader = objects.first().map(|&object| {
            let is_same =
                |reader: &PositionReader<'_>| ptr::eq(reader.walk.object.bytecode, object.bytecode);
            match self.readers.iter().position(is_same) {
                Some(known) => self.readers.swap_remove(known),
                None => PositionReader {
                    walk: CallStack::new(object),
                    readings: HashMap::new(),
                },
            }
        });
        let is_ambiguous = objects.len() > 1;
        let unmapped = self.child(self.roots[index], &recording.name(index));
        // The node at each waiting caller's call, after the node that sent the message.
        let mut sites = vec![self.roots[index]];
        let mut last = None;

        for (number, step) in message.steps.iter().enumerate() {
            let next = message.steps.get(number + 1);
            let mut gas =
                step.gas_left - next.map_or(message.gas_after_steps, |next| next.gas_left);
            let (mut node, mut reading) = (unmapped, None);
            if let Some(reader) = &mut reader {
                reader.walk.step(step.offset);
                sites.truncate(reader.walk.kept_callers + 1);
                while let Some(&caller) = reader.walk.callers.get(sites.len() - 1) {
                    let site = reader.read(caller.site);
                    sites.push(self.descend(sites[sites.len() - 1], site.as_deref()));
                }
                if let Some(position) = reader.walk.position {
                    reading = reader.read(position);
                    let key = (sites[sites.len() - 1], position);
                    node = match last {
                        _ if reading.is_none() => unmapped,
                        Some((last_key, node)) if last_key == key => node,
                        _ => self.descend(key.0, reading.as_deref()),
                    };
                    last = Some((key, node));
                }
            }
            if let Some(&sent) = self.sent.get(&(index, number)) {
                self.roots[sent] = node;
                gas -= recording.messages[sent].gas_used;
            }
            let is_guess = reading.as_ref().is_some_and(|r| r.is_function_guessed);
            self.nodes[node]
                .gas
                .add(Gas::new(gas, is_guess || is_ambiguous));
            if let Some(reading) = reading {
                let Place {
                    location, source, ..
                } = &reading.place;
                let gas = Gas::new(gas, reading.is_line_guessed || is_ambiguous);
                self.profile.add_line(*location, source, gas);
            }
        }

        // What no step spent: a precompile's price, or that of storing created code.
        let rest = message.gas_after_steps - (message.gas_limit - message.gas_used);
        let node = match message.created {
            Some(_) => self.child(self.roots[index], "code deposit"),
            None => unmapped,
        };
        self.nodes[node].gas.spent += rest;
        if let Some(mut reader) = reader {
            reader.walk.restart();
            self.readers.push(reader);
        }
    }

    fn finish(mut self) -> Profile {
        for node in self.nodes.iter().filter(|node| node.gas.spent > 0) {
            let ancestors = std::iter::successors(Some(node), |node| {
                (node.parent != 0).then(|| &self.nodes[node.parent])
            });
            let mut stack: Vec<String> = ancestors.map(|node| node.name.clone()).collect();
            stack.reverse();
            self.profile.stacks.insert(stack, node.gas);
        }
        self.profile
    }
}

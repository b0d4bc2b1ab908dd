//! Where a transaction's gas went, by Yul function and by line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::prelude::rust_2024::*;
use std::{fmt, format};

use crate::Location;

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
    /// `Token:safeAdd`, with the name of the contract's object. Top-level code has its object's name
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
    pub fn add(&mut self, other: Self) {
        self.spent += other.spent;
        self.guessed += other.guessed;
    }

    pub fn new(spent: u64, is_guess: bool) -> Self {
        let guessed = if is_guess { spent } else { 0 };
        Self { spent, guessed }
    }
}

impl Profile {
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

    pub(super) fn add_line(&mut self, location: Location, source: &str, gas: Gas) {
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

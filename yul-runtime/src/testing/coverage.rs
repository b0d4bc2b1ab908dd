//! Which lines, branches and functions ran.

use std::collections::{BTreeMap, BTreeSet};
use std::prelude::rust_2024::*;
use std::{fmt, format, ops};

use yul_compiler::interpret::replay::{Counts, PointKind};

use super::program::Program;

/// The most ranges of lines that the table lists as missed, for each file.
const SHOWN_RANGES: usize = 12;

/// How often each line, branch and function of the source ran, by file.
///
/// It prints as a table. Coverages add up with `+` and `sum`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub(super) files: BTreeMap<String, FileCoverage>,
    /// Transactions that were not kept for counting.
    left_out: u64,
    /// Calls that were counted only in part.
    cut_short: u64,
}

/// One file's part of a [`Coverage`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileCoverage {
    /// For each line on which a statement or a function starts, how often that ran.
    pub lines: BTreeMap<u32, u64>,
    /// For each way of an `if`, a `switch` or a `for`, how often it was taken. The key is the line,
    /// the number of the statement among those on that line, and the number of the way. The last way
    /// is that of a condition that fails, or of `default`.
    pub branches: BTreeMap<(u32, u32, u32), u64>,
    /// For each function, by its line and its name, how often it was called.
    pub functions: BTreeMap<(u32, String), u64>,
}

pub(super) fn add_to<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K, count: u64) {
    let sum = counts.entry(key).or_default();
    *sum = sum.saturating_add(count);
}

impl Coverage {
    pub(super) fn of(program: &Program, counts: &Counts) -> Self {
        let mut coverage = Self::default();
        let mut branches = BTreeMap::new();
        for points in counts.points(program.source()) {
            let (mut lines, mut spans) = (BTreeMap::new(), BTreeSet::new());
            for point in points {
                let (location, text) = (
                    program.locate(point.span),
                    &program.text()[point.span.range()],
                );
                // All that a helper expands to has the helper's span, and counts as one statement.
                if !spans.insert(point.span)
                    || text.starts_with('{')
                    || program.sources().file_at(point.span.start).is_standard
                {
                    continue;
                }
                let file = coverage.files.entry(location.file.to_owned()).or_default();
                let most = lines.entry(location).or_insert(0);
                *most = point.count.max(*most);
                let keyword = text.split(|next: char| !next.is_alphanumeric()).next();
                match point.kind {
                    PointKind::Function => add_to(
                        &mut file.functions,
                        (location.line, text.to_owned()),
                        point.count,
                    ),
                    PointKind::Branch(ways)
                        if ways.len() > 1 && matches!(keyword, Some("if" | "switch" | "for")) =>
                    {
                        let on_line: &mut BTreeMap<_, BTreeMap<_, _>> =
                            branches.entry(location).or_default();
                        let sums = on_line.entry(point.span).or_default();
                        (0..)
                            .zip(ways)
                            .for_each(|(way, count)| add_to(sums, way, count));
                    }
                    _ => {}
                }
            }
            for (location, count) in lines {
                let file = coverage.files.entry(location.file.to_owned()).or_default();
                add_to(&mut file.lines, location.line, count);
            }
        }
        for (location, on_line) in branches {
            let file = coverage.files.entry(location.file.to_owned()).or_default();
            for (number, ways) in (0..).zip(on_line.into_values()) {
                file.branches.extend(
                    ways.into_iter()
                        .map(|(way, count)| ((location.line, number, way), count)),
                );
            }
        }
        coverage
    }

    pub(super) fn with_gaps(self, left_out: u64, cut_short: u64) -> Self {
        Self {
            left_out,
            cut_short,
            ..self
        }
    }

    /// Each file, named as in traces.
    pub fn files(&self) -> &BTreeMap<String, FileCoverage> {
        &self.files
    }
}

impl ops::Add for Coverage {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl ops::AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        for (name, more) in other.files {
            let file = self.files.entry(name).or_default();
            more.lines
                .into_iter()
                .for_each(|(key, count)| add_to(&mut file.lines, key, count));
            more.branches
                .into_iter()
                .for_each(|(key, count)| add_to(&mut file.branches, key, count));
            more.functions
                .into_iter()
                .for_each(|(key, count)| add_to(&mut file.functions, key, count));
        }
        self.left_out += other.left_out;
        self.cut_short += other.cut_short;
    }
}

impl std::iter::Sum for Coverage {
    fn sum<I: Iterator<Item = Self>>(coverages: I) -> Self {
        coverages.fold(Self::default(), ops::Add::add)
    }
}

/// How many ran, and how many there are.
pub(super) fn tally<K>(counts: &BTreeMap<K, u64>) -> (usize, usize) {
    (
        counts.values().filter(|&&count| count > 0).count(),
        counts.len(),
    )
}

impl FileCoverage {
    /// `3, 7-9`
    fn missed_lines(&self) -> String {
        let lines: Vec<_> = self.lines.iter().collect();
        let missed = lines
            .chunk_by(|one, next| *one.1 == 0 && *next.1 == 0)
            .filter(|run| *run[0].1 == 0);
        let mut ranges: Vec<String> = missed
            .map(|run| match run {
                [(first, _), .., (last, _)] => format!("{first}-{last}"),
                _ => run[0].0.to_string(),
            })
            .collect();
        if ranges.len() > SHOWN_RANGES {
            ranges.splice(SHOWN_RANGES.., ["…".to_owned()]);
        }
        ranges.join(", ")
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |(hit, all): (usize, usize)| match (100 * hit).checked_div(all) {
            Some(percent) => format!("{hit}/{all} {percent:3}%"),
            None => "-".to_owned(),
        };
        let width = self
            .files
            .keys()
            .map(|name| name.chars().count())
            .fold("total".len(), usize::max);
        let row = |name: &str, [lines, branches, functions]: [String; 3], missed: &str| {
            format!("{name:width$} {lines:>15} {branches:>15} {functions:>15}  {missed}")
                .trim_end()
                .to_owned()
        };
        write!(
            f,
            "{}",
            row(
                "file",
                ["lines", "branches", "functions"].map(String::from),
                "lines missed"
            )
        )?;
        let mut totals = [(0, 0); 3];
        for (name, file) in &self.files {
            let tallies = [
                tally(&file.lines),
                tally(&file.branches),
                tally(&file.functions),
            ];
            for (total, (hit, all)) in totals.iter_mut().zip(tallies) {
                *total = (total.0 + hit, total.1 + all);
            }
            write!(
                f,
                "\n{}",
                row(name, tallies.map(cell), &file.missed_lines())
            )?;
        }
        write!(f, "\n{}", row("total", totals.map(cell), ""))?;
        if self.left_out > 0 {
            let cure = "to count all, set YUL_COVERAGE or call `coverage()` more often";
            write!(
                f,
                "\n{} transactions of a long test are not counted; {cure}",
                self.left_out
            )?;
        }
        if self.cut_short > 0 {
            write!(
                f,
                "\n{} calls could not be replayed to their end, and count in part",
                self.cut_short
            )?;
        }
        Ok(())
    }
}

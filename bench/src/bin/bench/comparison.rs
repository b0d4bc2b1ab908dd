//! Gas, size and compile time beside solc.

use std::time::Duration;

use yul_bench::Result;

use crate::cases::{Case, Suite};
use crate::execution::{self, Figures};
use crate::markdown::{Table, grouped, milliseconds};
use crate::meters;
use crate::ours::{self, DEFAULT_RUNS};
use crate::theirs::{Build, Theirs};

/// Each compiler is timed so often on each case, and the least counts.
const TIMED_ROUNDS: usize = 3;
/// Besides the default: the settings for the smallest code and for the cheapest calls.
const OTHER_RUNS: [u64; 2] = [1, 1_000_000];

/// One case's results.
pub struct Row {
    pub suite: Suite,
    pub title: String,
    ours: Figures,
    /// The best of solc's builds, figure by figure; `None` if it refuses all.
    theirs: Option<Figures>,
    /// Ours at each of [`OTHER_RUNS`]; empty unless the comparison is a full one.
    other_runs: Vec<Figures>,
    /// Ours and solc's with both optimizers off, in a full comparison, if solc has such a build.
    unoptimized: Option<[Figures; 2]>,
    our_time: Option<Duration>,
    their_time: Option<Duration>,
}

impl Row {
    /// Ours over solc's, in the order of [`Figures::NAMES`].
    pub fn ratios(&self) -> Option<[f64; 3]> {
        self.ratios_of(self.ours)
    }

    fn ratios_of(&self, ours: Figures) -> Option<[f64; 3]> {
        let (ours, theirs) = (ours.values(), self.theirs?.values());
        Some([0, 1, 2].map(|index| ours[index] as f64 / theirs[index] as f64))
    }

    fn speedup(&self) -> Option<f64> {
        Some(self.their_time?.div_duration_f64(self.our_time?))
    }
}

/// Runs every build of a case, and holds each against the first of solc's. Where solc has none, the
/// reference is our build without the optimizer. A full comparison adds our other settings.
pub fn compare(case: &Case, solc: &mut Theirs, is_full: bool) -> Result<Row> {
    let sources = solc.sources(case)?;
    let mut reference = None;
    let mut checked = |name: String, codes: &[Vec<u8>]| -> Result<Figures> {
        let run = execution::run(case, codes).map_err(|error| format!("{name}: {error}"))?;
        let figures = run.figures;
        match &reference {
            Some(known) => run
                .agree(known)
                .map_err(|error| format!("{name}: {error}"))?,
            None => reference = Some(run),
        }
        Ok(figures)
    };
    let (mut theirs, mut plain): (Option<Figures>, _) = (None, None);
    for build in Build::ALL {
        if let Some(codes) = solc.compile(case, &sources, build)? {
            let figures = checked(format!("solc's build {build:?}"), &codes)?;
            theirs = Some(theirs.map_or(figures, |best| best.best(figures)));
            plain = plain.or(matches!(build, Build::Plain).then_some(figures));
        }
    }
    let mut build = |runs: Option<u64>| {
        let name = runs.map_or("no optimizer".to_owned(), |runs| format!("{runs} runs"));
        checked(
            format!("our build with {name}"),
            &ours::compile(case, &sources, runs)?,
        )
    };
    let unoptimized = (is_full || theirs.is_none())
        .then(|| build(None))
        .transpose()?;
    let mut row = Row {
        suite: case.suite,
        title: case.title(),
        ours: build(Some(DEFAULT_RUNS))?,
        theirs,
        other_runs: Vec::new(),
        unoptimized: unoptimized.zip(plain).map(Into::into),
        our_time: None,
        their_time: None,
    };
    if is_full {
        for runs in OTHER_RUNS {
            row.other_runs.push(build(Some(runs))?);
        }
    }
    Ok(row)
}

/// Times both compilers on each case. It goes through all of them in every round, since solc takes
/// more than one case to warm up.
pub fn time(cases: &[Case], rows: &mut [Row], solc: &mut Theirs) -> Result<()> {
    let keep_least = |least: &mut Option<Duration>, time: Duration| {
        *least = Some(least.map_or(time, |least| least.min(time)));
    };
    for round in 1..=TIMED_ROUNDS {
        eprintln!("timing, round {round} of {TIMED_ROUNDS}");
        for (case, row) in cases.iter().zip(&mut *rows) {
            let sources = solc.sources(case)?;
            let (_, time) = meters::time(|| ours::compile(case, &sources, Some(DEFAULT_RUNS)))?;
            keep_least(&mut row.our_time, time);
            if solc.compile(case, &sources, Build::Optimized)?.is_some() {
                let times = sources.iter().map(|source| solc.time(source));
                keep_least(&mut row.their_time, times.sum::<Result<Duration>>()?);
            }
        }
    }
    Ok(())
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    (!logarithms.is_empty()).then(|| mean.exp())
}

/// A loss is bold.
fn ratio(value: Option<f64>) -> String {
    match value {
        Some(value) if value > 1.0 => format!("**{value:.3}**"),
        Some(value) => format!("{value:.3}"),
        None => String::new(),
    }
}

fn speedup(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.0}×"))
}

/// The means of each suite, and of all.
pub fn summary(rows: &[Row]) -> Table {
    let mut table = Table::new(["Contracts", "Gas", "Compute", "Size", "Compiles faster"]);
    for suite in Suite::ALL.map(Some).into_iter().chain([None]) {
        let is_in = |row: &&Row| row.theirs.is_some() && suite.is_none_or(|s| s == row.suite);
        let rows = || rows.iter().filter(is_in);
        let mean = |index: usize| geometric_mean(rows().filter_map(|r| Some(r.ratios()?[index])));
        let name = suite.map_or("All", Suite::name);
        let mut cells = vec![format!("{name} ({})", rows().count())];
        cells.extend((0..3).map(|index| ratio(mean(index))));
        cells.push(speedup(geometric_mean(rows().filter_map(Row::speedup))));
        if rows().count() > 0 {
            table.push(cells);
        }
    }
    table
}

/// Gas, compute and size of each case.
pub fn figures(rows: &[Row]) -> Table {
    let mut table = Table::new([
        "Contract", "Gas", "solc", "Ratio", "Compute", "solc", "Ratio", "Size", "solc", "Ratio",
    ]);
    for row in rows {
        let mut cells = vec![row.title.clone()];
        for (index, ours) in row.ours.values().into_iter().enumerate() {
            let theirs = row.theirs.map(|theirs| grouped(theirs.values()[index]));
            cells.extend([grouped(ours), theirs.unwrap_or("refused".into())]);
            cells.push(ratio(row.ratios().map(|ratios| ratios[index])));
        }
        table.push(cells);
    }
    table
}

/// Compile time of each case.
pub fn times(rows: &[Row]) -> Table {
    let mut table = Table::new(["Contract", "Ours", "solc", "Faster"]);
    let show = |time: Option<Duration>| time.map_or("fails".into(), milliseconds);
    for row in rows {
        let times = [
            show(row.our_time),
            show(row.their_time),
            speedup(row.speedup()),
        ];
        table.push([row.title.clone()].into_iter().chain(times));
    }
    table
}

/// Each case with both optimizers off: ours over solc's.
pub fn unoptimized(rows: &[Row]) -> Table {
    let mut table = Table::new(["Contracts", "Gas", "Compute", "Size", "Largest size"]);
    for suite in Suite::ALL {
        let in_suite = rows.iter().filter(|row| row.suite == suite);
        let pairs: Vec<_> = in_suite.filter_map(|row| row.unoptimized).collect();
        let ratios = |index: usize| {
            (pairs.iter()).map(move |[ours, theirs]| {
                ours.values()[index] as f64 / theirs.values()[index] as f64
            })
        };
        let mut cells = vec![format!("{} ({})", suite.name(), pairs.len())];
        cells.extend((0..3).map(|index| ratio(geometric_mean(ratios(index)))));
        cells.push(ratio(ratios(2).reduce(f64::max)));
        table.push(cells);
    }
    table
}

/// The means at each setting of `runs`, always against solc at its default.
pub fn by_runs(rows: &[Row]) -> Table {
    let mut table = Table::new(["Our `runs`", "Gas", "Compute", "Size"]);
    let [fewest, most] = OTHER_RUNS;
    for (runs, other) in [(fewest, Some(0)), (DEFAULT_RUNS, None), (most, Some(1))] {
        let ratios = |row: &Row| row.ratios_of(other.map_or(row.ours, |at| row.other_runs[at]));
        let mean = |index: usize| geometric_mean(rows.iter().filter_map(ratios).map(|r| r[index]));
        let means = (0..3).map(|index| ratio(mean(index)));
        table.push([grouped(runs)].into_iter().chain(means));
    }
    table
}

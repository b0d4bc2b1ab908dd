//! Checks many generated programs, and counts how much of them ran.

use std::fmt;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use yul_compiler::interpret::Status;

use crate::differential::{Build, Compiler, Expectation, Fault, Judge, Reference, Verdict};
use crate::generate::{Mode, generate};
use crate::shrink::shrink_fault;

/// Which programs to check, and how.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// One program for each.
    pub seeds: Range<u64>,
    /// Their kind.
    pub mode: Mode,
    /// What compiles them.
    pub compiler: Compiler,
    /// How many threads share them.
    pub jobs: usize,
    /// It stops once it has this many faults.
    pub fault_limit: usize,
    /// Whether to make each fault small before it is reported.
    pub shrinks: bool,
    /// It starts no program after this.
    pub deadline: Option<Instant>,
    /// The builds of every program; if empty, [`Build::sample`] of its seed.
    pub builds: Vec<Build>,
}

/// What a campaign did.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Programs that were checked.
    pub programs: u64,
    /// Their lines.
    pub lines: u64,
    /// Builds that agreed with the interpreter.
    pub builds: u64,
    /// Builds that need to spill but hold `verbatim` code and no `memoryguard`.
    pub refusals: u64,
    /// Transactions in the interpreter.
    pub transactions: u64,
    /// Those that succeeded.
    pub successes: u64,
    /// Those for which the interpreter had no answer.
    pub unknown: u64,
    /// The interpreter's steps.
    pub steps: u64,
    /// Programs with a build that was wrong.
    pub faults: u64,
}

impl Tally {
    fn count(&mut self, source: &str, reference: &Reference) {
        self.programs += 1;
        self.lines += source.lines().count() as u64;
        self.steps += reference.steps;
        for expectation in &reference.expectations {
            self.transactions += 1;
            match expectation {
                Expectation::Exactly(seen) if seen.status == Status::Success => self.successes += 1,
                Expectation::Unknown(_) => self.unknown += 1,
                _ => {}
            }
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines / self.programs.max(1);
        let each = |total: u64| total / self.transactions.max(1);
        writeln!(f, "{} programs of {lines} lines on average", self.programs)?;
        writeln!(
            f,
            "{} transactions of {} steps on average; {}% succeeded, {} had no reference",
            self.transactions,
            each(self.steps),
            each(100 * self.successes),
            self.unknown
        )?;
        write!(
            f,
            "{} builds agreed, {} were refused for `verbatim` without a guard, {} were wrong",
            self.builds, self.refusals, self.faults
        )
    }
}

impl Campaign {
    /// Runs it, and calls `report` with each fault and its seed.
    ///
    /// # Panics
    /// If the generator makes a program that is not valid.
    pub fn run(&self, report: impl Fn(u64, &Fault) + Sync) -> Tally {
        let next = AtomicU64::new(self.seeds.start);
        let tally = Mutex::new(Tally::default());
        let work = || {
            let mut judge = Judge::new(self.compiler.clone());
            loop {
                let seed = next.fetch_add(1, Ordering::Relaxed);
                if seed >= self.seeds.end
                    || update(&tally, |tally| tally.faults) >= self.fault_limit as u64
                    || self.deadline.is_some_and(|end| Instant::now() >= end)
                {
                    break;
                }
                if let Err(fault) = self.check(&mut judge, seed, &tally) {
                    update(&tally, |tally| tally.faults += 1);
                    match self.shrinks {
                        true => report(seed, &shrink_fault(&mut judge, *fault)),
                        false => report(seed, &fault),
                    }
                }
            }
        };
        std::thread::scope(|scope| (0..self.jobs).for_each(|_| _ = scope.spawn(work)));
        update(&tally, |tally| tally.clone())
    }

    fn check(&self, judge: &mut Judge, seed: u64, tally: &Mutex<Tally>) -> Result<(), Box<Fault>> {
        let case = generate(seed, self.mode);
        let reference = Reference::of(&case)
            .unwrap_or_else(|error| panic!("the program of seed {seed} is not valid:\n{error}"));
        update(tally, |tally| tally.count(&case.source, &reference));
        let builds = match self.builds.is_empty() {
            true => Build::sample(seed),
            false => self.builds.clone(),
        };
        for build in &builds {
            match judge.check(&case, &reference, build)? {
                Verdict::Agrees => update(tally, |tally| tally.builds += 1),
                Verdict::RightlyRefused => update(tally, |tally| tally.refusals += 1),
            }
        }
        Ok(())
    }
}

fn update<T>(tally: &Mutex<Tally>, change: impl FnOnce(&mut Tally) -> T) -> T {
    change(&mut tally.lock().expect("counting does not panic"))
}

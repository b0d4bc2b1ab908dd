//! What a chain does with each transaction besides running it. Restoring a snapshot undoes none of it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::prelude::rust_2024::*;
use std::sync::Arc;
use std::{env, eprintln, panic, thread};

use alloy_primitives::TxKind;
use rustc_hash::FxHashSet;
use yul_compiler::interpret::replay::Counts;

use super::program::Program;
use super::recording::Recording;
use super::transaction::Setup;
use super::{Coverage, Verdict, debug_lines, replay};

/// How many transactions are kept in case coverage is asked for. Each holds on to some kilobytes of
/// old state. As many again are kept that are unlike all before them.
const KEPT_TRANSACTIONS: usize = 4096;
/// Input of this size takes about as much memory as the rest of a kept transaction.
const BYTES_PER_TRANSACTION: usize = 4096;

#[derive(Default)]
pub(super) struct Session {
    pub replays_all: bool,
    /// Where to add the coverage when the chain is dropped.
    coverage_file: Option<PathBuf>,
    /// By the program's address.
    counts: BTreeMap<usize, (Arc<Program>, Counts)>,
    /// The transactions that are not counted yet, and their weight.
    waiting: Vec<Arc<Setup>>,
    weight: usize,
    /// Transactions with the same target, selector and gas are likely to take the same path.
    kinds: FxHashSet<(TxKind, Option<[u8; 4]>, u64)>,
    left_out: u64,
    cut_short: u64,
}

/// Whether an environment variable holds anything but nothing, `0` or `false`.
pub(super) fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !["", "0", "false"].iter().any(|off| value == **off))
}

impl Session {
    pub fn from_environment() -> Self {
        let mut session = Self::default();
        session.replays_all = is_set("YUL_REPLAY");
        session.coverage_file = env::var_os("YUL_COVERAGE")
            .filter(|it| !it.is_empty())
            .map(PathBuf::from);
        session
    }

    pub fn counts(&mut self, program: &Arc<Program>) -> &mut Counts {
        let entry = self.counts.entry(Arc::as_ptr(program).addr());
        &mut entry
            .or_insert_with(|| (Arc::clone(program), Counts::default()))
            .1
    }

    /// # Panics
    /// If all are replayed, and this one shows a fault of the compiler.
    pub fn observe(&mut self, setup: &Arc<Setup>, execution_gas: u64) {
        if self.replays_all || setup.world.directory.has_debug {
            let recording = Recording::new(setup);
            debug_lines::print(&recording);
            // A `Failure` would not do: a test that expects one would pass.
            if self.replays_all
                && let Verdict::CompilerFault(fault) = Verdict::of(&recording)
            {
                panic!("{}", fault.report());
            }
        }
        if self.weight >= KEPT_TRANSACTIONS && self.coverage_file.is_some() {
            self.count_waiting();
        }
        let transaction = &setup.transaction;
        let kind = (
            transaction.kind,
            transaction.input.first_chunk().copied(),
            execution_gas,
        );
        let is_new = self.weight < 2 * KEPT_TRANSACTIONS && self.kinds.insert(kind);
        if is_new || self.weight < KEPT_TRANSACTIONS {
            self.weight += 1 + transaction.input.len() / BYTES_PER_TRANSACTION;
            self.waiting.push(Arc::clone(setup));
        } else {
            self.left_out += 1;
        }
    }

    fn count_waiting(&mut self) {
        self.weight = 0;
        self.kinds.clear();
        for setup in std::mem::take(&mut self.waiting) {
            let recording = Recording::new(&setup);
            for index in 0..recording.messages.len() {
                if let Some(object) = recording.objects(index).first() {
                    let counts = self.counts(&object.program);
                    let replayed = replay::message(&recording, index, object, Some(counts));
                    self.cut_short += u64::from(replayed.obstacle.is_some());
                }
            }
        }
    }

    pub fn coverage(&mut self) -> Coverage {
        self.count_waiting();
        let programs = self.counts.values();
        let coverage: Coverage = programs.map(|(it, counts)| Coverage::of(it, counts)).sum();
        coverage.with_gaps(self.left_out, self.cut_short)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(file) = self.coverage_file.take()
            && let Err(error) = self.coverage().add_to_file(file)
        {
            // A second panic would end all tests.
            match thread::panicking() {
                true => eprintln!("YUL_COVERAGE: {error}"),
                false => panic!("YUL_COVERAGE: {error}"),
            }
        }
    }
}

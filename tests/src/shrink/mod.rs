//! Makes a failing case small.
//!
//! The shrinker edits text and knows nothing of scopes, so many of its proposals are not valid
//! programs. Those cost only a parse, and in return it works on any `.yul` file.

mod edits;

use proptest::strategy::ValueTree;

use crate::differential::{Case, Fault, Judge, tidy};
use edits::{Edit, edits};

/// A case and the smaller ones to try in its place.
#[derive(Debug)]
pub struct Shrinker {
    /// The smallest case that is known to fail.
    best: Case,
    proposal: Option<Case>,
    /// The edits of `best`'s source; empty until shrinking starts.
    edits: Vec<Edit>,
    /// Counts through the calls to drop, and then through `edits`.
    next: usize,
    has_improved: bool,
}

impl Shrinker {
    /// Starts from a case that fails.
    pub fn new(case: Case) -> Self {
        Self {
            best: case,
            proposal: None,
            edits: Vec::new(),
            next: 0,
            has_improved: false,
        }
    }

    fn propose(&mut self) -> bool {
        let calls = self.best.calls.len();
        if calls == 1 {
            self.next = self.next.max(1);
        }
        if self.next >= calls + self.edits.len() {
            self.proposal = None;
            self.next = 0;
            return std::mem::take(&mut self.has_improved) && self.propose();
        }
        let mut case = self.best.clone();
        match self.next.checked_sub(calls) {
            Some(edit) => case.source = tidy(&self.edits[edit].apply(&case.source)),
            None => _ = case.calls.remove(self.next),
        }
        self.proposal = Some(case);
        true
    }
}

impl ValueTree for Shrinker {
    type Value = Case;

    fn current(&self) -> Case {
        self.proposal.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(proposal) = self.proposal.take() {
            self.best = proposal;
            self.has_improved = true;
        }
        self.edits = edits(&self.best.source);
        self.propose()
    }

    fn complicate(&mut self) -> bool {
        if self.proposal.is_none() {
            return false;
        }
        self.next += 1;
        self.propose()
    }
}

/// The smallest variant of `case` that was found for which `fails` holds.
pub fn shrink_case(case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    let mut shrinker = Shrinker::new(case);
    let mut has_proposal = shrinker.simplify();
    while has_proposal {
        has_proposal = match fails(&shrinker.current()) {
            true => shrinker.simplify(),
            false => shrinker.complicate(),
        };
    }
    shrinker.best
}

/// Shrinks the program, its calls and the list of passes, which then names the guilty ones.
pub fn shrink_fault(judge: &mut Judge, mut fault: Fault) -> Fault {
    loop {
        let (build, kind) = (fault.build.clone(), fault.kind.clone());
        shrink_case(fault.case.clone(), |case| {
            let found = judge.fault_if_sound(case, &build);
            let found = found.filter(|found| found.kind == kind);
            found.map(|found| fault = *found).is_some()
        });
        while let Some(simpler) = fault.build.simpler().iter().find_map(|build| {
            let found = judge.fault_if_sound(&fault.case, build);
            found.filter(|found| found.kind == kind)
        }) {
            fault = *simpler;
        }
        if fault.build == build {
            return fault;
        }
    }
}

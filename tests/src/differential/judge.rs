//! Decides whether a build of a case behaves as the interpreter says.

use std::fmt;

use yul_compiler::compile;
use yul_compiler::interpret::Status;

use super::{Build, Case, Chains, Expectation, Observation, Reference};

/// The code of the one error that a valid program may get.
const VERBATIM_REFUSAL: &str = "stack_too_deep";

/// What went wrong, in broad terms. Shrinking keeps it the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The compiler gave an error with this code.
    Refused(&'static str),
    /// The bytecode does something else.
    Behaviour,
    /// The bytecode comes to an end where it should run out of gas.
    Ends,
    /// The optimized IR, printed as Yul, is not valid or does something else.
    Printed,
}

/// A build of a case that is wrong.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The program and its calls.
    pub case: Case,
    /// How it was compiled.
    pub build: Build,
    /// What went wrong.
    pub kind: FaultKind,
    /// The same in words.
    pub detail: String,
}

/// A `.yul` file that shows the fault again.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.detail.lines() {
            writeln!(f, "// fault: {line}")?;
        }
        write!(f, "// build: {}\n{}", self.build, self.case)
    }
}

/// The ways in which a build can be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It behaves as the interpreter does.
    Agrees,
    /// It needs to spill, has no `memoryguard` and holds `verbatim` code, and so it was refused.
    RightlyRefused,
}

/// Compiles cases and runs them.
#[derive(Default)]
pub struct Judge {
    chains: Chains,
}

impl Judge {
    /// Holds one build of `case` against `reference`.
    ///
    /// # Errors
    /// What is wrong with it.
    pub fn check(
        &mut self,
        case: &Case,
        reference: &Reference,
        build: &Build,
    ) -> Result<Verdict, Box<Fault>> {
        self.examine(case, reference, build)
            .map_err(|(kind, detail)| {
                Box::new(Fault {
                    case: case.clone(),
                    build: build.clone(),
                    kind,
                    detail,
                })
            })
    }

    /// The fault in a build of a case that may itself be unsound, as shrinking makes them. One
    /// that is not valid, or that depends on the value of `memoryguard`, has none.
    pub fn fault_if_sound(&mut self, case: &Case, build: &Build) -> Option<Box<Fault>> {
        let reference = Reference::of(case).ok()?;
        let fault = self.check(case, &reference, build).err()?;
        let unguarded = Reference::reserving(case, 0).ok()?;
        (unguarded.expectations == reference.expectations).then_some(fault)
    }

    /// Holds any compiler's bytecode for `case` against `reference`.
    ///
    /// # Errors
    /// The first difference.
    pub fn check_code(
        &mut self,
        case: &Case,
        reference: &Reference,
        code: &[u8],
        is_optimized: bool,
    ) -> Result<(), (FaultKind, String)> {
        let expectations = &reference.expectations;
        let is_endless = |index| !matches!(expectations.get(index), Some(Expectation::Exactly(_)));
        let observations = self.chains.run(case, code, is_endless);
        compare(expectations, observations.iter().map(Some), is_optimized)
    }

    fn examine(
        &mut self,
        case: &Case,
        reference: &Reference,
        build: &Build,
    ) -> Result<Verdict, (FaultKind, String)> {
        let artifact = match compile(&case.source, &build.options(case.fork)) {
            Ok(artifact) => artifact,
            Err(errors) if errors[0].code == VERBATIM_REFUSAL && may_be_refused(case, build) => {
                return Ok(Verdict::RightlyRefused);
            }
            Err(errors) => {
                let error = &errors[0];
                return Err((FaultKind::Refused(error.code), error.message.clone()));
            }
        };
        if let Some(source) = artifact.reports.optimized_yul {
            let wrong = |detail| (FaultKind::Printed, format!("printed as Yul: {detail}"));
            let printed = Case {
                source,
                ..case.clone()
            };
            let actual = Reference::of(&printed).map_err(wrong)?.expectations;
            let observations = actual.iter().map(|expectation| match expectation {
                Expectation::Exactly(observation) => Some(observation),
                _ => None,
            });
            compare(&reference.expectations, observations, true).map_err(|(_, why)| wrong(why))?;
        } else if build.printed {
            return Err((FaultKind::Printed, "no Yul was printed".to_owned()));
        }
        let code = artifact.bytecode.unlinked_bytes();
        self.check_code(case, reference, code, build.runs.is_some())?;
        Ok(Verdict::Agrees)
    }
}

/// Whatever compiles without the optimizer must compile with it.
fn may_be_refused(case: &Case, build: &Build) -> bool {
    let unoptimized = || compile(&case.source, &Build::default().options(case.fork));
    case.source.contains("verbatim_")
        && !case.source.contains("memoryguard")
        && (build.runs.is_none() || unoptimized().is_err())
}

/// An observation of `None` is a transaction that ran out of gas.
fn compare<'a>(
    expectations: &[Expectation],
    observations: impl Iterator<Item = Option<&'a Observation>>,
    is_optimized: bool,
) -> Result<(), (FaultKind, String)> {
    for (index, (expectation, actual)) in expectations.iter().zip(observations).enumerate() {
        let halted = actual.is_none_or(|actual| actual.status == Status::Halt);
        let (kind, detail) = match (expectation, actual) {
            (Expectation::Exactly(expected), Some(actual)) => match expected.difference(actual) {
                Some(difference) => (FaultKind::Behaviour, difference),
                None => continue,
            },
            (Expectation::Exactly(_), None) => (FaultKind::Behaviour, "it does not end".to_owned()),
            (Expectation::Unknown(_), _) => break,
            _ if halted => continue,
            // From here on the two states may differ.
            (Expectation::OutOfGasUnlessDropped, _) if is_optimized => break,
            _ => (FaultKind::Ends, "it should run out of gas".to_owned()),
        };
        return Err((kind, format!("transaction {index}: {detail}")));
    }
    Ok(())
}

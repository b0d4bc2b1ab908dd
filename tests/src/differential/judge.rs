//! Decides whether a build of a case behaves as the interpreter says.

use std::fmt;

use yul_compiler::inspect::opcodes;
use yul_compiler::interpret::Status;

use super::{Build, Case, Chains, Compiler, Expectation, Observation, Reference, bytes, dropping};

/// What went wrong, in broad terms. Shrinking keeps it the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The compiler gave an error with this code.
    Refused(String),
    /// The bytecode does something else.
    Behaviour,
    /// The bytecode comes to an end where it should run out of gas.
    Ends,
    /// The optimized IR, printed as Yul, is not valid or does something else.
    Printed,
    /// `GAS` is parted from the call that takes it.
    StrayGas,
    /// The object has other bytes inside a factory.
    Nested,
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
    compiler: Compiler,
    chains: Chains,
}

impl Judge {
    /// A judge of `compiler`. The default is one of the library that is linked in.
    pub fn new(compiler: Compiler) -> Self {
        Self {
            compiler,
            chains: Chains::default(),
        }
    }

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
        let mut outcome = self.examine(case, reference, build);
        // What seemed endless may only be long, and then a quicker build is right to end.
        if outcome.is_err()
            && reference.expectations.contains(&Expectation::OutOfGas)
            && let Ok(patient) = Reference::within(case, 10 * reference.step_limit)
            && patient.expectations != reference.expectations
        {
            outcome = self.examine(case, &patient, build);
        }
        outcome.map_err(|(kind, detail)| {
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
        Reference::is_sound(case).then_some(fault)
    }

    /// What `code` does, as the reference for other builds. `interpreted` says which transactions
    /// run out of gas; where it has no answer, the code still gives one.
    pub fn reference_from(
        &mut self,
        case: &Case,
        interpreted: &Reference,
        code: &[u8],
    ) -> Reference {
        let endless = |index: usize| {
            interpreted.expectations.get(index).filter(|expectation| {
                matches!(
                    expectation,
                    Expectation::OutOfGas | Expectation::FailsOnMemory
                )
            })
        };
        let observations = self
            .chains
            .run(case, code, |index| endless(index).is_some());
        let expectations = observations.into_iter().enumerate().map(|(index, seen)| {
            endless(index)
                .cloned()
                .unwrap_or(Expectation::Exactly(seen))
        });
        Reference {
            expectations: expectations.collect(),
            ..interpreted.clone()
        }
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
    ) -> Result<(), (FaultKind, String)> {
        let expectations = &reference.expectations;
        let is_endless = |index| !matches!(expectations.get(index), Some(Expectation::Exactly(_)));
        let observations = self.chains.run(case, code, is_endless);
        compare(case, expectations, observations.iter().map(Some))
    }

    fn examine(
        &mut self,
        case: &Case,
        reference: &Reference,
        build: &Build,
    ) -> Result<Verdict, (FaultKind, String)> {
        let compiled = match self.compiler.compile(case, build) {
            Ok(compiled) => compiled,
            Err(refusal) if refusal.is_for_stack_depth() && self.may_be_refused(case, build) => {
                return Ok(Verdict::RightlyRefused);
            }
            Err(refusal) => return Err((FaultKind::Refused(refusal.code), refusal.message)),
        };
        if let Some(source) = compiled.printed {
            let wrong = |detail| (FaultKind::Printed, format!("printed as Yul: {detail}"));
            let printed = Case {
                source,
                ..case.clone()
            };
            let actual = Reference::within(&printed, reference.step_limit)
                .map_err(wrong)?
                .expectations;
            let observations = actual.iter().map(|expectation| match expectation {
                Expectation::Exactly(observation) => Some(observation),
                _ => None,
            });
            compare(case, &reference.expectations, observations).map_err(|(_, why)| wrong(why))?;
        } else if build.printed {
            return Err((FaultKind::Printed, "no Yul was printed".to_owned()));
        }
        self.check_code(case, reference, &compiled.code)?;
        self.check_bytes(case, build, &compiled.code)?;
        Ok(Verdict::Agrees)
    }

    fn check_bytes(
        &self,
        case: &Case,
        build: &Build,
        code: &[u8],
    ) -> Result<(), (FaultKind, String)> {
        // Data would read as instructions, so this takes only bare blocks.
        let is_bare = !case.source.contains("object \"");
        if is_bare
            && bytes::only_passes_gas_on(&case.source)
            && bytes::has_stray_gas(&opcodes(code, case.fork))
        {
            return Err((FaultKind::StrayGas, "no call follows a `GAS`".to_owned()));
        }
        // It takes a second compilation, so of the bare blocks only a sample is nested.
        if build.runs.is_some() && (!is_bare || code.len().is_multiple_of(16)) {
            let nested = bytes::nested(case, case.source.len().is_multiple_of(2));
            let wrong = |detail| (FaultKind::Nested, format!("inside a factory: {detail}"));
            let factory = self.compiler.compile(&nested, build);
            if !factory
                .map_err(|refusal| wrong(refusal.message))?
                .code
                .ends_with(code)
            {
                return Err(wrong("it has other bytes".to_owned()));
            }
        }
        Ok(())
    }

    /// Whatever compiles without the optimizer must compile with it.
    fn may_be_refused(&self, case: &Case, build: &Build) -> bool {
        case.source.contains("verbatim_")
            && !case.source.contains("memoryguard")
            && (build.runs.is_none() || self.compiler.compile(case, &Build::default()).is_err())
    }
}

/// An observation of `None` is a transaction that ran out of gas.
fn compare<'a>(
    case: &Case,
    expectations: &[Expectation],
    observations: impl Iterator<Item = Option<&'a Observation>>,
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
            // A run that fails may fail in another way.
            (Expectation::FailsOnMemory, Some(actual)) if actual.status == Status::Revert => {
                continue;
            }
            // From here on the two states differ.
            (Expectation::FailsOnMemory, Some(actual))
                if dropping::explains(case, expectations, index, actual) =>
            {
                break;
            }
            _ => (FaultKind::Ends, "it should run out of gas".to_owned()),
        };
        return Err((kind, format!("transaction {index}: {detail}")));
    }
    Ok(())
}

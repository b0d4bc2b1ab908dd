//! The attempts at compiling one object.
//!
//! Optimizing can keep more values live than the source does. That must never get an object
//! refused or overflow its stack, and should not cost it the relocation of its memory. So where the
//! back end finds no cheap place for spills, the crowded functions are optimized with more and more
//! restraint.

use rustc_hash::FxHashMap;

use crate::codegen::Failure;
use crate::ir::{Module, Restraint};
use crate::{Diagnostic, Span};

/// Restraining one function can leave a crowded callee standing. This bounds the compile time.
const MOST_RESTRAINED_ROUNDS: usize = 4;

pub(super) struct Attempt {
    pub runs_passes: bool,
    pub optimizes_back_end: bool,
    /// Whether to relocate memory, or refuse, in place of reporting crowded functions.
    pub is_resigned: bool,
    /// Whether an overflow of the stack is known not to be the optimizer's doing.
    pub may_overflow: bool,
    /// How many bytes `memoryguard` sets aside.
    pub reserved_bytes: usize,
    /// By the place of each function's name, which its copies share.
    restraints: FxHashMap<Span, Restraint>,
    restrained_rounds: usize,
}

impl Attempt {
    pub fn first(optimize: bool) -> Self {
        Self {
            runs_passes: optimize,
            optimizes_back_end: optimize,
            is_resigned: !optimize,
            may_overflow: !optimize,
            reserved_bytes: 0,
            restraints: FxHashMap::default(),
            restrained_rounds: 0,
        }
    }

    pub fn restrain(&self, module: &mut Module) {
        for function in &mut module.functions.items {
            function.restraint = self
                .restraints
                .get(&function.name_span)
                .copied()
                .unwrap_or_default();
        }
    }

    /// Becomes the attempt that follows `failure`, if there is one.
    pub fn follow(&mut self, failure: Failure) -> Result<(), Diagnostic> {
        match failure {
            Failure::NeedsRoom(bytes) => self.reserved_bytes = bytes,
            Failure::Crowded(functions) => self.tighten(&functions),
            Failure::Overflows if self.runs_passes => self.runs_passes = false,
            Failure::Overflows => {
                (self.runs_passes, self.may_overflow) = (self.optimizes_back_end, true)
            }
            Failure::Refused(_) if self.runs_passes => self.runs_passes = false,
            Failure::Refused(_) if self.optimizes_back_end => {
                (self.optimizes_back_end, self.may_overflow) = (false, true)
            }
            Failure::Refused(error) | Failure::Internal(error) => return Err(error),
        }
        Ok(())
    }

    fn tighten(&mut self, functions: &[Span]) {
        self.restrained_rounds += 1;
        self.is_resigned = self.restrained_rounds > MOST_RESTRAINED_ROUNDS;
        for &function in functions {
            let restraint: &mut Restraint = self.restraints.entry(function).or_default();
            match *restraint {
                Restraint::None => *restraint = Restraint::Apart,
                Restraint::Apart => *restraint = Restraint::AsWritten,
                Restraint::AsWritten => self.is_resigned = true,
            }
        }
        if self.is_resigned {
            self.restraints.clear();
        }
    }
}

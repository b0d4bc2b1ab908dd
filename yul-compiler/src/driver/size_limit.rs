//! The chain's limits on the size of code, and the search for the most runs that keep to them.

use crate::cost::estimate::inst_count;
use crate::inspect::Built;
use crate::ir::{self, Lowering, Module};
use crate::sema::tree::Object;
use crate::{Diagnostic, EvmVersion, Options, Severity};

/// EIP-170's limit on a contract's code. EIP-3860 allows a constructor twice as much.
const CODE_LIMIT: usize = 24_576;
/// What EIP-7954 raises it to. A constructor still has twice as much.
const RAISED_CODE_LIMIT: usize = 65_536;
/// Runs do not buy this many bytes, so code that is further over its limit is not compiled again.
const HOPELESS_EXCESS: usize = 768 << 10;
/// Up to so many runs, and without copies of code, they do not multiply its size by this much.
const MODEST_RUNS: u64 = 1000;
const HOPELESS_FACTOR: usize = 3;

/// The most bytes that one kind of code may take.
#[derive(Clone, Copy)]
pub(super) struct SizeLimit {
    bytes: usize,
    is_creation: bool,
    /// What a message says that the limit comes from.
    rule: &'static str,
}

impl SizeLimit {
    /// `None` if code of this kind may have any size.
    pub fn new(options: &Options, is_creation: bool) -> Option<Self> {
        let since = if is_creation {
            EvmVersion::Shanghai
        } else {
            EvmVersion::SpuriousDragon
        };
        let (bytes, rule) = match (options.size_limit, options.evm_version) {
            (Some(0), _) => return None,
            (Some(bytes), _) => (bytes, "the size limit"),
            (None, fork) if fork >= EvmVersion::Amsterdam => (RAISED_CODE_LIMIT, "EIP-7954"),
            (None, fork) if fork < since => return None,
            (None, _) if is_creation => (CODE_LIMIT, "EIP-3860"),
            (None, _) => (CODE_LIMIT, "EIP-170"),
        };
        Some(Self {
            bytes: bytes.saturating_mul(1 + usize::from(is_creation)),
            is_creation,
            rule,
        })
    }

    /// Whether `built`, compiled for `runs`, is too large and may fit for fewer.
    pub fn may_fit_smaller(self, built: &Built<'_>, runs: u64) -> bool {
        let (size, code) = (built.bytecode.bytes.len(), built.bytecode.code_length);
        let has_copies = || {
            let count =
                |module: &Module| module.functions.items.iter().map(inst_count).sum::<usize>();
            count(&built.module) > count(&ir::lower(built.object, Lowering::new(built.module.cost)))
        };
        (1..=HOPELESS_EXCESS).contains(&size.saturating_sub(self.bytes))
            && size - code < self.bytes
            && (runs > MODEST_RUNS || code / HOPELESS_FACTOR < self.bytes || has_copies())
    }

    /// Finds about the most runs, below `runs`, at which the code fits. `build` gives the code and its
    /// size for a number of runs, where zero asks for size alone.
    pub fn fit<T>(
        self,
        runs: u64,
        mut build: impl FnMut(u64) -> Option<(T, usize)>,
    ) -> Option<(u64, T)> {
        let mut fitting = |runs: u64| Some((runs, build(runs).filter(|it| it.1 <= self.bytes)?.0));
        let (mut best, mut too_many) = (fitting(0)?, runs);
        // Size grows roughly with the logarithm of the runs. A quarter more of them gains next to nothing.
        while too_many.saturating_sub(best.0) > 1 + best.0 / 4 {
            let middle = (u128::from(best.0.max(1)) * u128::from(too_many)).isqrt() as u64;
            let middle = middle.max(best.0 + 1);
            match fitting(middle) {
                Some(better) => best = better,
                None => too_many = middle,
            }
        }
        Some(best)
    }

    fn excess(self, size: usize) -> String {
        let code = if self.is_creation {
            "creation"
        } else {
            "run-time"
        };
        format!(
            "the {code} code takes {size} bytes, and {} allows {}",
            self.rule, self.bytes
        )
    }

    /// The note for code that took `size` bytes as it was asked for, and takes `fitted` at `runs`.
    pub fn note(self, object: &Object, size: usize, runs: u64, fitted: usize) -> Diagnostic {
        let goal = match runs {
            0 => "size alone".to_owned(),
            _ => format!("`runs = {runs}`"),
        };
        let message = format!(
            "{}, so it is optimized for {goal} instead, and takes {fitted}",
            self.excess(size)
        );
        Diagnostic {
            severity: Severity::Note,
            ..Diagnostic::warning("fewer_runs", object.name_span, message)
                .with_help("for a chain with another limit or none, set the size limit")
        }
    }

    /// The warning for code of `size` bytes, if it needs one.
    pub fn warning(self, object: &Object, size: usize, is_optimized: bool) -> Option<Diagnostic> {
        let code = if self.is_creation {
            "init_code_size"
        } else {
            "code_size"
        };
        let help = match is_optimized {
            true => "fewer runs do not make it fit; move code or data into another contract",
            false => "turn the optimizer on, or move code or data into another contract",
        };
        (size > self.bytes)
            .then(|| Diagnostic::warning(code, object.name_span, self.excess(size)).with_help(help))
    }
}

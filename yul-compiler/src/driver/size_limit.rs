//! The chain's limits on the size of code, and the search for the most runs that keep to them.

use crate::sema::tree::Object;
use crate::{Diagnostic, EvmVersion, Options, Severity};

/// EIP-170's limit on a contract's code. EIP-3860 allows a constructor twice as much.
const CODE_LIMIT: usize = 24_576;
/// What EIP-7954 raises it to. A constructor still has twice as much.
const RAISED_CODE_LIMIT: usize = 65_536;
/// Up to a thousand runs, and at any number, they do not buy this many bytes. Code that is further
/// over its limit is not compiled again.
const HOPELESS_EXCESS: [usize; 2] = [96 << 10, 768 << 10];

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

    /// For code that takes `size` bytes at `runs`, and is too large, finds about the most runs at which
    /// it fits. `data` of those bytes follow the code. `build` gives the code and its size for a number
    /// of runs, where zero asks for size alone.
    pub fn fit<T>(
        self,
        (runs, size, data): (u64, usize, usize),
        mut build: impl FnMut(u64) -> Option<(T, usize)>,
    ) -> Option<(u64, T)> {
        let is_hopeless = data > self.bytes
            || size
                > self
                    .bytes
                    .saturating_add(HOPELESS_EXCESS[usize::from(runs > 1000)]);
        if size <= self.bytes || is_hopeless {
            return None;
        }
        let mut fitting = |runs: u64| Some((runs, build(runs).filter(|it| it.1 <= self.bytes)?.0));
        let (mut best, mut too_many) = (fitting(0)?, runs);
        // Size grows roughly with the logarithm of the runs. A quarter more of them gains next to nothing.
        while too_many - best.0 > 1 + best.0 / 4 {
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

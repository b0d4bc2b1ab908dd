//! The strategies by which an object is compiled, in the order in which they are tried.
//!
//! Nearly every object is done at the first attempt. But optimizing can keep more values live than
//! the source does. That must never get an object refused or overflow its stack, and should not
//! cost it the relocation of its memory. So an attempt that meets an [`Obstacle`] is followed by
//! one with the first of the [`STRATEGIES`] that answers it. Each may be taken only so often, and
//! the list starts over at most once, so the search ends.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::codegen::Settings;
use crate::ir::{Module, Restraint};
use crate::{Diagnostic, EvmVersion, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    /// Lets `memoryguard` set aside as much as the spills need.
    ReserveMemory,
    /// Keeps junk and hoisted constants off the stack.
    LowStack,
    /// Does without `DUPN` and `SWAPN`, so that crowded functions spill and take fewer slots.
    ShortReach,
    /// Searches much longer for a schedule without spills.
    WideSearch,
    /// Optimizes the functions that spill less. That can leave a callee standing that spills too.
    Restrain,
    /// Optimizes them fully again, since they spill anyway.
    Unrestrain,
    /// Moves the program's memory up, and spills below it.
    Relocate,
    /// Runs no pass of the optimizer.
    NoPasses,
    /// Warns of an overflow that is not the optimizer's doing, and runs the passes again.
    AcceptOverflow,
    /// Starts over with the optimizer off: what compiles without it must compile with it.
    Unoptimized,
}

/// Each strategy with its name, and how often it may be taken.
const STRATEGIES: [(Strategy, &str, u32); 10] = [
    (Strategy::ReserveMemory, "reserve-memory", 16),
    (Strategy::LowStack, "low-stack", 1),
    (Strategy::ShortReach, "short-reach", 1),
    (Strategy::WideSearch, "wide-search", 1),
    (Strategy::Restrain, "restrain", 4),
    (Strategy::Unrestrain, "unrestrain", 1),
    (Strategy::Relocate, "relocate", 16),
    (Strategy::NoPasses, "no-passes", 2),
    (Strategy::AcceptOverflow, "accept-overflow", 1),
    (Strategy::Unoptimized, "unoptimized", 1),
];

/// Room for spills changes the code, which may then need more room. After this many turns, each
/// further one doubles what it grants, so the need cannot keep ahead.
const EXACT_TURNS: u32 = 6;

/// Why an attempt gave no code.
pub(super) enum Obstacle {
    /// The spills need this many bytes, and `memoryguard` has set fewer aside.
    NeedsRoom(usize),
    /// Some chain of calls needs more stack than there is.
    Overflow,
    /// There is no cheap place for the spills.
    Spills {
        bytes: usize,
        /// Where the names of the functions that spill stand.
        functions: Vec<Span>,
        /// The error to give if no memory at all is safe to use.
        refusal: Option<Box<Diagnostic>>,
    },
    /// A checker has found a fault in the compiler.
    Fault(String),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NeedsRoom(bytes) => write!(f, "`memoryguard` must set {bytes} bytes aside"),
            Self::Overflow => f.write_str("the stack overflows"),
            Self::Spills { bytes, .. } => write!(f, "no cheap place for {bytes} bytes of spills"),
            Self::Fault(fault) => f.write_str(fault),
        }
    }
}

/// What the strategies so far have made of the options.
pub(super) struct Tuning {
    pub runs_passes: bool,
    /// How many bytes `memoryguard` sets aside.
    pub reserved_bytes: usize,
    /// Whether an overflow of the stack is a warning, and no obstacle.
    pub allows_overflow: bool,
    pub back_end: Settings,
    /// By the place of each function's name, which its copies share.
    restraints: FxHashMap<Span, Restraint>,
}

impl Tuning {
    pub fn restrain(&self, module: &mut Module) {
        for function in &mut module.functions.items {
            function.restraint = self.restraint(function.name_span);
        }
    }

    fn restraint(&self, function: Span) -> Restraint {
        self.restraints.get(&function).copied().unwrap_or_default()
    }
}

pub(super) struct StrategySearch {
    pub tuning: Tuning,
    /// The name of the latest strategy.
    pub name: &'static str,
    /// How often each strategy has been taken.
    turns: [u32; STRATEGIES.len()],
    fork: EvmVersion,
}

impl StrategySearch {
    pub fn new(optimize: bool, fork: EvmVersion) -> Self {
        let tuning = Tuning {
            runs_passes: optimize,
            reserved_bytes: 0,
            allows_overflow: false,
            back_end: Settings::new(optimize),
            restraints: FxHashMap::default(),
        };
        Self {
            tuning,
            name: "standard",
            turns: [0; STRATEGIES.len()],
            fork,
        }
    }

    /// Takes the next strategy, and tells whether the object must be lowered and optimized anew.
    pub fn overcome(&mut self, obstacle: Obstacle) -> Result<bool, Diagnostic> {
        let next = STRATEGIES.into_iter().find(|&(strategy, _, most)| {
            self.turns[strategy as usize] < most && self.answers(strategy, &obstacle)
        });
        let Some((strategy, name, _)) = next else {
            return Err(match obstacle {
                Obstacle::Spills {
                    refusal: Some(refusal),
                    ..
                } => *refusal,
                other => Diagnostic::internal(&other.to_string()),
            });
        };
        self.turns[strategy as usize] += 1;
        self.take(strategy, obstacle);
        self.name = name;
        let keeps_module = matches!(
            strategy,
            Strategy::LowStack | Strategy::ShortReach | Strategy::WideSearch | Strategy::Relocate
        );
        if !keeps_module {
            // The new code may do without spills.
            self.tuning.back_end.relocation = 0;
        }
        Ok(!keeps_module)
    }

    fn answers(&self, strategy: Strategy, obstacle: &Obstacle) -> bool {
        let tuning = &self.tuning;
        match (strategy, obstacle) {
            (Strategy::ReserveMemory, Obstacle::NeedsRoom(_))
            | (Strategy::LowStack | Strategy::AcceptOverflow, Obstacle::Overflow)
            | (Strategy::WideSearch, Obstacle::Spills { .. }) => true,
            (Strategy::ShortReach, Obstacle::Overflow) => self.fork.has_deep_stack(),
            (Strategy::Restrain, Obstacle::Spills { functions, .. }) => {
                tuning.runs_passes
                    && self.turns[Strategy::Unrestrain as usize] == 0
                    && (functions.iter()).all(|&name| tuning.restraint(name) < Restraint::AsWritten)
            }
            (Strategy::Unrestrain, Obstacle::Spills { .. }) => !tuning.restraints.is_empty(),
            (Strategy::Relocate, Obstacle::Spills { refusal, .. }) => refusal.is_none(),
            (Strategy::NoPasses, Obstacle::Overflow | Obstacle::Spills { .. }) => {
                tuning.runs_passes
            }
            (Strategy::Unoptimized, Obstacle::Spills { .. }) => tuning.back_end.optimize,
            _ => false,
        }
    }

    fn take(&mut self, strategy: Strategy, obstacle: Obstacle) {
        let (bytes, functions) = match obstacle {
            Obstacle::NeedsRoom(bytes) => (bytes, Vec::new()),
            Obstacle::Spills {
                bytes, functions, ..
            } => (bytes, functions),
            Obstacle::Overflow | Obstacle::Fault(_) => (0, Vec::new()),
        };
        let room = bytes << u32::from(self.turns[strategy as usize] > EXACT_TURNS);
        let tuning = &mut self.tuning;
        match strategy {
            Strategy::ReserveMemory => tuning.reserved_bytes = room,
            Strategy::LowStack => tuning.back_end.keeps_stack_low = true,
            Strategy::ShortReach => tuning.back_end.has_short_reach = true,
            Strategy::WideSearch => tuning.back_end.searches_widely = true,
            Strategy::Restrain => {
                for function in functions {
                    let tighter = match tuning.restraint(function) {
                        Restraint::None => Restraint::Apart,
                        _ => Restraint::AsWritten,
                    };
                    tuning.restraints.insert(function, tighter);
                }
            }
            Strategy::Unrestrain => tuning.restraints.clear(),
            Strategy::Relocate => tuning.back_end.relocation = room,
            Strategy::NoPasses => tuning.runs_passes = false,
            Strategy::AcceptOverflow => {
                (tuning.allows_overflow, tuning.runs_passes) = (true, tuning.back_end.optimize);
            }
            Strategy::Unoptimized => *self = Self::new(false, self.fork),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Options, compile};

    /// The strategies for code that starts with `start`, and then has 24 live values.
    fn tried(start: &str, optimize: bool) -> Vec<String> {
        let loads = (0..24).map(|i| format!("let v{i} := sload({i}) "));
        let uses = (0..48).map(|i| format!("sstore(gas(), v{}) ", i * 7 % 24));
        let source = format!("{{ {start} {} }}", String::from_iter(loads.chain(uses)));
        let mut options = Options {
            optimize,
            ..Options::default()
        };
        options.inspect.strategies = true;
        let text = match compile(&source, &options) {
            Ok(artifact) => artifact.reports.strategies.unwrap(),
            Err(errors) => return vec![errors[0].code.to_owned()],
        };
        let names = text
            .lines()
            .skip(1)
            .flat_map(|line| line.split_whitespace().next());
        names.map(str::to_owned).collect()
    }

    #[test]
    fn each_obstacle_leads_to_the_strategies_that_answer_it() {
        let anywhere = "log0(calldataload(0), 32)";
        assert_eq!(tried("", true), ["standard"]);
        assert_eq!(
            tried("log0(memoryguard(64), 32)", true),
            ["standard", "reserve-memory"]
        );
        assert_eq!(
            tried(anywhere, false),
            ["standard", "wide-search", "relocate"]
        );
        assert_eq!(
            tried(anywhere, true),
            [
                "standard",
                "wide-search",
                "restrain",
                "restrain",
                "unrestrain",
                "relocate"
            ]
        );
        assert_eq!(
            tried("verbatim_0i_0o(hex'5f5f52')", true),
            ["stack_too_deep"]
        );
    }
}

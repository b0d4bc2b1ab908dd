//! The choices that hold for one whole program.

use yul_compiler::EvmVersion;

use super::Mode;
use super::random::Random;
use super::shapes::{Group, STATEMENTS};

/// How a program uses memory. Each asks for its own way to spill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    /// Constant and masked addresses only, so that a compiler can prove a bound.
    Bounded,
    /// Any low address, some from call data.
    Raw,
    /// A free-memory pointer at 0x40, and fixed addresses that overlap what it hands out.
    Allocator,
    /// A free-memory pointer that starts at `memoryguard` of this size.
    Guarded(usize),
}

/// What a failed check does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Revert,
    /// Keeps the logs and the storage that a revert would hide.
    Return,
    /// Lets the program run on.
    Log,
}

pub(super) struct Style {
    pub fork: EvmVersion,
    pub memory: Memory,
    pub failure: Failure,
    pub pressure: bool,
    /// A factor on the live values of top-level code, so that they pass the reach of `DUPN` too.
    pub crowding: usize,
    pub msize: bool,
    pub verbatim: bool,
    pub reenters: bool,
    /// One for each group of [`STATEMENTS`].
    pub weights: Vec<usize>,
    /// Of a log, a store and a call, as the way to show a value.
    pub observers: [usize; 3],
}

/// Builtins that shapes use and that the oldest fork lacks.
const LATER_BUILTINS: &[(&str, EvmVersion)] = &[
    ("revert(", EvmVersion::Byzantium),
    ("returndata", EvmVersion::Byzantium),
    // Before EIP-150, a call that asks for all gas fails.
    ("gas()", EvmVersion::TangerineWhistle),
    ("staticcall(", EvmVersion::Byzantium),
    ("shl(", EvmVersion::Constantinople),
    ("shr(", EvmVersion::Constantinople),
    ("sar(", EvmVersion::Constantinople),
    ("create2(", EvmVersion::Constantinople),
    ("extcodehash(", EvmVersion::Constantinople),
    ("selfbalance(", EvmVersion::Istanbul),
    ("chainid(", EvmVersion::Istanbul),
    ("tload(", EvmVersion::Cancun),
    ("tstore(", EvmVersion::Cancun),
    ("mcopy(", EvmVersion::Cancun),
    ("clz(", EvmVersion::Osaka),
    ("slotnum(", EvmVersion::Amsterdam),
    // `EXCHANGE`
    ("hex\"e8", EvmVersion::Amsterdam),
];

/// The ends of the `verbatim` code that has `MLOAD`, `MSTORE` or `LOG1`.
const MEMORY_OPCODES: [&str; 3] = ["51\"", "52\"", "a1\""];

impl Style {
    pub fn choose(random: &mut Random, mode: Mode) -> Self {
        let pressure = mode == Mode::Pressure;
        let next = if pressure { 2 } else { 1 };
        let fork = match random.weighted(&[6 - next, next, 1, 3]) {
            0 => EvmVersion::default(),
            1 => EvmVersion::Amsterdam,
            2 => EvmVersion::Homestead,
            _ => random.pick(EvmVersion::ALL),
        };
        let guarded = Memory::Guarded(random.pick(&[0x80, 0x80, 0xa0, 0x180]));
        let memory = random.pick(&[Memory::Bounded, Memory::Raw, Memory::Allocator, guarded]);
        let is_guarded = memory == guarded;
        let weights = weights(random);
        let msize = random.percent(if pressure { 25 } else { 10 });
        Self {
            weights,
            fork,
            memory,
            // A program under pressure is long, and one failed check would hide the rest of it.
            failure: match pressure && random.percent(50) {
                true => Failure::Log,
                false => random.pick(&[Failure::Revert, Failure::Return, Failure::Log]),
            },
            pressure,
            crowding: match fork >= EvmVersion::Amsterdam && pressure {
                true => random.pick(&[1, 1, 4, 12]),
                false => 1,
            },
            msize,
            // It would rule out hiding spills under a guard from `msize`.
            verbatim: !(is_guarded && msize) && random.percent(15),
            reenters: random.percent(30),
            observers: random.pick(&[[1, 0, 0], [1, 0, 0], [4, 2, 1], [1, 4, 0], [1, 0, 2]]),
        }
    }

    pub fn has_allocator(&self) -> bool {
        matches!(self.memory, Memory::Allocator | Memory::Guarded(_))
    }

    fn is_guarded(&self) -> bool {
        matches!(self.memory, Memory::Guarded(_))
    }

    /// Whether a program of this style may hold the shape.
    pub fn allows(&self, shape: &str) -> bool {
        let lacks = |&(name, since): &(&str, EvmVersion)| self.fork < since && shape.contains(name);
        let touches_memory = MEMORY_OPCODES.iter().any(|end| shape.contains(end));
        !LATER_BUILTINS.iter().any(lacks)
            && (self.msize || !shape.contains("@heap_size("))
            // Under a guard the size of memory depends on what the compiler set aside.
            && (self.msize && !self.is_guarded() || !shape.contains("msize("))
            && (self.verbatim || !shape.contains("verbatim"))
            // Without a guard they would rule out spilling.
            && (self.is_guarded() || !self.pressure || !touches_memory)
            && (self.memory != Memory::Bounded || !shape.contains("$P"))
    }
}

/// A mix of most groups, or hardly more than two of them. Only in such a plain program does an
/// analysis know enough for the boldest rewrites.
fn weights(random: &mut Random) -> Vec<usize> {
    if random.percent(35) {
        let essentials = STATEMENTS.iter().map(|it| usize::from(it.is_essential));
        let mut weights: Vec<usize> = essentials.collect();
        for _ in 0..random.between(1, 3) {
            weights[random.below(STATEMENTS.len())] += 6;
        }
        return weights;
    }
    let weight = |group: &Group| {
        let factor = random.pick(&[0, 0, 1, 1, 1, 2, 6]);
        group.weight * factor.max(usize::from(group.is_essential))
    };
    STATEMENTS.iter().map(weight).collect()
}

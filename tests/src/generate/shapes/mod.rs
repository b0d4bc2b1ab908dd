//! The templates that programs are made of. `template` explains their holes.
//!
//! To aim the generator at a new optimization, add the pattern that it looks for and the near
//! misses that it must leave alone.

mod arithmetic;
mod control;
mod counters;
mod library;
mod loops;
mod memory;
mod ranges;
mod values;
mod world;

pub(super) use control::{ENDINGS, FAILURES};
pub(super) use library::LIBRARY;
pub(super) use memory::{OUTPUTS, RECORD_ENDINGS, RECORD_READERS};
pub(super) use values::{
    CONDITIONS, LIVE_VALUES, MEMBER_READS, READS, REWRITES, SLOTS, SMALL_VALUES, USUAL_ARGUMENTS,
};

/// What a group of statements asks of the place where it stands.
#[derive(Clone, Copy)]
pub(super) enum Needs {
    Nothing,
    /// Time for a loop.
    Loop,
    /// Time for a loop of up to 70 turns.
    LongLoop,
    /// A free-memory pointer.
    Allocator,
    /// A free-memory pointer, and no promise about where it points.
    NoGuard,
    /// The data of a deployed object.
    Members,
    /// The sub-object of a deployed object, and memory to hide it in.
    Creation,
    Pressure,
    /// Leave to call the contract itself.
    Reentry,
    /// Leave to run out of gas.
    AllGas,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Shapes(&'static [&'static str]),
    Call,
    Switch,
    Nest,
    Record,
    RowOfChecks,
    DeepExpression,
    StateMachine,
}

pub(super) struct Group {
    /// How often it is chosen, before each program's own factor.
    pub weight: usize,
    /// Whether every program has some of it.
    pub is_essential: bool,
    pub needs: Needs,
    pub kind: Kind,
}

const fn group(weight: usize, needs: Needs, kind: Kind) -> Group {
    Group {
        weight,
        is_essential: false,
        needs,
        kind,
    }
}

const fn shapes(weight: usize, needs: Needs, shapes: &'static [&'static str]) -> Group {
    group(weight, needs, Kind::Shapes(shapes))
}

const fn essential(group: Group) -> Group {
    Group {
        is_essential: true,
        ..group
    }
}

pub(super) const STATEMENTS: &[Group] = &[
    essential(shapes(16, Needs::Nothing, control::VARIABLES)),
    essential(group(10, Needs::Nothing, Kind::Call)),
    shapes(10, Needs::Nothing, control::BRANCHES),
    shapes(4, Needs::Nothing, control::TWINS),
    shapes(3, Needs::Nothing, control::REPEATS),
    shapes(4, Needs::Nothing, control::CHOICES),
    shapes(3, Needs::Nothing, control::ROWS),
    shapes(3, Needs::Nothing, control::STOPS),
    shapes(8, Needs::Loop, loops::LOOPS),
    shapes(6, Needs::Loop, loops::PATTERNS),
    group(4, Needs::LongLoop, Kind::Nest),
    shapes(3, Needs::LongLoop, loops::LONG_LOOPS),
    shapes(3, Needs::Loop, counters::LOOPS),
    shapes(3, Needs::LongLoop, arithmetic::UNROLLED_LOOPS),
    shapes(4, Needs::Nothing, arithmetic::SHIFTS),
    shapes(1, Needs::Nothing, arithmetic::OFFSET_CHECKS),
    shapes(2, Needs::Nothing, arithmetic::CONTINUATIONS),
    shapes(2, Needs::AllGas, control::OUT_OF_GAS),
    shapes(2, Needs::AllGas, memory::CHECKED_TOO_LATE),
    shapes(4, Needs::AllGas, memory::FAR_ACCESSES),
    shapes(3, Needs::AllGas, memory::FAR_OUTPUTS),
    group(4, Needs::Nothing, Kind::Switch),
    group(4, Needs::Nothing, Kind::RowOfChecks),
    shapes(2, Needs::Nothing, control::PROLOGUES),
    shapes(8, Needs::Nothing, ranges::FACTS),
    shapes(4, Needs::Nothing, ranges::ORDERS),
    shapes(4, Needs::Nothing, ranges::BITS),
    shapes(5, Needs::Nothing, ranges::CHECKS),
    shapes(10, Needs::Nothing, memory::ACCESSES),
    shapes(8, Needs::Nothing, memory::OVERLAPS),
    group(3, Needs::Nothing, Kind::Record),
    shapes(2, Needs::Loop, counters::COPIES),
    shapes(12, Needs::Allocator, memory::ALLOCATIONS),
    shapes(3, Needs::Allocator, memory::OVERRUN_POINTERS),
    shapes(2, Needs::NoGuard, memory::ARBITRARY_POINTERS),
    shapes(10, Needs::Nothing, world::STORAGE),
    shapes(4, Needs::Nothing, world::CALLS),
    shapes(10, Needs::Reentry, world::REENTRY),
    shapes(10, Needs::Nothing, world::VERBATIM),
    shapes(8, Needs::Members, world::DATA),
    shapes(4, Needs::Creation, world::CREATIONS),
    group(4, Needs::Pressure, Kind::DeepExpression),
    group(1, Needs::Loop, Kind::StateMachine),
    shapes(6, Needs::Pressure, control::SHUFFLES),
];

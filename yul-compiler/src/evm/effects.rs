//! What an instruction or a function may do beyond computing its results.

use std::ops::{BitOr, BitOrAssign};

/// A set of effects. Each write flag lies eight bits above the read flag for the same place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Effects(u32);

impl Effects {
    pub const NONE: Self = Self(0);
    pub const READ_MEMORY: Self = Self(1);
    pub const READ_STORAGE: Self = Self(1 << 1);
    pub const READ_TRANSIENT: Self = Self(1 << 2);
    pub const READ_RETURN_DATA: Self = Self(1 << 3);
    /// Balances and code of any account.
    pub const READ_ACCOUNTS: Self = Self(1 << 4);
    /// Variables that the compiler keeps in memory of its own.
    pub const READ_CELL: Self = Self(1 << 6);
    pub const WRITE_MEMORY: Self = Self(1 << 8);
    pub const WRITE_STORAGE: Self = Self(1 << 9);
    pub const WRITE_TRANSIENT: Self = Self(1 << 10);
    pub const WRITE_RETURN_DATA: Self = Self(1 << 11);
    pub const WRITE_ACCOUNTS: Self = Self(1 << 12);
    pub const LOG: Self = Self(1 << 13);
    pub const WRITE_CELL: Self = Self(1 << 14);
    /// May end the call successfully, which makes all earlier writes to the world visible.
    pub const STOP: Self = Self(1 << 16);
    /// May end the call by reverting or failing.
    pub const REVERT: Self = Self(1 << 17);
    /// May run forever.
    pub const DIVERGE: Self = Self(1 << 18);
    /// Gives a result that depends on where it runs (`gas`, `pc`, `msize`): it may be dropped
    /// when unused, but never merged or moved.
    pub const VOLATILE: Self = Self(1 << 19);

    /// What code that is called from outside can see.
    pub const READ_WORLD: Self = Self::READ_STORAGE
        .with(Self::READ_TRANSIENT)
        .with(Self::READ_ACCOUNTS);
    /// What code that is called from outside can change.
    pub const WRITE_WORLD: Self = Self(Self::READ_WORLD.0 << 8).with(Self::LOG);
    /// What every kind of message call does.
    pub const MESSAGE: Self = Self::READ_WORLD
        .with(Self::READ_MEMORY)
        .with(Self::WRITE_MEMORY)
        .with(Self::WRITE_RETURN_DATA);
    pub const READS: Self = Self(0x5f);
    pub const WRITES: Self = Self(0x7f00);
    /// Ways not to reach the next instruction.
    pub const EXITS: Self = Self::STOP.with(Self::REVERT).with(Self::DIVERGE);
    pub const ALL: Self = Self::READS
        .with(Self::WRITES)
        .with(Self::EXITS)
        .with(Self::VOLATILE);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether the results depend on the operands alone and nothing else happens.
    pub const fn is_pure(self) -> bool {
        self.0 == 0
    }

    /// Whether it may be dropped when nothing uses its results.
    pub const fn is_removable(self) -> bool {
        !self.intersects(Self::WRITES.with(Self::EXITS))
    }

    /// The writes that can change what these effects read.
    pub const fn clobbered_by(self) -> Self {
        Self((self.0 & Self::READS.0) << 8)
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

//! The forks that code can be compiled for.

use std::fmt;
use std::str::FromStr;

use super::byte::REACH;
use super::deep::DEEP_REACH;

/// A fork of the EVM. Later forks compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EvmVersion {
    /// `homestead`
    Homestead,
    /// `tangerineWhistle`
    TangerineWhistle,
    /// `spuriousDragon`
    SpuriousDragon,
    /// `byzantium`
    Byzantium,
    /// `constantinople`
    Constantinople,
    /// `petersburg`
    Petersburg,
    /// `istanbul`
    Istanbul,
    /// `berlin`
    Berlin,
    /// `london`
    London,
    /// `paris`
    Paris,
    /// `shanghai`
    Shanghai,
    /// `cancun`
    Cancun,
    /// `prague`
    Prague,
    /// `osaka`
    #[default]
    Osaka,
    /// `amsterdam`, which is experimental: its rules may change until it is live, and the bytes
    /// that are compiled for it with them.
    Amsterdam,
}

impl EvmVersion {
    /// Every fork, oldest first.
    pub const ALL: &[Self] = &[
        Self::Homestead,
        Self::TangerineWhistle,
        Self::SpuriousDragon,
        Self::Byzantium,
        Self::Constantinople,
        Self::Petersburg,
        Self::Istanbul,
        Self::Berlin,
        Self::London,
        Self::Paris,
        Self::Shanghai,
        Self::Cancun,
        Self::Prague,
        Self::Osaka,
        Self::Amsterdam,
    ];

    /// The fork's name as solc spells it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Homestead => "homestead",
            Self::TangerineWhistle => "tangerineWhistle",
            Self::SpuriousDragon => "spuriousDragon",
            Self::Byzantium => "byzantium",
            Self::Constantinople => "constantinople",
            Self::Petersburg => "petersburg",
            Self::Istanbul => "istanbul",
            Self::Berlin => "berlin",
            Self::London => "london",
            Self::Paris => "paris",
            Self::Shanghai => "shanghai",
            Self::Cancun => "cancun",
            Self::Prague => "prague",
            Self::Osaka => "osaka",
            Self::Amsterdam => "amsterdam",
        }
    }

    /// The name that parses as the fork's `SpecId` in revm.
    pub const fn revm_name(self) -> &'static str {
        match self {
            Self::Homestead => "Homestead",
            Self::TangerineWhistle => "Tangerine",
            Self::SpuriousDragon => "Spurious",
            Self::Byzantium => "Byzantium",
            // The two began in the same block, so revm has only the second.
            Self::Constantinople | Self::Petersburg => "Petersburg",
            Self::Istanbul => "Istanbul",
            Self::Berlin => "Berlin",
            Self::London => "London",
            Self::Paris => "Merge",
            Self::Shanghai => "Shanghai",
            Self::Cancun => "Cancun",
            Self::Prague => "Prague",
            Self::Osaka => "Osaka",
            Self::Amsterdam => "Amsterdam",
        }
    }

    pub(crate) fn has_push0(self) -> bool {
        self >= Self::Shanghai
    }

    /// Whether it has `DUPN`, `SWAPN` and `EXCHANGE`.
    pub(crate) fn has_deep_stack(self) -> bool {
        self >= Self::Amsterdam
    }

    /// The deepest copy and the deepest swap.
    pub(crate) fn reach(self) -> usize {
        if self.has_deep_stack() {
            DEEP_REACH
        } else {
            REACH
        }
    }

    /// The gas for deploying one byte of run-time code, which EIP-8037 raises.
    pub(crate) fn deposit_gas_per_byte(self) -> u32 {
        if self >= Self::Amsterdam { 1530 } else { 200 }
    }
}

impl fmt::Display for EvmVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The error for a name that is no fork's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownEvmVersion(String);

impl fmt::Display for UnknownEvmVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = EvmVersion::ALL.iter().map(|fork| fork.name()).collect();
        write!(
            f,
            "unknown EVM version `{}`; expected one of {}",
            self.0,
            names.join(", ")
        )
    }
}

impl std::error::Error for UnknownEvmVersion {}

impl FromStr for EvmVersion {
    type Err = UnknownEvmVersion;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|fork| fork.name() == name);
        found
            .copied()
            .ok_or_else(|| UnknownEvmVersion(name.to_owned()))
    }
}

//! The forks that code can be compiled for.

use std::fmt;
use std::str::FromStr;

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
        }
    }

    pub(crate) fn has_push0(self) -> bool {
        self >= Self::Shanghai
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

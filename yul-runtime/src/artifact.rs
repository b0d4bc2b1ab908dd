//! The type of a module's `ARTIFACT`.

use core::fmt;

use crate::SourceMap;
use crate::parts::{Code, Parts};

/// A compiled contract: its bytes, the places in them that are filled in later, and its source map.
///
/// Every module that [`yul!`](crate::yul) makes has one, named `ARTIFACT`. It never gives out bytes
/// in which a library's address is missing.
#[derive(Clone, Copy)]
pub struct Artifact {
    pub(crate) parts: &'static Parts,
}

/// The places in bytecode where one named value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// The argument of `linkersymbol` or `loadimmutable`.
    pub name: &'static str,
    /// Where the value starts, ascending. An address takes 20 bytes and an immutable 32.
    pub offsets: &'static [usize],
}

/// Why there are no bytes to deploy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkError {
    /// This `linkersymbol` has no address.
    Unlinked(&'static str),
    /// An address was given for this name, which is no unlinked symbol of the contract.
    #[cfg(feature = "alloc")]
    UnknownSymbol(alloc::string::String),
    /// Two different addresses were given for this symbol.
    Conflict(&'static str),
}

impl Artifact {
    /// The outermost object's name; `object` for a bare block.
    pub const fn name(&self) -> &'static str {
        self.parts.name
    }

    /// The fork that it was compiled for, as `#![evm_version = "…"]` spells it.
    pub const fn evm_version(&self) -> &'static str {
        self.parts.evm_version
    }

    /// The ABI as JSON.
    pub const fn abi(&self) -> &'static str {
        self.parts.abi
    }

    /// The creation code.
    ///
    /// # Errors
    /// If a library has no address yet.
    pub const fn bytecode(&self) -> Result<&'static [u8], LinkError> {
        complete(&self.parts.creation)
    }

    /// The run-time code, with zeros where immutables go.
    ///
    /// # Errors
    /// If a library has no address yet.
    pub const fn deployed_bytecode(&self) -> Result<&'static [u8], LinkError> {
        complete(&self.parts.deployed)
    }

    /// The symbols that have no address yet, with their places in the creation code.
    pub const fn link_references(&self) -> &'static [Reference] {
        self.parts.creation.link_references
    }

    /// The symbols that have no address yet, with their places in the run-time code.
    pub const fn deployed_link_references(&self) -> &'static [Reference] {
        self.parts.deployed.link_references
    }

    /// The places of the immutables in the run-time code.
    pub const fn immutable_references(&self) -> &'static [Reference] {
        self.parts.immutables
    }

    /// The file and line of each instruction of the constructor.
    pub const fn source_map(&self) -> SourceMap {
        SourceMap::new(self.parts.creation.lines, self.parts.files)
    }

    /// The file and line of each instruction of the run-time code.
    pub const fn deployed_source_map(&self) -> SourceMap {
        SourceMap::new(self.parts.deployed.lines, self.parts.files)
    }
}

const fn complete(code: &Code) -> Result<&'static [u8], LinkError> {
    match code.link_references {
        [] => Ok(code.bytes),
        [first, ..] => Err(LinkError::Unlinked(first.name)),
    }
}

impl fmt::Debug for Artifact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Artifact")
            .field("name", &self.name())
            .field("evm_version", &self.evm_version())
            .field("link_references", &self.link_references())
            .field("immutable_references", &self.immutable_references())
            .finish_non_exhaustive()
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unlinked(name) => write!(
                f,
                "the library `{name}` has no address; give it one with `Artifact::link`"
            ),
            #[cfg(feature = "alloc")]
            Self::UnknownSymbol(name) => {
                write!(f, "the contract has no unlinked symbol `{name}`")
            }
            Self::Conflict(name) => write!(f, "the library `{name}` was given two addresses"),
        }
    }
}

impl core::error::Error for LinkError {}

/// Lets one function take both an [`Artifact`] and what is already linked, through `TryInto`.
impl From<core::convert::Infallible> for LinkError {
    fn from(never: core::convert::Infallible) -> Self {
        match never {}
    }
}

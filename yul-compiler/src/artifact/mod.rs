//! What a compilation gives.

mod layout;
pub mod link;
mod reports;
pub mod source_map;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use layout::Layout;
pub(crate) use link::{SIZE_BYTES, late_data_too_large};
pub use reports::{Reports, Requests};

use crate::abi::Interface;
use crate::source::Sources;
use crate::{Diagnostic, EvmVersion, PublicConstant, Span};
use source_map::SourceMap;

/// A compiled Yul object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Artifact {
    /// The outermost object's name; `object` for a bare block.
    pub name: String,
    /// The fork that it was compiled for.
    pub evm_version: EvmVersion,
    /// The outermost object with everything in it.
    pub bytecode: Bytecode,
    /// The sub-object that the outermost object deploys, if there is one.
    pub deployed: Option<Bytecode>,
    /// How many words the harness of [`Options::entry_function`](crate::Options::entry_function)
    /// takes, if one was asked for.
    pub entry_parameters: Option<usize>,
    /// The whole ABI, if the source has an `abi` block.
    pub abi: Option<Interface>,
    /// All warnings, in source order.
    pub warnings: Vec<Diagnostic>,
    /// What the compiler did unasked, such as optimizing for fewer runs so that the code fits.
    pub notes: Vec<Diagnostic>,
    /// The views that [`Options::inspect`](crate::Options::inspect) asked for.
    pub reports: Reports,
    /// The files that it was compiled from, which its spans refer to.
    pub sources: Sources,
    /// For the macro: each `const!` in code that no define has filled, even in unused functions.
    #[doc(hidden)]
    pub open_words: BTreeSet<String>,
    /// Likewise for data.
    #[doc(hidden)]
    pub open_data: BTreeSet<String>,
    /// Whether the root file is a library. It has been checked, and its code does nothing.
    pub is_library: bool,
    /// Each `pub const` that the root file declares, or imports without `as`.
    pub constants: Vec<PublicConstant>,
}

/// The bytes of one object, and the places in them that are filled in later.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bytecode {
    /// Holds zeros at every reference.
    pub(crate) bytes: Vec<u8>,
    /// The object's name.
    pub name: String,
    /// How many of the first bytes are instructions. Sub-objects and data follow them.
    pub code_length: usize,
    /// The 20-byte places, sub-objects included, that still wait for a `linkersymbol`'s address.
    pub link_references: Vec<Reference>,
    /// The places, sub-objects included, that still wait for a `const!("name")`'s value.
    pub constant_references: Vec<Reference>,
    /// Where the bytes of each `data "…" const!("name")` are still to be inserted, in order.
    pub data_references: Vec<DataReference>,
    /// The 3-byte sizes and offsets that grow by the length of such data, once for each entry.
    pub size_references: Vec<DataReference>,
    /// The 32-byte places in this object's own code that `setimmutable` fills.
    pub immutable_references: Vec<Reference>,
    /// Where this object's own instructions come from.
    pub source_map: SourceMap,
    /// The sub-objects that the bytes contain, each with its offset.
    pub objects: Vec<(usize, Arc<Bytecode>)>,
    #[doc(hidden)]
    pub layout: Layout,
}

/// The places where one named value goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// The builtin's string argument.
    pub name: String,
    /// The first use in the source.
    pub span: Span,
    /// Offsets into the bytes, ascending. Empty if the optimizer removed every use.
    pub offsets: Vec<usize>,
    /// The bytes that each place takes: 20 for an address, and 32 unless a cast narrows a `const!`.
    pub width: usize,
}

/// A place that waits for the bytes of a `data "…" const!("name")`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataReference {
    /// The argument of `const!`.
    pub name: String,
    /// What the place stands for in the source.
    pub span: Span,
    /// An offset into the bytes.
    pub offset: usize,
}

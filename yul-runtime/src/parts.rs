//! The data that `yul!` writes behind an [`Artifact`].

use core::ops::Range;

use crate::{Artifact, Reference};

/// Everything that an [`Artifact`] knows.
pub struct Parts {
    /// The outermost object's name.
    pub name: &'static str,
    /// The fork, as solc spells it.
    pub evm_version: &'static str,
    /// The ABI as JSON.
    pub abi: &'static str,
    /// The outermost object.
    pub creation: Code,
    /// The object that it deploys.
    pub deployed: Code,
    /// The places of the immutables in `deployed`.
    pub immutables: &'static [Reference],
    /// The files that the line tables refer to by index.
    pub files: &'static [&'static str],
    /// How to compile the program again.
    pub recipe: Recipe,
}

/// One object's bytes.
pub struct Code {
    /// Holds zeros at each of `link_references`.
    pub bytes: &'static [u8],
    /// The symbols that have no address yet.
    pub link_references: &'static [Reference],
    /// A line table by code offset.
    pub lines: &'static [u8],
}

/// The compiler's input. Compilation is deterministic, so the test kit gets all that it needs
/// beyond the bytes by compiling this again.
pub struct Recipe {
    /// The text that was compiled: all files, one after another.
    pub text: &'static str,
    /// The name and the place in `text` of each file but the standard library's, the root first.
    pub sources: &'static [(&'static str, Range<usize>)],
    /// Which of the `sources` is the module's `abi` block.
    pub abi: Option<&'static str>,
    /// The files of `include_bytes!`.
    pub data: &'static [(&'static str, &'static [u8])],
    /// The further names of files, each with the one that it has here.
    pub aliases: &'static [(&'static str, &'static str)],
    /// The values from `#![define(…)]`.
    pub defines: &'static [(&'static str, &'static str)],
    /// A line table by offset into `text`.
    pub lines: &'static [u8],
    /// Whether the optimizer ran.
    pub optimize: bool,
    /// The optimizer's expected number of runs.
    pub runs: u64,
    /// The value of `#![size_limit = …]`.
    pub size_limit: Option<usize>,
    /// The optimizer's step sequence.
    pub steps: Option<&'static str>,
    /// The addresses from `#![link(…)]`.
    pub libraries: &'static [(&'static str, [u8; 20])],
    /// The word or the data of each `const!("name")` in `text`.
    pub constants: &'static [(&'static str, &'static [u8])],
}

/// Makes an [`Artifact`].
pub const fn artifact(parts: &'static Parts) -> Artifact {
    Artifact { parts }
}

/// Makes a [`Reference`].
pub const fn reference(name: &'static str, offsets: &'static [usize]) -> Reference {
    Reference { name, offsets }
}

/// The `ARTIFACT` of a module that has errors, so that its uses cause no further ones.
pub const NO_ARTIFACT: Artifact = {
    const NO_CODE: Code = Code {
        bytes: &[],
        link_references: &[],
        lines: &[],
    };
    artifact(&Parts {
        name: "",
        evm_version: "",
        abi: "[]",
        creation: NO_CODE,
        deployed: NO_CODE,
        immutables: &[],
        files: &[],
        recipe: Recipe {
            text: "",
            sources: &[],
            abi: None,
            data: &[],
            aliases: &[],
            defines: &[],
            lines: &[],
            optimize: false,
            runs: 0,
            size_limit: None,
            steps: None,
            libraries: &[],
            constants: &[],
        },
    })
};

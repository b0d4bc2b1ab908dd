//! What a compilation can be asked for.

use std::collections::BTreeMap;

use crate::artifact::Requests;
use crate::expand::Settings;
use crate::{EvmVersion, Steps};

/// The settings of one compilation. The default optimizes for 200 runs on the newest live fork.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The fork that the code must run on.
    pub evm_version: EvmVersion,
    /// Reads a source as typed Yul whenever its types check, as `yulc --yul` does. Without this it
    /// must also have a `:bool` or use a builtin of that dialect.
    pub prefer_typed: bool,
    /// Whether to run the optimizer.
    pub optimize: bool,
    /// How often run-time code is expected to run: more runs buy cheaper calls with more bytes.
    pub runs: u64,
    /// The most bytes of run-time code that the chain takes; creation code may have twice as many.
    /// `None` means the limits of `evm_version`, and zero no limit. Code that passes its limit is
    /// optimized for fewer runs, if that makes it fit.
    pub size_limit: Option<usize>,
    /// The passes to run in place of the standard sequence, if `optimize` is set.
    pub steps: Option<Steps>,
    /// Addresses for `linkersymbol`, by its argument. Linking never changes the code's layout.
    pub libraries: BTreeMap<String, [u8; 20]>,
    /// Values that replace those of the constants of these names, and that fill each `const!` of
    /// these names. The key `const!(NAME)` does only the latter. A value is the text of a Yul
    /// literal or of a negative number; for data, `0x…` may have any length.
    pub defines: BTreeMap<String, String>,
    /// Compiles a test harness in place of the program: run-time code that calls the Yul function
    /// of this name with the words of its call data, and returns the results as words.
    /// `Object.function` says which object's function is meant.
    pub entry_function: Option<String>,
    /// Views of the compiler's work to put in [`Artifact::reports`](crate::Artifact::reports).
    pub inspect: Requests,
    /// Call data on which to test the compiler itself, at several times the compile time. The IR is
    /// then validated after each pass, and run on some of these calls before each analysis, to assert
    /// every fact that it finds. A fault is an internal error. The bytecode stays the same.
    pub self_check: Option<Vec<Vec<u8>>>,
}

impl Options {
    pub(crate) fn settings(&self) -> Settings<'_> {
        Settings {
            fork: self.evm_version,
            prefer_typed: self.prefer_typed,
            defines: &self.defines,
            entry_function: self.entry_function.as_deref(),
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            evm_version: EvmVersion::default(),
            prefer_typed: false,
            optimize: true,
            runs: 200,
            size_limit: None,
            steps: None,
            libraries: BTreeMap::new(),
            defines: BTreeMap::new(),
            entry_function: None,
            inspect: Requests::default(),
            self_check: None,
        }
    }
}

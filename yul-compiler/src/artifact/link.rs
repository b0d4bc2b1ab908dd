//! Filling library addresses and constants into bytecode.
//!
//! ```
//! use yul_compiler::{Options, compile};
//!
//! let mut artifact = compile(r#"{ sstore(0, linkersymbol("Math")) }"#, &Options::default()).unwrap();
//! assert_eq!(artifact.bytecode.bytes().unwrap_err().names, ["Math"]);
//!
//! assert!(artifact.link("Math", [0x12; 20]));
//! assert!(artifact.bytecode.bytes().unwrap().windows(20).any(|bytes| bytes == [0x12; 20]));
//! ```

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::{Artifact, Bytecode, Reference, U256};

/// The error for bytecode that still has places to fill.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unlinked {
    /// The library symbols and constants that have no value.
    pub names: Vec<String>,
}

impl fmt::Display for Unlinked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not linked yet: `{}`", self.names.join("`, `"))
    }
}

impl std::error::Error for Unlinked {}

impl Artifact {
    /// Writes the address of `linkersymbol(symbol)` to its places in every object. Tells whether
    /// such a symbol was waiting for one.
    pub fn link(&mut self, symbol: &str, address: [u8; 20]) -> bool {
        self.fill(|code| &mut code.link_references, symbol, &address)
    }

    /// Writes the value of `const!("name")` to its places in every object. Tells whether such a
    /// constant was waiting for one.
    pub fn set_constant(&mut self, name: &str, value: U256) -> bool {
        let word = value.to_be_bytes::<32>();
        self.fill(|code| &mut code.constant_references, name, &word)
    }

    fn fill(&mut self, references: References, name: &str, value: &[u8]) -> bool {
        if let Some(deployed) = &mut self.deployed {
            deployed.fill(references, name, value);
        }
        self.bytecode.fill(references, name, value)
    }
}

/// Picks one of an object's lists of references.
type References = fn(&mut Bytecode) -> &mut Vec<Reference>;

impl Bytecode {
    /// The bytes, ready to deploy. Immutables are zero.
    ///
    /// # Errors
    /// If an address or a constant is missing.
    pub fn bytes(&self) -> Result<&[u8], Unlinked> {
        let open = self.link_references.iter().chain(&self.constant_references);
        let names: Vec<String> = open
            .filter(|r| !r.offsets.is_empty())
            .map(|r| r.name.clone())
            .collect();
        if names.is_empty() {
            Ok(&self.bytes)
        } else {
            Err(Unlinked { names })
        }
    }

    /// The bytes with zeros in every place that is not linked yet: not to be deployed.
    pub fn unlinked_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Writes each address to its places, and takes those out of `link_references`.
    pub(crate) fn link_libraries(&mut self, libraries: &BTreeMap<String, [u8; 20]>) {
        for (symbol, address) in libraries {
            self.fill(|code| &mut code.link_references, symbol, address);
        }
    }

    /// Fills one reference, here and in the sub-objects' own copies of their bytes.
    fn fill(&mut self, references: References, name: &str, value: &[u8]) -> bool {
        let open = references(self);
        let Some(index) = open.iter().position(|reference| reference.name == name) else {
            return false;
        };
        for offset in open.remove(index).offsets {
            self.bytes[offset..offset + value.len()].copy_from_slice(value);
        }
        for (_, object) in &mut self.objects {
            let mut open = object
                .link_references
                .iter()
                .chain(&object.constant_references);
            if open.any(|reference| reference.name == name) {
                Arc::make_mut(object).fill(references, name, value);
            }
        }
        true
    }
}

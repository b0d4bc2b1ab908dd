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

use crate::{Artifact, Bytecode, Diagnostic, Reference, Span, U256};

/// The width of a size or an offset that depends on data which is filled in later.
pub(crate) const SIZE_BYTES: usize = 3;

pub(crate) fn late_data_too_large(span: Span) -> Diagnostic {
    let message = "an object that holds `const!` data must be smaller than 16 MiB";
    Diagnostic::error("object_too_large", span, message).with_help("split the data")
}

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
    /// constant was waiting for one. A place that a cast has narrowed takes the low bytes, as the
    /// cast would.
    pub fn set_constant(&mut self, name: &str, value: U256) -> bool {
        let word = value.to_be_bytes::<32>();
        self.fill(|code| &mut code.constant_references, name, &word)
    }

    /// Inserts the bytes of `data "…" const!("name")` in every object, and corrects the sizes and
    /// offsets that depend on them.
    pub(crate) fn set_data(&mut self, name: &str, data: &[u8]) -> Result<(), Diagnostic> {
        if let Some(deployed) = &mut self.deployed {
            deployed.insert_data(name, data)?;
        }
        self.bytecode.insert_data(name, data)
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
        let data = self.data_references.iter().chain(&self.size_references);
        let mut names = Vec::new();
        let open = open.filter(|r| !r.offsets.is_empty()).map(|r| &r.name);
        for name in open.chain(data.map(|r| &r.name)) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        if names.is_empty() {
            Ok(&self.bytes)
        } else {
            Err(Unlinked { names })
        }
    }

    /// The Keccak-256 hash of [`unlinked_bytes`](Self::unlinked_bytes). Once nothing is left to
    /// link, that of creation code is what `create2` hashes into an address.
    pub fn hash(&self) -> [u8; 32] {
        crate::evm::word::keccak256(&self.bytes)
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
        let filled = Vec::from_iter(references(self).extract_if(.., |it| it.name == name));
        if filled.is_empty() {
            return false;
        }
        for Reference { offsets, width, .. } in filled {
            for offset in offsets {
                self.bytes[offset..offset + width].copy_from_slice(&value[value.len() - width..]);
            }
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

    /// Adds `amount` to the size or offset at `place`, and tells whether the sum fits.
    pub(crate) fn grow_size(&mut self, place: usize, amount: usize) -> bool {
        let digits = &mut self.bytes[place..place + SIZE_BYTES];
        let old = digits
            .iter()
            .fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        let new = (old + amount).to_be_bytes();
        digits.copy_from_slice(&new[new.len() - SIZE_BYTES..]);
        old + amount < 1 << (8 * SIZE_BYTES)
    }

    fn insert_data(&mut self, name: &str, data: &[u8]) -> Result<(), Diagnostic> {
        let sizes = Vec::from_iter(self.size_references.extract_if(.., |it| it.name == name));
        for size in &sizes {
            if !self.grow_size(size.offset, data.len()) {
                return Err(late_data_too_large(size.span));
            }
        }
        self.layout.grow(name, data.len());
        let mut is_used = !sizes.is_empty();
        while let Some(index) = self.data_references.iter().rposition(|it| it.name == name) {
            let place = self.data_references.remove(index);
            if self.bytes.len() + data.len() >= 1 << (8 * SIZE_BYTES) {
                return Err(late_data_too_large(place.span));
            }
            is_used = true;
            (self.bytes).splice(place.offset..place.offset, data.iter().copied());
            // Empty data before this one has the same offset, and stays.
            let later_data = self.data_references[index..].iter_mut();
            let places = later_data.chain(&mut self.size_references);
            let references = self.link_references.iter_mut();
            let offsets = (references.chain(&mut self.constant_references))
                .flat_map(|it| &mut it.offsets)
                .chain(places.map(|it| &mut it.offset))
                .chain(self.objects.iter_mut().map(|it| &mut it.0));
            for offset in offsets.filter(|offset| **offset >= place.offset) {
                *offset += data.len();
            }
        }
        for (_, object) in self.objects.iter_mut().filter(|_| is_used) {
            Arc::make_mut(object).insert_data(name, data)?;
        }
        Ok(())
    }
}

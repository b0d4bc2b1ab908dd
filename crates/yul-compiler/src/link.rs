//! Filling library addresses and constants into bytecode.

use std::collections::BTreeMap;

use crate::Bytecode;

impl Bytecode {
    /// The bytes, ready to deploy. Immutables are zero.
    ///
    /// # Errors
    /// The names that are not linked yet.
    pub fn bytes(&self) -> Result<&[u8], Vec<String>> {
        let open = self.link_references.iter().chain(&self.constant_references);
        let names: Vec<String> = open
            .filter(|r| !r.offsets.is_empty())
            .map(|r| r.name.clone())
            .collect();
        if names.is_empty() {
            Ok(&self.bytes)
        } else {
            Err(names)
        }
    }

    /// The bytes with zeros in every place that is not linked yet: not to be deployed.
    pub fn unlinked_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Writes each address to its places, and takes those out of `link_references`.
    pub(crate) fn link_libraries(&mut self, libraries: &BTreeMap<String, [u8; 20]>) {
        self.link_references.retain(|reference| {
            let Some(address) = libraries.get(&reference.name) else {
                return true;
            };
            for &offset in &reference.offsets {
                self.bytes[offset..offset + 20].copy_from_slice(address);
            }
            false
        });
        for (_, object) in &mut self.objects {
            object.link_libraries(libraries);
        }
    }
}

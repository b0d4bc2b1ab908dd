//! Linking at run time.

use alloc::vec::Vec;

use crate::parts::Code;
use crate::{Artifact, LinkError};

/// An [`Artifact`] in which every library has an address.
#[derive(Clone, Debug)]
pub struct Linked {
    artifact: Artifact,
    libraries: Vec<(&'static str, [u8; 20])>,
    bytecode: Vec<u8>,
    deployed_bytecode: Vec<u8>,
}

impl Artifact {
    /// Gives an address to each symbol that `#![link(…)]` left open.
    ///
    /// # Errors
    /// If a symbol gets no address or two, or a name is no open symbol.
    pub fn link<'a, A: Into<[u8; 20]>>(
        &self,
        addresses: impl IntoIterator<Item = (&'a str, A)>,
    ) -> Result<Linked, LinkError> {
        let mut libraries = Vec::new();
        for (name, address) in addresses {
            let address: [u8; 20] = address.into();
            let Some(reference) = self.link_references().iter().find(|r| r.name == name) else {
                return Err(LinkError::UnknownSymbol(name.into()));
            };
            match libraries.iter().find(|(known, _)| *known == name) {
                None => libraries.push((reference.name, address)),
                Some((_, known)) if *known == address => {}
                Some(_) => return Err(LinkError::Conflict(reference.name)),
            }
        }
        Ok(Linked {
            artifact: *self,
            bytecode: filled(&self.parts.creation, &libraries)?,
            deployed_bytecode: filled(&self.parts.deployed, &libraries)?,
            libraries,
        })
    }
}

fn filled(code: &Code, libraries: &[(&str, [u8; 20])]) -> Result<Vec<u8>, LinkError> {
    let mut bytes = code.bytes.to_vec();
    for reference in code.link_references {
        let library = libraries.iter().find(|(name, _)| *name == reference.name);
        let (_, address) = library.ok_or(LinkError::Unlinked(reference.name))?;
        for &offset in reference.offsets {
            bytes[offset..offset + address.len()].copy_from_slice(address);
        }
    }
    Ok(bytes)
}

impl Linked {
    /// The artifact that was linked.
    pub fn artifact(&self) -> Artifact {
        self.artifact
    }

    /// The symbols that were linked at run time, with their addresses.
    pub fn libraries(&self) -> &[(&'static str, [u8; 20])] {
        &self.libraries
    }

    /// The creation code.
    pub fn bytecode(&self) -> &[u8] {
        &self.bytecode
    }

    /// The run-time code, with zeros where immutables go.
    pub fn deployed_bytecode(&self) -> &[u8] {
        &self.deployed_bytecode
    }
}

/// Succeeds if the artifact has no open symbol.
impl TryFrom<Artifact> for Linked {
    type Error = LinkError;

    fn try_from(artifact: Artifact) -> Result<Self, LinkError> {
        artifact.link::<[u8; 20]>([])
    }
}

/// Succeeds if the artifact has no open symbol.
impl TryFrom<&Artifact> for Linked {
    type Error = LinkError;

    fn try_from(artifact: &Artifact) -> Result<Self, LinkError> {
        Self::try_from(*artifact)
    }
}

impl From<&Linked> for Linked {
    fn from(linked: &Linked) -> Self {
        linked.clone()
    }
}

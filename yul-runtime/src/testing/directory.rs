//! What is known of the addresses, beyond their state: names, sources and ABIs.

use std::prelude::rust_2024::*;
use std::sync::Arc;
use std::{format, vec};

use alloy_primitives::{Address, Bytes};

use super::abi::Abi;
use super::program::{Object, Program};
use super::state::Map;

/// A copy takes constant time and memory.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    pub programs: rpds::VectorSync<Arc<Program>>,
    /// Whether any of the programs holds a `debug!`.
    pub has_debug: bool,
    pub names: Map<Address, String>,
    /// The program in which to look first for the source of an account's code.
    pub owners: Map<Address, Arc<Program>>,
    /// The code of each account that was not deployed from an artifact, but may be a part of one.
    pub created: Map<Address, Bytes>,
    /// Those that the test gave.
    pub abis: Map<Address, Arc<Abi>>,
}

impl Directory {
    pub fn add(&mut self, program: &Arc<Program>) {
        if !self
            .programs
            .iter()
            .any(|known| Arc::ptr_eq(known, program))
        {
            self.has_debug |= program.has_debug();
            self.programs.push_back_mut(Arc::clone(program));
        }
    }

    pub fn forget_code(&mut self, address: Address) {
        self.owners.remove_mut(&address);
        self.created.remove_mut(&address);
    }

    pub fn known_name(&self, address: Address) -> Option<String> {
        self.names.get(&address).cloned().or_else(|| {
            let objects = self.objects(self.owners.get(&address), self.created.get(&address)?);
            Some(objects.first()?.contract.clone())
        })
    }

    pub fn name(&self, address: Address) -> String {
        match (self.known_name(address), address.0.0) {
            (Some(name), _) => name,
            // Low addresses belong to the precompiles.
            (None, [zeros @ .., high, low]) if zeros == [0; 18] => {
                format!("address {:#04x}", u16::from_be_bytes([high, low]))
            }
            (None, _) => address.to_string(),
        }
    }

    /// The objects that `code` may have been compiled from: several if different sources gave the
    /// same bytes. An artifact's own objects come before those that it embeds.
    pub fn objects(&self, owner: Option<&Arc<Program>>, code: &[u8]) -> Vec<Object> {
        if code.is_empty() {
            return vec![];
        }
        let matching = |program: &Arc<Program>| program.objects_matching(code);
        let mut objects = owner.map(matching).unwrap_or_default();
        if objects.is_empty() {
            objects.extend(self.programs.iter().flat_map(matching));
        }
        let longest = objects.iter().map(|object| object.len()).max();
        objects.retain(|object| Some(object.len()) == longest);
        objects.sort_by_key(|object| object.path.len());
        objects
    }

    /// The first answer from any ABI. An error may have been passed on from any contract, and a
    /// proxy answers for another, but the names of parameters are best taken from the account's own.
    pub fn find_in_abis<T>(
        &self,
        address: Option<Address>,
        find: impl FnMut(&Abi) -> Option<T>,
    ) -> Option<T> {
        let given = address.and_then(|address| self.abis.get(&address));
        let owner = address.and_then(|address| self.owners.get(&address));
        let programs = || owner.into_iter().chain(&self.programs);
        (given.map(|abi| &**abi).into_iter())
            .chain(programs().map(|program| program.abi()))
            .chain(self.abis.values().map(|abi| &**abi))
            .chain(programs().map(|program| program.other_abi()))
            .find_map(find)
    }
}

//! The state behind a [`Chain`](super::Chain).

use std::collections::BTreeMap;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, B256, Bytes};
use revm::DatabaseRef;
use revm::bytecode::Bytecode;
use revm::database::InMemoryDB;
use revm::state::AccountInfo;
use yul_compiler::EvmVersion;

use super::program::Program;

/// What the block builtins give. Transactions do not advance it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// `number()`; 1 at first.
    pub number: u64,
    /// `timestamp()`; 1 at first.
    pub timestamp: u64,
    /// `coinbase()`.
    pub coinbase: Address,
    /// `gaslimit()`; 60 million at first. It does not limit transactions.
    pub gas_limit: u64,
    /// `basefee()`. Nobody pays it: the gas price is zero.
    pub base_fee: u64,
    /// `blobbasefee()`; 1 at first.
    pub blob_base_fee: u128,
    /// `prevrandao()`, and `difficulty()` before Paris.
    pub prevrandao: B256,
    /// `chainid()`; 1 at first.
    pub chain_id: u64,
    /// `slotnum()`, from Amsterdam on.
    pub slot_number: u64,
}

impl Default for Block {
    fn default() -> Self {
        Self {
            number: 1,
            timestamp: 1,
            coinbase: Address::ZERO,
            gas_limit: 60_000_000,
            base_fee: 0,
            blob_base_fee: 1,
            prevrandao: B256::ZERO,
            chain_id: 1,
            slot_number: 0,
        }
    }
}

/// All accounts and the block at one moment. It can be restored any number of times.
#[derive(Clone, Debug)]
pub struct Snapshot(pub(super) World);

#[derive(Clone, Debug, Default)]
pub(super) struct World {
    pub accounts: InMemoryDB,
    pub block: Block,
    /// The fork that the test asked for.
    pub chosen_fork: Option<EvmVersion>,
    /// The newest fork of any artifact deployed so far.
    pub artifact_fork: Option<EvmVersion>,
    pub allows_large_code: bool,
    /// Shared with each receipt, which may be asked for a profile long after the chain moved on.
    pub directory: Arc<Directory>,
}

/// What is known of the addresses, beyond their state.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    pub programs: Vec<Arc<Program>>,
    /// The program that holds the source of an account's code.
    pub owners: BTreeMap<Address, Arc<Program>>,
    pub names: BTreeMap<Address, String>,
}

impl Directory {
    pub fn name(&self, address: Address) -> String {
        match (self.names.get(&address), address.0.0) {
            (Some(name), _) => name.clone(),
            // Low addresses belong to the precompiles.
            (None, [zeros @ .., high, low]) if zeros == [0; 18] => {
                std::format!("address {:#04x}", u16::from_be_bytes([high, low]))
            }
            (None, _) => address.to_string(),
        }
    }
}

impl World {
    pub fn fork(&self) -> EvmVersion {
        self.chosen_fork.or(self.artifact_fork).unwrap_or_default()
    }

    pub fn directory_mut(&mut self) -> &mut Directory {
        Arc::make_mut(&mut self.directory)
    }

    pub fn account(&self, address: Address) -> AccountInfo {
        let Ok(account) = self.accounts.basic_ref(address);
        account.unwrap_or_default()
    }

    pub fn code(&self, address: Address) -> Bytes {
        let account = self.account(address);
        let Ok(stored) = self.accounts.code_by_hash_ref(account.code_hash);
        account.code.unwrap_or(stored).original_bytes()
    }

    pub fn edit_account(&mut self, address: Address, edit: impl FnOnce(&mut AccountInfo)) {
        let mut account = self.account(address);
        edit(&mut account);
        self.accounts.insert_account_info(address, account);
    }

    pub fn set_code(&mut self, address: Address, code: &[u8]) {
        let code = Bytecode::new_legacy(Bytes::copy_from_slice(code));
        self.edit_account(address, |account| {
            account.code_hash = code.hash_slow();
            account.code = Some(code);
        });
        self.directory_mut().owners.remove(&address);
    }
}

//! All accounts at one moment.
//!
//! The maps are persistent: a copy is free, and shares all that is not changed afterwards. So each
//! receipt can keep the state that its transaction started from.

use std::collections::BTreeMap;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::DatabaseRef;
use revm::bytecode::Bytecode;
use revm::database::EmptyDB;
use revm::primitives::KECCAK_EMPTY;
use revm::state::{AccountInfo, EvmState};

use super::database::{DatabaseError, Remote};

pub(super) type Map<K, V> = rpds::RedBlackTreeMapSync<K, V>;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    accounts: Map<Address, Account>,
    /// By hash, so that contracts with the same code share it.
    codes: Map<B256, Bytecode>,
    /// What lies beneath `accounts`.
    pub remote: Option<Arc<Remote>>,
}

/// What was written to an account. The rest is the database's, and is not read before it is needed.
#[derive(Clone, Debug, Default)]
struct Account {
    balance: Option<U256>,
    nonce: Option<u64>,
    code: Option<(B256, Bytecode)>,
    storage: Map<U256, U256>,
    /// It was created or destroyed here, so the database's account is gone.
    is_replaced: bool,
}

impl State {
    fn edit(&mut self, address: Address, edit: impl FnOnce(&mut Account)) {
        if let Some(account) = self.accounts.get_mut(&address) {
            return edit(account);
        }
        let mut account = Account::default();
        edit(&mut account);
        self.accounts.insert_mut(address, account);
    }

    pub fn account(&self, address: Address) -> Result<AccountInfo, DatabaseError> {
        Ok(self.basic_ref(address)?.unwrap_or_default())
    }

    pub fn code(&self, address: Address) -> Result<Bytes, DatabaseError> {
        let code = match self.accounts.get(&address) {
            Some(Account {
                code: Some((_, code)),
                ..
            }) => Some(code.clone()),
            _ => self.account(address)?.code,
        };
        Ok(code.map(|code| code.original_bytes()).unwrap_or_default())
    }

    /// Whether this very code was written to the account. It never asks the database.
    pub fn is_code_set_to(&self, address: Address, bytes: &[u8]) -> bool {
        let code = self
            .accounts
            .get(&address)
            .and_then(|account| account.code.as_ref());
        code.is_some_and(|(_, code)| code.original_byte_slice() == bytes)
    }

    pub fn set_balance(&mut self, address: Address, balance: U256) {
        self.edit(address, |account| account.balance = Some(balance));
    }

    pub fn set_nonce(&mut self, address: Address, nonce: u64) {
        self.edit(address, |account| account.nonce = Some(nonce));
    }

    pub fn set_storage(&mut self, address: Address, key: U256, value: U256) {
        self.edit(address, |account| account.storage.insert_mut(key, value));
    }

    pub fn set_code(&mut self, address: Address, bytes: &[u8]) {
        // Only a well-formed designator of EIP-7702 delegates. Anything else is code, and halts.
        let bytes = Bytes::copy_from_slice(bytes);
        let code = Bytecode::new_raw_checked(bytes.clone());
        let code = code.unwrap_or_else(|_| Bytecode::new_legacy(bytes));
        let code = self.share(code.hash_slow(), &code);
        self.edit(address, |account| account.code = Some(code));
    }

    fn share(&mut self, hash: B256, code: &Bytecode) -> (B256, Bytecode) {
        if let Some(known) = self.codes.get(&hash) {
            return (hash, known.clone());
        }
        self.codes.insert_mut(hash, code.clone());
        (hash, code.clone())
    }

    /// Sets the balance, the nonce and the code.
    pub fn set_info(&mut self, address: Address, info: &AccountInfo) {
        let code = (info.code.as_ref()).map(|code| self.share(info.code_hash, code));
        self.edit(address, |account| {
            (account.balance, account.nonce) = (Some(info.balance), Some(info.nonce));
            account.code = code.or(account.code.take());
        });
    }

    /// Leaves no trace of an account.
    pub fn remove(&mut self, address: Address) {
        let empty = Account {
            is_replaced: true,
            ..Account::default()
        };
        self.accounts.insert_mut(address, empty);
    }

    pub fn commit(&mut self, changes: &EvmState) {
        for (&address, account) in changes.iter().filter(|(_, account)| account.is_touched()) {
            if account.is_selfdestructed() || account.is_created() {
                self.remove(address);
            }
            if account.is_selfdestructed() {
                continue;
            }
            // Before EIP-161, touching an account makes it exist, which later calls pay less for.
            let is_new = account.is_created() || account.is_loaded_as_not_existing();
            if is_new || account.info != account.original_info() {
                self.set_info(address, &account.info);
            }
            for (&key, slot) in account.changed_storage_slots() {
                self.set_storage(address, key, slot.present_value);
            }
        }
    }

    /// The addresses and the slots that were written, or read from the database.
    pub fn known(&self) -> BTreeMap<Address, Vec<U256>> {
        let keys = |account: &Account| account.storage.keys().copied().collect();
        let accounts = self.accounts.iter();
        let mut known: BTreeMap<_, Vec<_>> = accounts.map(|(&at, it)| (at, keys(it))).collect();
        if let Some(remote) = &self.remote {
            let answers = remote.answers();
            for &address in answers.accounts.keys() {
                known.entry(address).or_default();
            }
            for &(address, key) in answers.storage.keys() {
                known.entry(address).or_default().push(key);
            }
        }
        known
    }
}

impl DatabaseRef for State {
    type Error = DatabaseError;

    fn basic_ref(&self, address: Address) -> Result<Option<AccountInfo>, DatabaseError> {
        let own = self.accounts.get(&address);
        let is_whole =
            |it: &Account| it.balance.is_some() && it.nonce.is_some() && it.code.is_some();
        let beneath = match &self.remote {
            Some(remote) if !own.is_some_and(|own| own.is_replaced || is_whole(own)) => {
                remote.account(address)?
            }
            _ => None,
        };
        let is_written = |it: &&Account| {
            it.balance.is_some()
                || it.nonce.is_some()
                || it.code.is_some()
                || !it.storage.is_empty()
        };
        let Some(own) = own.filter(is_written) else {
            return Ok(beneath.map(with_code));
        };
        let mut info = beneath.map(with_code).unwrap_or_default();
        info.balance = own.balance.unwrap_or(info.balance);
        info.nonce = own.nonce.unwrap_or(info.nonce);
        if let Some((hash, code)) = &own.code {
            (info.code_hash, info.code) = (*hash, Some(code.clone()));
        }
        Ok(Some(info))
    }

    fn code_by_hash_ref(&self, hash: B256) -> Result<Bytecode, DatabaseError> {
        unreachable!("each account comes with its code, and so did the one of {hash}")
    }

    fn storage_ref(&self, address: Address, key: U256) -> Result<U256, DatabaseError> {
        let own = self.accounts.get(&address);
        match (own.and_then(|own| own.storage.get(&key)), &self.remote) {
            (Some(&value), _) => Ok(value),
            (None, Some(remote)) if !own.is_some_and(|own| own.is_replaced) => {
                remote.storage(address, key)
            }
            (None, _) => Ok(U256::ZERO),
        }
    }

    fn block_hash_ref(&self, number: u64) -> Result<B256, DatabaseError> {
        match &self.remote {
            Some(remote) => remote.block_hash(number),
            None => (EmptyDB::new().block_hash_ref(number)).map_err(|never| match never {}),
        }
    }
}

/// A database may give an account without code a hash of zero, and no bytes.
fn with_code(mut info: AccountInfo) -> AccountInfo {
    let code = info.code.get_or_insert_default();
    if code.is_empty() {
        info.code_hash = KECCAK_EMPTY;
    } else if info.code_hash == KECCAK_EMPTY || info.code_hash.is_zero() {
        info.code_hash = code.hash_slow();
    }
    info
}

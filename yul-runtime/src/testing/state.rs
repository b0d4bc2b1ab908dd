//! All accounts at one moment.
//!
//! The maps are persistent: a copy is free, and shares all that is not changed afterwards. So each
//! receipt can keep the state that its transaction started from.

use std::cmp::Ordering;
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
    accounts: Map<Key, Account>,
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
    storage: Map<Key, U256>,
    /// It was created or destroyed here, so the database's account is gone.
    is_replaced: bool,
}

/// An address or a slot. Without optimization, comparing theirs takes ten times as long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key {
    high: u128,
    low: u128,
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.high < other.high || self.high == other.high && self.low < other.low {
            Ordering::Less
        } else if self.high == other.high && self.low == other.low {
            Ordering::Equal
        } else {
            Ordering::Greater
        }
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<U256> for Key {
    fn from(word: U256) -> Self {
        let [a, b, c, d] = word.into_limbs();
        let (low, high) = (a as u128 | (b as u128) << 64, c as u128 | (d as u128) << 64);
        Self { high, low }
    }
}

impl From<Address> for Key {
    fn from(address: Address) -> Self {
        let [a, b, c, d, rest @ ..] = address.0.0;
        let (high, low) = (
            u32::from_be_bytes([a, b, c, d]) as u128,
            u128::from_be_bytes(rest),
        );
        Self { high, low }
    }
}

impl Key {
    fn word(&self) -> U256 {
        U256::from(self.high) << 128 | U256::from(self.low)
    }
}

impl State {
    fn edit(&mut self, address: Address, edit: impl FnOnce(&mut Account)) {
        if let Some(account) = self.accounts.get_mut(&address.into()) {
            return edit(account);
        }
        let mut account = Account::default();
        edit(&mut account);
        self.accounts.insert_mut(address.into(), account);
    }

    pub fn account(&self, address: Address) -> Result<AccountInfo, DatabaseError> {
        Ok(self.basic_ref(address)?.unwrap_or_default())
    }

    pub fn code(&self, address: Address) -> Result<Bytes, DatabaseError> {
        let code = match self.accounts.get(&address.into()) {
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
            .get(&address.into())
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
        self.edit(address, |account| {
            account.storage.insert_mut(key.into(), value)
        });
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
        self.accounts.insert_mut(address.into(), empty);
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
            let (before, after) = (account.original_info(), &account.info);
            if is_new || before.code_hash != after.code_hash {
                self.set_info(address, after);
            } else if (before.balance, before.nonce) != (after.balance, after.nonce) {
                self.edit(address, |it| {
                    (it.balance, it.nonce) = (Some(after.balance), Some(after.nonce))
                });
            }
            for (&key, slot) in account.changed_storage_slots() {
                self.set_storage(address, key, slot.present_value);
            }
        }
    }

    /// The addresses and the slots that were written, or read from the database.
    pub fn known(&self) -> BTreeMap<Address, Vec<U256>> {
        let keys = |account: &Account| account.storage.keys().map(Key::word).collect();
        let accounts = self.accounts.iter();
        let mut known: BTreeMap<_, Vec<_>> = accounts
            .map(|(at, it)| (Address::from_word(at.word().into()), keys(it)))
            .collect();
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
        let own = self.accounts.get(&address.into());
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
        let own = self.accounts.get(&address.into());
        match (
            own.and_then(|own| own.storage.get(&key.into())),
            &self.remote,
        ) {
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

//! Accounts, messages and what a transaction leaves behind.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tiny_keccak::{Hasher, Keccak};

use crate::U256;

/// An account's address.
pub type Address = [u8; 20];

/// An account.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// In wei.
    pub balance: U256,
    /// Decides the address of the next contract that it creates.
    pub nonce: u64,
    /// An object of the [`Program`](super::Program), or plain EVM bytecode.
    pub code: Arc<[u8]>,
    /// The slots that are not zero.
    pub storage: BTreeMap<U256, U256>,
}

/// A call from one account to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The sender.
    pub caller: Address,
    /// The account that is called.
    pub target: Address,
    /// The wei that go with it.
    pub value: U256,
    /// The call data.
    pub data: Vec<u8>,
}

impl Message {
    /// A message that carries no value.
    pub fn new(caller: Address, target: Address, data: Vec<u8>) -> Self {
        Self {
            caller,
            target,
            value: U256::ZERO,
            data,
        }
    }
}

/// One entry of a transaction's log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Log {
    /// The account that wrote it.
    pub address: Address,
    /// Up to four topics.
    pub topics: Vec<U256>,
    /// The bytes from memory.
    pub data: Vec<u8>,
}

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// By `stop`, `return`, `selfdestruct` or the end of the code.
    Success,
    /// By `revert`.
    Revert,
    /// By `invalid`, or by something that the EVM forbids, such as a write in a static call.
    Halt,
}

/// What a transaction did, apart from its changes to accounts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// How it ended.
    pub status: Status,
    /// The bytes of `return` or `revert`.
    pub output: Vec<u8>,
    /// Empty unless it succeeded.
    pub logs: Vec<Log>,
    /// The contract that a successful deployment made.
    pub created: Option<Address>,
    /// How much of [`Limits::steps`](super::Limits::steps) it used.
    pub steps: u64,
}

/// The state that a failing call rolls back. Logs are rolled back separately.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub accounts: BTreeMap<Address, Account>,
    pub transient: BTreeMap<(Address, U256), U256>,
    /// The contracts that this transaction created: since Cancun only they can be destroyed.
    pub created: BTreeSet<Address>,
    pub destroyed: BTreeSet<Address>,
}

impl State {
    pub fn account(&mut self, address: Address) -> &mut Account {
        self.accounts.entry(address).or_default()
    }

    pub fn balance(&self, address: Address) -> U256 {
        let account = self.accounts.get(&address);
        account.map_or(U256::ZERO, |account| account.balance)
    }

    pub fn code(&self, address: Address) -> Arc<[u8]> {
        let account = self.accounts.get(&address);
        account.map_or_else(Arc::default, |account| account.code.clone())
    }

    /// The sender must have the value.
    pub fn transfer(&mut self, from: Address, to: Address, value: U256) {
        if !value.is_zero() {
            self.account(from).balance -= value;
            self.account(to).balance += value;
        }
    }
}

pub(super) fn keccak(bytes: &[u8]) -> U256 {
    let mut hash = [0; 32];
    let mut hasher = Keccak::v256();
    hasher.update(bytes);
    hasher.finalize(&mut hash);
    U256::from_be_bytes(hash)
}

pub(super) fn to_address(word: U256) -> Address {
    let mut address = [0; 20];
    address.copy_from_slice(&word.to_be_bytes::<32>()[12..]);
    address
}

pub(super) fn to_word(address: Address) -> U256 {
    U256::from_be_slice(&address)
}

/// The address of `create`: the hash of the creator and its nonce as an RLP list.
pub(super) fn address_by_nonce(creator: Address, nonce: u64) -> Address {
    let digits = &nonce.to_be_bytes()[nonce.leading_zeros() as usize / 8..];
    let mut list = vec![0, 0x80 + 20];
    list.extend(creator);
    if !(1..0x80).contains(&nonce) {
        list.push(0x80 + digits.len() as u8);
    }
    list.extend(digits);
    list[0] = 0xc0 + (list.len() - 1) as u8;
    to_address(keccak(&list))
}

/// The address of `create2` (EIP-1014).
pub(super) fn address_by_salt(creator: Address, salt: U256, code: &[u8]) -> Address {
    let (salt, hash) = (salt.to_be_bytes::<32>(), keccak(code).to_be_bytes::<32>());
    to_address(keccak(&[&[0xff][..], &creator, &salt, &hash].concat()))
}

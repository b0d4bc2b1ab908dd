//! The database of [`Chain::with_database`](super::Chain::with_database), and what was read from it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fmt, format, thread_local};

use alloy_primitives::{Address, B256, U256};
use revm::Database;
use revm::database_interface::DBErrorMarker;
use revm::state::AccountInfo;

thread_local! {
    /// A failure can be sent to another thread, and a database need not allow that. So each stays
    /// in the thread that made its chain, and [`Remote`] holds only its number.
    static SOURCES: RefCell<BTreeMap<u64, Rc<RefCell<dyn Source>>>> = RefCell::default();
}

/// A read that the database could not answer.
#[derive(Clone, Debug)]
pub(super) struct DatabaseError(pub String);

impl fmt::Display for DatabaseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for DatabaseError {}
impl DBErrorMarker for DatabaseError {}

/// Any revm database, without its type.
trait Source {
    /// With its code.
    fn account(&mut self, address: Address) -> Result<Option<AccountInfo>, String>;
    fn slot(&mut self, address: Address, key: U256) -> Result<U256, String>;
    fn hash(&mut self, number: u64) -> Result<B256, String>;
}

impl<D: Database> Source for D {
    fn account(&mut self, address: Address) -> Result<Option<AccountInfo>, String> {
        let mut account = self.basic(address).map_err(describe)?;
        if let Some(account) = &mut account
            && account.code.as_ref().is_none_or(|code| code.is_empty())
            && !account.is_code_hash_empty_or_zero()
        {
            account.code = Some(self.code_by_hash(account.code_hash).map_err(describe)?);
        }
        Ok(account)
    }

    fn slot(&mut self, address: Address, key: U256) -> Result<U256, String> {
        self.storage(address, key).map_err(describe)
    }

    fn hash(&mut self, number: u64) -> Result<B256, String> {
        self.block_hash(number).map_err(describe)
    }
}

/// With its causes, since a transport's own message seldom says what went wrong.
fn describe(error: impl std::error::Error) -> String {
    let mut text = error.to_string();
    for cause in std::iter::successors(error.source(), |cause| cause.source()) {
        let cause = cause.to_string();
        if !text.contains(&cause) {
            text += &format!(": {cause}");
        }
    }
    text
}

/// Every answer so far. Nothing is asked twice, so a transaction that is run again sees the same.
#[derive(Debug, Default)]
pub(super) struct Answers {
    pub accounts: BTreeMap<Address, Option<AccountInfo>>,
    pub storage: BTreeMap<(Address, U256), U256>,
    hashes: BTreeMap<u64, B256>,
}

#[derive(Debug)]
pub(super) struct Remote {
    number: u64,
    answers: Mutex<Answers>,
}

impl Remote {
    pub fn new(database: impl Database + 'static) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        SOURCES.with_borrow_mut(|sources| sources.insert(number, Rc::new(RefCell::new(database))));
        let answers = Mutex::default();
        Self { number, answers }
    }

    pub fn answers(&self) -> MutexGuard<'_, Answers> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn account(&self, address: Address) -> Result<Option<AccountInfo>, DatabaseError> {
        self.look_up(
            address,
            |known| &mut known.accounts,
            |source| source.account(address),
        )
        .map_err(|why| DatabaseError(format!("reading the account {address}: {why}")))
    }

    pub fn storage(&self, address: Address, key: U256) -> Result<U256, DatabaseError> {
        self.look_up(
            (address, key),
            |known| &mut known.storage,
            |source| source.slot(address, key),
        )
        .map_err(|why| DatabaseError(format!("reading slot {key:#x} of {address}: {why}")))
    }

    pub fn block_hash(&self, number: u64) -> Result<B256, DatabaseError> {
        self.look_up(
            number,
            |known| &mut known.hashes,
            |source| source.hash(number),
        )
        .map_err(|why| DatabaseError(format!("reading the hash of block {number}: {why}")))
    }

    fn look_up<K: Ord, V: Clone>(
        &self,
        key: K,
        table: fn(&mut Answers) -> &mut BTreeMap<K, V>,
        ask: impl FnOnce(&mut dyn Source) -> Result<V, String>,
    ) -> Result<V, String> {
        if let Some(known) = table(&mut self.answers()).get(&key) {
            return Ok(known.clone());
        }
        let source = SOURCES.try_with(|sources| sources.borrow().get(&self.number).cloned());
        let source = source.ok().flatten();
        let source = source.ok_or("only the thread that made the chain can use its database")?;
        let value = ask(&mut *source.borrow_mut())?;
        table(&mut self.answers()).insert(key, value.clone());
        Ok(value)
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        // From another thread this finds nothing, and the database lives as long as its own thread.
        drop(SOURCES.try_with(|sources| sources.borrow_mut().remove(&self.number)));
    }
}

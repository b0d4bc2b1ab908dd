//! The test's handle to a chain in memory.

use std::cell::RefCell;
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::sync::Arc;
use std::{fmt, format};

use alloy_primitives::ruint::UintTryFrom;
use alloy_primitives::{Address, Bytes, U256};
use revm::bytecode::Bytecode;
use revm::database_interface::WrapDatabaseRef;
use revm::{Database, DatabaseRef};
use yul_compiler::EvmVersion;

use super::abi::Abi;
use super::database::{DatabaseError, Remote};
use super::program::Program;
use super::session::Session;
use super::transaction::{Settings, address_of};
use super::world::World;
use super::{Block, Contract, Coverage, InputError, Snapshot};
use crate::{LinkError, Linked};

/// A million ether, in wei: more than any test spends.
const FIRST_BALANCE: u128 = 1_000_000 * 10_u128.pow(18);

/// A chain in memory, run by revm.
///
/// This is a handle: its clones and its [`Contract`]s all see the same state. It carries the sender,
/// the value and the gas limit of the deployments that it sends.
#[derive(Clone)]
pub struct Chain {
    pub(super) world: Rc<RefCell<World>>,
    pub(super) session: Rc<RefCell<Session>>,
    pub(super) settings: Settings,
}

impl Default for Chain {
    fn default() -> Self {
        Self::new()
    }
}

impl Chain {
    /// An empty chain that runs the fork of the artifact deployed on it: the newest, if they differ.
    /// Its sender is the account named `deployer`.
    pub fn new() -> Self {
        let chain = Self {
            world: Rc::default(),
            session: Rc::new(RefCell::new(Session::from_environment())),
            settings: Settings::default(),
        };
        chain.account("deployer");
        chain
    }

    /// An empty chain that always runs `fork`, and refuses artifacts compiled for a later one.
    pub fn on(fork: EvmVersion) -> Self {
        let chain = Self::new();
        chain.set_fork(fork);
        chain
    }

    /// A chain that starts with the state of a revm database, on the newest fork. With
    /// `WrapDatabaseAsync<AlloyDB>` it is a fork of a live chain.
    ///
    /// The database is asked for each account and slot when that is first needed, and is never written
    /// to. It does not tell the block: [`set_block`](Self::set_block) does. If it fails, a
    /// transaction gives [`Reason::Database`](super::Reason::Database), and a getter panics.
    pub fn with_database(database: impl DatabaseRef + 'static) -> Self {
        Self::with_database_mut(WrapDatabaseRef(database))
    }

    /// As [`with_database`](Self::with_database), for a database that has only revm's trait `Database`,
    /// whose reads take `&mut self`.
    pub fn with_database_mut(database: impl Database + 'static) -> Self {
        let chain = Self::new();
        chain.world.borrow_mut().state.remote = Some(Arc::new(Remote::new(database)));
        chain.world.borrow_mut().needed_fork = Some(EvmVersion::default());
        chain
    }

    /// From now on runs `fork`, and refuses artifacts compiled for a later one.
    pub fn set_fork(&self, fork: EvmVersion) {
        self.world.borrow_mut().chosen_fork = Some(fork);
    }

    /// From now on checks the compiler: each transaction is replayed on the source, and a
    /// [fault](super::Verdict) panics with a case to report. `YUL_REPLAY=1` does this for every chain.
    pub fn replay_every_transaction(&self) {
        self.session.borrow_mut().replays_all = true;
    }

    /// What ran of every artifact that this chain has seen, in all its transactions and views so far.
    pub fn coverage(&self) -> Coverage {
        self.session.borrow_mut().coverage()
    }

    /// The fork that the next transaction runs on.
    pub fn fork(&self) -> EvmVersion {
        self.world.borrow().fork()
    }

    /// Lifts the limits of the fork on the size of code.
    pub fn allow_large_code(&self) {
        self.world.borrow_mut().allows_large_code = true;
    }

    /// The address of the account with this name. It starts with a million ether, and failures
    /// show it by its name.
    pub fn account(&self, name: &str) -> Address {
        let address = address_of(name);
        self.welcome(address, name);
        address
    }

    pub(super) fn welcome(&self, address: Address, name: &str) {
        if !self.world.borrow().directory.names.contains_key(&address) {
            self.set_name(address, name);
            self.set_balance(address, FIRST_BALANCE);
        }
    }

    /// Sets the name by which failures and profiles show an address.
    pub fn set_name(&self, address: Address, name: &str) {
        let mut world = self.world.borrow_mut();
        world.directory.names.insert_mut(address, name.into());
    }

    /// Gives an outside contract's ABI, with which its calls, errors and events are then shown. That
    /// is a JSON ABI, an artifact of Foundry or Hardhat, or declarations as in an `abi` block.
    ///
    /// # Errors
    /// If it is none of these.
    pub fn set_abi(&self, address: Address, abi: &str) -> Result<(), InputError> {
        let abi =
            Abi::parse(abi).map_err(|why| InputError::new(format!("this is no ABI: {why}")))?;
        self.world
            .borrow_mut()
            .directory
            .abis
            .insert_mut(address, Arc::new(abi));
        Ok(())
    }

    /// Makes an artifact known without deploying it. Its code then has Yul traces, profiles and
    /// coverage wherever it runs: in a database, from a dump, or made by a factory that holds its bytes.
    ///
    /// # Errors
    /// If a library has no address.
    pub fn register(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<(), LinkError> {
        self.add_program(&Program::shared(artifact.try_into().map_err(Into::into)?));
        Ok(())
    }

    pub(super) fn add_program(&self, program: &Arc<Program>) {
        self.world.borrow_mut().directory.add(program);
        // So that code which never runs is listed as such.
        self.session.borrow_mut().counts(program);
    }

    /// A handle that deploys from `sender`, which may be any address, a contract's too.
    #[must_use]
    pub fn sender(&self, sender: Address) -> Self {
        let mut chain = self.clone();
        chain.settings.sender = sender;
        chain
    }

    /// A handle whose transactions give this for `origin()`, in place of their sender.
    #[must_use]
    pub fn origin(&self, origin: Address) -> Self {
        let mut chain = self.clone();
        chain.settings.origin = Some(origin);
        chain
    }

    /// A handle that sends `wei` along with each deployment.
    ///
    /// # Panics
    /// If `wei` is negative.
    #[must_use]
    #[track_caller]
    pub fn value<T>(&self, wei: T) -> Self
    where
        U256: UintTryFrom<T>,
    {
        let mut chain = self.clone();
        chain.settings.value = U256::from(wei);
        chain
    }

    /// A handle whose transactions have this much gas, in place of 16,777,216.
    ///
    /// That is the most that a real chain allows since Osaka (EIP-7825). More is not refused here, so a
    /// test that needs more passes although its transaction could not be sent.
    ///
    /// On Amsterdam it must pay for new state too, which by default has gas of its own.
    #[must_use]
    pub fn gas_limit(&self, gas: u64) -> Self {
        let mut chain = self.clone();
        chain.settings.gas_limit = Some(gas);
        chain
    }

    /// A handle for calls to any address: a contract that a factory made, a precompile, an account.
    pub fn at(&self, address: Address) -> Contract {
        Contract {
            chain: self.value(0),
            address,
            deployment: None,
        }
    }

    /// An account's balance, in wei.
    #[track_caller]
    pub fn balance(&self, address: Address) -> U256 {
        answer(self.world.borrow().state.account(address)).balance
    }

    /// An account's nonce.
    #[track_caller]
    pub fn nonce(&self, address: Address) -> u64 {
        answer(self.world.borrow().state.account(address)).nonce
    }

    /// Sets an account's nonce, and with it the address of the next contract that it creates.
    pub fn set_nonce(&self, address: Address, nonce: u64) {
        self.world.borrow_mut().state.set_nonce(address, nonce);
    }

    /// Sets an account's balance.
    ///
    /// # Panics
    /// If `wei` is negative.
    #[track_caller]
    pub fn set_balance<T>(&self, address: Address, wei: T)
    where
        U256: UintTryFrom<T>,
    {
        let balance = U256::from(wei);
        self.world.borrow_mut().state.set_balance(address, balance);
    }

    /// One word of an account's storage.
    #[track_caller]
    pub fn storage(&self, address: Address, slot: U256) -> U256 {
        answer(self.world.borrow().state.storage_ref(address, slot))
    }

    /// Sets one word of an account's storage.
    pub fn set_storage(&self, address: Address, slot: U256, word: U256) {
        self.world
            .borrow_mut()
            .state
            .set_storage(address, slot, word);
    }

    /// An account's code.
    #[track_caller]
    pub fn code(&self, address: Address) -> Bytes {
        answer(self.world.borrow().state.code(address))
    }

    /// Sets an account's code, and leaves its storage and balance. `0xef0100` and an address
    /// [delegate](Self::delegate). At a precompile's address the code never runs.
    pub fn set_code(&self, address: Address, code: &[u8]) {
        self.world.borrow_mut().set_code(address, code);
    }

    /// Makes calls to `account` run the code of `delegate`, as an authorization of EIP-7702 does, with
    /// no key and no transaction. The zero address ends that. See also [`Contract::authorization`].
    pub fn delegate(&self, account: Address, delegate: Address) {
        let designator = Bytecode::new_eip7702(delegate).original_bytes();
        self.set_code(account, if delegate.is_zero() { &[] } else { &designator });
    }

    /// The block that transactions run in.
    pub fn block(&self) -> Block {
        self.world.borrow().block.clone()
    }

    /// Changes the block: `chain.set_block(|block| block.timestamp += 3600)`.
    pub fn set_block(&self, change: impl FnOnce(&mut Block)) {
        let mut block = self.block();
        change(&mut block);
        self.world.borrow_mut().block = block;
    }

    /// Saves all accounts, the block and the mocks, in constant time.
    #[must_use]
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.world.borrow().clone())
    }

    /// Goes back, or forward, to a snapshot.
    pub fn restore(&self, snapshot: &Snapshot) {
        self.world.replace(snapshot.0.clone());
    }
}

/// A getter has no way to return an error, and a zero in its place would let a wrong test pass.
#[track_caller]
fn answer<T>(read: Result<T, DatabaseError>) -> T {
    match read {
        Ok(value) => value,
        Err(error) => std::panic!("the database failed while {error}"),
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chain")
            .field("fork", &self.fork())
            .field("sender", &self.settings.sender)
            .finish_non_exhaustive()
    }
}

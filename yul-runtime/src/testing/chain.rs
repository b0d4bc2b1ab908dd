//! The test's handle to a chain in memory.

use std::cell::RefCell;
use std::prelude::rust_2024::*;
use std::rc::Rc;
use std::sync::Arc;
use std::{fmt, format};

use alloy_primitives::ruint::UintTryFrom;
use alloy_primitives::{Address, Bytes, TxKind, U256};
use alloy_sol_types::SolConstructor;
use revm::DatabaseRef;
use yul_compiler::EvmVersion;

use super::program::Program;
use super::transaction::{Settings, Transaction, address_of};
use super::world::World;
use super::{Block, Contract, Failure, Snapshot};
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
            settings: Settings::default(),
        };
        chain.account("deployer");
        chain
    }

    /// An empty chain that always runs `fork`, and refuses artifacts compiled for a later one.
    pub fn on(fork: EvmVersion) -> Self {
        let chain = Self::new();
        chain.world.borrow_mut().chosen_fork = Some(fork);
        chain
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
        if !self.world.borrow().directory.names.contains_key(&address) {
            self.set_name(address, name);
            self.set_balance(address, FIRST_BALANCE);
        }
        address
    }

    /// Sets the name by which failures and profiles show an address.
    pub fn set_name(&self, address: Address, name: &str) {
        let mut world = self.world.borrow_mut();
        world.directory_mut().names.insert(address, name.into());
    }

    /// A handle that deploys from `sender`, which may be any address, a contract's too.
    #[must_use]
    pub fn sender(&self, sender: Address) -> Self {
        let mut chain = self.clone();
        chain.settings.sender = sender;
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

    /// A handle whose transactions have this much gas, in place of Osaka's maximum of 16,777,216.
    /// On Amsterdam it must then pay for new state too, which by default has gas of its own.
    #[must_use]
    pub fn gas_limit(&self, gas: u64) -> Self {
        let mut chain = self.clone();
        chain.settings.gas_limit = Some(gas);
        chain
    }

    /// Deploys an `ARTIFACT`, or what its `link` gave, with no constructor arguments.
    ///
    /// # Errors
    /// If the constructor fails, a library has no address, or the chain's fork is too old.
    pub fn deploy(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Contract, Failure> {
        self.deploy_program(self.admit(artifact)?, &[])
    }

    /// Deploys an `ARTIFACT`, or what its `link` gave, with constructor arguments.
    ///
    /// # Errors
    /// As [`deploy`](Self::deploy).
    pub fn deploy_with(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
        constructor: impl SolConstructor,
    ) -> Result<Contract, Failure> {
        self.deploy_program(self.admit(artifact)?, &constructor.abi_encode())
    }

    /// Deploys init code from anywhere. Traces show offsets in it, since it has no source map.
    ///
    /// # Errors
    /// If the init code fails.
    pub fn deploy_code(&self, init_code: &[u8]) -> Result<Contract, Failure> {
        let action = "the deployment".to_owned();
        self.create(Transaction::new(
            action,
            self.settings,
            TxKind::Create,
            init_code.to_vec(),
        ))
    }

    /// Puts an artifact's run-time code at `address` and runs no constructor, so immutables are zero.
    /// A bare block, or an object that deploys nothing, is itself the run-time code.
    ///
    /// # Errors
    /// If a library has no address, or the chain's fork is too old.
    pub fn install(
        &self,
        address: Address,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Contract, Failure> {
        let program = self.admit(artifact)?;
        let code = match program.linked.deployed_bytecode() {
            [] => program.linked.bytecode(),
            code => code,
        };
        self.set_code(address, code);
        self.set_name(address, program.artifact().name());
        let mut world = self.world.borrow_mut();
        world.directory_mut().owners.insert(address, program);
        Ok(self.at(address))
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
    pub fn balance(&self, address: Address) -> U256 {
        self.world.borrow().account(address).balance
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
        let mut world = self.world.borrow_mut();
        world.edit_account(address, |account| account.balance = balance);
    }

    /// One word of an account's storage.
    pub fn storage(&self, address: Address, slot: U256) -> U256 {
        let Ok(word) = self.world.borrow().accounts.storage_ref(address, slot);
        word
    }

    /// Sets one word of an account's storage.
    pub fn set_storage(&self, address: Address, slot: U256, word: U256) {
        let mut world = self.world.borrow_mut();
        // revm reads no storage of an account that does not exist.
        world.edit_account(address, |_| {});
        let Ok(()) = world.accounts.insert_account_storage(address, slot, word);
    }

    /// An account's code.
    pub fn code(&self, address: Address) -> Bytes {
        self.world.borrow().code(address)
    }

    /// Sets an account's code, and leaves its storage and balance.
    pub fn set_code(&self, address: Address, code: &[u8]) {
        self.world.borrow_mut().set_code(address, code);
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

    /// Saves all accounts and the block.
    #[must_use]
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.world.borrow().clone())
    }

    /// Goes back, or forward, to a snapshot.
    pub fn restore(&self, snapshot: &Snapshot) {
        self.world.replace(snapshot.0.clone());
    }

    /// Makes an artifact known to the chain, so that traces find its source.
    fn admit(
        &self,
        artifact: impl TryInto<Linked, Error: Into<LinkError>>,
    ) -> Result<Arc<Program>, Failure> {
        let linked = artifact
            .try_into()
            .map_err(|error| Failure::refused("the deployment", error.into()))?;
        let fork = linked.artifact().evm_version().parse::<EvmVersion>();
        let fork = fork.expect("the macro accepted this fork");
        let mut world = self.world.borrow_mut();
        if let Some(chosen) = world.chosen_fork.filter(|&chosen| chosen < fork) {
            return Err(Failure::refused(
                &format!("the deployment of {}", linked.artifact().name()),
                format!("it was compiled for {fork}, but the chain runs {chosen}"),
            ));
        }
        world.artifact_fork = world.artifact_fork.max(Some(fork));
        let programs = &mut world.directory_mut().programs;
        if let Some(known) = programs.iter().find(|known| known.is_built_from(&linked)) {
            return Ok(Arc::clone(known));
        }
        let program = Arc::new(Program::new(linked));
        programs.push(Arc::clone(&program));
        Ok(program)
    }

    fn deploy_program(&self, program: Arc<Program>, arguments: &[u8]) -> Result<Contract, Failure> {
        let name = program.artifact().name();
        let action = format!("the deployment of {name}");
        let input = [program.linked.bytecode(), arguments].concat();
        let contract = self.create(Transaction {
            program: Some(program),
            ..Transaction::new(action, self.settings, TxKind::Create, input)
        })?;
        self.set_name(contract.address, name);
        Ok(contract)
    }

    fn create(&self, transaction: Transaction) -> Result<Contract, Failure> {
        let receipt = transaction.run(&mut self.world.borrow_mut())?;
        let created = receipt.recording.messages[0].created;
        let mut contract = self.at(created.expect("a creation that succeeds has an address"));
        contract.deployment = Some(Rc::new(receipt));
        Ok(contract)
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

//! One transaction, and the environment in which revm is to run it.

use std::format;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, Bytes, TxKind, U256, keccak256};
use revm::bytecode::Bytecode;
use revm::context::result::{EVMError, ResultAndState};
use revm::context::{BlockEnv, CfgEnv, TransactionType, TxEnv};
use revm::context_interface::block::BlobExcessGasAndPrice;
use revm::context_interface::transaction::SignedAuthorization;
use revm::primitives::hardfork::SpecId;
use yul_compiler::EvmVersion;

use super::database::DatabaseError;
use super::program::Program;
use super::recorder::{Message, Recorder};
use super::world::{Block, World};
use super::{Reason, Wallet, arguments, machine};

/// The most gas that a transaction may have since Osaka (EIP-7825).
const DEFAULT_GAS_LIMIT: u64 = 1 << 24;
/// What a transaction has beyond that from Amsterdam on, where it can pay only for new state
/// (EIP-8037). It is enough for two contracts of the largest size.
const STATE_GAS_RESERVOIR: u64 = 1 << 28;

/// What a handle sets for the transactions that it sends.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub sender: Address,
    /// `None` for the sender.
    pub origin: Option<Address>,
    pub value: U256,
    pub gas_limit: Option<u64>,
    /// Each wallet that signs an authorization of EIP-7702, with its delegate.
    pub delegations: Vec<(Wallet, Address)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sender: address_of("deployer"),
            origin: None,
            value: U256::ZERO,
            gas_limit: None,
            delegations: Vec::new(),
        }
    }
}

pub(super) fn address_of(name: &str) -> Address {
    Address::from_word(keccak256(name))
}

/// How a transaction was asked for.
pub(super) enum Action {
    Deployment,
    RawCall,
    /// With the function's signature.
    TypedCall(&'static str),
    /// A harness: this code runs in place of the called account's, and is shown as this text.
    Function(Bytecode, String),
}

pub(super) struct Transaction {
    pub action: Action,
    pub settings: Settings,
    pub kind: TxKind,
    pub input: Bytes,
    /// The program of the init code, or of the harness.
    pub program: Option<Arc<Program>>,
}

/// A transaction with all that it depends on. It gives the same outcome each time that it is run.
pub(super) struct Setup {
    pub world: World,
    pub transaction: Transaction,
}

impl Setup {
    /// What a failure calls it.
    pub fn action(&self) -> String {
        let Self { world, transaction } = self;
        let name = || {
            world
                .directory
                .name(transaction.kind.into_to().unwrap_or_default())
        };
        match (&transaction.action, &transaction.program) {
            (Action::Deployment, None) => "the deployment".to_owned(),
            (Action::Deployment, Some(it)) => format!("the deployment of {}", it.artifact().name()),
            (Action::RawCall, _) => format!("the call to {}", name()),
            (Action::TypedCall(signature), _) => {
                let data = &transaction.input[4..];
                let shown = arguments::describe(signature, &[], data, &world.directory);
                format!("{}.{}", name(), shown.as_deref().unwrap_or(signature))
            }
            (Action::Function(_, shown), _) => shown.clone(),
        }
    }

    /// Gives the outcome, and the messages in the order in which they began. Only with `in_detail`
    /// do those hold their input, instructions, logs and states.
    pub fn execute(&self, in_detail: bool) -> Result<(ResultAndState, Vec<Message>), Reason> {
        let (world, execution_gas) = (&self.world, self.transaction.settings.gas_limit);
        let transaction = self
            .environment()
            .map_err(|error| Reason::Database(error.0))?;
        let configuration = configuration(world, execution_gas.unwrap_or(DEFAULT_GAS_LIMIT));
        let environment = (configuration, block_environment(&world.block), transaction);
        match machine::run(environment, &world.state, Recorder::new(self, in_detail)) {
            Ok((outcome, recorder)) => Ok((outcome, recorder.messages)),
            Err(EVMError::Database(error)) => Err(Reason::Database(error.0)),
            Err(error) => Err(Reason::Refused(error.to_string())),
        }
    }

    pub fn gas_limit(&self) -> u64 {
        match self.transaction.settings.gas_limit {
            Some(gas) => gas,
            None if self.world.fork() >= EvmVersion::Amsterdam => {
                DEFAULT_GAS_LIMIT + STATE_GAS_RESERVOIR
            }
            None => DEFAULT_GAS_LIMIT,
        }
    }

    fn environment(&self) -> Result<TxEnv, DatabaseError> {
        let Transaction {
            settings,
            kind,
            input,
            ..
        } = &self.transaction;
        let mut environment = TxEnv {
            caller: settings.sender,
            kind: *kind,
            data: input.clone(),
            value: settings.value,
            gas_limit: self.gas_limit(),
            chain_id: None,
            ..TxEnv::default()
        };
        if !settings.delegations.is_empty() {
            environment.tx_type = TransactionType::Eip7702.into();
            environment.chain_id = Some(self.world.block.chain_id);
            environment.gas_priority_fee = Some(0);
            environment.set_signed_authorization(self.authorizations()?);
        }
        Ok(environment)
    }

    fn authorizations(&self) -> Result<Vec<SignedAuthorization>, DatabaseError> {
        let settings = &self.transaction.settings;
        // The transaction raises its sender's nonce first, and each authorization its signer's.
        let mut raised = std::vec![settings.sender];
        let mut signed = Vec::new();
        for (wallet, delegate) in &settings.delegations {
            let times = raised.iter().filter(|&&it| it == wallet.address()).count();
            let nonce = self.world.state.account(wallet.address())?.nonce;
            let nonce = nonce.saturating_add(times as u64);
            signed.push(wallet.authorize(*delegate, self.world.block.chain_id, nonce));
            raised.push(wallet.address());
        }
        Ok(signed)
    }
}

fn configuration(world: &World, execution_gas: u64) -> CfgEnv {
    let mut configuration = CfgEnv::default();
    configuration.set_spec_and_mainnet_gas_params(specification(world.fork()));
    configuration.chain_id = world.block.chain_id;
    configuration.tx_gas_limit_cap = Some(execution_gas);
    configuration.disable_nonce_check = true;
    configuration.disable_base_fee = true;
    configuration.disable_block_gas_limit = true;
    // Lets a test send from an account that has code.
    configuration.disable_eip3607 = true;
    if world.allows_large_code {
        configuration.limit_contract_code_size = Some(usize::MAX);
        configuration.limit_contract_initcode_size = Some(usize::MAX);
    }
    configuration
}

fn block_environment(block: &Block) -> BlockEnv {
    BlockEnv {
        number: U256::from(block.number),
        timestamp: U256::from(block.timestamp),
        beneficiary: block.coinbase,
        gas_limit: block.gas_limit,
        basefee: block.base_fee,
        slot_num: block.slot_number,
        difficulty: block.prevrandao.into(),
        prevrandao: Some(block.prevrandao),
        blob_excess_gas_and_price: Some(BlobExcessGasAndPrice {
            excess_blob_gas: 0,
            blob_gasprice: block.blob_base_fee,
        }),
    }
}

pub(super) fn specification(fork: EvmVersion) -> SpecId {
    fork.revm_name().parse().expect("revm has every fork")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn revm_has_every_fork_in_the_same_order() {
        let specifications = EvmVersion::ALL.iter().map(|&fork| specification(fork));
        assert!(specifications.is_sorted());
        assert_eq!(specification(EvmVersion::Osaka), SpecId::OSAKA);
    }
}

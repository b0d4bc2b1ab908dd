//! Runs one transaction in revm.

use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, Bytes, TxKind, U256, keccak256};
use revm::bytecode::Bytecode;
use revm::context::result::ExecutionResult;
use revm::context::{BlockEnv, CfgEnv, Context, TxEnv};
use revm::context_interface::block::BlobExcessGasAndPrice;
use revm::primitives::hardfork::SpecId;
use revm::{DatabaseCommit, InspectEvm, MainBuilder, MainContext};
use yul_compiler::EvmVersion;

use super::program::Program;
use super::recording::{Recorder, Recording};
use super::world::{Block, World};
use super::{Failure, Reason, Receipt};

/// The most gas that a transaction may have since Osaka (EIP-7825).
const DEFAULT_GAS_LIMIT: u64 = 1 << 24;
/// What a transaction has beyond that from Amsterdam on, where it can pay only for new state
/// (EIP-8037). It is enough for two contracts of the largest size.
const STATE_GAS_RESERVOIR: u64 = 1 << 28;

/// What a handle sets for the transactions that it sends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub sender: Address,
    pub value: U256,
    pub gas_limit: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sender: address_of("deployer"),
            value: U256::ZERO,
            gas_limit: None,
        }
    }
}

pub(super) fn address_of(name: &str) -> Address {
    Address::from_word(keccak256(name))
}

pub(super) struct Transaction {
    /// What a failure calls it.
    pub action: String,
    pub settings: Settings,
    pub kind: TxKind,
    pub input: Bytes,
    /// The program of the init code, or of `substitute`.
    pub program: Option<Arc<Program>>,
    /// Code to run in place of the called account's.
    pub substitute: Option<Vec<u8>>,
    pub keeps_changes: bool,
}

impl Transaction {
    pub fn new(action: String, settings: Settings, kind: TxKind, input: Vec<u8>) -> Self {
        Self {
            action,
            settings,
            kind,
            input: input.into(),
            program: None,
            substitute: None,
            keeps_changes: true,
        }
    }

    pub fn run(self, world: &mut World) -> Result<Receipt<Bytes>, Failure> {
        let execution_gas = self.settings.gas_limit.unwrap_or(DEFAULT_GAS_LIMIT);
        let has_reservoir =
            self.settings.gas_limit.is_none() && world.fork() >= EvmVersion::Amsterdam;
        let transaction = TxEnv {
            caller: self.settings.sender,
            kind: self.kind,
            data: self.input,
            value: self.settings.value,
            gas_limit: execution_gas
                + if has_reservoir {
                    STATE_GAS_RESERVOIR
                } else {
                    0
                },
            chain_id: None,
            ..TxEnv::default()
        };
        let mut recorder = Recorder::default();
        recorder.substitute = self
            .substitute
            .map(|code| Bytecode::new_legacy(code.into()));
        let outcome = Context::mainnet()
            .with_cfg(configuration(world, execution_gas))
            .with_block(block_environment(&world.block))
            .with_db(&mut world.accounts)
            .build_mainnet_with_inspector(&mut recorder)
            .inspect_tx(transaction);
        let outcome = outcome.map_err(|error| Failure::refused(&self.action, error))?;

        let mut recording = Recording {
            messages: recorder.messages,
            root: self.program,
            directory: Arc::clone(&world.directory),
        };
        if self.keeps_changes {
            world.accounts.commit(outcome.state);
            if outcome.result.is_success() {
                note_creations(&mut recording, world);
            }
        }
        let recording = Arc::new(recording);
        let gas_used = outcome.result.tx_gas_used();
        match outcome.result {
            ExecutionResult::Success { logs, output, .. } => Ok(Receipt {
                output: output.into_data(),
                logs,
                gas_used,
                recording,
            }),
            ExecutionResult::Revert { output, .. } => {
                let reason = Reason::of_revert(&output, &recording, 0);
                Err(Failure::new(
                    self.action,
                    reason,
                    output,
                    gas_used,
                    recording,
                ))
            }
            ExecutionResult::Halt { reason, .. } => {
                let reason = Reason::Halt(reason.to_string());
                let data = Bytes::new();
                Err(Failure::new(self.action, reason, data, gas_used, recording))
            }
        }
    }
}

/// A created account's source is looked for in its creator's program first.
fn note_creations(recording: &mut Recording, world: &mut World) {
    for (index, message) in recording.messages.iter().enumerate() {
        if let (Some(created), Some(owner)) = (message.created, recording.owner(index)) {
            let owners = &mut world.directory_mut().owners;
            owners.insert(created, Arc::clone(owner));
        }
    }
    recording.directory = Arc::clone(&world.directory);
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
        ..BlockEnv::default()
    }
}

fn specification(fork: EvmVersion) -> SpecId {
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

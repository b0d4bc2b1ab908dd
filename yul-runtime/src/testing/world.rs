//! What a transaction's outcome depends on.

use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::{Address, B256};
use revm::handler::EthPrecompiles;
use yul_compiler::EvmVersion;

use super::directory::Directory;
use super::mock::Mock;
use super::state::State;
use super::transaction::specification;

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

/// All accounts, the block and the mocks at one moment. It can be restored any number of times.
#[derive(Clone, Debug)]
pub struct Snapshot(pub(super) World);

/// A copy takes constant time and memory.
#[derive(Clone, Debug, Default)]
pub(super) struct World {
    pub state: State,
    pub block: Block,
    /// The fork that the test asked for.
    pub chosen_fork: Option<EvmVersion>,
    /// The newest fork that any code so far may need.
    pub needed_fork: Option<EvmVersion>,
    pub allows_large_code: bool,
    pub mocks: Arc<Vec<Mock>>,
    pub directory: Directory,
}

impl World {
    pub fn fork(&self) -> EvmVersion {
        self.chosen_fork.or(self.needed_fork).unwrap_or_default()
    }

    pub fn is_precompile(&self, address: Address) -> bool {
        EthPrecompiles::new(specification(self.fork())).contains(&address)
    }

    pub fn set_code(&mut self, address: Address, code: &[u8]) {
        self.state.set_code(address, code);
        self.directory.forget_code(address);
    }
}

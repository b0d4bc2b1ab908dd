//! The exchange rate between gas and bytes.
//!
//! Costs are counted in bytes. Only IEEE 754's basic operations are used on them, which give the
//! same result everywhere.

use super::LOOP_TURNS;
use super::prices::{FOLDED_HASH_BYTES, FOLDED_HASH_GAS};
use crate::EvmVersion;
use crate::ir::CostModel;

/// What a byte of constructor code is taken to cost. It is 16 gas as call data and up to 40 under
/// EIP-7623's floor, but 200 where a factory holds it, and it counts against EIP-3860's limit.
const INIT_GAS_PER_BYTE: f32 = 64.0;

/// The rate of 50,000 runs. Beyond it, what is bought with bytes is mostly the estimates' errors: on real
/// libraries a million runs added a tenth to the size, and saved a thousandth of the gas.
const MOST_BYTES_PER_GAS: f32 = 250.0;

impl CostModel {
    pub fn new(fork: EvmVersion, bytes_per_gas: f32) -> Self {
        let pays = |frequency: f32| FOLDED_HASH_GAS * frequency * bytes_per_gas > FOLDED_HASH_BYTES;
        Self {
            fork,
            bytes_per_gas,
            folds_hashes: [pays(0.5), pays(LOOP_TURNS / 2.0)],
        }
    }

    pub fn for_runtime(fork: EvmVersion, runs: u64) -> Self {
        Self::new(
            fork,
            (runs.max(1) as f32 / fork.deposit_gas_per_byte() as f32).min(MOST_BYTES_PER_GAS),
        )
    }

    /// For code that is too large even at one run. Gas only breaks ties, in the hottest loop too.
    pub fn for_size(fork: EvmVersion) -> Self {
        Self::new(fork, 1.0 / (1 << 20) as f32)
    }

    pub fn for_constructor(fork: EvmVersion) -> Self {
        Self::new(fork, 1.0 / INIT_GAS_PER_BYTE)
    }

    /// [`cost`](Self::cost) for a pair of bytes and gas.
    pub fn of(&self, (bytes, gas): (f32, f32), frequency: f32) -> f32 {
        self.cost(bytes, gas, frequency)
    }

    pub fn is_for_one_run(&self) -> bool {
        self.bytes_per_gas <= 1.0 / self.fork.deposit_gas_per_byte() as f32
    }

    /// The cost of code of `bytes` that takes `gas` and runs `frequency` times in a call.
    pub fn cost(&self, bytes: f32, gas: f32, frequency: f32) -> f32 {
        bytes + gas * frequency * self.bytes_per_gas
    }
}

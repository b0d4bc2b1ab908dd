//! The test kit itself.

mod calls;
mod chain;
mod coverage;
mod failures;
mod functions;
mod imports;
mod profiles;
mod replay;
mod state;
mod traces;
mod true_traces;
mod values;

use yul_runtime::Artifact;
use yul_runtime::primitives::{Address, Bytes, U256};
use yul_runtime::sol_types::SolValue;
use yul_runtime::testing::{Chain, Contract, Failure, Receipt};

/// Where [`install`] puts code.
const HOME: Address = Address::repeat_byte(0xc0);

fn install(chain: &Chain, artifact: Artifact) -> Contract {
    chain.install(HOME, artifact).unwrap()
}

/// Calls with one word of data.
fn send(contract: &Contract, number: u64) -> Result<Receipt<Bytes>, Failure> {
    contract.call_raw(&U256::from(number).abi_encode())
}

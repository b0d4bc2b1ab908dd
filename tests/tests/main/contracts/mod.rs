//! The contracts in `tests/contracts`, tested as their author would: through bindings and the kit.

mod bn254;
mod erc1155;
mod erc20;
mod erc721;
mod exchange;
mod factory;
mod library;
mod proxy;
mod sha256;
mod standard_library;
mod token;
mod typed;
mod weth;

use yul_runtime::Artifact;
use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::SolError;
use yul_runtime::testing::{Chain, Contract, Failure, Reason};

pub fn word(number: u64) -> U256 {
    U256::from(number)
}

/// A chain that checks the compiler on each transaction.
pub fn checked_chain() -> Chain {
    let chain = Chain::new();
    chain.replay_every_transaction();
    chain
}

/// As the kit's own, but on a checked chain.
fn call_function(
    artifact: Artifact,
    name: &str,
    arguments: impl IntoIterator<Item = U256>,
) -> Result<Vec<U256>, Failure> {
    let contract = checked_chain().install(Address::repeat_byte(0xcc), artifact)?;
    Ok(contract.call_function(name, arguments)?.output)
}

/// A chain, and its accounts `deployer`, `alice` and `bob`.
fn world() -> (Chain, [Address; 3]) {
    let chain = checked_chain();
    let accounts = ["deployer", "alice", "bob"].map(|name| chain.account(name));
    (chain, accounts)
}

#[track_caller]
fn assert_error<T>(outcome: Result<T, Failure>, error: impl SolError) {
    let failure = outcome.err().expect("the call succeeded");
    assert_eq!(failure.data()[..], error.abi_encode(), "{failure}");
}

#[track_caller]
fn assert_bare_revert<T>(outcome: Result<T, Failure>) {
    let failure = outcome.err().expect("the call succeeded");
    assert_eq!(failure.reason(), &Reason::Data([].into()), "{failure}");
}

yul_runtime::yul! {
    /// Logs each call, and answers with its selector as a token receiver must, plus the word in slot 0.
    mod receiver {
        {
            calldatacopy(0, 0, calldatasize())
            log0(0, calldatasize())
            mstore(0, shl(224, add(shr(224, calldataload(0)), sload(0))))
            return(0, 32)
        }
    }
}

fn receiver(chain: &Chain) -> Contract {
    let address = Address::repeat_byte(0xcc);
    chain.install(address, receiver::ARTIFACT).unwrap()
}

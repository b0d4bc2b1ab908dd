//! Compiles an ERC-20 while rustc runs, deploys it into revm and makes a transfer.
//!
//! `cargo run -p yul-tests --example token`

use yul_runtime::primitives::U256;
use yul_runtime::testing::{Chain, Failure};
use yul_runtime::yul;

yul! { mod token { include!("contracts/token.yul") } }

fn main() -> Result<(), Failure> {
    let chain = Chain::new();
    let (alice, bob) = (chain.account("alice"), chain.account("bob"));

    let supply = U256::from(1000);
    let token = chain
        .sender(alice)
        .deploy_with(token::ARTIFACT, token::constructorCall { supply })?;
    let (creation, deployed) = (token::BYTECODE.len(), token::DEPLOYED_BYTECODE.len());
    println!("Deployed {deployed} bytes ({creation} with the constructor).");

    let amount = U256::from(250);
    let receipt = token.call(token::transferCall { to: bob, amount })?;
    let (total, execution) = (receipt.gas_used, receipt.execution_gas());
    println!("Alice sent Bob {amount} for {total} gas ({execution} of it in the contract).");
    for (name, owner) in [("Alice", alice), ("Bob", bob)] {
        println!(
            "{name} has {}.",
            token.view(token::balanceOfCall { owner })?
        );
    }

    let amount = U256::from(5000);
    let failure = token
        .call(token::transferCall { to: bob, amount })
        .unwrap_err();
    println!("\nShe cannot send more than she has:\n{failure}");
    Ok(())
}

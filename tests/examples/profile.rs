//! Prints where the gas of a SHA-256 in Yul goes, and draws it as a flame graph if a file is named.
//!
//! `cargo run -p yul-tests --example profile -- profile.svg`

use std::error::Error;

use yul_runtime::testing::Chain;

yul_runtime::yul! {
    mod sha256 { include!("contracts/sha256.yul") }
}

fn main() -> Result<(), Box<dyn Error>> {
    let contract = Chain::new().deploy(sha256::ARTIFACT)?;
    let profile = contract
        .call(sha256::hashCall(vec![7; 100].into()))?
        .profile();
    println!("{profile:.5}");
    if let Some(file) = std::env::args_os().nth(1) {
        std::fs::write(file, profile.flame_graph("SHA-256 of 100 bytes"))?;
    }
    Ok(())
}

//! Measures the test kit: transfers a second, the memory of many accounts, and a long profile.

use std::time::Instant;

use yul_runtime::primitives::U256;
use yul_runtime::testing::{Chain, Failure};
use yul_runtime::yul;

const ACCOUNTS: u32 = 10_000;

yul! {
    mod token {
        abi {
            constructor(uint256 supply);
            function transfer(address to, uint256 amount) external returns (bool);
            event Transfer(address indexed from, address indexed to, uint256 amount);
        }
        object "Token" {
            code {
                codecopy(0, datasize("Token"), 32)
                sstore(caller(), mload(0))
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    if callvalue() { revert(0, 0) }
                    switch shr(224, calldataload(0))
                    case selector!(transfer) {
                        let to := calldataload(4)
                        let amount := calldataload(36)
                        if lt(sload(caller()), amount) { revert(0, 0) }
                        sstore(caller(), sub(sload(caller()), amount))
                        sstore(to, add(sload(to), amount))
                        mstore(0, amount)
                        log3(0, 32, topic!(Transfer), caller(), to)
                        mstore(0, 1)
                        return(0, 32)
                    }
                    default { revert(0, 0) }
                }
            }
        }
    }
}

yul! {
    mod squares {
        {
            function step(x, i) -> r { r := add(mul(x, x), i) }
            let x := 1
            for { let i } gt(gas(), 30000) { i := add(i, 1) } { x := step(x, i) }
            sstore(0, x)
        }
    }
}

fn main() -> Result<(), Failure> {
    let (supply, amount) = (U256::MAX, U256::ONE);
    let chain = Chain::new();
    let token = chain.deploy_with(token::ARTIFACT, token::constructorCall { supply })?;
    let start = Instant::now();
    let mut receipts = Vec::new();
    for number in 0..ACCOUNTS {
        let to = chain.account(&format!("holder {number}"));
        receipts.push(token.call(token::transferCall { to, amount })?);
    }
    let rate = f64::from(ACCOUNTS) / start.elapsed().as_secs_f64();
    println!("transfers to {ACCOUNTS} new accounts, all receipts kept: {rate:.0} a second");
    // Only Linux has this file.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory: {}", peak.trim());
    }

    let to = chain.account("alice");
    let start = Instant::now();
    for _ in 0..ACCOUNTS {
        token.call(token::transferCall { to, amount })?;
    }
    let rate = f64::from(ACCOUNTS) / start.elapsed().as_secs_f64();
    println!("transfers to one account: {rate:.0} a second");

    let squares = chain.install(chain.account("squares"), squares::ARTIFACT)?;
    let start = Instant::now();
    let receipt = squares.gas_limit(25_000_000).call_raw(&[])?;
    let run = start.elapsed();
    let gas = receipt.profile().total();
    let profile = start.elapsed() - run;
    println!("a loop of {gas} gas: {run:.2?} to run, {profile:.2?} to profile");
    Ok(())
}

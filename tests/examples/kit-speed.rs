//! Measures the test kit: transfers a second, the memory of many accounts, and a long profile.

use std::time::{Duration, Instant};

use yul_runtime::primitives::U256;
use yul_runtime::testing::{Chain, Contract, Failure};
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

/// The thread's own time where Linux tells it, so that other programs do not count.
fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let own_time = || {
        let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        Some(Duration::from_nanos(
            statistics.split(' ').next()?.parse().ok()?,
        ))
    };
    let (before, start) = (own_time(), Instant::now());
    let result = work();
    let own = own_time().zip(before).map(|(after, before)| after - before);
    (result, own.unwrap_or(start.elapsed()))
}

/// Pays one account `ACCOUNTS` times, and keeps no receipt.
fn print_transfers(chain: &Chain, token: &Contract, among: &str) -> Result<(), Failure> {
    let (to, amount) = (chain.account("alice"), U256::ONE);
    let pay = |_| token.call(token::transferCall { to, amount }).map(drop);
    let (outcome, time) = timed(|| (0..ACCOUNTS).try_for_each(pay));
    println!("transfers among {among}: {:.0} a second", rate(time));
    outcome
}

fn rate(time: Duration) -> f64 {
    f64::from(ACCOUNTS) / time.as_secs_f64()
}

fn deploy() -> Result<(Chain, Contract), Failure> {
    let (chain, supply) = (Chain::new(), U256::MAX);
    let token = chain.deploy_with(token::ARTIFACT, token::constructorCall { supply })?;
    Ok((chain, token))
}

fn main() -> Result<(), Failure> {
    deploy().and_then(|(chain, token)| print_transfers(&chain, &token, "two accounts"))?;

    let (chain, token) = deploy()?;
    let pay = |to| {
        token.call(token::transferCall {
            to,
            amount: U256::ONE,
        })
    };
    let holders = (0..ACCOUNTS).map(|number| chain.account(&format!("holder {number}")));
    let (receipts, time) = timed(|| holders.map(pay).collect::<Result<Vec<_>, _>>());
    println!(
        "{} new accounts, each paid, all receipts kept: {:.0} a second",
        receipts?.len(),
        rate(time)
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory: {}", peak.trim());
    }

    print_transfers(&chain, &token, "those")?;

    let squares = chain.install(chain.account("squares"), squares::ARTIFACT)?;
    let (receipt, run) = timed(|| squares.gas_limit(25_000_000).call_raw(&[]));
    let receipt = receipt?;
    let (gas, profile) = timed(|| receipt.profile().total());
    println!("a loop of {gas} gas: {run:.2?} to run, {profile:.2?} to profile");
    Ok(())
}

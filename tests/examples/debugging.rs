//! A router with a bug, and what the test kit shows of it. docs/testing.md follows it to its cause.
//!
//! `cargo run -p yul-tests --example debugging`

use yul_runtime::primitives::{Address, U256};
use yul_runtime::testing::{Chain, Failure};
use yul_runtime::yul;

yul! {
    mod pool {
        abi {
            function reserves() external view returns (uint256 gold, uint256 silver);
            function sellSilver(uint256 paid, uint256 taken) external;
            error ProductFell();
        }
        object "Pool" {
            code {
                dispatch!()
                function reserves() -> gold, silver { gold := sload(0) silver := sload(1) }
                function sellSilver(paid, taken) {
                    let gold, silver := reserves()
                    let before := mul(gold, silver)
                    let after := mul(sub(gold, taken), add(silver, paid))
                    if or(gt(taken, gold), lt(after, before)) { revert!(ProductFell()) }
                    sstore(0, sub(gold, taken))
                    sstore(1, add(silver, paid))
                }
            }
        }
    }
}

yul! {
    mod router {
        abi {
            function sell(address pool, uint256 amount) external returns (uint256);
            interface IPool {
                function reserves() external view returns (uint256 gold, uint256 silver);
                function sellSilver(uint256 paid, uint256 taken) external;
            }
        }
        object "Router" {
            code {
                dispatch!()
                function sell(pool, amount) -> out {
                    let gold, silver := call!(pool, IPool.reserves())
                    out := quote(amount, gold, silver)
                    call!(pool, IPool.sellSilver(amount, out))
                }
                function quote(amount, reserveIn, reserveOut) -> out {
                    debug!("amount, in, out", amount, reserveIn, reserveOut)
                    out := div(mul(amount, reserveOut), add(reserveIn, amount))
                }
            }
        }
    }
}

fn main() -> Result<(), Failure> {
    let chain = Chain::new();
    let pool = chain.install(Address::repeat_byte(0x11), pool::ARTIFACT)?;
    pool.set_storage(U256::ZERO, U256::from(1000));
    pool.set_storage(U256::ONE, U256::from(4000));
    let router = chain.install(Address::repeat_byte(0x22), router::ARTIFACT)?;

    let (pool, amount) = (pool.address(), U256::from(100));
    let failure = router.call(router::sellCall { pool, amount }).unwrap_err();
    println!(
        "\n{failure}\n\n{}\n\n{}",
        failure.call_tree(),
        chain.coverage()
    );
    Ok(())
}

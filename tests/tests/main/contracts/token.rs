//! The ERC-20 on the ABI helpers, and its price beside the same token written by hand.

use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::SolCall;

use super::{assert_error, word, world};
use token::*;

yul_runtime::yul! { #[allow(clippy::module_inception)] mod token { include!("contracts/token.yul") } }
yul_runtime::yul! { mod by_hand { include!("contracts/token_by_hand.yul") } }

#[test]
fn moves_tokens_within_balances_and_allowances() {
    let (chain, [owner, spender, to]) = world();
    let token = chain
        .sender(owner)
        .deploy_with(ARTIFACT, constructorCall { supply: word(100) })
        .unwrap();
    assert_eq!(token.view(nameCall {}).unwrap(), "Yul Token");
    assert_eq!(token.view(totalSupplyCall {}).unwrap(), 100);

    token
        .call(approveCall {
            spender,
            amount: word(30),
        })
        .unwrap();
    let spend = |amount| {
        token.sender(spender).call(transferFromCall {
            from: owner,
            to,
            amount,
        })
    };
    let moved = spend(word(20)).unwrap().event::<Transfer>();
    assert_eq!(
        moved,
        Transfer {
            from: owner,
            to,
            amount: word(20)
        }
    );
    assert_error(
        spend(word(20)),
        Insufficient {
            available: word(10),
        },
    );
    assert_error(
        token.call(transferCall {
            to,
            amount: word(81),
        }),
        Insufficient {
            available: word(80),
        },
    );
    assert_eq!(token.view(balanceOfCall { owner: to }).unwrap(), 20);

    token
        .call(approveCall {
            spender,
            amount: U256::MAX,
        })
        .unwrap();
    spend(word(1)).unwrap();
    assert_eq!(
        token.view(allowanceCall { owner, spender }).unwrap(),
        U256::MAX
    );
}

#[test]
fn costs_what_the_same_token_costs_by_hand() {
    assert!(include_str!("../../../contracts/token.yul").lines().count() <= 60);
    let (chain, [owner, ..]) = world();
    let (spender, to, amount) = (owner, Address::repeat_byte(7), word(5));
    let tokens = [ARTIFACT, by_hand::ARTIFACT].map(|it| {
        chain
            .sender(owner)
            .deploy_with(it, constructorCall { supply: word(100) })
            .unwrap()
    });
    let mut prices = vec![
        (
            "run-time bytes",
            [DEPLOYED_BYTECODE.len(), by_hand::DEPLOYED_BYTECODE.len()].map(|it| it as u64),
        ),
        (
            "creation bytes",
            [BYTECODE.len(), by_hand::BYTECODE.len()].map(|it| it as u64),
        ),
    ];
    for (name, data) in [
        ("name", nameCall {}.abi_encode()),
        ("symbol", symbolCall {}.abi_encode()),
        ("decimals", decimalsCall {}.abi_encode()),
        ("totalSupply", totalSupplyCall {}.abi_encode()),
        ("balanceOf", balanceOfCall { owner }.abi_encode()),
        ("approve", approveCall { spender, amount }.abi_encode()),
        ("allowance", allowanceCall { owner, spender }.abi_encode()),
        ("transfer", transferCall { to, amount }.abi_encode()),
        (
            "transferFrom",
            transferFromCall {
                from: owner,
                to,
                amount,
            }
            .abi_encode(),
        ),
    ] {
        let [ours, theirs] = tokens
            .each_ref()
            .map(|token| token.call_raw(&data).unwrap());
        assert_eq!(ours.output, theirs.output, "{name}");
        assert!(
            ours.logs
                .iter()
                .map(|it| &it.data)
                .eq(theirs.logs.iter().map(|it| &it.data))
        );
        prices.push((name, [ours.execution_gas(), theirs.execution_gas()]));

        // Both make the same checks: of the value, the size and, where there is one, an address.
        let mut dirty = data.clone();
        *dirty.get_mut(4).unwrap_or(&mut 0) = 1;
        for token in &tokens {
            assert!(token.value(1).call_raw(&data).is_err(), "{name}");
            assert!(token.call_raw(&data[..data.len() - 1]).is_err(), "{name}");
            assert!(dirty == data || token.call_raw(&dirty).is_err(), "{name}");
        }
    }
    println!("{prices:?}");
    for (name, [ours, theirs]) in prices {
        assert!(ours <= theirs, "{name}: {ours} against {theirs}");
    }
}

//! A pair, its factory and a router, which share libraries.

use yul_runtime::primitives::{Address, U256, keccak256};
use yul_runtime::sol_types::{SolCall, SolValue};
use yul_runtime::testing::{Chain, Contract};

use super::erc20::token;
use super::{assert_error, word, world};

yul_runtime::yul! { mod pair { include!("contracts/exchange/pair.yul") } }
yul_runtime::yul! { mod factory { include!("contracts/exchange/factory.yul") } }
yul_runtime::yul! { mod router { include!("contracts/exchange/router.yul") } }

const SUPPLY: u64 = 1_000_000_000;

struct Exchange {
    chain: Chain,
    owner: Address,
    /// In the pair's order.
    tokens: [Contract; 2],
    factory: Contract,
    pair: Contract,
    router: Contract,
}

/// A pool of 1,000,000 of its first token and 4,000,000 of its second.
fn exchange() -> Exchange {
    let (chain, [owner, ..]) = world();
    let factory = chain.deploy(factory::ARTIFACT).unwrap();
    let arguments = router::constructorCall {
        factory: factory.address(),
    };
    let router = chain.deploy_with(router::ARTIFACT, arguments).unwrap();
    let mut tokens = [(); 2].map(|()| {
        let supply = word(SUPPLY);
        let token = chain
            .deploy_with(token::ARTIFACT, token::constructorCall { supply })
            .unwrap();
        token
            .call(token::approveCall::new((router.address(), supply)))
            .unwrap();
        token
    });
    tokens.sort_by_key(Contract::address);
    let [a, b] = tokens.each_ref().map(Contract::address);
    let pair = chain.at(factory
        .call(factory::createPairCall { a: b, b: a })
        .unwrap()
        .output);
    let deposit = router::addLiquidityCall::new((a, b, word(1_000_000), word(4_000_000)));
    let shares = router.call(deposit).unwrap().output;
    assert_eq!(shares, word(2_000_000) - pair::MINIMUM_LIQUIDITY);
    Exchange {
        chain,
        owner,
        tokens,
        factory,
        pair,
        router,
    }
}

impl Exchange {
    fn addresses(&self) -> [Address; 2] {
        self.tokens.each_ref().map(Contract::address)
    }

    fn reserves(&self) -> [U256; 2] {
        let reserves = self.pair.view(pair::getReservesCall {}).unwrap();
        [reserves.reserve0, reserves.reserve1]
    }
}

#[test]
fn the_router_finds_the_pair_that_the_factory_creates() {
    let exchange = exchange();
    let (
        [a, b],
        Exchange {
            factory,
            pair,
            router,
            ..
        },
    ) = (exchange.addresses(), &exchange);
    let salt = keccak256((a, b).abi_encode());
    assert_eq!(
        pair.address(),
        factory.address().create2_from_code(salt, pair::BYTECODE)
    );
    assert_eq!(
        router.view(router::pairForCall { a, b }).unwrap(),
        pair.address()
    );
    assert_eq!(
        factory.view(factory::getPairCall { a, b }).unwrap(),
        pair.address()
    );
    let tokens = pair.view(pair::tokensCall {}).unwrap();
    assert_eq!([tokens.token0, tokens.token1], [a, b]);
    assert_error(
        factory.call(factory::createPairCall { a, b }),
        factory::PairExists {},
    );
    assert_error(
        factory.call(factory::createPairCall { a, b: a }),
        factory::InvalidTokens {},
    );
}

#[test]
fn swaps_in_both_directions_follow_the_constant_product() {
    let exchange = exchange();
    let mut reserves = exchange.reserves();
    for (from, amount) in [(0, 10_000), (1, 333_333), (0, 1), (1, 50_000_000)] {
        let (to, amount) = (1 - from, word(amount));
        let kept = amount * (word(10_000) - router::FEE);
        let out = kept * reserves[to] / (reserves[from] * word(10_000) + kept);
        let [token_in, token_out] = [from, to].map(|side| exchange.addresses()[side]);
        let swap = |least| {
            exchange
                .router
                .call(router::swapCall::new((token_in, token_out, amount, least)))
        };
        assert_error(swap(out + word(1)), router::TooLittleOut {});
        assert_eq!(swap(out).unwrap().output, out);
        (reserves[from], reserves[to]) = (reserves[from] + amount, reserves[to] - out);
        assert_eq!(exchange.reserves(), reserves);
        let held = exchange.tokens[to].view(token::balanceOfCall(exchange.owner));
        assert_eq!(held.unwrap(), word(SUPPLY) - reserves[to]);
    }
}

#[test]
fn the_pair_gives_no_more_than_the_rule_allows() {
    let Exchange {
        owner,
        tokens,
        pair,
        ..
    } = exchange();
    let payment = token::transferCall::new((pair.address(), word(10_000)));
    tokens[0].call(payment).unwrap();
    let take = |out1| pair.call(pair::swapCall::new((word(0), word(out1), owner)));
    let failure = take(39_487).unwrap_err();
    assert!(failure.decode::<pair::ProductFell>().is_some());
    assert!(
        failure
            .to_string()
            .contains("tests/contracts/exchange/pair.yul:"),
        "{failure}"
    );
    assert_error(take(4_000_000), pair::InsufficientLiquidity {});
    take(39_486).unwrap();
}

#[test]
fn shares_are_a_part_of_the_reserves() {
    let exchange = exchange();
    let ([a, b], owner) = (exchange.addresses(), exchange.owner);
    let deposit = router::addLiquidityCall::new((b, a, word(400_000), word(900_000)));
    assert_eq!(exchange.router.call(deposit).unwrap().output, word(200_000));
    let paid = exchange
        .pair
        .call(pair::burnCall::new((word(1_100_000), owner)))
        .unwrap()
        .output;
    assert_eq!([paid.amount0, paid.amount1], [950_000, 2_200_000].map(word));
    assert_eq!(exchange.reserves(), [950_000, 2_200_000].map(word));
    assert_eq!(
        exchange.pair.view(pair::totalSupplyCall {}).unwrap(),
        word(1_100_000)
    );
}

#[test]
fn a_token_cannot_enter_the_pair_again() {
    let Exchange {
        chain,
        owner,
        tokens,
        pair,
        ..
    } = exchange();
    let calls_back = yul_runtime::yul! {
        mstore(0, selector!("getReserves()"))
        pop(call(gas(), caller(), 0, 28, 4, 0, 0))
        returndatacopy(0, 0, returndatasize())
        revert(0, returndatasize())
    };
    chain.set_code(tokens[1].address(), calls_back);
    assert_error(
        pair.call(pair::swapCall::new((word(0), word(1), owner))),
        pair::Reentrancy {},
    );
}

use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::SolCall;
use yul_runtime::testing::{Chain, Contract};

use super::erc20::token;
use super::{assert_bare_revert, assert_error, checked_chain, word, world};

yul_runtime::yul! {
    mod contract {
        #![allow(unchecked_value)]
        abi {
            constructor(address implementation);
            function implementation() external view returns (address);
        }
        include!("contracts/proxy.yul")
    }
}

fn token_behind_proxy(chain: &Chain) -> (Contract, Contract) {
    let constructor = token::constructorCall { supply: word(1000) };
    let token = chain.deploy_with(token::ARTIFACT, constructor).unwrap();
    let implementation = token.address();
    let proxy = chain.deploy_with(
        contract::ARTIFACT,
        contract::constructorCall { implementation },
    );
    (token, proxy.unwrap())
}

#[test]
fn the_constructor_writes_the_address_into_the_code() {
    let chain = checked_chain();
    let (token, proxy) = token_behind_proxy(&chain);
    assert_eq!(
        proxy.view(contract::implementationCall {}).unwrap(),
        token.address()
    );

    let address = token.address().into_word();
    let mut expected = contract::DEPLOYED_BYTECODE.to_vec();
    for &offset in contract::ARTIFACT.immutable_references()[0].offsets {
        expected[offset..offset + 32].copy_from_slice(&address[..]);
    }
    assert_eq!(proxy.code(), expected);
    let inside = proxy.call_function("implementation", []).unwrap();
    assert_eq!(inside.output, [U256::from_be_bytes(address.0)]);

    let implementation = Address::repeat_byte(1);
    assert_bare_revert(chain.deploy_with(
        contract::ARTIFACT,
        contract::constructorCall { implementation },
    ));
}

#[test]
fn runs_the_token_on_its_own_storage_and_passes_on_its_errors() {
    let (chain, [deployer, alice, _]) = world();
    let (token, proxy) = token_behind_proxy(&chain);
    proxy.set_storage(word(0), deployer.into_word().into());
    let receipt = proxy.call(token::mintCall::new((alice, word(5)))).unwrap();
    assert_eq!(receipt.logs[0].address, proxy.address());
    let held = [&proxy, &token].map(|place| place.view(token::balanceOfCall(alice)).unwrap());
    assert_eq!(held, [5, 0]);

    let (available, needed) = (word(0), word(1));
    let outcome = proxy.call(token::transferCall::new((alice, needed)));
    assert_error(outcome, token::InsufficientBalance { available, needed });
}

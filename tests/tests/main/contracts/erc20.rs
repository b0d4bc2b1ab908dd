use yul_runtime::primitives::{Address, U256, keccak256};
use yul_runtime::sol_types::{Panic, Revert, SolCall, SolValue};
use yul_runtime::testing::{Contract, Failure, Frame};

use super::{assert_bare_revert, assert_error, call_function, word, world};

yul_runtime::yul! {
    pub mod token {
        abi {
            constructor(uint256 supply);
            function name() external pure returns (string);
            function symbol() external pure returns (string);
            function decimals() external pure returns (uint8);
            function totalSupply() external view returns (uint256);
            function balanceOf(address) external view returns (uint256);
            function allowance(address holder, address spender) external view returns (uint256);
            function transfer(address to, uint256 amount) external returns (bool);
            function approve(address spender, uint256 amount) external returns (bool);
            function transferFrom(address from, address to, uint256 amount) external returns (bool);
            function mint(address to, uint256 amount) external;
            function burn(uint256 amount) external;
            event Transfer(address indexed from, address indexed to, uint256 amount);
            event Approval(address indexed holder, address indexed spender, uint256 amount);
            error InsufficientBalance(uint256 available, uint256 needed);
            error InsufficientAllowance(uint256 available, uint256 needed);
        }
        include!("contracts/erc20.yul")
    }
}
use token::*;

fn deploy() -> (Contract, [Address; 3]) {
    let (chain, accounts) = world();
    let token = chain.deploy_with(ARTIFACT, constructorCall { supply: word(1000) });
    (token.unwrap(), accounts)
}

fn balances(token: &Contract, accounts: [Address; 3]) -> [U256; 3] {
    accounts.map(|account| token.view(balanceOfCall(account)).unwrap())
}

fn transfer(to: Address, amount: u64) -> transferCall {
    transferCall::new((to, word(amount)))
}

#[test]
fn the_deployer_gets_the_supply() {
    let (token, accounts @ [deployer, ..]) = deploy();
    assert_eq!(token.code()[..], *DEPLOYED_BYTECODE);
    assert_eq!(balances(&token, accounts), [1000, 0, 0]);
    assert_eq!(token.view(totalSupplyCall {}).unwrap(), 1000);
    let Transfer { from, to, amount } = token.deployment().unwrap().event();
    assert_eq!((from, to, amount), (Address::ZERO, deployer, word(1000)));
}

#[test]
fn describes_itself() {
    let (token, _) = deploy();
    assert_eq!(token.view(nameCall {}).unwrap(), "Yul Token");
    assert_eq!(token.view(symbolCall {}).unwrap(), "YUL");
    assert_eq!(token.view(decimalsCall {}).unwrap(), 18);
}

#[test]
fn transfers_what_the_sender_has_and_no_more() {
    let (token, accounts @ [deployer, alice, bob]) = deploy();
    let receipt = token.call(transfer(alice, 300)).unwrap();
    assert!(receipt.output);
    let Transfer { from, to, amount } = receipt.event();
    assert_eq!((from, to, amount), (deployer, alice, word(300)));

    let as_alice = token.sender(alice);
    as_alice.call(transfer(alice, 300)).unwrap();
    let (available, needed) = (word(300), word(301));
    let too_much = as_alice.call(transfer(bob, 301));
    assert_error(too_much, InsufficientBalance { available, needed });
    let to_nobody = as_alice.call(transfer(Address::ZERO, 1));
    assert_error(to_nobody, Revert::from("transfer to nobody"));
    as_alice.call(transfer(bob, 300)).unwrap();
    assert_eq!(balances(&token, accounts), [700, 0, 300]);
}

#[test]
fn a_spender_uses_up_an_allowance_unless_it_is_unlimited() {
    let (token, accounts @ [deployer, alice, bob]) = deploy();
    let allowance = || token.view(allowanceCall::new((deployer, alice))).unwrap();
    let spend =
        |amount| (token.sender(alice)).call(transferFromCall::new((deployer, bob, word(amount))));

    let receipt = token.call(approveCall::new((alice, word(50)))).unwrap();
    let Approval {
        holder,
        spender,
        amount,
    } = receipt.event();
    assert_eq!((holder, spender, amount), (deployer, alice, word(50)));
    spend(30).unwrap();
    assert_eq!(allowance(), 20);
    let (available, needed) = (word(20), word(21));
    assert_error(spend(21), InsufficientAllowance { available, needed });

    token.call(approveCall::new((alice, U256::MAX))).unwrap();
    spend(70).unwrap();
    assert_eq!(allowance(), U256::MAX);
    assert_eq!(balances(&token, accounts), [900, 0, 100]);
}

#[test]
fn only_the_owner_mints_and_anyone_burns() {
    let (token, accounts @ [_, alice, _]) = deploy();
    let mint = |amount| mintCall { to: alice, amount };
    let by_alice = token.sender(alice).call(mint(word(1)));
    assert_error(by_alice, Revert::from("not the owner"));
    assert_error(token.call(mint(U256::MAX)), Panic::from(0x11));
    token.call(mint(word(40))).unwrap();
    token
        .sender(alice)
        .call(burnCall::new((word(15),)))
        .unwrap();
    assert_eq!(balances(&token, accounts), [1000, 25, 0]);
    assert_eq!(token.view(totalSupplyCall {}).unwrap(), 1025);
}

#[test]
fn refuses_ether_and_malformed_calls() {
    let (token, [_, alice, _]) = deploy();
    assert_bare_revert(token.value(1).call(transfer(alice, 1)));
    let mut data = transfer(alice, 1).abi_encode();
    for length in [0, 3, 4, 36, 67] {
        assert_bare_revert(token.call_raw(&data[..length]));
    }
    data[15] = 1;
    assert_bare_revert(token.call_raw(&data));
}

#[test]
fn lays_out_storage_as_solidity_would() {
    let (token, [_, alice, _]) = deploy();
    let slot = keccak256((alice, word(2)).abi_encode()).into();
    token.set_storage(slot, word(77));
    assert_eq!(token.view(balanceOfCall(alice)).unwrap(), 77);
}

#[test]
fn safe_add_panics_only_past_the_greatest_word() {
    let add = |a, b| call_function(ARTIFACT, "safeAdd", [a, b]);
    assert_eq!(add(U256::MAX - word(1), word(1)).unwrap(), [U256::MAX]);
    assert_error(add(U256::MAX, word(1)), Panic::from(0x11));
}

#[test]
fn a_trace_ranks_the_path_taken_first_where_all_errors_share_one_revert() {
    let (token, [deployer, alice, _]) = deploy();
    let lines = |failure: Failure| -> Vec<u32> {
        let likeliest = |frame| match frame {
            Frame::Known(place) => vec![place],
            Frame::Shared(mut candidates) => candidates.swap_remove(0),
            _ => panic!("{failure}"),
        };
        let places = failure
            .traces()
            .remove(0)
            .frames
            .into_iter()
            .flat_map(likeliest);
        places.map(|place| place.location.line).collect()
    };
    let failure = token.call(transfer(alice, 5000)).unwrap_err();
    assert_eq!(lines(failure), [167, 84, 63, 28]);
    let failure = token.call(burnCall::new((word(5000),))).unwrap_err();
    assert_eq!(lines(failure), [167, 84, 76, 53]);
    let spend = transferFromCall::new((deployer, alice, word(1)));
    assert_eq!(lines(token.call(spend).unwrap_err()), [167, 98, 44]);
}

use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::SolCall;

use super::{assert_bare_revert, word, world};

yul_runtime::yul! {
    mod contract {
        abi {
            function deposit() external payable;
            function withdraw(uint256) external;
            function transfer(address to, uint256 amount) external returns (bool);
            function transferFrom(address from, address to, uint256 amount) external returns (bool);
            function approve(address spender, uint256 amount) external returns (bool);
            function balanceOf(address) external view returns (uint256);
            function allowance(address holder, address spender) external view returns (uint256);
            function totalSupply() external view returns (uint256);
            function decimals() external pure returns (uint8);
            event Deposit(address indexed holder, uint256 amount);
            event Withdrawal(address indexed holder, uint256 amount);
        }
        include!("contracts/weth.yul")
    }
}
use contract::*;

yul_runtime::yul! {
    /// Withdraws as much again whenever it is paid, and ignores a refusal.
    mod greedy {
        {
            mstore(0, selector!("withdraw(uint256)"))
            mstore(32, callvalue())
            pop(call(gas(), caller(), 0, 28, 36, 0, 0))
        }
    }
}

#[test]
fn ether_goes_in_and_comes_out() {
    let (chain, [_, alice, bob]) = world();
    let weth = chain.deploy(ARTIFACT).unwrap().sender(alice);
    chain.set_balance(alice, 100);
    chain.set_balance(bob, 0);

    let Deposit { holder, amount } = weth.value(60).call(depositCall {}).unwrap().event();
    assert_eq!((holder, amount), (alice, word(60)));
    weth.value(15).call_raw(&[]).unwrap();
    weth.call(transferCall::new((bob, word(50)))).unwrap();
    let receipt = weth.sender(bob).call(withdrawCall(word(20))).unwrap();
    let Withdrawal { holder, amount } = receipt.event();
    assert_eq!((holder, amount), (bob, word(20)));

    assert_eq!(
        [chain.balance(alice), chain.balance(bob), weth.balance()],
        [25, 20, 55]
    );
    assert_eq!(weth.view(totalSupplyCall {}).unwrap(), 55);
    assert_bare_revert(weth.sender(bob).call(withdrawCall(word(31))));
    assert_bare_revert(weth.value(1).call(withdrawCall(word(1))));
}

#[test]
fn a_spender_needs_an_allowance() {
    let (chain, [deployer, alice, bob]) = world();
    let weth = chain.deploy(ARTIFACT).unwrap();
    weth.value(100).call(depositCall {}).unwrap();
    let spend = || (weth.sender(alice)).call(transferFromCall::new((deployer, bob, word(30))));
    for (granted, left) in [(word(50), word(20)), (U256::MAX, U256::MAX)] {
        assert_bare_revert(spend());
        weth.call(approveCall::new((alice, granted))).unwrap();
        spend().unwrap();
        assert_eq!(
            weth.view(allowanceCall::new((deployer, alice))).unwrap(),
            left
        );
    }
    assert_eq!(weth.view(balanceOfCall(bob)).unwrap(), 60);
}

#[test]
fn a_holder_that_calls_back_gets_only_its_own_ether() {
    let (chain, _) = world();
    let weth = chain.deploy(ARTIFACT).unwrap();
    let greedy = chain
        .install(Address::repeat_byte(0x66), greedy::ARTIFACT)
        .unwrap();
    weth.value(100).call(depositCall {}).unwrap();
    weth.call(transferCall::new((greedy.address(), word(25))))
        .unwrap();
    let receipt = weth.sender(greedy.address()).call(withdrawCall(word(10)));
    assert_eq!(receipt.unwrap().events::<Withdrawal>().len(), 2);
    assert_eq!([greedy.balance(), weth.balance()], [20, 80]);
    assert_eq!(weth.view(balanceOfCall(greedy.address())).unwrap(), 5);
}

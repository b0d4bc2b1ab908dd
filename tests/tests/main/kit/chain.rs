use yul_runtime::primitives::{Address, U256};
use yul_runtime::testing::{Chain, EvmVersion, Reason};
use yul_runtime::yul;

use super::{HOME, install, send};
use crate::contracts::word;

yul! {
    mod counter {
        #![allow(topic_count)]
        abi {
            function increment() external payable returns (uint256);
            event Counted(uint256 indexed count);
            event Unindexed(uint256 count);
        }
        {
            sstore(0, add(sload(0), 1))
            log2(0, 0, topic!(Counted), sload(0))
            log2(0, 0, topic!(Unindexed), sload(0))
            mstore(0, sload(0))
            return(0, 32)
        }
    }
}

yul! {
    mod old {
        #![evm_version = "istanbul"]
        #![optimize(false)]
        { sstore(1, sload(0)) }
    }
}

const INCREMENT: counter::incrementCall = counter::incrementCall {};

#[test]
fn a_call_keeps_its_changes_and_a_view_drops_them() {
    let counter = install(&Chain::new(), counter::ARTIFACT);
    assert_eq!(counter.call(INCREMENT).unwrap().output, 1);
    assert_eq!(counter.value(9).view(INCREMENT).unwrap(), 2);
    assert_eq!([counter.storage(word(0)), counter.balance()], [1, 0]);
}

#[test]
fn a_snapshot_can_be_restored_again_and_in_either_direction() {
    let chain = Chain::new();
    let counter = install(&chain, counter::ARTIFACT);
    let state = || {
        (
            counter.storage(word(0)),
            counter.balance(),
            chain.block().number,
        )
    };
    let before = chain.snapshot();
    counter.value(9).call(INCREMENT).unwrap();
    chain.set_block(|block| block.number += 10);
    let after = chain.snapshot();
    for _ in 0..2 {
        chain.restore(&before);
        assert_eq!(state(), (word(0), word(0), 1));
        counter.set_storage(word(0), word(50));
        chain.restore(&after);
        assert_eq!(state(), (word(1), word(9), 11));
    }
}

#[test]
fn state_can_be_set_on_any_account() {
    let chain = Chain::new();
    chain.set_storage(HOME, word(0), word(41));
    chain.set_balance(HOME, 7);
    let counter = install(&chain, counter::ARTIFACT);
    assert_eq!(counter.call(INCREMENT).unwrap().output, 42);
    assert_eq!(counter.balance(), 7);
}

#[test]
fn an_account_that_destroyed_itself_can_be_set_up_again() {
    let chain = Chain::on(EvmVersion::Istanbul);
    chain.set_code(HOME, &[0x33, 0xff]);
    chain.set_storage(HOME, word(5), word(5));
    chain.at(HOME).call_raw(&[]).unwrap();
    assert!(chain.code(HOME).is_empty());
    let contract = install(&chain, old::ARTIFACT);
    contract.set_storage(word(0), word(8));
    send(&contract, 0).unwrap();
    assert_eq!([1, 5].map(|slot| contract.storage(word(slot))), [8, 0]);
}

#[test]
fn gas_is_that_of_the_artifacts_fork() {
    let gas = |chain: Chain| {
        let receipt = install(&chain, old::ARTIFACT).call_raw(&[]).unwrap();
        assert_eq!(receipt.gas_used, 21_000 + receipt.execution_gas());
        (chain.fork(), receipt.execution_gas())
    };
    // Two pushes, a load, and a store that changes nothing: EIP-2200, and then EIP-2929.
    assert_eq!(gas(Chain::new()), (EvmVersion::Istanbul, 6 + 800 + 800));
    let berlin = EvmVersion::Berlin;
    assert_eq!(gas(Chain::on(berlin)), (berlin, 6 + 2100 + 2200));
}

#[test]
fn what_cannot_run_is_refused_with_the_cause() {
    let chain = Chain::new();
    let counter = install(&chain, counter::ARTIFACT);
    let nobody = Address::repeat_byte(1);
    let on_london = Chain::on(EvmVersion::London).install(HOME, counter::ARTIFACT);
    for (failure, cause) in [
        (
            on_london.unwrap_err(),
            "compiled for osaka, but the chain runs london",
        ),
        (chain.at(nobody).call(INCREMENT).unwrap_err(), "has no code"),
        (
            counter.sender(nobody).value(1).call(INCREMENT).unwrap_err(),
            "lack of funds",
        ),
        (
            counter.gas_limit(100).call(INCREMENT).unwrap_err(),
            "exceeds the gas limit",
        ),
    ] {
        assert!(matches!(failure.reason(), Reason::Refused(_)), "{failure}");
        assert!(failure.to_string().contains(cause), "{failure}");
        assert_eq!((failure.traces().len(), failure.profile().total()), (0, 0));
    }
}

#[test]
fn code_above_the_limit_needs_permission() {
    let init_code = yul! { return(0, 24577) };
    let chain = Chain::new();
    let failure = chain.deploy_code(init_code).unwrap_err();
    assert!(failure.to_string().contains("size limit"), "{failure}");
    chain.allow_large_code();
    assert_eq!(chain.deploy_code(init_code).unwrap().code().len(), 24577);
}

#[test]
fn events_are_picked_by_their_type() {
    let receipt = install(&Chain::new(), counter::ARTIFACT)
        .call(INCREMENT)
        .unwrap();
    assert_eq!(receipt.logs.len(), 2);
    assert_eq!(
        receipt.events::<counter::Counted>(),
        [counter::Counted { count: U256::ONE }]
    );
}

#[test]
#[should_panic(expected = "a log does not fit Unindexed(uint256)")]
fn a_log_that_does_not_fit_its_event_is_not_skipped() {
    let receipt = install(&Chain::new(), counter::ARTIFACT)
        .call(INCREMENT)
        .unwrap();
    receipt.events::<counter::Unindexed>();
}

#[test]
fn run_time_code_with_functions_is_not_deployed() {
    let chain = Chain::new();
    yul! {
        mod silent {
            abi { function poke() external payable; }
            { if calldatasize() { sstore(0, 1) } }
        }
    }
    yul! {
        mod strict {
            abi { function poke() external payable; }
            { if iszero(calldatasize()) { revert(0, 0) } }
        }
    }
    let failure = chain.deploy(silent::ARTIFACT).unwrap_err();
    assert_eq!(
        (failure.reason(), chain.nonce(chain.account("deployer"))),
        (&Reason::NoCode, 0)
    );
    for failure in [failure, chain.deploy(strict::ARTIFACT).unwrap_err()] {
        assert!(
            failure.to_string().ends_with("with `Chain::install`"),
            "{failure}"
        );
    }
    // A constructor that only does something has no use for code.
    assert!(chain.deploy(old::ARTIFACT).unwrap().code().is_empty());
}

#[test]
fn nothing_is_installed_at_a_precompile() {
    let (chain, p256) = (Chain::new(), Address::left_padding_from(&[1, 0]));
    for address in [Address::with_last_byte(1), p256] {
        let failure = chain.install(address, counter::ARTIFACT).unwrap_err();
        assert!(failure.to_string().contains("is a precompile"), "{failure}");
        assert!(chain.code(address).is_empty());
    }
    let before_osaka = Chain::on(EvmVersion::Prague)
        .install(p256, old::ARTIFACT)
        .unwrap();
    before_osaka.set_storage(word(0), word(4));
    send(&before_osaka, 0).unwrap();
    assert_eq!(before_osaka.storage(word(1)), 4);
}

//! Call trees, mocks, factories, keys and delegation.

use std::panic::{AssertUnwindSafe, catch_unwind};

use yul_runtime::primitives::{Address, B256, U256, address, b256, keccak256};
use yul_runtime::sol_types::{SolCall, SolError, SolStruct, SolValue, eip712_domain, sol};
use yul_runtime::testing::{CallKind, Chain, Reason, Wallet};
use yul_runtime::yul;

use super::{HOME, install, send};
use crate::contracts::{checked_chain, word};

const ORACLE: Address = Address::repeat_byte(0x0a);

sol! {
    #![sol(alloy_sol_types = yul_runtime::sol_types)]
    function price(address token) returns (uint256);
    error Stale(uint256 age);
    struct Mail { address to; string text; }
}

yul! {
    mod desk {
        #![allow(unchecked_value)]
        abi {
            function quote(address token) external payable returns (uint256 amount);
            event Quoted(address indexed token, uint256 amount);
        }
        object "Desk" {
            code {
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    mstore(0, shr(224, keccak!("price(address)")))
                    mstore(32, calldataload(4))
                    if iszero(call(gas(), const!(ORACLE), callvalue(), 28, 36, 0, 32)) {
                        returndatacopy(0, 0, returndatasize())
                        revert(0, returndatasize())
                    }
                    sstore(1, mload(0))
                    log2(0, 32, topic!(Quoted), calldataload(4))
                    return(0, 32)
                }
            }
        }
    }
}

/// Gas moves with the optimizer.
fn without_gas(text: impl ToString) -> String {
    let text = text.to_string();
    let without = |part: &str| match part.strip_suffix(" gas]") {
        Some(start) => format!(
            "{}… gas]",
            start.trim_end_matches(|it: char| it.is_ascii_digit())
        ),
        None => part.to_owned(),
    };
    Vec::from_iter(text.lines().map(without)).join("\n")
}

#[test]
fn a_receipt_has_the_calls_and_the_changes() {
    let chain = checked_chain();
    let (token, deployer) = (chain.account("usdc"), chain.account("deployer"));
    let desk = chain.deploy(desk::ARTIFACT).unwrap();
    chain.set_name(ORACLE, "Oracle");
    chain.mock_call(ORACLE, priceCall { token }, word(42));
    let receipt = desk.value(5).call(desk::quoteCall { token }).unwrap();
    let tree = receipt.call_tree();
    assert_eq!(
        without_gas(&tree),
        "Desk.quote(token: usdc)  [from deployer, 5 wei, … gas]
├─ Oracle.price(usdc)  [mocked, 5 wei, … gas]
│  └─ returned 42
├─ emit Quoted(token: usdc, amount: 42)
└─ returned amount: 42"
    );
    assert_eq!(tree.calls[0].gas_used, receipt.execution_gas());
    assert_eq!(tree.calls_to::<priceCall>(ORACLE).len(), 1);
    receipt.expect_call(ORACLE, priceCall { token });
    let missing = catch_unwind(AssertUnwindSafe(|| {
        receipt.expect_call(ORACLE, priceCall { token: HOME })
    }));
    assert!(
        missing
            .unwrap_err()
            .downcast_ref::<String>()
            .unwrap()
            .contains("Oracle.price(usdc)")
    );

    let [change] = receipt.storage_changes()[..] else {
        panic!("{tree}")
    };
    assert_eq!(
        (change.address, [change.slot, change.before, change.after]),
        (desk.address(), [1, 0, 42].map(word))
    );
    let changes = receipt.balance_changes();
    let changes = Vec::from_iter(
        changes
            .iter()
            .map(|it| (it.address, it.after.wrapping_sub(it.before))),
    );
    assert_eq!(
        changes,
        [(ORACLE, word(5)), (deployer, word(5).wrapping_neg())]
    );
    assert!(
        desk.call(desk::quoteCall { token })
            .unwrap()
            .storage_changes()
            .is_empty()
    );
}

#[test]
fn the_longest_mock_answers_until_all_are_cleared() {
    let chain = checked_chain();
    let desk = chain.deploy(desk::ARTIFACT).unwrap();
    let quote = |token| desk.view(desk::quoteCall { token }).unwrap();
    chain.set_code(ORACLE, yul! { mstore(0, 1) return(0, 32) });
    chain.mock_call(ORACLE, priceCall { token: HOME }, word(3));
    assert_eq!([quote(HOME), quote(ORACLE)], [3, 1]);
    chain.mock_return(ORACLE, priceCall::SELECTOR, word(2).abi_encode());
    assert_eq!([quote(HOME), quote(ORACLE)], [3, 2]);
    chain.clear_mocks();
    assert_eq!(quote(HOME), 1);

    let sha256 = Address::with_last_byte(2);
    chain.mock_return(sha256, [], [7]);
    assert_eq!(chain.at(sha256).call_raw(&[]).unwrap().output[..], [7]);
}

#[test]
fn an_outside_error_is_decoded_once_its_abi_is_given() {
    let json = r#"[{"type":"error","name":"Stale","inputs":[{"name":"age","type":"uint256"}]}]"#;
    for abi in [
        json,
        &format!("\u{feff}{{\"abi\": {json}}}"),
        "error Stale(uint256 age);",
    ] {
        let chain = checked_chain();
        let desk = chain.deploy(desk::ARTIFACT).unwrap();
        chain.mock_revert(ORACLE, [], Stale { age: word(9) }.abi_encode());
        let reason = || {
            desk.value(1)
                .call(desk::quoteCall { token: HOME })
                .unwrap_err()
                .reason()
                .clone()
        };
        assert!(matches!(reason(), Reason::Data(_)));
        chain.set_abi(ORACLE, abi).unwrap();
        assert_eq!(reason(), Reason::Declared("Stale(age: 9)".into()));
        assert_eq!(chain.balance(ORACLE), 0);
    }
    for (abi, cause) in [
        ("[{", "bad JSON"),
        ("{}", "neither an array"),
        (
            r#"[{"type":"error","name":"E","inputs":[{}]}]"#,
            "entry 1: a parameter has no `type`",
        ),
        ("error Stale(uint257 age);", "uint257"),
    ] {
        let error = Chain::new().set_abi(ORACLE, abi).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_long_call_tree_is_cut() {
    yul! { mod again { { if lt(calldatasize(), 200) { pop(call(gas(), address(), 0, 0, add(calldatasize(), 1), 0, 0)) } } } }
    let tree = install(&checked_chain(), again::ARTIFACT)
        .call_raw(&[])
        .unwrap()
        .call_tree();
    assert_eq!((tree.calls.len(), tree.calls[200].depth), (201, 200));
    assert_eq!(
        [format!("{tree}"), format!("{tree:#}")].map(|text| text.lines().count()),
        [121, 402]
    );
}

yul! {
    mod factory {
        #![allow(unused_function)]
        object "Factory" {
            code { datacopy(0, dataoffset("runtime"), datasize("runtime")) return(0, datasize("runtime")) }
            object "runtime" {
                code {
                    function x() -> v { v := 1 }
                    function factoryOnly() {}
                    datacopy(0, dataoffset("Child"), datasize("Child"))
                    mstore(0, create(0, 0, datasize("Child")))
                    return(0, 32)
                }
                object "Child" {
                    code {
                        function early() -> v { v := 2 }
                        datacopy(0, dataoffset("runtime"), datasize("runtime"))
                        setimmutable(0, "x", 7)
                        return(0, datasize("runtime"))
                    }
                    object "runtime" {
                        code {
                            function x() -> v { v := loadimmutable("x") }
                            if calldatasize() { mstore(0, selector!("Locked(uint256)")) mstore(32, x()) revert(28, 36) }
                            sstore(0, x())
                        }
                    }
                }
            }
        }
    }
}

#[test]
fn a_factorys_child_is_a_contract_of_its_own() {
    let chain = checked_chain();
    let factory = chain.deploy(factory::ARTIFACT).unwrap();
    let receipt = factory.call_raw(&[]).unwrap();
    let child = chain.at(Address::from_slice(&receipt.output[12..]));
    let tree = receipt.call_tree();
    assert_eq!(
        (tree.calls[1].kind, tree.calls[1].address),
        (CallKind::Create, child.address())
    );
    assert!(
        tree.to_string().contains("├─ new Child()")
            && tree.to_string().ends_with("└─ returned Child"),
        "{tree}"
    );

    assert_eq!(factory.call_function("x", []).unwrap().output, [1]);
    for (name, result) in [("x", 7), ("early", 2), ("Child.early", 2), ("runtime.x", 7)] {
        assert_eq!(
            child.call_function(name, []).unwrap().output,
            [result],
            "{name}"
        );
    }
    let failure = child.call_function("factoryOnly", []).unwrap_err();
    assert!(
        failure.to_string().contains("there is no function"),
        "{failure}"
    );
    let profile = child.call_raw(&[]).unwrap().profile();
    assert_eq!(profile.functions()[0].name, "Child:(runtime)");
    let failure = send(&child, 0).unwrap_err();
    assert!(
        failure
            .to_string()
            .starts_with("the call to Child reverted: Locked(7)"),
        "{failure}"
    );
}

#[test]
fn a_wallet_signs_what_ecrecover_accepts() {
    let chain = Chain::new();
    let alice = chain.wallet("alice");
    // Foundry's `makeAddr("alice")`, and anvil's first account.
    assert_eq!(
        alice.address(),
        address!("328809Bc894f92807417D2dAD6b7C998c1aFdac6")
    );
    let key = b256!("ac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80");
    assert_eq!(
        Wallet::from_key(key).unwrap().address(),
        address!("f39Fd6e51aad88F6F4ce6aB8827279cffFb92266")
    );
    assert!(Wallet::from_key(B256::ZERO).is_err());

    let (mail, domain) = (
        Mail {
            to: HOME,
            text: "hello".into(),
        },
        eip712_domain! { name: "Post", chain_id: 1, },
    );
    for (hash, signature) in [
        (key, alice.sign_hash(key)),
        (
            keccak256("\x19Ethereum Signed Message:\n2hi"),
            alice.sign_message("hi"),
        ),
        (
            mail.eip712_signing_hash(&domain),
            alice.sign_typed_data(&mail, &domain),
        ),
    ] {
        let input = (
            hash,
            U256::from(signature.v_byte()),
            signature.r(),
            signature.s(),
        )
            .abi_encode();
        let signer = chain
            .at(Address::with_last_byte(1))
            .call_raw(&input)
            .unwrap()
            .output;
        assert_eq!(signer[12..], alice.address()[..]);
    }
}

yul! {
    mod account {
        abi { function who() external payable returns (address, address, address); }
        {
            let this := address()
            if callvalue() { revert(0, 0) }
            sstore(0, add(sload(0), extcodesize(this)))
            mstore(0, this) mstore(32, caller()) mstore(64, origin())
            return(0, 96)
        }
    }
}

#[test]
fn an_account_can_delegate_in_three_ways() {
    for way in 0..4 {
        let chain = checked_chain();
        install(&chain, account::ARTIFACT);
        let wallet = chain.wallet("alice");
        let (alice, mut handle) = (wallet.address(), chain.at(wallet.address()));
        let designator = [&[0xef, 1, 0][..], HOME.as_slice()].concat();
        match way {
            0 => chain.set_code(alice, &designator),
            1 => chain.delegate(alice, HOME),
            2 => handle = handle.authorization(&wallet, HOME),
            _ => handle = handle.sender(alice).authorization(&wallet, HOME),
        }
        assert_eq!(handle.call(account::whoCall {}).unwrap().output._0, alice);
        assert_eq!(
            (handle.storage(word(0)), &handle.code()[..]),
            (word(23), &designator[..])
        );
        assert_eq!(chain.nonce(alice), [0, 0, 1, 2][way]);
        let failure = handle.value(1).call(account::whoCall {}).err().unwrap();
        assert!(failure.to_string().contains("this = alice"), "{failure}");
        chain.delegate(alice, Address::ZERO);
        assert!(handle.code().is_empty());
    }
}

#[test]
fn origin_and_nonces_can_be_set() {
    let chain = checked_chain();
    let (alice, stranger) = (chain.account("alice"), Address::repeat_byte(7));
    let account = install(&chain, account::ARTIFACT).sender(alice);
    let who = account
        .origin(stranger)
        .call(account::whoCall {})
        .unwrap()
        .output;
    assert_eq!([who._1, who._2], [alice, stranger]);
    assert_eq!(account.view(account::whoCall {}).unwrap()._2, alice);
    assert_eq!([alice, stranger].map(|it| chain.nonce(it)), [1, 0]);

    chain.set_nonce(alice, 9);
    assert_eq!(
        chain
            .sender(alice)
            .deploy(desk::ARTIFACT)
            .unwrap()
            .address(),
        alice.create(9)
    );
    chain.set_nonce(alice, u64::MAX);
    assert!(chain.sender(alice).deploy(desk::ARTIFACT).is_err());
}

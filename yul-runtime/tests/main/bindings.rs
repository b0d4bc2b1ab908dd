//! Bindings from an `abi` block. alloy hashes the signatures by itself, so it checks our selectors.

use yul_runtime::primitives::{Address, U256, keccak256};
use yul_runtime::sol_types::{SolCall, SolConstructor, SolError, SolEvent, SolValue};
use yul_runtime::yul;

use crate::occurrences;

yul! {
    pub mod market {
        #![allow(short_return, topic_count, unchecked_value)]
        //! A market, with a type of every kind.
        #![optimize(false)]
        abi {
            constructor(uint256 supply, string name) payable;
            receive() external payable;
            fallback() external;

            enum Side { Buy, Sell }
            type Price is uint128;
            /// An order.
            #[derive(Debug, PartialOrd)]
            struct Leg { address payable to; uint amount; }
            struct Order { Side side; Price price; Leg[2] legs; bytes note; }

            /// Fills orders.
            function fill(Order[] calldata orders, (bool, int8)[][3] flags) external returns (string memory);
            function pay(address to) external payable returns (bool ok, uint256 left);
            function pay(address to, bytes32 memo) external;
            function move(uint8 type, bool in, bool r#fn, bool ref) external;
            event Filled(address indexed by, Order order);
            event Paid(address to);
            event Paid(address to, string memo);
            error Short(uint256 have, uint256 need);
        }
        switch shr(224, calldataload(0))
        case selector!(fill) { log1(0, 0, topic!(Filled)) }
        case selector!(pay_0) { log1(0, 0, topic!(Paid_0)) }
        case selector!(pay_1) { log1(0, 0, topic!(Paid_1)) }
        case selector!(move) { mstore(0, selector!(Short)) revert(28, 68) }
        default { sstore(keccak!("slot"), 1) }
    }
}

#[test]
fn our_hashes_are_alloys() {
    use market::*;
    let selectors = [
        fillCall::SELECTOR,
        pay_0Call::SELECTOR,
        pay_1Call::SELECTOR,
        moveCall::SELECTOR,
        Short::SELECTOR,
    ];
    for selector in selectors {
        assert_eq!(occurrences(BYTECODE, &selector), 1, "{selector:x?}");
    }
    let slot = keccak256("slot");
    for hash in [
        Filled::SIGNATURE_HASH,
        Paid_0::SIGNATURE_HASH,
        Paid_1::SIGNATURE_HASH,
        slot,
    ] {
        assert_eq!(occurrences(BYTECODE, hash.as_slice()), 1, "{hash}");
    }
}

#[test]
fn overloads_are_numbered_as_alloy_numbers_them() {
    yul! {
        mod mixed {
            abi { event A(); function A(bool); error A(uint8); function A(address); event A(int8); }
            sstore(selector!(A_3), topic!(A_4))
        }
    }
    assert_eq!(occurrences(mixed::BYTECODE, &mixed::A_3Call::SELECTOR), 1);
    assert_eq!(
        occurrences(mixed::BYTECODE, &mixed::A_4::SIGNATURE_HASH.0),
        1
    );
}

#[test]
fn calls_errors_and_the_constructor_encode() {
    let leg = market::Leg {
        to: Address::repeat_byte(1),
        amount: U256::from(2),
    };
    let order = market::Order {
        side: market::Side::Sell,
        price: 3,
        legs: [leg.clone(), leg],
        note: vec![4; 40].into(),
    };
    let call = market::fillCall {
        orders: vec![order],
        flags: [vec![(true, -1)], vec![], vec![]],
    };
    let decoded = market::fillCall::abi_decode(&call.abi_encode()).unwrap();
    assert_eq!(decoded.orders[0].note, call.orders[0].note);
    assert_eq!(
        market::fillCall::abi_decode_returns(&"done".abi_encode()).unwrap(),
        "done"
    );

    let constructor = market::constructorCall {
        supply: U256::from(5),
        name: "M".into(),
    };
    assert_eq!(
        constructor.abi_encode(),
        (U256::from(5), "M").abi_encode_params()
    );
    let error = market::Short {
        have: U256::ZERO,
        need: U256::ONE,
    };
    assert_eq!(
        market::Short::abi_decode(&error.abi_encode()).unwrap(),
        error
    );
}

#[test]
fn names_resolve_in_a_string_and_the_abi_may_come_last() {
    yul! {
        mod last {
            "{ sstore(selector!( f ), topic!(E)) }"
            abi { function f() external view returns (bool); event E() anonymous; }
        }
    }
    assert_eq!(occurrences(last::BYTECODE, &last::fCall::SELECTOR), 1);
    assert_eq!(occurrences(last::BYTECODE, &keccak256("E()").0), 1);
    let json = r#"[{"inputs":[],"name":"f","outputs":[{"internalType":"bool","name":"","type":"bool"}],"stateMutability":"view","type":"function"},{"anonymous":true,"inputs":[],"name":"E","type":"event"}]"#;
    assert_eq!((last::ABI, last::ARTIFACT.abi()), (json, json));
}

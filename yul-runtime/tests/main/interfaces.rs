//! The enums of a module, and the bindings for its interfaces and imports. alloy hashes each
//! signature by itself, so a selector in the bytecode shows that both sides mean the same types.

use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::{SolCall, SolError, SolEvent, SolEventInterface, SolInterface};
use yul_runtime::yul;

use crate::occurrences;

yul! {
    pub mod vault {
        #![optimize(false)]
        abi {
            import "contracts/shared.sol"
            import "contracts/pool.json" as IPool;
            struct Own { IFeed.Side side; IFeed feed; }
            function put(Own own, Pair pair, IPool.Key key) external;
            event Shared(uint256 amount);
            interface IFeed {
                enum Side { Bid, Ask }
                /// Has the name of another type, and fields of its own.
                #[derive(PartialOrd)]
                struct Pair { bool other; }
                function read(Own own, Pair pair) external view returns (Side);
            }
        }
        dispatch!()
        function put(side, feed, _pair, token, _tick) {
            sstore(0, call!(feed, IFeed.read(side, feed, true)))
            sstore(1, call!(token, IPool.quote(0, 0, true)))
            call!(token, IPool.match())
            emit!(Shared_0(1))
            emit!(IPool.Swap(1))
            log1(0, 0, topic!(Shared_1))
            revert!(Refused())
        }
    }
}

#[test]
fn interfaces_and_imports_have_the_hashes_of_the_code() {
    use vault::*;
    let hashes: [&[u8]; 8] = [
        &putCall::SELECTOR,
        &IFeed::readCall::SELECTOR,
        &IPool::quoteCall::SELECTOR,
        &IPool::matchCall::SELECTOR,
        &Refused::SELECTOR,
        &Shared_0::SIGNATURE_HASH.0,
        &Shared_1::SIGNATURE_HASH.0,
        &IPool::Swap::SIGNATURE_HASH.0,
    ];
    for hash in hashes {
        assert_eq!(occurrences(BYTECODE, hash), 1, "{hash:x?}");
    }
    assert!(IFeed::Pair { other: false } < IFeed::Pair { other: true });
    assert!(ABI.contains(r#""name":"Swap""#) && !ABI.contains("quote"));
}

#[test]
fn the_enums_decode_any_call_error_or_log() {
    use vault::*;
    let call = putCall {
        own: Own {
            side: IFeed::Side::Ask,
            feed: Address::ZERO,
        },
        pair: Pair {
            r#type: 1,
            _data: [2].into(),
        },
        key: IPool::Key::default(),
    };
    let vaultCalls::put(decoded) = vaultCalls::abi_decode(&call.abi_encode()).unwrap();
    assert_eq!(decoded.pair, call.pair);
    assert_eq!(
        vaultErrors::abi_decode(&Refused.abi_encode()),
        Ok(vaultErrors::Refused(Refused))
    );
    let event = Shared_0 { amount: U256::ONE };
    let log = event.encode_log_data();
    assert_eq!(
        vaultEvents::decode_raw_log(log.topics(), &log.data),
        Ok(vaultEvents::Shared_0(event))
    );
    assert_eq!(IPool::IPoolCalls::COUNT, 3);
}

#[test]
fn names_that_would_clash_in_the_enums_still_have_their_bindings() {
    yul! { mod alike { abi { struct S { bool b; } error NoWay(S s); error No_way(); interface I { function f(S s); } } stop() } }
    yul! { mod r#type { abi { function f(); } stop() } }
    yul! { mod same { abi { struct same { bool b; } function f(same s); } stop() } }
    yul! { mod empty { abi {} stop() } }
    assert_eq!(alike::No_way::SIGNATURE, "No_way()");
    assert_eq!(alike::I::fCall::SIGNATURE, "f((bool))");
    assert_eq!(r#type::typeCalls::COUNT, 1);
    assert_eq!(same::fCall::SIGNATURE, "f((bool))");
    assert_eq!(empty::ABI, "[]");
}

#[test]
fn an_expression_may_have_a_block_too() {
    let expected = crate::compiled("abi { event E(); } { emit!(E()) }");
    assert_eq!(yul! { abi { event E(); } emit!(E()) }, expected);
    assert_eq!(
        yul! { object "O" { code { emit!(E()) } } abi { event E(); } },
        expected
    );
}

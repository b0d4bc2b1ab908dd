//! Traces with values, and `debug!`.

use yul_runtime::primitives::{Address, U256};
use yul_runtime::testing::{Chain, Failure, Frame, Place, Verdict};
use yul_runtime::yul;

use super::{HOME, install, send};
use crate::contracts::checked_chain;

yul! {
    mod shop {
        {
            function price(count, unit) -> total {
                let discount := div(count, 10)
                { let gone := 1 sstore(9, gone) }
                count := sub(count, discount)
                total := mul(count, unit)
                if gt(total, 100) { revert(0, 0) }
            }
            let buyer := caller()
            let _never_used := sload(5)
            sstore(buyer, price(calldataload(0), 7))
        }
    }
}

yul! {
    mod ladder {
        {
            function down(n) -> r {
                let twice := add(n, n)
                if iszero(n) { invalid() }
                r := xor(down(sub(n, 1)), twice)
            }
            sstore(0, down(calldataload(0)))
        }
    }
}

yul! {
    mod filler {
        {
            function fill(count) {
                for { let i } lt(i, count) { i := add(i, 1) } { sstore(i, 1) }
            }
            function spin(rounds) -> x {
                for { let i } lt(i, rounds) { i := add(i, 1) } { x := add(mul(x, x), i) }
            }
            function far(offset) { mstore(offset, 1) log0(0, 0) }
            function sink(n) -> r { r := add(sink(add(n, 1)), sload(n)) }
            switch calldataload(0)
            case 1 { fill(sub(calldatasize(), 33)) }
            case 2 { sstore(0, spin(sub(calldatasize(), 33))) }
            case 3 { far(shl(40, calldatasize())) }
            default { sstore(0, sink(0)) }
        }
    }
}

/// The places of the outermost trace.
pub fn places(failure: &Failure) -> Vec<Place> {
    let known = |frame| match frame {
        Frame::Known(place) => place,
        _ => panic!("a frame is not certain: {failure}"),
    };
    failure
        .traces()
        .remove(0)
        .frames
        .into_iter()
        .map(known)
        .collect()
}

fn variables(place: &Place) -> String {
    Vec::from_iter(place.variables.iter().map(|it| it.to_string())).join(", ")
}

#[test]
fn each_frame_has_its_arguments_and_the_variables_in_scope() {
    let chain = checked_chain();
    let shop = install(&chain, shop::ARTIFACT).sender(chain.account("alice"));
    shop.set_storage(U256::from(5), U256::from(55));
    let failure = send(&shop, 20).unwrap_err();
    // The failure keeps its own state, however the chain goes on.
    shop.set_storage(U256::from(5), U256::from(66));
    drop((chain, shop));
    let expected = [
        "count = 18 (passed as 20), unit = 7, total = 126, discount = 2",
        "buyer = alice, _never_used = 55",
    ];
    assert_eq!(
        Vec::from_iter(places(&failure).iter().map(variables)),
        expected
    );
    let text = std::thread::spawn(move || failure.to_string())
        .join()
        .unwrap();
    assert!(expected.iter().all(|line| text.contains(line)), "{text}");
}

#[test]
fn each_call_of_a_recursion_has_its_own_values() {
    let failure = send(&install(&checked_chain(), ladder::ARTIFACT), 2).unwrap_err();
    assert_eq!(
        Vec::from_iter(places(&failure).iter().map(variables)),
        [
            "n = 0, r = 0, twice = 0",
            "n = 1, r = 0, twice = 2",
            "n = 2, r = 0, twice = 4",
            ""
        ]
    );
}

#[test]
fn code_that_is_exhausted_shows_the_values_of_that_moment() {
    let filler = install(&checked_chain(), filler::ARTIFACT).gas_limit(100_000);
    let innermost = |choice| {
        let failure = send(&filler, choice).unwrap_err();
        assert_eq!(failure.replay(), Verdict::Agrees, "{failure}");
        (places(&failure).remove(0), failure)
    };
    // Three stores of 22,100 gas fit, and the fourth does not.
    let (place, _) = innermost(1);
    assert_eq!(
        [place.variable("count"), place.variable("i")],
        [Some(U256::MAX), Some(U256::from(3))]
    );

    let (place, failure) = innermost(2);
    let rounds = place.variable("i").unwrap().to::<u64>();
    assert!((79_000 / 70..79_000 / 30).contains(&rounds), "{failure}");
    assert!(failure.to_string().contains("near this point"), "{failure}");

    let (place, _) = innermost(3);
    assert_eq!(place.variable("offset"), Some(U256::from(32_u64 << 40)));

    let failure = send(&filler.gas_limit(1_000_000), 4).unwrap_err();
    let frames = places(&failure);
    assert!(
        frames.len() == 2048 && failure.to_string().lines().count() < 80,
        "{failure}"
    );
    let depth = frames[0].variable("n").unwrap().to::<usize>() + 2;
    let note = format!("the stack has {depth} frames, of which 1024 are kept at each end");
    assert!(failure.to_string().contains(&note), "{failure}");
}

yul! {
    mod talker {
        object "Talker" {
            code {
                function double(x) -> r { debug!("doubling", x) r := add(x, x) }
                function peek(slot) -> r { debug!("never printed") r := sload(slot) }
                debug!("start")
                let x := double(calldataload(0))
                debug!("a label that is longer than one word can be", x, peek(7), mload(0x1000))
                for { let i } lt(i, 2) { i := add(i, 1) debug!("next", i) } { sstore(i, x) }
                if eq(x, 2) {
                    mstore(0, 2)
                    pop(call(gas(), address(), 0, 0, 32, 0, 0))
                    debug!("back", sload(0), caller())
                }
                if eq(x, 4) { debug!(x, mload(not(0))) revert(0, 0) }
                sstore(3, msize())
            }
        }
    }
}

#[test]
fn debug_shows_values_in_order_also_from_calls_that_revert() {
    let talker = install(&checked_chain(), talker::ARTIFACT);
    talker.set_storage(U256::from(7), U256::from(77));
    let opening = |x: u64| {
        let long = format!("a label that is longer than one word can be {} 77 0", 2 * x);
        ["start", &format!("doubling {x}"), &long, "next 1", "next 2"]
            .map(String::from)
            .to_vec()
    };
    let reverted = [opening(2), vec!["4 ?".to_owned()]].concat();
    let failure = send(&talker, 2).unwrap_err();
    assert_eq!(failure.debug_lines(), reverted);
    assert!(
        failure.to_string().contains("debug: 4 ?  (tests/"),
        "{failure}"
    );
    assert_eq!(
        send(&talker, 1).unwrap().debug_lines(),
        [opening(1), reverted, vec!["back 2 deployer".to_owned()]].concat()
    );
    assert_eq!(
        talker.storage(U256::from(3)),
        32,
        "`debug!` grows no memory"
    );
}

#[test]
fn debug_estimates_the_gas_that_is_left() {
    yul! { mod meter { { debug!(gas()) sstore(0, 1) debug!(gas()) } } }
    let receipt = install(&checked_chain(), meter::ARTIFACT)
        .gas_limit(100_000)
        .call_raw(&[]);
    assert_eq!(receipt.unwrap().debug_lines(), ["~79000", "~56895"]);
}

#[test]
fn debug_says_where_its_lines_end() {
    yul! { mod raw { { debug!("before") verbatim_0i_0o("\x5b") debug!("after") } } }
    let lines = install(&Chain::new(), raw::ARTIFACT)
        .call_raw(&[])
        .unwrap()
        .debug_lines();
    assert!(
        matches!(&lines[..], [first, last] if first == "before" && last.contains("`verbatim`")),
        "{lines:?}"
    );
}

#[test]
fn the_caller_of_a_failed_call_has_its_values_at_that_call() {
    yul! {
        mod buyer {
            {
                let count := calldataload(0)
                mstore(0, count)
                let succeeded := call(gas(), const!(HOME), 0, 0, 32, 0, 0)
                count := 1
                if iszero(succeeded) { revert(0, count) }
            }
        }
    }
    let chain = checked_chain();
    install(&chain, shop::ARTIFACT);
    let buyer = chain
        .install(Address::repeat_byte(1), buyer::ARTIFACT)
        .unwrap();
    let failure = send(&buyer, 20).unwrap_err();
    assert_eq!(variables(&places(&failure)[0]), "count = 1, succeeded = 0");
    let Some(Frame::Known(at_call)) = failure.traces()[1].frames.pop() else {
        panic!("{failure}");
    };
    assert_eq!(variables(&at_call), "count = 20");
}

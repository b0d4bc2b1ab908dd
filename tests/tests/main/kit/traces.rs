use yul_runtime::primitives::Address;
use yul_runtime::testing::{Chain, Failure, Frame, Place, Reason};
use yul_runtime::yul;

use super::{HOME, install, send};

yul! {
    mod nested {
        {
            function inner(x) {
                if eq(x, 7) { revert(0, 0) } // inner
            }
            function middle(x) {
                inner(add(x, 1)) // middle
                sstore(x, 1)
            }
            middle(calldataload(0)) // top
        }
    }
}

yul! {
    mod twins {
        {
            function first(x) {
                if eq(x, 1) { mstore(0, keccak!("a long reason")) revert(0, 32) } // first
            }
            function second(x) {
                if eq(x, 2) { mstore(0, keccak!("a long reason")) revert(0, 32) } // second
            }
            if callvalue() { verbatim_0i_0o("\x5b") }
            first(calldataload(0)) // before
            sstore(0, 1)
            second(calldataload(0)) // after
        }
    }
}

yul! {
    mod countdown {
        {
            function down(n) -> r {
                if iszero(n) { invalid() } // bottom
                if sload(n) { leave }
                r := xor(down(sub(n, 1)), n) // step
                sstore(r, n)
            }
            sstore(0, down(calldataload(0))) // start
        }
    }
}

yul! {
    /// Passes its call data on to `HOME`.
    mod relay {
        {
            function forward() {
                calldatacopy(0, 0, calldatasize())
                let succeeded := call(gas(), const!(HOME), 0, 0, calldatasize(), 0, 0) // call
                if iszero(succeeded) { revert(0, 1) } // give up
            }
            forward() // relay
        }
    }
}

/// The function of a place, and the comment at the end of its line in this file.
fn mark(place: &Place) -> String {
    assert_eq!(place.location.file, file!());
    let line = include_str!("traces.rs")
        .lines()
        .nth(place.location.line as usize - 1);
    let (_, comment) = line.unwrap().split_once("// ").expect(&place.source);
    format!("{}: {comment}", place.function.as_deref().unwrap_or("-"))
}

fn marks(failure: &Failure, trace: usize) -> Vec<String> {
    let chain = |places: &Vec<Place>| Vec::from_iter(places.iter().map(mark)).join(", ");
    let show = |frame: &Frame| match frame {
        Frame::Known(place) => mark(place),
        Frame::Shared(candidates) => Vec::from_iter(candidates.iter().map(chain)).join(" or "),
        other => format!("{other:?}"),
    };
    failure.traces()[trace].frames.iter().map(show).collect()
}

#[test]
fn inlined_functions_keep_their_frames() {
    assert!(
        !nested::DEPLOYED_BYTECODE.contains(&0x56),
        "no jump means no call"
    );
    let failure = send(&install(&Chain::new(), nested::ARTIFACT), 6).unwrap_err();
    assert_eq!(
        marks(&failure, 0),
        ["inner: inner", "middle: middle", "-: top"]
    );
}

#[test]
fn shared_code_has_one_stack_and_without_a_replay_its_candidates() {
    let reverts = twins::DEPLOYED_BYTECODE
        .windows(2)
        .filter(|pair| pair == &[0x5f, 0xfd]);
    assert_eq!(reverts.count(), 1, "the optimizer shares the revert");
    let contract = install(&Chain::new(), twins::ARTIFACT);
    let (first, second) = ("first: first, -: before", "second: second, -: after");
    for (word, stack) in [(1, first), (2, second)] {
        let failure = send(&contract, word).unwrap_err();
        assert_eq!(marks(&failure, 0).join(", "), stack);
    }

    let contract = contract.value(1);
    let failure = send(&contract, 1).unwrap_err();
    assert_eq!(marks(&failure, 0), [format!("{first} or {second}")]);
    let failure = send(&contract, 2).unwrap_err();
    assert_eq!(marks(&failure, 0), [format!("{second} or {first}")]);
    let text = failure.to_string();
    assert!(
        !text.contains("  at ")
            && text.contains("no values: the source has no meaning for the `verbatim`"),
        "{text}"
    );
}

#[test]
fn recursion_has_a_frame_for_each_call_and_prints_its_ends() {
    let failure = send(&install(&Chain::new(), countdown::ARTIFACT), 100).unwrap_err();
    assert!(matches!(failure.reason(), Reason::Halt(_)));
    let expected = [&["down: bottom"][..], &["down: step"; 100], &["-: start"]];
    assert_eq!(marks(&failure, 0), expected.concat());
    assert!(
        failure.to_string().contains("… 70 more frames"),
        "{failure}"
    );
}

#[test]
fn a_failed_call_is_traced_through_both_contracts() {
    let chain = Chain::new();
    install(&chain, nested::ARTIFACT);
    let relay = chain
        .install(Address::repeat_byte(1), relay::ARTIFACT)
        .unwrap();
    let failure = send(&relay, 6).unwrap_err();
    assert_eq!(marks(&failure, 0), ["forward: give up", "-: relay"]);
    assert_eq!(
        marks(&failure, 1),
        [
            "inner: inner",
            "middle: middle",
            "-: top",
            "forward: call",
            "-: relay"
        ]
    );
}

#[test]
fn code_from_elsewhere_gets_an_offset_and_no_line() {
    let chain = Chain::new();
    install(&chain, nested::ARTIFACT);
    chain.set_code(HOME, &[0x5f, 0x5f, 0xfd]);
    let failure = send(&chain.at(HOME), 0).unwrap_err();
    assert_eq!(failure.traces()[0].frames, [Frame::Offset(2)]);
}

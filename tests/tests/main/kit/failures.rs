use yul_runtime::sol_types::{Panic, Revert, SolError};
use yul_runtime::testing::{Chain, Failure, Reason};
use yul_runtime::yul;

use super::install;
use crate::contracts::word;

yul! {
    /// Reverts with its call data.
    mod echo {
        abi { error Late(address who, uint256[] deadlines); }
        { calldatacopy(0, 0, calldatasize()) revert(0, calldatasize()) }
    }
}

yul! {
    mod liar {
        abi { function holds() external view returns (bool); }
        { mstore(0, 2) return(0, sload(0)) }
    }
}

fn revert_with(data: &[u8]) -> Failure {
    let chain = Chain::new();
    chain.account("alice");
    install(&chain, echo::ARTIFACT).call_raw(data).unwrap_err()
}

#[test]
fn each_kind_of_revert_is_decoded() {
    let late = echo::Late {
        who: Chain::new().account("alice"),
        deadlines: vec![word(1), word(2)],
    };
    for (data, text) in [
        (
            Revert::from("a \"b\"\n").abi_encode(),
            r#"reverted: Error("a \"b\"\n")"#,
        ),
        (
            Panic::from(0x12).abi_encode(),
            "reverted: Panic(0x12), division or modulo by zero",
        ),
        (Panic::from(0x99).abi_encode(), "reverted: Panic(0x99)"),
        (
            late.abi_encode(),
            "reverted: Late(who: alice, deadlines: [1, 2])",
        ),
        (
            late.abi_encode()[..5].to_vec(),
            &format!(
                "reverted with 0x{:08x}00",
                u32::from_be_bytes(echo::Late::SELECTOR)
            ),
        ),
        (vec![], "reverted with no data"),
    ] {
        assert_eq!(revert_with(&data).reason().to_string(), text);
    }
    let failure = revert_with(&late.abi_encode());
    assert_eq!(failure.decode(), Some(late));
    assert_eq!(failure.decode::<Revert>(), None);
}

#[test]
fn unwrap_shows_the_reason_and_the_trace() {
    let text = format!("{:?}", revert_with(&Revert::from("no").abi_encode()));
    let expected = "the call to object reverted: Error(\"no\")\n    at object \"object\" (";
    assert!(text.starts_with(expected), "{text}");
    assert!(text.contains(&format!("{}:12)", file!())), "{text}");
}

#[test]
fn a_result_of_the_wrong_type_is_a_failure() {
    let liar = install(&Chain::new(), liar::ARTIFACT);
    for length in [0, 31, 32] {
        liar.set_storage(word(0), word(length));
        let failure = liar.view(liar::holdsCall {}).unwrap_err();
        assert!(
            matches!(failure.reason(), Reason::WrongReturn(_)),
            "{failure}"
        );
        assert_eq!(failure.data().len() as u64, length);
    }
}

use yul_runtime::primitives::U256;
use yul_runtime::testing::{Chain, Frame, call_function};
use yul_runtime::yul;

use crate::contracts::word;

const FEE: u64 = 30;

yul! {
    mod parts {
        #![allow(unused_function)]
        object "Parts" {
            code {
                function which() -> r { r := 1 }
                sstore(0, 5)
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                setimmutable(0, "base", 100)
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    mstore(0, loadimmutable("base"))
                    return(0, 32)

                    function which() -> r { r := 2 }
                    function divide(a, b) -> quotient, rest {
                        if iszero(b) { revert(0, 0) }
                        quotient := div(a, b)
                        rest := mod(a, b)
                    }
                    function charge() { sstore(0, add(sload(0), add(loadimmutable("base"), const!(FEE)))) }
                    function letter() -> r { datacopy(31, dataoffset("text"), 1) r := mload(0) }
                    function askSelf() -> r {
                        pop(staticcall(gas(), address(), 0, 0, 0, 32))
                        r := mload(0)
                    }
                }
                data "text" "A"
            }
        }
    }
}

#[test]
fn words_go_in_and_out_in_order() {
    let results = call_function(parts::ARTIFACT, "divide", [word(17), word(5)]);
    assert_eq!(results.unwrap(), [3, 2]);
    assert_eq!(call_function(parts::ARTIFACT, "letter", []).unwrap(), [65]);
}

#[test]
fn the_run_time_object_is_meant_unless_another_is_named() {
    assert_eq!(call_function(parts::ARTIFACT, "which", []).unwrap(), [2]);
    assert_eq!(
        call_function(parts::ARTIFACT, "Parts.which", []).unwrap(),
        [1]
    );
}

#[test]
fn a_function_runs_as_the_deployed_contract() {
    let contract = Chain::new().deploy(parts::ARTIFACT).unwrap();
    assert!(
        contract
            .call_function("charge", [])
            .unwrap()
            .output
            .is_empty()
    );
    assert_eq!(contract.storage(U256::ZERO), 135);
    assert_eq!(contract.call_function("askSelf", []).unwrap().output, [100]);
}

#[test]
fn a_failure_is_traced_within_the_function() {
    let failure = call_function(parts::ARTIFACT, "divide", [word(1), word(0)]).unwrap_err();
    assert!(
        failure
            .to_string()
            .starts_with("divide(1, 0) reverted with no data")
    );
    let [Frame::Known(place)] = &failure.traces()[0].frames[..] else {
        panic!("{failure}");
    };
    assert_eq!(place.function.as_deref(), Some("divide"));
    assert!(place.source.contains("revert(0, 0)"), "{failure}");
}

#[test]
fn a_wrong_name_or_count_is_explained() {
    let message = |name, count| {
        let failure = call_function(parts::ARTIFACT, name, vec![U256::ONE; count]);
        failure.unwrap_err().to_string()
    };
    assert!(message("devide", 2).contains("no function `devide`; did you mean `divide`?"));
    assert!(message("divide", 1).contains("`divide` takes 2 arguments, not 1"));
}

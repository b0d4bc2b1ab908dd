use super::{assert_bare_revert, checked_chain, word};

yul_runtime::yul! {
    mod verifier {
        #![allow(unchecked_value)]
        abi {
            function requirePoint(uint256 x, uint256 y) external pure;
            function choose(uint256 first, uint256 a, uint256 b) external pure returns (uint256);
            function parity(uint256) external pure returns (bool);
            function requireFlag(uint256) external pure;
        }
        include!("contracts/typed.yul")
    }
}

#[test]
fn accepts_a_point_on_the_curve_and_no_other() {
    let contract = checked_chain().deploy(verifier::ARTIFACT).unwrap();
    let check = |x, y| {
        contract.call(verifier::requirePointCall {
            x: word(x),
            y: word(y),
        })
    };
    check(1, 2).unwrap();
    assert_bare_revert(check(1, 3));
}

#[test]
fn computes_with_bools_and_with_bits() {
    let contract = checked_chain().deploy(verifier::ARTIFACT).unwrap();
    for (first, chosen) in [(1, 0b1100), (0, 0b1010)] {
        let call = verifier::chooseCall {
            first: word(first),
            a: word(0b1100),
            b: word(0b1010),
        };
        assert_eq!(contract.view(call).unwrap(), word(chosen));
    }
    for number in 0..8u64 {
        let odd = contract.view(verifier::parityCall(word(number))).unwrap();
        assert_eq!(odd, number.count_ones() % 2 == 1);
    }
}

#[test]
fn an_unused_conversion_still_halts_above_one() {
    let contract = checked_chain().deploy(verifier::ARTIFACT).unwrap();
    contract.call(verifier::requireFlagCall(word(1))).unwrap();
    let failure = contract
        .call(verifier::requireFlagCall(word(2)))
        .unwrap_err();
    assert!(failure.to_string().contains("invalid"), "{failure}");
}

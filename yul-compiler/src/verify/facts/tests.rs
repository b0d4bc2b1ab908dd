use super::*;
use crate::ir::{self, CostModel, Lowering};
use crate::{EvmVersion, sema};

const SOURCE: &str = "{
    function fill(p, n) { for { let i } lt(i, n) { i := add(i, 32) } { mstore(add(p, i), not(i)) } }
    mstore(64, 128)
    let n := and(calldataload(0), 0xff)
    sstore(n, 7)
    mstore(0, n)
    if lt(n, calldatasize()) { fill(mload(64), n) }
    mstore(0, n)
    log1(128, n, sload(n))
    mstore(calldataload(32), 1)
}";

/// What the checker says once `spoil` has been tried on each claim at each point.
fn verdict(spoil: impl Fn(&mut Claim)) -> Result<(), String> {
    let fork = EvmVersion::default();
    let checked = sema::check(SOURCE, fork).unwrap();
    let module = ir::lower(
        &checked.object,
        Lowering::new(CostModel::for_runtime(fork, 200)),
    );
    let mut claims = propagate(&module, Claims::default());
    let points = claims
        .items
        .iter_mut()
        .flatten()
        .flat_map(|it| it.0.values_mut());
    points.flatten().for_each(spoil);
    let call = [U256::from(33), U256::ONE << 40].map(|word: U256| word.to_be_bytes::<32>());
    check_claims(&module, &claims, &[call.concat()])
}

#[test]
fn true_facts_pass_and_each_kind_of_false_one_is_caught() {
    assert_eq!(verdict(|_| {}), Ok(()));
    for kind in [
        "Within",
        "Equal",
        "AtMost",
        "Word",
        "FreePointer",
        "Dirty",
        "Slot",
        "Touches",
    ] {
        let fault = verdict(|claim| match claim {
            _ if !format!("{claim:?}").starts_with(kind) => {}
            Claim::Within(_, fact) | Claim::FreePointer(fact) => {
                fact.mask = fact.mask & !Bits::new(0x81)
            }
            Claim::Equal(_, term) | Claim::Word(_, term, _) | Claim::Slot(_, _, term) => {
                term.offset += 1
            }
            Claim::AtMost(lower, _) => lower.offset += 0x100,
            Claim::Dirty(words) => *words &= !1,
            Claim::Touches(_, access) => access.end -= 1,
            _ => {}
        });
        assert!(fault.is_err_and(|it| it.contains(kind)), "{kind}");
    }
    // The last store's offset is huge, and the first store changes memory.
    let fault = verdict(|claim| {
        if let Claim::Within(term, _) = *claim {
            *claim = Claim::PaidFor(term.base);
        }
    });
    assert!(fault.is_err_and(|it| it.contains("PaidFor")));
    let fault = verdict(|claim| {
        if let Claim::Touches(..) = claim {
            *claim = Claim::ChangedNothing;
        }
    });
    assert!(fault.is_err_and(|it| it.contains("ChangedNothing")));
}

//! Imported files and ABI helpers in traces, call trees, profiles and coverage.

use yul_runtime::primitives::Address;
use yul_runtime::testing::{Frame, Verdict};
use yul_runtime::yul;

use super::{install, send};
use crate::contracts::checked_chain;

yul! {
    mod maker {
        abi { interface ISafe { function put(uint256 amount) external; } }
        object "Maker" {
            code {
                import "std/math" as math
                datacopy(0, dataoffset("Safe"), datasize("Safe"))
                mstore(datasize("Safe"), 10)
                let safe := create(0, 0, add(datasize("Safe"), 32))
                call!(safe, ISafe.put(math.max(calldataload(0), 1)))
                mstore(0, safe)
                return(0, 32)
            }
            import "tests/main/kit/files/safe.yul"
        }
    }
}

const FILES: &str = "tests/tests/main/kit/files";

#[test]
fn imported_code_has_its_own_files_lines_and_abi() {
    let chain = checked_chain();
    let maker = install(&chain, maker::ARTIFACT);
    let failure = send(&maker, 11).unwrap_err();
    assert_eq!(
        failure.reason().to_string(),
        "reverted: TooMuch(amount: 11)"
    );
    let show = |frame: &Frame| match frame {
        Frame::Known(place) => format!(
            "{place} {}",
            Vec::from_iter(place.variables.iter().map(|it| it.to_string())).join(", ")
        ),
        _ => panic!("{failure}"),
    };
    assert_eq!(
        Vec::from_iter(failure.traces()[1].frames.iter().map(show)),
        [
            format!("atMost ({FILES}/limits.yul:3) amount = 11, limit = 10"),
            format!("put ({FILES}/safe.yul:18) amount = 11"),
            format!("object \"runtime\" ({FILES}/safe.yul:16) "),
            format!("object \"Maker\" ({}:19) safe = Safe", file!()),
        ]
    );

    let receipt = send(&maker, 4).unwrap();
    assert_eq!(receipt.replay(), Verdict::Agrees);
    let tree = receipt.call_tree().to_string();
    for part in [
        "new Safe(limit: 10)",
        "Safe.put(amount: 4)",
        "emit Put(amount: 4)",
        "limits.yul:2)",
    ] {
        assert!(tree.contains(part), "{tree}");
    }
    let profile = receipt.profile();
    assert_eq!(profile.total(), receipt.execution_gas());
    assert!(
        profile
            .folded()
            .contains("Maker:(Maker);Safe:(runtime);Safe:put ")
            && !profile.folded().contains("emit"),
        "{profile}"
    );
    let emit = profile
        .lines()
        .into_iter()
        .find(|line| line.source == "emit!(Put(amount))")
        .unwrap();
    assert!(
        emit.location.to_string() == format!("{FILES}/safe.yul:19") && emit.gas > 1000,
        "{profile}"
    );

    let safe = chain.at(Address::from_slice(&receipt.output[12..]));
    assert!(
        safe.call_function("limits.atMost", [1, 2].map(crate::contracts::word))
            .is_ok()
    );
    let coverage = chain.coverage();
    let files = Vec::from_iter(coverage.files().iter());
    let [(limits, in_limits), (_, in_safe), _] = files[..] else {
        panic!("{coverage}")
    };
    assert_eq!(*limits, format!("{FILES}/limits.yul"));
    assert_eq!(in_limits.branches, [((3, 0, 0), 1), ((3, 0, 1), 2)].into());
    assert_eq!(
        (
            in_safe.lines[&16],
            in_safe.lines[&19],
            in_safe.branches.len()
        ),
        (2, 1, 0)
    );
    assert_eq!(in_safe.functions, [((17, "put".to_owned()), 2)].into());
}

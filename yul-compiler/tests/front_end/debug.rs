//! `debug!`

use yul_compiler::{Options, compile};

use crate::{accepted, refused};

#[test]
fn it_never_changes_the_bytes() {
    // Each `§` is a place for a `debug!`.
    let source = r#"object "A" {
        code {
            import "std/math" as math
            function _shown(x) -> r { r := add(msize(), sload(x)) }
            function twice(x) -> r { § r := add(x, x) if r { § } § }
            § let a := calldataload(0) §
            for { § } lt(a, 9) { § a := add(a, 1) } { § sstore(a, twice(a)) continue § }
            pop(mload(a))
            switch a case 1 { § } default { sstore(math.sqrt(a), math.max(a, math.sqrt(caller()))) § }
            return(0, 0) §
        }
        object "B" { code { sstore(0, 1) } }
        data "text" "never copied"
    }"#;
    for optimize in [false, true] {
        let mut options = Options::default();
        (options.optimize, options.inspect.plain_source) = (optimize, true);
        let build = |source: &str| compile(source, &options).unwrap();
        let plain = build(&source.replace('§', "")).bytecode;
        for debug in [
            "debug!()",
            r#"debug!("a label of any length, even more than thirty-two bytes", 1, "text")"#,
            r#"debug!("functions", _shown(1), math.max(1, 2), math.min(1, 2))"#,
            r#"debug!(msize(), gas(), dataoffset("B"), datasize("text"), memoryguard(64))"#,
            r#"debug!(linkersymbol("L"), const!("C"), loadimmutable("i"), keccak256(0, 32))"#,
        ] {
            let artifact = build(&source.replace('§', debug));
            assert_eq!(artifact.bytecode.bytes(), plain.bytes(), "{debug}");
            let printed = artifact.reports.plain_source.unwrap();
            assert_eq!(build(&printed).bytecode.bytes(), plain.bytes(), "{printed}");
        }
    }
}

#[test]
fn what_it_shows_counts_as_used_and_it_may_stand_in_a_view() {
    let source = r#"abi { function get() external pure returns (uint256); }
        { dispatch!() function get() -> r { let x := 1 debug!("x", x, held()) }
          function held() -> r { r := sload(0) } }"#;
    assert_eq!(accepted(source).warnings, []);
}

#[test]
fn an_argument_may_have_no_side_effect() {
    for (marked, phrase) in [
        ("{ debug!(⟦sstore(0, 1)⟧) }", "`sstore` has one"),
        (
            "{ debug!(\"x\", add(1, ⟦create(0, 0, 0)⟧)) }",
            "`create` has one",
        ),
        (
            "{ debug!(⟦staticcall(gas(), 4, 0, 0, 0, 32)⟧) }",
            "`staticcall` has one",
        ),
        (
            "{ debug!(⟦verbatim_0i_1o(hex\"5f\")⟧) }",
            "`verbatim` has one",
        ),
        (
            "{ if 1 { debug!(⟦f()⟧) } function f() -> r { mstore(0, 1) } }",
            "`f` has one",
        ),
        (
            "{ debug!(⟦f(1)⟧) function f(x) -> r { if x { g() } } function g() { pop(f(0)) revert(0, 0) } }",
            "`f` has one",
        ),
    ] {
        refused(marked, "debug_side_effect", phrase);
    }
    accepted("{ debug!(f(3)) function f(n) -> r { if n { r := add(f(sub(n, 1)), mload(n)) } } }");
}

#[test]
fn it_is_a_statement_whose_arguments_are_checked() {
    refused(
        "{ sstore(0, ⟦debug!(\"x\", 1)⟧) }",
        "value_count",
        "gives no value",
    );
    refused(
        "{ debug!(\"x\", ⟦pop(1)⟧) }",
        "value_count",
        "one value is needed",
    );
    refused(
        "{ debug!(\"x\", ⟦y⟧ = 1) }",
        "extension_argument",
        "no named argument",
    );
    refused("{ debug!(\"x\", ⟦y⟧) }", "unknown_variable", "y");
}

//! Warnings about code that compiles.

use yul_compiler::diagnostic::WARNINGS;

use crate::{accepted, places};

#[track_caller]
fn warns(source: &str, expected: &[(&str, &str)]) {
    let warnings = accepted(source).warnings;
    assert_eq!(places(source, &warnings), expected, "{source}");
    assert!(warnings.iter().all(|found| WARNINGS.contains(&found.code)));
}

#[test]
fn unused_variables() {
    warns(
        "{ let a, b, _c a := 1 pop(b) }",
        &[("unused_variable", "a")],
    );
    warns(
        "{ function f(a, _b) -> r { } pop(f(1, 2)) }",
        &[("unused_variable", "a")],
    );
}

#[test]
fn unused_functions() {
    let cycle = "{ function f() { g() } function g() { f() } function _h() { } }";
    warns(cycle, &[("unused_function", "f"), ("unused_function", "g")]);
    warns("{ f() function f() { g() } function g() { } }", &[]);
}

#[test]
fn unreachable_code_is_reported_once_a_block() {
    for stopper in [
        "revert(0, 0)",
        "{ stop() }",
        "fail()",
        "pop(add(1, value()))",
        "for { } 1 { } { for { } 1 { } { break } }",
        "switch gas() case 0 { stop() } default { invalid() }",
    ] {
        let source = format!(
            "{{ if gas() {{ fail() }} {stopper} sstore(1, 1) sstore(2, 2)
                function fail() {{ pop(value()) }} function value() -> v {{ invalid() }} }}"
        );
        warns(&source, &[("unreachable_code", "sstore(1, 1)")]);
    }
    warns(
        "{ f() function f() { leave stop() } }",
        &[("unreachable_code", "stop()")],
    );
    warns(
        "{ for { } gas() { } { continue stop() } }",
        &[("unreachable_code", "stop()")],
    );
}

#[test]
fn code_that_may_run_is_not_reported() {
    for passable in [
        "if gas() { stop() }",
        "switch gas() case 0 { stop() }",
        "switch gas() case 0 { } default { stop() }",
        "for { } 1 { } { if gas() { break } }",
        "for { } gas() { } { stop() }",
        "f() function f() { if gas() { leave } stop() }",
        "f() function f() { if gas() { f() } }",
    ] {
        warns(&format!("{{ {passable} sstore(1, 1) }}"), &[]);
    }
    warns("{ f() stop() function f() { } }", &[]);
}

#[test]
fn discouraged_builtins() {
    warns(
        "{ selfdestruct(pc()) }",
        &[("selfdestruct", "selfdestruct"), ("pc", "pc")],
    );
}

#[test]
fn differing_memory_guards() {
    warns("{ mstore(memoryguard(128), memoryguard(0x80)) }", &[]);
    warns(
        "{ mstore(memoryguard(64), memoryguard(96)) }",
        &[("memoryguard_mismatch", "96")],
    );
}

#[test]
fn generated_code_is_not_told_of_dead_code() {
    warns(
        "/// @use-src 0:'a.sol'\n{ let x function f() { } selfdestruct(0) stop() }",
        &[("selfdestruct", "selfdestruct")],
    );
}

#[test]
fn a_flood_of_one_kind_is_cut_short() {
    let variables: String = (0..40).map(|index| format!("let v{index} ")).collect();
    let warnings = accepted(&format!("{{ {variables} pop(pc()) }}")).warnings;
    assert_eq!(warnings.len(), 33);
    assert!(warnings[31].message.ends_with("(and 8 more of this kind)"));
    assert_eq!(warnings[32].code, "pc");
}

use super::{Dispatcher, Interface};
use crate::EvmVersion;

fn find(source: &str) -> Dispatcher {
    Dispatcher::find(source, EvmVersion::default()).unwrap()
}

fn signatures(interface: &Interface) -> Vec<String> {
    interface.items.iter().map(|i| i.signature()).collect()
}

fn dispatching(cases: &str) -> String {
    format!("{{ switch shr(224, calldataload(0))\n{cases}\n}}")
}

/// The codes of all that the check finds.
fn findings(declarations: &str, source: &str) -> Vec<&'static str> {
    let (interface, errors) = Interface::parse(declarations);
    assert_eq!(errors, []);
    let declared = Some(&interface).filter(|_| !declarations.is_empty());
    let found = find(source).check(declared);
    let all = found.on_declarations.iter().chain(&found.on_code);
    all.map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn a_signature_comment_is_found_in_every_place_and_style() {
    let styles = [
        "balanceOf(address)",
        "\"balanceOf(address)\"",
        "`balanceOf(address)`",
        "function balanceOf(address who) external view returns (uint256)",
        "Reads balanceOf(address owner), in wei.",
    ];
    let places = [
        "case 0x70a08231 /* @ */ {}",
        "case /* @ */ 0x70a08231 {}",
        "case 0x70a08231 // @\n{}",
        "case 0x70a08231 { // @\n}",
        "case 0x70a08231 {\r\n/* @ */ }",
        "// @\ncase 0x70a08231 {}",
        "/** @ */\n// More.\ncase 0x70a08231 {}",
        "case 0x70a08231 {} // @",
    ];
    for style in styles {
        for place in places {
            let source = dispatching(&place.replace('@', style));
            let found = signatures(&find(&source).interface());
            assert_eq!(found, ["balanceOf(address)"], "{source}");
            assert_eq!(findings("", &source), [""; 0], "{source}");
            let guessed = Interface::from_invalid_source(&format!("{source} ;"));
            assert_eq!(signatures(&guessed), found, "{source}");
        }
    }
}

#[test]
fn a_comment_that_does_not_hash_to_its_case_is_a_warning_and_no_function() {
    let source = dispatching("case 0x70a08232 /* balanceOf(address) */ {}");
    let dispatcher = find(&source);
    assert!(dispatcher.interface().items.is_empty());
    assert!(
        dispatcher.check(None).on_code[0]
            .message
            .contains("0x70a08231")
    );
}

#[test]
fn prose_and_a_neighbours_comment_are_not_called_wrong() {
    for cases in [
        "case 1 { // stop()\n}",
        "case 1 /* calls f(uint256) twice */ {}",
        "case 0x70a08231 {} // balanceOf(address)\ncase 1 {}",
        "case 1 {}\n// balanceOf(address)\ncase 0x70a08231 {}",
    ] {
        assert_eq!(findings("", &dispatching(cases)), [""; 0], "{cases}");
    }
}

#[test]
fn the_selector_is_recognised_however_it_is_read() {
    let top = format!("0xffffffff{}", "0".repeat(56));
    let divisor = format!("0x1{}", "0".repeat(56));
    for code in [
        format!("switch div(calldataload(0), {divisor}) CASE"),
        format!("switch shr(224, and(calldataload(0), {top})) CASE"),
        "switch and(div(calldataload(0), exp(2, 224)), 0xffffffff) CASE".into(),
        "switch s() CASE function s() -> r { r := shr(0xe0, calldataload(0)) }".into(),
        "go(shr(224, calldataload(0))) function go(s) { switch s CASE }".into(),
        "if gt(calldatasize(), 3) { let s := shr(224, calldataload(0)) switch s CASE }".into(),
        "calldatacopy(28, 0, 4) switch mload(0) CASE".into(),
    ] {
        let source = format!(
            "{{ {} }}",
            code.replace("CASE", "case selector!(\"f()\") {}")
        );
        let found = findings("function f(); function g();", &source);
        assert_eq!(found, ["missing_case"], "{source}");
    }
}

#[test]
fn nothing_is_claimed_without_a_recognisable_switch() {
    for code in [
        "switch calldataload(4) case 1 {}",
        "switch shr(248, calldataload(0)) case 1 {}",
        "if eq(shr(224, calldataload(0)), selector!(\"f()\")) { sstore(0, 1) }",
        "let s := shr(224, calldataload(0)) if caller() { s := 1 } switch s case 1 {}",
    ] {
        let found = findings("function f() view;", &format!("{{ {code} }}"));
        assert_eq!(found, [""; 0], "{code}");
    }
}

#[test]
fn a_function_that_is_served_outside_the_first_switch_is_not_missing() {
    for code in [
        "if eq(s, G) { stop() } switch s case F {}",
        "switch s case F {} default { switch s case G {} }",
        "switch lt(s, 0x80000000) case 1 { switch s case F {} } default { switch s case G {} }",
    ] {
        let code = code
            .replace('F', "selector!(\"f()\")")
            .replace('G', "selector!(\"g()\")");
        let source = format!("{{ let s := shr(224, calldataload(0)) {code} }}");
        assert_eq!(
            findings("function f(); function g();", &source),
            [""; 0],
            "{code}"
        );
    }
}

#[test]
fn a_view_function_is_judged_by_the_paths_of_its_case() {
    let functions = "function write() { sstore(0, 1) }
        function check(c) { if iszero(c) { revert(0, 0) } }
        function down(n) { if n { down(sub(n, 1)) leave } tstore(0, 1) }";
    for (body, expected) in [
        ("mstore(0, sload(0)) return(0, 32)", None),
        ("pop(staticcall(gas(), 1, 0, 0, 0, 0))", None),
        ("return(0, 0) write()", None),
        ("log0(0, 0)", Some("writes_state")),
        ("check(caller()) write()", Some("writes_state")),
        ("down(caller())", Some("writes_state")),
        (
            "switch caller() case 1 { write() } default { write() }",
            Some("writes_state"),
        ),
        ("pop(call(gas(), 1, 1, 0, 0, 0, 0))", Some("writes_state")),
        ("if caller() { write() }", Some("may_write_state")),
        ("if caller() { stop() } write()", Some("may_write_state")),
        ("for {} caller() {} { write() }", Some("may_write_state")),
        (
            "pop(call(gas(), 1, 0, 0, 0, 0, 0))",
            Some("may_write_state"),
        ),
        ("verbatim_0i_0o(hex\"00\")", Some("may_write_state")),
    ] {
        let source = dispatching(&format!("case selector!(\"f()\") {{ {body} }} {functions}"));
        let found = findings("function f() view;", &source);
        assert_eq!(found, Vec::from_iter(expected), "{body}");
        assert_eq!(findings("function f();", &source), [""; 0], "{body}");
    }
}

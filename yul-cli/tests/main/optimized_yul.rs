use crate::{Folder, assert_contains};

/// The optimized program on one line. It must compile again.
fn printed(flags: &str, source: &str) -> String {
    let folder = Folder::new();
    let run = folder.run(&format!("- --ir-optimized {flags}"), source);
    let output = run.success();
    let text = output.split_once("Pretty printed source:").unwrap().1;
    folder.run("- --bin", text).success();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn structured_code_comes_back_as_it_was_written() {
    for code in [
        "sstore(0, add(sload(0), 1))",
        "let total := 0 for { let i := 0 } lt(i, 9) { i := add(i, 1) } \
         { total := add(total, sload(i)) } sstore(0, total)",
        "for { let i := 0 } lt(i, 9) { i := add(i, 1) } \
         { if sload(i) { if gas() { continue } log0(0, 0) } if caller() { break } log0(0, i) }",
        r#"log4(0, 1000, 0x06fdde03, "not the owner", "YUL", 0x616263)"#,
        "let x := 1 if caller() { x := 2 } sstore(0, x)",
        "if callvalue() { revert(0, 0) } if caller() { invalid() } sstore(0, 1) sstore(1, 1)",
        "switch caller() case 1 { log0(0, 0) } case 2 { log0(0, 1) } default { log0(0, 2) }",
    ] {
        assert_contains(&printed("", &format!("{{ {code} }}")), code);
    }
    let function =
        "function split(word) -> high, low { high := shr(8, word) low := and(word, 255) }";
    let source = format!("{{ let a, b := split(caller()) sstore(a, b) {function} }}");
    assert_contains(&printed("", &source), function);
}

#[test]
fn nesting_keeps_the_order_of_effects() {
    let source = "{ let _1 := sload(0) sstore(0, 1) sstore(1, _1)
        let _2 := f() let _3 := f() sstore(_2, _3)
        let _4 := f() let _5 := f() sstore(_5, _4)
        function f() -> r { r := gas() } }";
    let expected = "let _1 := sload(0) sstore(0, 1) sstore(1, _1) \
        let _2 := f() sstore(_2, f()) sstore(f(), f())";
    assert_contains(&printed("", source), expected);
}

#[test]
fn names_from_different_scopes_stay_apart() {
    let source = "{
        { function f(g) { sstore(g, 1) } f(caller()) }
        { function f() { g() } function g() { sstore(2, 2) } f() } }";
    let text = printed("", source);
    assert_contains(
        &text,
        "function f(g_1) { sstore(g_1, 1) } function f_1() { g() }",
    );
}

#[test]
fn extensions_are_expanded_and_objects_kept() {
    let source = r#"object "A\xff" {
        code {
            let s:u256 := selector!("f()")
            sstore(s, pc()) sstore(datasize("A\xff"), datasize("B.C"))
            mstore(64, memoryguard(128)) return(0, 96)
        }
        object "Unused" { code { } }
        object "B" { code { } object "C" { code { invalid() } } }
        data ".metadata" "hi"
    }"#;
    let text = printed("", source);
    assert_contains(&text, r#"sstore(0x26121ff0, verbatim_0i_1o(hex"58"))"#);
    assert_contains(
        &text,
        r#"sstore(datasize("A\xff"), datasize("B.C")) mstore(64, 128)"#,
    );
    assert_contains(&text, r#"data ".metadata" hex"6869""#);
    assert!(!text.contains("Unused"));
}

#[test]
fn an_immutable_stays_set_when_the_optimizer_drops_its_store() {
    let source = r#"object "A" {
        code { sstore(0, datasize("B")) if 0 { setimmutable(0, "x", 1) } }
        object "B" { code { sstore(0, loadimmutable("x")) } }
    }"#;
    assert_contains(
        &printed("--optimize", source),
        r#"stop() setimmutable(0, "x", 0)"#,
    );
}

#[test]
fn a_long_run_of_checks_and_loops_stays_flat() {
    let step = "if sload(gas()) { revert(0, 0) }
        for { } sload(gas()) { } { if sload(gas()) { leave } log0(0, 0) }";
    let source = format!(
        "{{ f() log0(0, 1) function f() {{ {} }} }}",
        step.repeat(300)
    );
    for flags in ["", "--optimize"] {
        let text = printed(flags, &source);
        assert_eq!(text.matches("for {").count(), 300);
        let depths = text.chars().scan(0, |depth, character| {
            *depth += i32::from(character == '{') - i32::from(character == '}');
            Some(*depth)
        });
        assert!(depths.max() < Some(8), "{}", &text[..2000]);
    }
}

//! Typed Yul: which sources are read as it, and what they mean.

use yul_compiler::{Options, compile};

use crate::{accepted, bytecode, places, refused};

fn plain_source(source: &str, prefer_typed: bool) -> String {
    let mut options = Options::default();
    (options.prefer_typed, options.inspect.plain_source) = (prefer_typed, true);
    let text = compile(source, &options)
        .unwrap()
        .reports
        .plain_source
        .unwrap();
    let code = text.strip_prefix("object \"object\" { code ").unwrap();
    code.strip_suffix(" }\n").unwrap().to_owned()
}

/// Checks that `source` has the bytes of `plain`, and is printed as it.
#[track_caller]
fn means(source: &str, plain: &str) {
    assert_eq!(plain_source(source, false), plain);
    assert_eq!(bytecode(source), bytecode(plain), "{source}");
}

#[test]
fn a_bool_annotation_or_a_typed_builtin_shows_the_dialect() {
    means(
        "{ let b:bool := eq(gas(), 1) if not(and(b, lt(gas(), 2))) { log0(0, 0) } }",
        "{ let b := eq(gas(), 1) if iszero(and(b, lt(gas(), 2))) { log0(0, 0) } }",
    );
    means(
        "{ sstore(bitand(gas(), bitnot(1)), bitor(2, bitxor(gas(), 3))) popbool(not(true)) }",
        "{ sstore(and(gas(), not(1)), or(2, xor(gas(), 3))) pop(iszero(true)) }",
    );
    means(
        "{ let x := bool_to_u256 ( true:bool)sstore(x, bool_to_u256(not(eq(gas(), 0)))) }",
        "{ let x := true sstore(x, iszero(eq(gas(), 0))) }",
    );
}

#[test]
fn the_option_makes_a_source_typed_only_if_its_types_check() {
    let silent = "{ if not(lt(gas(), 1)) { stop() } }";
    assert_eq!(plain_source(silent, false), silent);
    assert_eq!(plain_source(silent, true), silent.replace("not", "iszero"));
    let untyped = "{ sstore(0, not(lt(gas(), 1))) }";
    assert_eq!(plain_source(untyped, true), untyped);
}

#[test]
fn a_source_may_define_the_typed_builtins_names() {
    let own = "{ function bitand(a, b) -> c { c := add(a, b) } if not(lt(bitand(1, 2), 3)) { } }";
    assert_eq!(plain_source(own, false), own);
    refused(
        "{ { function bitor() { } } ⟦bitor⟧() }",
        "unknown_function",
        "",
    );
}

#[test]
fn where_types_do_not_check_only_not_of_a_declared_bool_is_logical() {
    means(
        "{ function f() -> r:bool { r := 1 } let b:bool := f() let w := b
           log4(not(b), not(f()), not(1:bool), not(w), not(true), not(lt(w, 1))) }",
        "{ function f() -> r { r := 1 } let b := f() let w := b
           log4(iszero(b), iszero(f()), iszero(1), not(w), not(true), not(lt(w, 1))) }",
    );
}

#[test]
fn with_a_typed_builtin_each_mismatch_is_an_error() {
    for (statement, phrase) in [
        ("if ⟦gas()⟧ { }", "a `bool` is needed"),
        ("for { } ⟦1⟧ { } { }", "a `bool` is needed"),
        ("let x := ⟦lt(1, 2)⟧", "a `u256` is needed"),
        ("let b:bool b := ⟦1⟧", "a `bool` is needed"),
        (
            "function f() -> a, b:bool { } let a, b := ⟦f()⟧",
            "a `u256`",
        ),
        ("function f(a, b:bool) { } f(1, ⟦1⟧)", "a `bool` is needed"),
        ("popbool(not(⟦0⟧))", "bitnot"),
        ("popbool(and(true, ⟦1⟧))", "bitand"),
        ("popbool(eq(⟦true⟧, 1))", "bool_to_u256"),
        ("pop(⟦true⟧)", "popbool"),
        ("pop(bool_to_u256(⟦1⟧))", "a `bool` is needed"),
        ("popbool(u256_to_bool(⟦false⟧))", "a `u256` is needed"),
        ("verbatim_1i_0o(hex\"50\", ⟦false⟧)", "a `u256` is needed"),
        ("if ⟦iszero⟧(1) { }", "no `iszero`"),
        ("pop(⟦true⟧:u256)", "not a `u256`"),
        ("switch true case ⟦1⟧ { }", "on a `bool`"),
        ("switch 1 case ⟦true⟧ { }", "on a `u256`"),
    ] {
        let source = format!("{{ pop(bitnot(0)) {statement} }}");
        let error = refused(&source, "type_mismatch", phrase);
        assert_eq!(&source[error.notes[0].0.range()], "bitnot");
    }
    refused(
        "{ let b:bool := ⟦missing⟧() popbool(b) }",
        "unknown_function",
        "",
    );
}

#[test]
fn plain_yul_gets_a_definition_of_u256_to_bool() {
    let plain = plain_source(
        "{ let _word := gas() if u256_to_bool(_word) { log0(0, 0) } }",
        false,
    );
    assert!(plain.ends_with(
        "function u256_to_bool(__word) -> __flag { if gt(__word, 1) { invalid() } __flag := __word } }"
    ));
    accepted(&plain);
}

#[track_caller]
fn bitwise_nots(code: &str) -> Vec<(String, String)> {
    let source = format!("{{ {code} }}");
    let warnings = accepted(&source).warnings;
    let found = places(&source, &warnings).into_iter().zip(&warnings);
    found
        .filter(|((code, _), _)| *code == "bitwise_not")
        .map(|((_, text), warning)| (text.to_owned(), warning.message.clone()))
        .collect()
}

#[test]
fn a_condition_that_a_bitwise_not_decides_gets_a_warning() {
    for (code, not, phrase) in [
        (
            "if not(lt(gas(), 1)) { }",
            "not(lt(gas(), 1))",
            "always true",
        ),
        ("if iszero(not(true)) { }", "not(true)", "always false"),
        (
            "if or(gas(), not(eq(1, 2))) { }",
            "not(eq(1, 2))",
            "always true",
        ),
        (
            "let ok := true ok := and(gas(), ok) if not(ok) { }",
            "not(ok)",
            "always true",
        ),
        (
            "let done for { } not(done) { } { done := 1 }",
            "not(done)",
            "always true",
        ),
        (
            "function f(ok) { if not(ok) { } } f(call(0, 0, 0, 0, 0, 0, 0))",
            "not(ok)",
            "always true",
        ),
        (
            "function f() -> r { r := iszero(gas()) } if not(f()) { }",
            "not(f())",
            "always true",
        ),
        (
            "let x:u256 := not(lt(gas(), 1))",
            "not(lt(gas(), 1))",
            "in typed Yul",
        ),
    ] {
        let found = bitwise_nots(code);
        assert!(
            matches!(&found[..], [(text, message)] if text == not && message.contains(phrase)),
            "{code}: {found:?}"
        );
    }
    for code in [
        "if not(gas()) { }",
        "if not(0) { }",
        "sstore(0, not(lt(gas(), 1)))",
        "if and(not(lt(gas(), 1)), eq(gas(), 2)) { }",
        "let x := 1 let y := 1 for { } not(x) { x := y y := gas() } { }",
        "function f(x) { if not(x) { } }",
        "let b:bool := true if not(b) { } sstore(0, not(0))",
    ] {
        assert_eq!(bitwise_nots(code), [], "{code}");
    }
}

#[test]
fn the_warning_points_at_what_keeps_a_source_from_being_typed() {
    let source = "{ let b:bool := true if not(or(b, b)) { sstore(0, b) } }";
    let warnings = accepted(source).warnings;
    assert_eq!(
        places(source, &warnings),
        [("bitwise_not", "not(or(b, b))")]
    );
    assert_eq!(warnings[0].notes[0].0.range(), 50..51);
}

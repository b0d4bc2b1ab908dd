//! Each slip gets one error that names its cure, and the parser reads on.

use crate::{errors, places, refused};

#[test]
fn punctuation_of_other_languages() {
    refused("{ let x ⟦=⟧ 1 pop(x) }", "equals_sign", "write `:=`");
    refused("{ let x x ⟦=⟧ 1 }", "equals_sign", "write `:=`");
    refused("{ let x ⟦: =⟧ 1 }", "equals_sign", "space");
    refused("{ stop()⟦;⟧ }", "stray_semicolon", "remove it");
    refused(
        "{ switch 1 case 1 { }⟦;⟧ default { } }",
        "stray_semicolon",
        "no `;`",
    );
    refused("{ }⟦;⟧", "stray_semicolon", "no `;`");
    refused(
        "{ switch 1 ⟦{⟧ case 1 { } default { } } }",
        "braced_switch",
        "remove",
    );
    refused("{ switch 1 case 1⟦:⟧ { } }", "case_colon", "no `:`");
    refused("{ let x if ⟦(⟧x) { } }", "parenthesized", "remove");
    refused("{ let ⟦(⟧a, b) sstore(a, b) }", "parenthesized", "remove");
    refused(
        "{ function f() -> ⟦(⟧a, b) { } let x, y := f() }",
        "parenthesized",
        "remove",
    );
    refused("{ switch 1 case 1⟦:⟧ stop() }", "case_colon", "in braces");
    refused(
        "{ switch 1 case 1⟦,⟧ 2 { } }",
        "unexpected_token",
        "only one value",
    );
    refused(
        "{ let x := gas() ⟦?⟧ 1 : 2 }",
        "unexpected_token",
        "no `? :`",
    );
    refused("{ ⟦#⟧ a remark\n stop() }", "unexpected_token", "`//`");
    refused(
        "{ sstore(1, 2,⟦)⟧ }",
        "unexpected_token",
        "remove the comma",
    );
    refused("{ sload(0) ⟦:=⟧ 1 }", "not_a_variable", "`sstore`");
}

#[test]
fn operators_are_builtins() {
    refused("{ let x := 1 ⟦+⟧ 2 * 3 }", "no_operators", "`add(a, b)`");
    refused(
        "{ let x if x ⟦!=⟧ 2 { } }",
        "no_operators",
        "`iszero(eq(a, b))`",
    );
    refused("{ pop(1 ⟦<<⟧ 2) }", "no_operators", "`shl(b, a)`");
    refused("{ pop(⟦-⟧1) }", "no_operators", "`sub(0, a)`");
    refused("{ let x if ⟦!⟧x { } }", "no_operators", "`iszero(a)`");
    refused("{ let x x⟦++⟧ pop(x) }", "no_operators", "`a := add(a, 1)`");
    refused("{ let x x ⟦-=⟧ 2 }", "no_operators", "`a := sub(a, b)`");
    refused("{ let x pop(x⟦[⟧0]) }", "no_operators", "no indexing");
}

#[test]
fn keywords_of_other_languages() {
    refused("{ if 1 { } ⟦else⟧ { } }", "no_else", "Yul has no `else`");
    refused("{ if 1 { } ⟦else⟧ if 2 { } }", "no_else", "`switch");
    refused("{ ⟦while⟧ lt(1, 2) { break } }", "no_while", "`for { }");
    refused(
        "{ for ⟦(⟧let i = 0; i < 9; i++) { pop(i) break } }",
        "unexpected_token",
        "a loop is",
    );
    refused("{ ⟦uint256⟧ x := 1 pop(x) }", "foreign_keyword", "`let`");
    refused(
        "{ let mut ⟦x⟧ := 1 pop(x) }",
        "unknown_variable",
        "remove `mut`",
    );
    refused("{ ⟦fn⟧ f() { } f() }", "foreign_keyword", "`function`");
    refused(
        "{ function f(⟦address⟧ a) { pop(a) } f(1) }",
        "foreign_keyword",
        "remove it",
    );
    refused(
        "{ function f() ⟦returns⟧ (r) { r := 1 } pop(f()) }",
        "unexpected_token",
        "arrow",
    );
    refused(
        "{ function f() ⟦public⟧ { } }",
        "unexpected_token",
        "visibility",
    );
    refused(
        "{ function f() -> r { ⟦return⟧ r } }",
        "not_called",
        "`leave`",
    );
    refused("{ ⟦loop⟧ { break } }", "foreign_keyword", "`for { }");
    refused("{ ⟦emit⟧ Sent(1) }", "foreign_keyword", "`log0`");
    refused("{ ⟦unchecked⟧ { } }", "solidity_source", "leave it out");
}

#[test]
fn a_missing_piece_is_one_error() {
    refused(
        "{ sstore(1 ⟦2⟧) }",
        "unexpected_token",
        "expected `,` or `)`",
    );
    refused(
        "{ sstore(1, add(1, 2)\n⟦stop⟧() }",
        "unexpected_token",
        "expected `,` or `)`",
    );
    refused("{ stop()⟦)⟧ }", "unmatched_parenthesis", "closes nothing");
    refused("{ let x := ⟦}⟧", "unexpected_token", "an expression");
    refused("{ let x: ⟦}⟧", "unexpected_token", "a type");
    refused("{ if 1 ⟦let⟧ x }", "unexpected_token", "braces");
    refused(
        "{ let x x ⟦}⟧",
        "unexpected_token",
        "a call or an assignment after `x`",
    );
    refused("{ 1 ⟦}⟧", "unexpected_token", "after `1`");
    refused("{ let x x, ⟦1⟧ := 2 }", "unexpected_token", "a variable");
    refused(
        "{ function f ⟦{⟧ } f(1) }",
        "unexpected_token",
        "expected `(`",
    );
    refused(
        "{ function f(a ⟦b⟧) { pop(b) } f(1, 2) }",
        "unexpected_token",
        "`,` or `)`",
    );
}

#[test]
fn indentation_shows_which_brace_is_unmatched() {
    let missing = refused(
        "{\n  if 1 {\n    let x\n  let x\n}⟦⟧",
        "unclosed_block",
        "missing",
    );
    assert_eq!(missing.notes[0].0.range(), 9..10);
    let extra = refused("{\n  stop()\n  }\n⟦}⟧", "unmatched_brace", "closes nothing");
    assert_eq!(extra.notes[0].0.range(), 0..1);
}

#[test]
fn a_missing_brace_hides_only_the_errors_that_it_may_have_caused() {
    let source = "{ function f() { let x mload(x) function g() { let x h() }";
    let expected = [("unused_value", "mload(x)"), ("unclosed_block", "")];
    assert_eq!(places(source, &errors(source)), expected);
}

#[test]
fn a_source_that_is_not_one_yul_object() {
    refused("// nothing\n⟦⟧", "empty_source", "no code");
    refused("⟦stop⟧()", "unexpected_token", "in braces");
    refused("⟦Object⟧ 'A' { }", "unexpected_token", "lower case");
    refused("⟦code⟧ { }", "unexpected_token", "inside `object");
    refused("⟦assembly⟧ { }", "unexpected_token", "leave out `assembly`");
    refused(
        "object 'A' { code { } } ⟦object⟧ 'B' { code { } }",
        "several_objects",
        "only one",
    );
    refused("{ } ⟦{⟧ }", "several_objects", "only one");
    refused(
        "// MIT\n⟦pragma⟧ solidity ^0.8.0;\ncontract C { }",
        "solidity_source",
        "Solidity",
    );
    refused(
        "{ ⟦contract⟧ C { uint x = 1; } }",
        "solidity_source",
        "Solidity",
    );
}

#[test]
fn independent_errors_come_at_once_in_source_order() {
    let source = "object 'A' {
        code {
            let a = 1
            sstor(a, 0x)
            if a { } else { mload(b) }
            function f(a) { break }
        }
        object 'B' { code { pop(datasize('C')); } }
    }";
    let expected = [
        ("equals_sign", "="),
        ("unknown_function", "sstor"),
        ("invalid_number", "0x"),
        ("no_else", "else"),
        ("unused_value", "mload(b)"),
        ("unknown_variable", "b"),
        ("shadowed_name", "a"),
        ("outside_loop", "break"),
        ("unknown_object", "'C'"),
        ("stray_semicolon", ";"),
    ];
    assert_eq!(places(source, &errors(source)), expected);
}

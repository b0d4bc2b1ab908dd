//! Numbers, strings, names and comments.

use crate::{accepted, bytecode, refused, same_value};

fn left_aligned(digits: &str) -> String {
    format!("0x{digits:0<64}")
}

#[test]
fn numbers_span_the_whole_word() {
    let largest = "115792089237316195423570985008687907853269984665640564039457584007913129639935";
    same_value(largest, &format!("0x{}", "f".repeat(64)));
    same_value("18446744073709551616", "0x10000000000000000");
    same_value("0xaBcD", "43981");
    same_value(&format!("0x{}7", "0".repeat(100)), "7");
    same_value("true", "1");
    same_value("false", "0");
    for too_large in [
        largest.replace("935", "936"),
        format!("0x1{}", "0".repeat(64)),
    ] {
        refused(
            &format!("{{ pop(⟦{too_large}⟧) }}"),
            "number_too_large",
            "256 bits",
        );
    }
}

#[test]
fn malformed_numbers_name_their_fault() {
    for (number, phrase) in [
        ("007", "octal"),
        ("1_000", "separators"),
        ("0X1f", "`0x`"),
        ("0x", "digits"),
        ("0xfg", "digits"),
        ("1.5", "whole numbers"),
        (".5", "whole numbers"),
        ("1e18", "exponents"),
        ("2nd", "cannot start with a digit"),
    ] {
        refused(&format!("{{ pop(⟦{number}⟧) }}"), "invalid_number", phrase);
    }
}

#[test]
fn strings_are_left_aligned_bytes() {
    for (literal, digits) in [
        (r#""""#, ""),
        (r#""ab""#, "6162"),
        (r#"'a"b'"#, "612262"),
        (r#""\\\"\'\n\r\t""#, "5c22270a0d09"),
        (r#""\x00\xfF""#, "00ff"),
        (r#""\u0041\u00e9\u20ac""#, "41c3a9e282ac"),
        (r#""\ud800""#, "eda080"),
        ("\"a\\\nb\\\r\nc\\\rd\"", "61626364"),
        (r#"hex"00Ab""#, "00ab"),
        ("hex'01_02'", "0102"),
        (r#"hex"""#, ""),
    ] {
        same_value(literal, &left_aligned(digits));
    }
    same_value(
        &format!("'{}'", "a".repeat(32)),
        &left_aligned(&"61".repeat(32)),
    );
}

#[test]
fn malformed_strings_name_their_fault() {
    let long = "a".repeat(33);
    refused(
        &format!("{{ pop(⟦'{long}'⟧) }}"),
        "string_too_long",
        "33 bytes",
    );
    refused(r#"{ pop("a⟦\q⟧") }"#, "invalid_escape", "the escapes are");
    refused(r#"{ pop("⟦\x⟧1") }"#, "invalid_escape", "two hex digits");
    refused(
        r#"{ pop("⟦\u⟧{e9}") }"#,
        "invalid_escape",
        "four hex digits",
    );
    refused("{ pop('⟦é⟧') }", "invalid_string_character", r"\xc3\xa9");
    refused("{ pop('⟦\t⟧') }", "invalid_string_character", "a tab");
    refused("{ pop(⟦\"abc)⟧\n}", "unclosed_string", "close it");
    refused("{ let s := 'it's⟦' }⟧", "unclosed_string", "close it");
    refused(r#"{ pop(⟦unicode⟧"a") }"#, "string_prefix", "only `hex`");
    refused(r#"{ pop(⟦hex"abc"⟧) }"#, "invalid_hex_string", "odd number");
    refused(r#"{ pop(⟦hex"0xab"⟧) }"#, "invalid_hex_string", "no `0x`");
    refused(
        r#"{ pop(⟦hex"zz"⟧) }"#,
        "invalid_hex_string",
        "`z` is not a hex digit",
    );
    refused(
        r#"{ pop(⟦hex ⟧"ab") }"#,
        "invalid_hex_string",
        "remove the space",
    );
    for digits in ["_00", "00_", "0_0", "00__11"] {
        refused(
            &format!("{{ pop(⟦hex'{digits}'⟧) }}"),
            "invalid_hex_string",
            "misplaced `_`",
        );
    }
}

#[test]
fn only_two_types_exist() {
    assert_eq!(
        bytecode(
            "{ function f(a:u256) -> b:bool { b := true:bool } let x:bool := f(1:u256) sstore(0:bool, x) }"
        ),
        bytecode("{ function f(a) -> b { b := true } let x := f(1) sstore(0, x) }"),
    );
    accepted("{ switch calldatasize() case 1:u256 { } }");
    refused("{ let x:⟦u32⟧ }", "unknown_type", "`u256` and `bool`");
    refused("{ pop(1:⟦s8⟧) }", "unknown_type", "no type `s8`");
    refused("{ pop(⟦2⟧:bool) }", "invalid_bool", "`true`, `false`");
}

#[test]
fn names_may_hold_dots_and_dollars() {
    accepted("{ let a.b.1, $, _, usr$x, object, code, data, else, while, unicode, bool }");
    refused(
        "{ let ⟦a.⟧ := 1 pop(a.) }",
        "invalid_name",
        "ends with a dot",
    );
    refused("{ let ⟦a..b⟧ }", "invalid_name", "two dots");
    refused("{ let ⟦.a⟧ }", "invalid_name", "starts with a dot");
    refused("{ let ⟦größe⟧ := 1 pop(größe) }", "invalid_name", "U+00F6");
    refused("{ let ⟦hex⟧ := 1 }", "reserved_name", "keyword");
    refused("{ let ⟦default⟧ := 1 }", "reserved_name", "keyword");
}

#[test]
fn comments_change_nothing() {
    let commented = "/**/{/***/sstore/*/ */(// }\n1,/* /* */2)/// x\r}//";
    assert_eq!(bytecode(commented), bytecode("{ sstore(1, 2) }"));
    refused("{ ⟦/*⟧ stop() }", "unclosed_comment", "`*/`");
}

#[test]
fn a_comment_cannot_disguise_code() {
    accepted("{ /* \u{202e} a \u{202c} */ }");
    refused("{ ⟦/* \u{202e} */⟧ }", "text_direction", "do not pair up");
    refused(
        "{ ⟦// \u{202c}\u{202e}⟧\n}",
        "text_direction",
        "do not pair up",
    );
    refused(
        "{ // a⟦\u{2028}⟧stop()\n}",
        "invalid_character",
        "line separator",
    );
}

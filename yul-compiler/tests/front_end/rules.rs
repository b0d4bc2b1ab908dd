//! The grammar's restrictions, scopes and builtins.

use yul_compiler::EvmVersion::{self, *};

use crate::{accepted, build_on, refused, refused_on};

#[test]
fn scopes_follow_blocks() {
    accepted("{ f() function f() { g() } function g() { } }");
    accepted("{ { let x } { let x } function f(x) { } let x }");
    accepted("{ { function x() { } } let x }");
    accepted("{ for { let i } lt(i, 2) { i := add(i, 1) } { pop(i) } let i }");
    accepted("{ function f(a,) { } }");
    refused("{ let x := ⟦x⟧ }", "unknown_variable", "`x`");
    refused(
        "{ for { let i } 0 { } { } pop(⟦i⟧) }",
        "unknown_variable",
        "`i`",
    );
    refused(
        "{ for { } 0 { pop(⟦i⟧) } { let i } }",
        "unknown_variable",
        "`i`",
    );
    refused(
        "{ for { } 0 { let i } { pop(⟦i⟧) } }",
        "unknown_variable",
        "`i`",
    );
    refused("{ { function f() { } } ⟦f⟧() }", "unknown_function", "`f`");
    refused(
        "{ let x function f() { pop(⟦x⟧) } }",
        "outer_variable",
        "pass it",
    );
    refused(
        "{ function f(a) { function g() { ⟦a⟧ := 1 } } }",
        "outer_variable",
        "outside",
    );
}

#[test]
fn an_invisible_declaration_is_pointed_out() {
    let late = refused("{ pop(⟦x⟧) let x }", "unknown_variable", "`x`");
    assert_eq!(late.notes[0].0.range(), 13..14);
    let ended = refused("{ { let x } pop(⟦x⟧) }", "unknown_variable", "`x`");
    assert_eq!(ended.notes[0].0.range(), 8..9);
}

#[test]
fn nothing_is_shadowed() {
    let error = refused("{ let x { let ⟦x⟧ } }", "shadowed_name", "already declared");
    assert_eq!(error.notes[0].0.range(), 6..7);
    refused("{ let x, ⟦x⟧ }", "shadowed_name", "shadowing");
    refused("{ function f(a) -> ⟦a⟧ { } }", "shadowed_name", "shadowing");
    refused(
        "{ let x function f(⟦x⟧) { } }",
        "shadowed_name",
        "not even a function",
    );
    refused(
        "{ { let ⟦f⟧ } function f() { } }",
        "shadowed_name",
        "its whole block",
    );
    refused(
        "{ function f() { } function ⟦f⟧(a) { } f(1) }",
        "shadowed_name",
        "`f`",
    );
}

#[test]
fn misspellings_get_a_suggestion() {
    refused(
        "{ ⟦sstor⟧(0, 1) }",
        "unknown_function",
        "did you mean `sstore`?",
    );
    refused(
        "{ pop(⟦callDataLoad⟧(0)) }",
        "unknown_function",
        "`calldataload`?",
    );
    refused("{ pop(⟦sha3⟧(0, 0)) }", "unknown_function", "`keccak256`?");
    refused(
        "{ function mint() { } ⟦mnit⟧() }",
        "unknown_function",
        "`mint`?",
    );
    refused("{ let total pop(⟦totl⟧) }", "unknown_variable", "`total`?");
    refused("{ pop(⟦msg.sender⟧) }", "unknown_variable", "`caller()`");
    refused("{ pop(⟦owner.slot⟧) }", "unknown_variable", "Solidity");
    refused("{ ⟦require⟧(1) }", "unknown_function", "revert(0, 0)");
    refused(
        "{ ⟦y⟧ := 1 pop(y) }",
        "unknown_variable",
        "declare it with `let`",
    );
    let hidden = "{ let total function f() { pop(⟦totl⟧) } }";
    assert_eq!(refused(hidden, "unknown_variable", "`totl`").help, None);
}

#[test]
fn functions_and_variables_do_not_mix() {
    refused("{ let x ⟦x⟧() }", "not_a_function", "is a variable");
    refused(
        "{ function f() { } pop(⟦f⟧) }",
        "not_called",
        "function `f`",
    );
    refused("{ pop(⟦caller⟧) }", "not_called", "builtin `caller`");
    refused(
        "{ function f() { } ⟦f⟧ := 1 }",
        "not_a_variable",
        "function `f`",
    );
    refused("{ ⟦gas⟧ := 1 }", "not_a_variable", "builtin `gas`");
}

#[test]
fn counts_must_match() {
    let pair = "function pair() -> a, b { }";
    refused(
        "{ ⟦sstore⟧(1) }",
        "argument_count",
        "takes 2 arguments, but 1 was given",
    );
    refused(
        "{ function f() { } ⟦f⟧(1, 2) }",
        "argument_count",
        "no arguments, but 2 were",
    );
    refused(
        "{ ⟦let a, b := 1⟧ }",
        "value_count",
        "2 variables, but the right side gives 1",
    );
    refused("{ ⟦revert⟧() }", "argument_count", "`revert(offset, size)`");
    refused("{ let a ⟦a := stop()⟧ }", "value_count", "no values");
    refused("{ if ⟦stop()⟧ { } }", "value_count", "returns no values");
    refused(
        &format!("{{ {pair} pop(⟦pair()⟧) }}"),
        "value_count",
        "returns 2 values",
    );
    refused("{ ⟦mload(0)⟧ }", "unused_value", "wrap it in `pop()`");
    refused(
        &format!("{{ {pair} ⟦pair()⟧ }}"),
        "unused_value",
        "let a, b",
    );
    refused(
        &format!("{{ {pair} let x x, ⟦x⟧ := pair() }}"),
        "duplicate_target",
        "twice",
    );
}

#[test]
fn jumps_stay_in_their_construct() {
    accepted("{ for { for { } 0 { } { break } } 0 { for { } 0 { } { continue } } { } }");
    accepted("{ function f() { for { leave } 0 { leave } { leave } } }");
    refused("{ ⟦break⟧ }", "outside_loop", "outside a loop");
    refused(
        "{ for { } 0 { } { for { ⟦break⟧ } 0 { } { } } }",
        "outside_loop",
        "init block",
    );
    refused(
        "{ for { } 0 { ⟦continue⟧ } { } }",
        "outside_loop",
        "post block",
    );
    refused(
        "{ for { } 0 { } { function f() { ⟦break⟧ } } }",
        "outside_loop",
        "same function",
    );
    refused("{ ⟦leave⟧ }", "outside_function", "`stop()`");
}

#[test]
fn a_loops_init_block_holds_no_function() {
    refused(
        "{ for { { ⟦function f⟧() { } } } 0 { } { } }",
        "function_in_loop_init",
        "move it",
    );
    accepted("{ for { for { } 0 { function f() { } } { function g() { } } } 0 { } { } }");
}

#[test]
fn a_switch_has_distinct_literal_cases_and_default_last() {
    accepted("{ switch 1 default { } switch 1 case true { } case false { } default { } }");
    refused("{ switch 1 ⟦}⟧", "empty_switch", "`case` or `default`");
    refused(
        "{ switch 1 case 1 { } case ⟦true⟧ { } }",
        "duplicate_case",
        "`true`",
    );
    refused(
        "{ switch 1 case 'a' { } case ⟦hex'6100'⟧ { } }",
        "duplicate_case",
        "already",
    );
    refused(
        "{ let x switch 1 case ⟦x⟧ { } }",
        "case_not_literal",
        "literal",
    );
    refused(
        "{ switch 1 default { } ⟦case⟧ 1 { } }",
        "case_after_default",
        "to the end",
    );
    refused(
        "{ switch 1 default { } ⟦default⟧ { } }",
        "duplicate_default",
        "only one",
    );
    refused(
        "{ ⟦case⟧ 1 { } default { } }",
        "case_outside_switch",
        "no `switch`",
    );
}

#[test]
fn builtins_arrive_with_their_fork() {
    for (name, rest, fork) in [
        ("revert", "(0, 0)", Byzantium),
        ("returndatacopy", "(0, 0, 0)", Byzantium),
        ("shl", "(1, 1)", Constantinople),
        ("chainid", "()", Istanbul),
        ("basefee", "()", London),
        ("prevrandao", "()", Paris),
        ("mcopy", "(0, 0, 0)", Cancun),
        ("tload", "(0)", Cancun),
        ("clz", "(1)", Osaka),
        ("slotnum", "()", Amsterdam),
    ] {
        let has_value = !matches!(name, "revert" | "returndatacopy" | "mcopy");
        let start = if has_value { "{ let x :=" } else { "{" };
        assert!(
            build_on(fork, &format!("{start} {name}{rest} }}")).is_ok(),
            "{name}"
        );
        let before = *EvmVersion::ALL
            .iter()
            .rfind(|&&other| other < fork)
            .unwrap();
        let message = format!("`{name}` needs {fork}; the target is {before}");
        refused_on(
            before,
            &format!("{start} ⟦{name}⟧{rest} }}"),
            "wrong_evm_version",
            &message,
        );
        let is_free_before = build_on(before, &format!("{{ function {name}() {{ }} {name}() }}"));
        assert_eq!(is_free_before.is_ok(), fork >= London, "{name}");
    }
    assert!(build_on(London, "{ pop(difficulty()) }").is_ok());
    refused(
        "{ pop(⟦difficulty⟧()) }",
        "wrong_evm_version",
        "write `prevrandao`",
    );
}

#[test]
fn builtins_and_instructions_are_reserved() {
    let reserved = "add pc datasize memoryguard difficulty jump jumpdest push0 push32 dup1 swap16 \
                    verbatim verbatim_of_any_length verbatim_1i_1o";
    for name in reserved.split(' ') {
        refused(
            &format!("{{ let ⟦{name}⟧ pop({name}) }}"),
            "reserved_name",
            "cannot be declared",
        );
    }
    accepted("{ let push33, push01, dup0, dup17, swap0, sha3, log5, selector, keccak, const }");
    refused("{ ⟦jump⟧(1) }", "hidden_instruction", "not available");
}

#[test]
fn some_arguments_must_be_literals() {
    accepted(&format!("{{ pop(linkersymbol('{}')) }}", "long".repeat(20)));
    accepted(&format!("{{ verbatim_0i_0o(hex'{}') }}", "5b".repeat(40)));
    accepted("{ let a, b := verbatim_1i_2o('\\x80', 1) }");
    refused(
        "{ let n := 'a' pop(linkersymbol(⟦n⟧)) }",
        "literal_required",
        "string literal",
    );
    refused(
        "{ setimmutable(0, ⟦1⟧, 2) }",
        "literal_required",
        "string literal",
    );
    refused(
        "{ pop(memoryguard(⟦'a'⟧)) }",
        "literal_required",
        "number literal",
    );
    refused(
        "{ verbatim_0i_0o(⟦''⟧) }",
        "invalid_verbatim",
        "at least one byte",
    );
    refused(
        "{ ⟦verbatim_01i_0o⟧('a', 1) }",
        "invalid_verbatim",
        "leading zeros",
    );
    refused("{ ⟦verbatim_100i_0o⟧('a') }", "invalid_verbatim", "0 to 99");
    refused("{ ⟦verbatim_1i_0o⟧('a') }", "argument_count", "2 arguments");
}

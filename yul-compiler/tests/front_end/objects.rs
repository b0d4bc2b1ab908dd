//! Objects, data, paths and immutables.

use crate::{accepted, bytecode, refused};

fn with_code(code: &str) -> String {
    format!(
        "object 'A' {{ code {{ {code} }}
            data 'table' hex'010203'
            data 'x.y' 'dotted'
            data '.metadata' 'last'
            object 'inner' {{ code {{ }} object 'deep' {{ code {{ }} }} data 'blob' 'four' }}
        }}"
    )
}

#[test]
fn paths_reach_the_object_itself_and_all_below_it() {
    for path in ["A", "table", "inner", "inner.deep", "inner.blob"] {
        accepted(&with_code(&format!(
            "sstore(dataoffset('{path}'), datasize('{path}'))"
        )));
    }
    for (path, phrase) in [
        ("tabel", "did you mean `table`?"),
        ("inner.depp", "did you mean `deep`?"),
        ("deep", "outer.inner"),
        ("A.table", "cannot find"),
        ("inner.inner", "cannot find"),
        ("table.x", "cannot find"),
        ("", "cannot find"),
        ("x.y", "a name with a dot"),
        (".metadata", "cannot be reached"),
    ] {
        refused(
            &with_code(&format!("pop(datasize(⟦'{path}'⟧))")),
            "unknown_object",
            phrase,
        );
    }
    accepted("{ sstore(0, datasize('object')) }");
    refused(
        "object 'A' { code { } object 'B' { code { pop(datasize(⟦'A'⟧)) } } }",
        "unknown_object",
        "`A`",
    );
}

#[test]
fn names_that_are_not_utf8_stay_distinct() {
    let size_of = |name: &str| {
        bytecode(&format!(
            r"object 'A' {{ code {{ sstore(0, datasize('{name}')) }}
                data '\xff' 'a' data '\xfe' 'ab' data '\xf4\x8f\xbf\xbf' 'abc' }}"
        ))
    };
    assert_eq!(size_of(r"\xff")[..2], [0x60, 1]);
    assert_eq!(size_of(r"\xfe")[..2], [0x60, 2]);
    assert_eq!(size_of(r"\xf4\x8f\xbf\xbf")[..2], [0x60, 3]);
}

#[test]
fn names_are_distinct_and_not_empty() {
    accepted("object 'A' { code { } object 'B' { code { } object 'A' { code { } } } }");
    refused("object ⟦''⟧ { code { } }", "empty_name", "empty");
    refused(
        "object 'A' { code { } data ⟦'A'⟧ '' }",
        "duplicate_object",
        "taken",
    );
    refused(
        "object 'A' { code { } data 'B' '' object ⟦'B'⟧ { code { } } }",
        "duplicate_object",
        "taken",
    );
}

#[test]
fn an_object_is_its_code_and_then_its_parts() {
    refused("object 'A' { ⟦}⟧", "missing_code", "`code`");
    refused(
        "object 'A' { ⟦data⟧ 'B' '' code { } }",
        "missing_code",
        "first",
    );
    refused(
        "object 'A' { code { } ⟦code⟧ { } }",
        "duplicate_code",
        "only one",
    );
    refused(
        "object ⟦A⟧ { code { } }",
        "unexpected_token",
        "a name in quotes",
    );
    refused(
        "object 'A' { code { } data 'B' ⟦0x12⟧ }",
        "unexpected_token",
        "a hex string",
    );
    refused(
        "object 'A' { code { } ⟦function⟧ f() { } }",
        "unexpected_token",
        "inside `code",
    );
    refused(
        "object 'A' { code { ⟦object⟧ 'B' { code { } } } }",
        "misplaced_object",
        "inside",
    );
    refused(
        "object 'A' { code { function f() { } } object 'B' { code { ⟦f⟧() } } }",
        "unknown_function",
        "`f`",
    );
}

fn family(parent: &str, first: &str, second: &str) -> String {
    format!(
        "object 'A' {{ code {{ {parent} }}
            object 'B' {{ code {{ {first} }} }} object 'C' {{ code {{ {second} }} }} }}"
    )
}

#[test]
fn the_parent_sets_each_immutable_that_is_loaded() {
    let (set, load) = ("setimmutable(0, 'x', 1)", "sstore(0, loadimmutable('x'))");
    let marked = "sstore(0, ⟦loadimmutable('x')⟧)";
    accepted(&family(set, load, ""));
    accepted(&family(set, "", ""));
    refused(&family("", marked, ""), "immutable_not_set", "never set");
    refused(
        &family(&format!("function f() {{ {set} }}"), marked, ""),
        "immutable_not_set",
        "`x`",
    );
    refused(
        &family(set, load, marked),
        "ambiguous_immutable",
        "two sub-objects",
    );
}

#[test]
fn an_unused_read_that_stays_keeps_its_immutable() {
    let (set, load) = ("setimmutable(0, 'x', 1)", "sstore(0, loadimmutable('x'))");
    accepted(&family(set, load, "pop(mload(loadimmutable('x')))"));
    for observer in ["sstore(0, msize())", "verbatim_0i_0o(hex'5b')"] {
        for read in [
            "pop(mload(⟦loadimmutable('x')⟧))",
            "let _h := keccak256(0, ⟦loadimmutable('x')⟧)",
        ] {
            let code = format!("{read} {observer}");
            refused(&family(set, load, &code), "ambiguous_immutable", "two");
            refused(&family("", &code, ""), "immutable_not_set", "never set");
        }
    }
}

#[test]
fn the_outermost_object_has_no_immutables() {
    let load = "sstore(0, ⟦loadimmutable('x')⟧)";
    refused(&format!("{{ {load} }}"), "immutable_not_set", "outermost");
    refused(&family(load, "", ""), "immutable_not_set", "outermost");
    accepted("{ let x := loadimmutable('x') pop(x) pop(not(loadimmutable('y'))) }");
}

#[test]
fn a_load_that_never_runs_needs_no_value() {
    for load in [
        "pop(loadimmutable('x'))",
        "pop(add(1, loadimmutable('x')))",
        "let _x := loadimmutable('x')",
        "stop() sstore(0, loadimmutable('x'))",
        "function f() { sstore(0, loadimmutable('x')) }",
    ] {
        accepted(&family("", load, ""));
    }
}

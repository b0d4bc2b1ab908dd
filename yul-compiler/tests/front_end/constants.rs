//! Named constants, defines, and `const!` as a word and as data.

use yul_compiler::{Artifact, Diagnostic, Options, U256, compile};

use crate::{accepted, bytecode, refused};

fn defined(source: &str, defines: &[(&str, &str)]) -> Result<Artifact, Vec<Diagnostic>> {
    let mut options = Options::default();
    let owned = defines
        .iter()
        .map(|&(name, value)| (name.into(), value.into()));
    options.defines = owned.collect();
    compile(source, &options)
}

fn bytes_of(source: &str, defines: &[(&str, &str)]) -> Vec<u8> {
    let artifact = defined(source, defines).unwrap();
    artifact.bytecode.bytes().unwrap().to_vec()
}

#[test]
fn a_constant_is_a_literal_wherever_one_can_stand() {
    let source = "object 'A' { code {
        function f() -> r { const INNER := add(LATER, 1) r := INNER }
        const MASK := sub(shl(160, 1), 1)  const NAME := 'd'  const LATER := mul(FREE, 2)
        const FREE := 0x80  const SELECTOR := selector!('f()')
        switch and(f(), MASK) case LATER { mstore(memoryguard(FREE), datasize(NAME)) } case SELECTOR { }
    } data 'd' 'abc' }";
    let plain = "object 'A' { code {
        function f() -> r { r := 257 }
        switch and(f(), 0xffffffffffffffffffffffffffffffffffffffff)
        case 256 { mstore(memoryguard(0x80), datasize('d')) } case 0x26121ff0 { }
    } data 'd' 'abc' }";
    assert_eq!(bytecode(source), bytecode(plain));
}

#[test]
fn each_misuse_of_a_constant_is_named() {
    for (marked, code, phrase) in [
        (
            "{ const A := B const B := add(⟦A⟧, 1) pop(A) }",
            "constant_cycle",
            "`A` -> `B` -> `A`",
        ),
        (
            "{ const A := ⟦caller⟧() pop(memoryguard(A)) }",
            "not_constant",
            "arithmetic",
        ),
        (
            "{ function f() -> r { } const A := ⟦f⟧() pop(f()) }",
            "not_constant",
            "`f`",
        ),
        (
            "{ let x { const A := ⟦x⟧ } }",
            "not_constant",
            "`x` is not a constant",
        ),
        (
            "{ const FEE := 1 const A := ⟦FEES⟧ }",
            "unknown_constant",
            "`FEE`",
        ),
        (
            "{ const FEE := 1 pop(⟦FEES⟧) }",
            "unknown_variable",
            "`FEE`",
        ),
        ("{ const A := ⟦add⟧(1) }", "argument_count", "2 arguments"),
        ("{ const A := 1 ⟦A⟧ := 2 }", "not_a_variable", "constant"),
        (
            "{ const A := 1 pop(⟦A⟧()) }",
            "not_a_function",
            "parentheses",
        ),
        (
            "{ const A := 1 { const ⟦A⟧ := 1 } }",
            "name_clash",
            "already",
        ),
        (
            "{ const A := 1 function f(⟦A⟧) { } f(1) }",
            "name_clash",
            "already",
        ),
        ("{ const ⟦gas⟧ := 1 }", "reserved_name", "builtin"),
        ("{ const A ⟦=⟧ 1 pop(A) }", "equals_sign", ":="),
        (
            "{ const A := ⟦'012345678901234567890123456789012'⟧ }",
            "string_too_long",
            "33",
        ),
        (
            "{ const A := 1 switch 0 case 1 { } case ⟦A⟧ { } }",
            "duplicate_case",
            "`A`",
        ),
        (
            "{ const A := const!('x') switch 0 case ⟦A⟧ { } }",
            "case_not_literal",
            "literal",
        ),
        ("{ pub const ⟦A⟧ := const!('x') }", "not_constant", "`pub`"),
        (
            "{ { pub const A := 1 } { pub const ⟦A⟧ := 2 } pop(0) }",
            "name_clash",
            "public",
        ),
    ] {
        refused(marked, code, phrase);
    }
}

#[test]
fn constants_cannot_blow_up() {
    let chain = |first: &str, next: &dyn Fn(usize) -> String, count| {
        let links = String::from_iter((0..count).map(next));
        compile(
            &format!("{{ {first} {links} pop(C0) }}"),
            &Options::default(),
        )
    };
    let doubled = |n| format!("const C{} := add(C{n}, C{n})\n", n + 1);
    assert!(chain("const C0 := 1", &doubled, 300).is_ok());
    assert_eq!(
        chain("const C0 := const!('x')", &doubled, 300).unwrap_err()[0].code,
        "not_constant"
    );
    let forward = |n| format!("const C{n} := C{}\n", n + 1);
    assert_eq!(
        chain("const C12000 := 1", &forward, 12_000).unwrap_err()[0].code,
        "nesting_too_deep"
    );
}

#[test]
fn public_constants_are_listed_with_their_final_values() {
    let source = "{ pub const FEE := 30 const HIDDEN := 1 pub const TWICE := mul(FEE, 2) sstore(HIDDEN, TWICE) }";
    let artifact = defined(source, &[("FEE", "25")]).unwrap();
    let listed = artifact
        .constants
        .iter()
        .map(|it| (&*it.name, it.value.to::<u64>()));
    assert_eq!(Vec::from_iter(listed), [("FEE", 25), ("TWICE", 50)]);
    assert_eq!(
        artifact.bytecode.bytes().unwrap(),
        bytes_of("{ sstore(1, 50) }", &[])
    );
}

#[test]
fn a_define_is_a_literal_that_something_uses() {
    let source = "{ const FEE := 0 sstore(0, FEE) }";
    for (value, plain) in [
        ("0x10", "16"),
        ("-1", "not(0)"),
        ("true", "1"),
        ("\"ab\"", "'ab'"),
    ] {
        let plain = format!("{{ sstore(0, {plain}) }}");
        assert_eq!(bytes_of(source, &[("FEE", value)]), bytes_of(&plain, &[]));
    }
    for value in ["", "abc", "1 2", "1) stop(", "-true", "\"open", "0x"] {
        assert_eq!(
            defined(source, &[("FEE", value)]).unwrap_err()[0].code,
            "invalid_define"
        );
    }
    let warnings = defined(source, &[("FEES", "1")]).unwrap().warnings;
    assert_eq!(warnings[0].code, "unused_define");
    assert_eq!(warnings[0].help.as_deref(), Some("did you mean `FEE`?"));
}

#[test]
fn a_cast_narrows_the_push_and_tells_the_optimizer_the_range() {
    let source = "{ sstore(0, and(const!(FEE as u16), 0xffff)) }";
    assert_eq!(
        bytes_of(source, &[("FEE", "25")]),
        [0x61, 0, 25, 0x5f, 0x55, 0x00]
    );
    assert!(
        defined(source, &[("FEE", "65536")]).unwrap_err()[0]
            .message
            .contains("`u16`")
    );

    let mut both = accepted("{ sstore(const!('A' as u8), const!('A')) }");
    assert!(both.set_constant("A", U256::from(0x1234)));
    let bytes = both.bytecode.bytes().unwrap();
    assert_eq!(
        (bytes[0], &bytes[31..36]),
        (0x7f, &[0x12, 0x34, 0x60, 0x34, 0x55][..])
    );
}

#[test]
fn a_define_can_fill_a_late_constant_and_spare_its_namesake() {
    let source = "{ const FEE := 1 const SUM := add(const!(FEE as u8), FEE) sstore(0, SUM) }";
    let bytes = bytes_of(source, &[("const!(FEE)", "9")]);
    assert!(
        bytes.windows(2).any(|it| it == [0x60, 9]) && bytes.windows(2).any(|it| it == [0x60, 1])
    );
}

#[test]
fn both_views_as_yul_hold_the_defined_values() {
    let source =
        "object 'A' { code { sstore(const!(A as u8), dataoffset('d')) } data 'd' const!(D) }";
    let mut options = Options::default();
    (options.inspect.plain_source, options.inspect.optimized_yul) = (true, true);
    let views = |options: &Options| {
        let reports = compile(source, options).unwrap().reports;
        [
            reports.plain_source.unwrap(),
            reports.optimized_yul.unwrap(),
        ]
    };
    for view in views(&options) {
        assert_eq!(
            accepted(&view).bytecode.bytes().unwrap_err().names,
            ["A", "D"]
        );
    }
    options.defines = [("A", "7"), ("D", "0xc0de")]
        .map(|(name, value)| (name.into(), value.into()))
        .into();
    for view in views(&options) {
        assert!(
            view.contains("sstore(0x7, ") && bytecode(&view).ends_with(&[0xc0, 0xde]),
            "{view}"
        );
    }
}

#[test]
fn late_data_must_be_given() {
    let source =
        "object 'A' { code { sstore(0, datasize('d')) } data 'd' const!(other::BYTECODE) }";
    assert_eq!(
        accepted(source).bytecode.bytes().unwrap_err().names,
        ["other::BYTECODE"]
    );
    assert_eq!(
        bytes_of(source, &[("other::BYTECODE", "0x000102")]),
        [0x62, 0, 0, 3, 0x5f, 0x55, 0x00]
    );
}

//! The limits on size, nesting and errors.

use yul_compiler::source::{MAX_NESTING, MAX_SOURCE_BYTES, decode};
use yul_compiler::{Options, compile};

use crate::{accepted, errors};

/// Compiles with the optimizer off and on, and gives the optimized size.
fn optimized_size(source: &str) -> usize {
    accepted(source);
    let artifact = compile(source, &Options::default()).unwrap();
    artifact.bytecode.bytes().unwrap().len()
}

/// Programs whose brackets nest exactly `depth` deep.
fn nested(depth: usize) -> Vec<String> {
    let inner = depth - 1;
    let within = |open: &dyn Fn(usize) -> String, close: &str| {
        (0..inner).map(open).collect::<String>() + &close.repeat(inner)
    };
    // The innermost level is a call's.
    let block = |open: &str| {
        let (opening, closing) = (open.repeat(inner - 1), "}".repeat(inner - 1));
        format!("{{ {opening} log0(0, 0) {closing} }}")
    };
    let objects = within(&|level| format!("object 'o{level}' {{ code {{ }}"), "}");
    vec![
        block("{"),
        block("if gas() { log0(0, 0)"),
        block("switch gas() case 0 { } default {"),
        block("for { } gas() { } {"),
        format!(
            "{{{}}}",
            within(&|level| format!("f{level}() function f{level}() {{"), "}")
        ),
        format!(
            "{{ let x := gas() x := {}x{} sstore(0, x) }}",
            "sload(".repeat(inner),
            ")".repeat(inner)
        ),
        objects,
    ]
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    for source in nested(MAX_NESTING) {
        optimized_size(&source);
    }
}

#[test]
fn objects_may_hold_each_other_up_to_the_limit() {
    let depth = MAX_NESTING - 3;
    let level = |index: usize| {
        let child = index + 1;
        format!("object 'o{index}' {{ code {{ sstore(0, dataoffset('o{child}')) }}")
    };
    let levels: String = (0..depth).map(level).collect();
    let source = format!("{levels} data 'o{depth}' 'core' {}", "}".repeat(depth));
    let artifact = accepted(&source);
    assert!(artifact.bytecode.bytes().unwrap().ends_with(b"core"));
}

/// `length` functions, each with the body `link`, in which `next` is the one after it.
fn chain(length: usize, link: &str, argument: &str) -> String {
    let function = |index: usize| {
        let body = link.replace("next", &format!("f{}", index + 1));
        format!("function f{index}(a) -> r {{ {body} }}")
    };
    let functions: String = (0..length).map(function).collect();
    format!(
        "{{ sstore(0, f0({argument})) {functions} function f{length}(a) -> r {{ r := mul(a, a) }} }}"
    )
}

#[test]
fn double_calls_are_neither_inlined_nor_evaluated_without_end() {
    for argument in ["3", "calldataload(0)"] {
        for link in ["r := next(next(a))", "r := xor(next(a), next(add(a, a)))"] {
            assert!(optimized_size(&chain(60, link, argument)) < 60 * 100);
        }
    }
}

#[test]
fn a_chain_of_ten_thousand_calls_folds_away() {
    assert!(optimized_size(&chain(10_000, "r := next(a)", "calldataload(0)")) < 20);
}

#[test]
fn a_row_of_assignments_does_not_become_nesting() {
    let row = "x := sload(x) ".repeat(400_000);
    let artifact = accepted(&format!("{{ let x := caller() {row} sstore(0, x) }}"));
    assert!(artifact.bytecode.code_length > 400_000);
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    for source in [nested(MAX_NESTING + 1), nested(20 * MAX_NESTING)].concat() {
        let codes: Vec<_> = errors(&source).iter().map(|error| error.code).collect();
        assert_eq!(codes, ["nesting_too_deep"], "{source:.60}");
    }
}

#[test]
fn a_long_source_has_the_same_limit_on_nesting() {
    let padding = format!("// {0}'\n/* {0}\" */", "{(".repeat(300_000));
    let (opening, closing) = ("{".repeat(MAX_NESTING - 1), "}".repeat(MAX_NESTING - 1));
    let innermost = r#"sstore("\"{(", '(') { let x := keccak! ("{") }"#;
    accepted(&format!("{padding}{opening} {innermost} {closing}"));
    for source in nested(MAX_NESTING) {
        accepted(&format!("{padding}{source}"));
    }
    let before = format!("{padding}{opening} {innermost} {{ pop");
    let found = errors(&format!("{before}(0) }} {closing}"));
    let found: Vec<_> = found.iter().map(|it| (it.code, it.span.start)).collect();
    assert_eq!(found, [("nesting_too_deep", before.len() as u32)]);
    for source in nested(MAX_NESTING + 1) {
        let found = errors(&format!("{padding}{source}"));
        assert_eq!(found[0].code, "nesting_too_deep", "{source:.60}");
    }
}

#[test]
fn recovery_from_errors_does_not_recurse_without_limit() {
    for piece in [
        "(",
        "!",
        "-",
        "1 + ",
        "if ",
        "switch 1 { case 1 ",
        "else ",
        "f(,",
        "while 1 ",
    ] {
        let errors = errors(&format!("{{ let x := {}", piece.repeat(100_000)));
        assert!(
            errors.iter().all(|error| error.code != "internal"),
            "{piece}"
        );
    }
}

#[test]
fn a_source_may_have_16_mib_and_no_more() {
    let mut source = "{}".to_owned() + &" ".repeat(MAX_SOURCE_BYTES - 2);
    accepted(&source);
    source.push(' ');
    assert_eq!(errors(&source)[0].code, "source_too_large");
    assert_eq!(
        decode(source.as_bytes()).unwrap_err().code,
        "source_too_large"
    );
}

#[test]
fn objects_that_double_at_each_level_are_refused() {
    let level = |index: usize| {
        let (child, grandchild) = (index + 1, index + 2);
        format!(
            "object 'o{index}' {{ code {{
                sstore(dataoffset('o{child}'), dataoffset('o{child}.o{grandchild}')) }}"
        )
    };
    let levels: String = (0..90).map(level).collect();
    let innermost = "object 'o90' { code { } object 'o91' { code { } } }";
    let errors = errors(&(levels + innermost + &"}".repeat(90)));
    assert_eq!(errors[0].code, "object_too_large");
}

#[test]
fn errors_end_after_a_hundred() {
    for slip in ["; ", "missing() "] {
        assert_eq!(errors(&format!("{{ {} }}", slip.repeat(100))).len(), 100);
        let errors = errors(&format!("{{ {} }}", slip.repeat(5000)));
        assert_eq!((errors.len(), errors[100].code), (101, "too_many_errors"));
    }
}

#[test]
fn a_message_quotes_only_the_start_of_a_long_name() {
    let errors = errors(&format!("{{ {}() }}", "a".repeat(100_000)));
    assert!(errors[0].message.len() < 200);
}

//! The limits on size, nesting and errors.

use yul_compiler::source::{MAX_NESTING, MAX_SOURCE_BYTES, decode};

use crate::{accepted, errors};

/// Programs whose brackets nest exactly `depth` deep.
fn nested(depth: usize) -> Vec<String> {
    let inner = depth - 1;
    let within = |open: &dyn Fn(usize) -> String, close: &str| {
        (0..inner).map(open).collect::<String>() + &close.repeat(inner)
    };
    let block = |open: &str| format!("{{{}}}", within(&|_| open.to_owned(), "}"));
    let objects = within(&|level| format!("object 'o{level}' {{ code {{ }}"), "}");
    vec![
        block("{"),
        block("if 1 {"),
        block("switch 1 default {"),
        block("for { } 0 { } {"),
        format!(
            "{{{}}}",
            within(&|level| format!("function f{level}() {{"), "}")
        ),
        format!(
            "{{ let x := {}1{} }}",
            "not(".repeat(inner),
            ")".repeat(inner)
        ),
        objects,
    ]
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    for source in nested(MAX_NESTING) {
        accepted(&source);
    }
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    for source in [nested(MAX_NESTING + 1), nested(20 * MAX_NESTING)].concat() {
        let codes: Vec<_> = errors(&source).iter().map(|error| error.code).collect();
        assert_eq!(codes, ["nesting_too_deep"], "{source:.60}");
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

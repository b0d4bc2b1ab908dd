//! Diagnostics as text.

use yul_compiler::{Diagnostic, Span};

use crate::errors;

fn rendered(source: &str) -> String {
    errors(source)[0].render("token.yul", source, false)
}

#[test]
fn an_error_shows_its_place_and_its_cure() {
    insta::assert_snapshot!(rendered("{\n    sstor(0, 1)\n}"), @r"
    error[unknown_function]: cannot find the function `sstor`
     --> token.yul:2:5
      |
    2 |     sstor(0, 1)
      |     ^^^^^
      |
      = help: did you mean `sstore`?
    ");
}

#[test]
fn a_note_shows_the_other_place() {
    insta::assert_snapshot!(rendered("{\r    let x\r    { let x }\r}"), @r"
    error[shadowed_name]: `x` is already declared
     --> token.yul:3:11
      |
    3 |     { let x }
      |           ^
      |
    note: the other declaration is here
     --> token.yul:2:9
      |
    2 |     let x
      |         ^
    help: rename one: Yul does not allow shadowing
    ");
}

#[test]
fn a_long_line_is_cut_and_keeps_its_column() {
    let padding = "/*é*/".repeat(10_000);
    let source = format!("{{{padding}let x{padding}let x{padding}}}");
    for colour in [false, true] {
        let text = errors(&source)[0].render("token.yul", &source, colour);
        assert!(text.len() < 2000, "{text}");
        assert!(text.contains("token.yul:1:100011\n"), "{text}");
        assert!(text.contains("token.yul:1:50006\n"), "{text}");
        assert_eq!(text.contains('\u{1b}'), colour);
    }
}

#[test]
fn source_text_cannot_drive_the_terminal() {
    assert!(!rendered("{ /* \u{1b}[2J */ oops() }").contains('\u{1b}'));
}

#[test]
fn any_span_can_be_shown() {
    let source = "\u{feff}é\r\n\r\t🦀\n";
    for start in 0..20 {
        for end in 0..20 {
            let error = Diagnostic::error("kind", Span { start, end }, "cause");
            assert!(error.render("a.yul", source, false).contains("--> a.yul"));
        }
    }
}

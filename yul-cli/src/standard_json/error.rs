//! Entries of the answer's `errors`.

use serde_json::{Value, json};
use yul_compiler::source::SourceLines;
use yul_compiler::{Diagnostic, Severity, Span};

/// An error with no place in a source.
pub fn general(kind: &str, message: &str) -> Value {
    json!({
        "component": "general",
        "formattedMessage": message,
        "message": message,
        "severity": "error",
        "type": kind,
    })
}

/// A warning with no place in a source.
pub fn general_warning(message: &str) -> Value {
    let mut entry = general("Warning", message);
    entry["severity"] = "warning".into();
    entry["formattedMessage"] = format!("Warning: {message}\n\n").into();
    entry
}

pub fn from_diagnostic(diagnostic: &Diagnostic, lines: &SourceLines<'_>) -> Value {
    let kind = kind(diagnostic);
    let mut entry = general(kind, &diagnostic.message);
    if diagnostic.severity != Severity::Error {
        entry["severity"] = kind.to_lowercase().into();
    }
    // Tools parse the first line, so it has solc's form and not ours.
    let shown = diagnostic.render_with(&|span| lines.locate(span), false);
    let excerpt = shown.split_once('\n').map_or("", |(_, rest)| rest);
    let message = &diagnostic.message;
    entry["formattedMessage"] = format!("{kind}: {message}\n{}\n\n", excerpt.trim_end()).into();

    let location = |span: Span| {
        let (file, _, span) = lines.locate(span);
        json!({ "file": file, "start": span.start, "end": span.end })
    };
    if diagnostic.span != Span::default() || diagnostic.code == "empty_source" {
        entry["sourceLocation"] = location(diagnostic.span);
    }
    if !diagnostic.notes.is_empty() {
        let notes = diagnostic.notes.iter().map(|(span, note)| {
            let mut place = location(*span);
            place["message"] = note.as_str().into();
            place
        });
        entry["secondarySourceLocations"] = notes.collect();
    }
    entry
}

/// The nearest of solc's types.
fn kind(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.code {
        _ if diagnostic.severity == Severity::Warning => "Warning",
        _ if diagnostic.severity == Severity::Note => "Info",
        "internal" => "InternalCompilerError",
        "duplicate_case" | "duplicate_target" | "hidden_instruction" | "invalid_verbatim"
        | "outer_variable" | "shadowed_name" | "unknown_function" | "unknown_variable"
        | "name_clash" | "unknown_constant" | "value_count" => "DeclarationError",
        "argument_count" | "literal_required" | "not_a_function" | "not_called"
        | "number_too_large" | "string_too_long" | "type_mismatch" | "unknown_object"
        | "unused_value" | "wrong_evm_version" => "TypeError",
        "function_in_loop_init" | "invalid_name" | "outside_function" | "outside_loop" => {
            "SyntaxError"
        }
        code if code.contains("immutable") || code.starts_with("stack") => "CodeGenerationError",
        _ => "ParserError",
    }
}

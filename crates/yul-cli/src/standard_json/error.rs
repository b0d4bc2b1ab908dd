//! Entries of the answer's `errors`.

use serde_json::{Value, json};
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

pub fn from_diagnostic(diagnostic: &Diagnostic, file: &str, source: &str) -> Value {
    let kind = kind(diagnostic);
    let mut entry = general(kind, &diagnostic.message);
    if diagnostic.severity == Severity::Warning {
        entry["severity"] = "warning".into();
    }
    // Tools take solc's heading apart, so it stands in place of ours above the source.
    let shown = diagnostic.render(file, source, false);
    let excerpt = shown.split_once('\n').map_or("", |(_, rest)| rest);
    let message = &diagnostic.message;
    entry["formattedMessage"] = format!("{kind}: {message}\n{}\n\n", excerpt.trim_end()).into();

    let location = |span: Span| json!({ "file": file, "start": span.start, "end": span.end });
    if diagnostic.code != "internal" {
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
        "internal" => "InternalCompilerError",
        _ => "ParserError",
    }
}

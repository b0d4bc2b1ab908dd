//! `@use-src`, `@src` and `@ast-id` comments.

use crate::{accepted, bytecode, refused};

fn annotated(comment: &str) -> String {
    format!(
        "/// @use-src 0:\"a.sol\", 1:'b.sol'\nobject 'A' {{ code {{ {comment}\nsstore(0, 1) }} }}"
    )
}

#[test]
fn annotations_change_no_byte() {
    for comment in [
        r#"/// @src 1:2:3 "a \"quoted\" @src 9:9:9""#,
        "/** @ast-id 4 @src -1:-1:-1 @other */",
        "/**\n * @src\n * 0:1:2\n */",
        "/// @src 0 : 1 : 2 'a'",
        "// @src nonsense",
        "//// @src nonsense",
    ] {
        assert_eq!(bytecode(&annotated(comment)), bytecode(&annotated("")));
    }
}

#[test]
fn malformed_annotations_are_errors() {
    for (comment, phrase) in [
        ("/// @src 0:1", "file:start:end"),
        ("/// @src 0:1:99999999999", "file:start:end"),
        ("/// @src 0:1:2:3", "file:start:end"),
        ("/// @src 0:1:-12", "file:start:end"),
        ("/// @src 0:01:2", "file:start:end"),
        ("/// @src 0:1:2 'open", "never ends"),
        ("/// @src 2:1:2", "does not list"),
        ("/** @src 0:1:2 \"open */", "never ends"),
        ("/// @ast-id x", "a number"),
    ] {
        refused(
            &annotated(&format!("⟦{comment}⟧")),
            "invalid_annotation",
            phrase,
        );
        accepted(&format!("{{ {comment}\n}}"));
    }
    refused(
        "⟦/// @use-src 0:'a',⟧\n{ }",
        "invalid_annotation",
        "takes a list",
    );
}

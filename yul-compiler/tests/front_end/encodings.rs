//! Files as people save them.

use yul_compiler::source::{Lines, decode};

use crate::{bytecode, errors, refused};

/// `text` in every encoding, with every kind of line break.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_break in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_break);
        let marked = format!("\u{feff}{text}");
        let utf32 = || marked.chars().map(u32::from);
        files.extend([
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            utf32().flat_map(u32::to_le_bytes).collect(),
            utf32().flat_map(u32::to_be_bytes).collect(),
            // Latin-1, with 0x85 for all that it lacks: a line break there, but `…` on Windows.
            text.chars()
                .map(|c| u8::try_from(c).unwrap_or(0x85))
                .collect(),
            marked.clone().into_bytes(),
            text.into_bytes(),
        ]);
    }
    files
}

#[test]
fn every_encoding_gives_the_same_bytecode() {
    let plain = bytecode("{ sstore(1, 'ab') }");
    for file in saved("// café 🦀 stop()\n{\n\tsstore(1, 'a\\\nb') /* ü */\n}") {
        assert_eq!(bytecode(&decode(&file).unwrap().text), plain, "{file:?}");
    }
    assert_eq!(bytecode("\u{feff}{ sstore(1, 'ab') }"), plain);
}

#[test]
fn every_encoding_gives_the_same_line_and_column() {
    for file in saved("// café\n{\n\t/* é🦀 */ oops()\n}") {
        let text = decode(&file).unwrap().text;
        let error = &errors(&text)[0];
        assert_eq!(Lines::new(&text).position(error.span.start), (3, 11));
        assert!(error.render("a.yul", &text, false).contains("a.yul:3:11\n"));
    }
    assert_eq!(Lines::new("\u{feff}{ x").position(5), (1, 3));
}

#[test]
fn no_encoding_lets_a_string_hold_a_foreign_letter() {
    for place in [
        "{ pop('é') }",
        "{ pop(keccak!('é')) }",
        "object 'A' { code { } data 'B' 'é' }",
    ] {
        for file in saved(place) {
            let errors = errors(&decode(&file).unwrap().text);
            assert_eq!(errors[0].code, "invalid_string_character");
        }
    }
}

#[test]
fn what_is_not_text_is_named() {
    for (file, phrase) in [
        (&b"{\0 \0}\0"[..], "UTF-16 without a byte-order mark"),
        (b"\0{\0 \0}", "UTF-16 without a byte-order mark"),
        (b"\xff\xfe{\0}", "middle of a character"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
    ] {
        let error = decode(file).unwrap_err();
        assert_eq!(error.code, "invalid_encoding");
        assert!(error.message.contains(phrase), "{error:?}");
    }
}

#[test]
fn characters_from_a_word_processor_are_named() {
    refused("{ pop(⟦“a b”⟧) }", "curly_quote", "straight quote");
    refused("{ pop(⟦\"a”⟧) }", "curly_quote", "straight quote");
    refused("object ⟦‘A’⟧ { code { } }", "curly_quote", "straight quote");
    refused(
        "{ let⟦\u{a0}\u{a0}⟧x }",
        "invalid_character",
        "no-break space",
    );
    refused("{ stop⟦\u{200b}⟧() }", "invalid_character", "zero-width");
    refused("{ ⟦\u{feff}⟧ }", "invalid_character", "byte-order mark");
    refused("{ function f() ⟦–⟧> r { } }", "invalid_character", "dash");
    refused("{ function f() ⟦→⟧ r { } }", "invalid_character", "`->`");
    refused("{ ⟦\0⟧a\0b", "invalid_character", "NUL");
    let windows = decode(b"{ pop(\x93a\x94) }").unwrap().text;
    assert_eq!(errors(&windows)[0].code, "curly_quote");
}

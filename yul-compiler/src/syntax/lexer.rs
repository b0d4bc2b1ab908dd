//! Splits text into tokens, one at a time and without allocating.

use super::names::HASH_FACTOR;
use super::token::{Token, TokenKind};
use super::{NameId, Names, literal};
use crate::diagnostic::{Errors, quoted};
use crate::source::BYTE_ORDER_MARK;
use crate::{Diagnostic, Span};

pub(super) struct Lexer<'a> {
    pub source: &'a str,
    pub bytes: &'a [u8],
    pub position: usize,
    pub names: Names<'a>,
    pub comments: Vec<Span>,
    pub errors: Errors,
    /// Whether the rest of the text was given up. Only `End` follows, and no further error.
    pub is_stopped: bool,
    /// Whether an unclosed string may have swallowed a brace.
    pub may_have_lost_brace: bool,
}

/// Whether a byte can continue an identifier.
const IS_WORD_BYTE: &[bool; 256] = &{
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.');
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        Self::within(source, Span::new(0, source.len()), Names::new())
    }

    /// A lexer for the part `file` of `source`.
    pub fn within(source: &'a str, file: Span, mut names: Names<'a>) -> Self {
        let text = file.text(source).trim_start_matches(BYTE_ORDER_MARK);
        let source = &source[..file.end as usize];
        names.begin_file();
        Self {
            source,
            bytes: source.as_bytes(),
            position: source.len() - text.len(),
            names,
            comments: Vec::new(),
            errors: Errors::default(),
            is_stopped: false,
            may_have_lost_brace: false,
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        if !self.is_stopped {
            self.errors.push(error);
            if self.errors.is_full() {
                self.stop();
            }
        }
    }

    pub fn stop(&mut self) {
        self.is_stopped = true;
        self.position = self.bytes.len();
    }

    /// Moves on to `position`, unless an error has stopped the lexer.
    pub fn resume_at(&mut self, position: usize) {
        if !self.is_stopped {
            self.position = position;
        }
    }

    /// The byte at `position`, or zero past the end.
    pub fn byte(&self, position: usize) -> u8 {
        if position < self.bytes.len() {
            self.bytes[position]
        } else {
            0
        }
    }

    pub fn next_token(&mut self) -> Token {
        let bytes = self.bytes;
        let length = bytes.len();
        let mut starts_line = false;
        let mut name = NameId(0);
        loop {
            let mut start = self.position;
            while start < length {
                match bytes[start] {
                    b' ' | b'\t' => {}
                    b'\n' | b'\r' => starts_line = true,
                    _ => break,
                }
                start += 1;
            }
            let (kind, end) = if start == length {
                (TokenKind::End, length)
            } else {
                match bytes[start] {
                    b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => self.word(start, &mut name),
                    b'(' => (TokenKind::OpenParenthesis, start + 1),
                    b')' => (TokenKind::CloseParenthesis, start + 1),
                    b',' => (TokenKind::Comma, start + 1),
                    b'{' => (TokenKind::OpenBrace, start + 1),
                    b'}' => (TokenKind::CloseBrace, start + 1),
                    b'0'..=b'9' => (TokenKind::Number, self.word_end(start)),
                    b'"' | b'\'' => self.string(start, start, TokenKind::String),
                    b'/' if matches!(self.byte(start + 1), b'/' | b'*') => {
                        self.comment(start);
                        continue;
                    }
                    b'.' if IS_WORD_BYTE[self.byte(start + 1) as usize] => {
                        self.leading_dot(start, &mut name)
                    }
                    b'!'..=b'~' => self.punctuation(start),
                    _ => match self.stray_character(start, &mut name) {
                        Some(token) => token,
                        None => continue,
                    },
                }
            };
            if !self.is_stopped {
                self.position = end;
            }
            let span = Span {
                start: start as u32,
                end: end as u32,
            };
            return Token {
                kind,
                span,
                name,
                starts_line,
            };
        }
    }

    pub fn word_end(&self, mut position: usize) -> usize {
        let bytes = self.bytes;
        while position < bytes.len() && IS_WORD_BYTE[bytes[position] as usize] {
            position += 1;
        }
        position
    }

    pub fn word(&mut self, start: usize, name: &mut NameId) -> (TokenKind, usize) {
        let bytes = self.bytes;
        let length = bytes.len();
        let mut end = start;
        let mut hash = 0u64;
        let mut has_dot = false;
        while end < length && IS_WORD_BYTE[bytes[end] as usize] {
            hash = (hash ^ (hash >> 29) ^ bytes[end] as u64).wrapping_mul(HASH_FACTOR);
            has_dot |= bytes[end] == b'.';
            end += 1;
        }
        if end < length && bytes[end] >= 0x80 && self.is_letter_at(end) {
            return self.foreign_word(start, name);
        }
        let text = &self.source[start..end];
        let known = self.names.len();
        let (id, kind) = self.names.intern(text, hash);
        *name = id;
        if has_dot && id.0 as usize == known {
            self.check_dots(text, Span::new(start, end));
        } else if end - start == 3 && matches!(text.as_bytes(), b"hex") {
            return self.hex_string(start, end);
        }
        (kind, end)
    }

    fn check_dots(&mut self, text: &str, span: Span) {
        let fault = if text.starts_with('.') {
            "starts with a dot"
        } else if text.ends_with('.') {
            "ends with a dot"
        } else if text.contains("..") {
            "has two dots in a row"
        } else {
            return;
        };
        let message = format!("the name {} {fault}", quoted(text));
        self.report(
            Diagnostic::error("invalid_name", span, message)
                .with_help("a dot can only stand between two other characters of a name"),
        );
    }

    fn leading_dot(&mut self, start: usize, name: &mut NameId) -> (TokenKind, usize) {
        if self.byte(start + 1).is_ascii_digit() {
            (TokenKind::Number, self.word_end(start))
        } else {
            self.word(start, name)
        }
    }

    fn hex_string(&mut self, start: usize, end: usize) -> (TokenKind, usize) {
        let mut quote = end;
        while self.byte(quote) == b' ' {
            quote += 1;
        }
        if !matches!(self.byte(quote), b'"' | b'\'') {
            let message = "`hex` is a keyword, and cannot be a name";
            self.report(
                Diagnostic::error("reserved_name", Span::new(start, end), message)
                    .with_help("write a hex string as `hex\"c0de\"`, or choose another name"),
            );
            return (TokenKind::Identifier, end);
        }
        if quote > end {
            let message = "a space stands between `hex` and its string";
            self.report(
                Diagnostic::error("invalid_hex_string", Span::new(start, quote), message)
                    .with_help("remove the space"),
            );
        }
        self.string(start, quote, TokenKind::HexString)
    }

    /// Finds a string's end. [`literal`] reads what is inside.
    pub fn string(&mut self, start: usize, quote: usize, kind: TokenKind) -> (TokenKind, usize) {
        let bytes = self.bytes;
        let mut end = quote + 1;
        while end < bytes.len() {
            match bytes[end] {
                b'\n' | b'\r' => break,
                b'\\' => end += 1 + literal::escaped_length(&bytes[end + 1..]),
                byte if byte == bytes[quote] => return (kind, end + 1),
                _ => end += 1,
            }
        }
        self.unclosed_string(start, quote, end)
    }

    pub fn comment(&mut self, start: usize) {
        let bytes = self.bytes;
        let length = bytes.len();
        let is_line = bytes[start + 1] == b'/';
        let mut end = start + 2;
        let mut is_plain = true;
        let mut is_closed = is_line;
        while end < length {
            match bytes[end] {
                b'+'..=b'~' | b' '..=b')' | b'\t' => {}
                b'\n' | b'\r' if is_line => break,
                b'*' if !is_line && end + 1 < length && bytes[end + 1] == b'/' => {
                    end += 2;
                    is_closed = true;
                    break;
                }
                b'*' | b'\n' | b'\r' => {}
                _ => is_plain = false,
            }
            end += 1;
        }
        self.position = end;
        let span = Span::new(start, end);
        self.comments.push(span);
        if !is_closed {
            let opening = Span::new(start, start + 2);
            self.report(
                Diagnostic::error("unclosed_comment", opening, "this comment never ends")
                    .with_help("close it with `*/`"),
            );
            self.stop();
        } else if !is_plain {
            self.check_comment(span, is_line);
        }
    }

    fn punctuation(&self, start: usize) -> (TokenKind, usize) {
        let (kind, length) = match &self.bytes[start..] {
            [b':', b'=', ..] => (TokenKind::Assign, 2),
            [b'-', b'>', ..] => (TokenKind::Arrow, 2),
            [b':', ..] => (TokenKind::Colon, 1),
            [b';', ..] => (TokenKind::Semicolon, 1),
            [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (TokenKind::Operator, 3),
            [b'=' | b'!' | b'<' | b'>', b'=', ..]
            | [
                b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^',
                b'=',
                ..,
            ] => (TokenKind::Operator, 2),
            [
                first @ (b'+' | b'-' | b'*' | b'&' | b'|' | b'<' | b'>'),
                second,
                ..,
            ] if first == second => (TokenKind::Operator, 2),
            [b'=', ..] => (TokenKind::Equals, 1),
            [b'!', ..] => (TokenKind::Bang, 1),
            [
                b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'~' | b'<' | b'>',
                ..,
            ] => (TokenKind::Operator, 1),
            _ => (TokenKind::Other, 1),
        };
        (kind, start + length)
    }
}

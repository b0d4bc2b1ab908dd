//! Splits declarations into tokens.

use crate::Span;

/// A word, a string or one other character. An empty token stands for the end of a text.
#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    pub fn is_name(self) -> bool {
        self.text
            .starts_with(|c: char| is_word_character(c) && !c.is_ascii_digit())
    }

    /// What stands between a string's quotes, with its escapes as they are written.
    pub(super) fn string(self) -> Option<Self> {
        let quote = self.text.chars().next().filter(|c| "\"'".contains(*c))?;
        let text = self.text[1..].strip_suffix(quote)?;
        let start = self.span.start as usize + 1;
        let span = Span::new(start, start + text.len());
        Some(Self { text, span })
    }

    /// The words and the other characters in this text. Comments and strings are not told apart.
    pub(super) fn words(self) -> Vec<Self> {
        self.split(|rest| (word_length(rest), false))
    }

    /// The tokens in this text, without its comments.
    pub(super) fn code(self) -> Vec<Self> {
        self.split(|rest| match rest.as_bytes() {
            [b'/', b'/', ..] => (rest.find(['\n', '\r']).unwrap_or(rest.len()), true),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or((2, false), |at| (at + 4, true)),
            [b'"' | b'\'', ..] => (string_length(rest), false),
            _ => (word_length(rest), false),
        })
    }

    /// `measure` gives the length of what a text starts with, and whether that is to be left out.
    fn split(self, measure: fn(&str) -> (usize, bool)) -> Vec<Self> {
        let mut tokens = Vec::new();
        let mut rest = self.text.trim_start();
        while !rest.is_empty() {
            let (length, is_comment) = measure(rest);
            if !is_comment {
                let start = self.span.end as usize - rest.len();
                let (text, span) = (&rest[..length], Span::new(start, start + length));
                tokens.push(Self { text, span });
            }
            rest = rest[length..].trim_start();
        }
        tokens
    }
}

/// Adds the token that ends a text. It has the place of the last one.
pub(super) fn push_end(tokens: &mut Vec<Token<'_>>) {
    let span = tokens.last().map(|last| last.span).unwrap_or_default();
    tokens.push(Token { text: "", span });
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '$'
}

fn word_length(text: &str) -> usize {
    let word = text.find(|c| !is_word_character(c)).unwrap_or(text.len());
    word.max(text.ceil_char_boundary(1))
}

/// A string that is not closed ends with its line.
fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut index = 1;
    while index < bytes.len() && !matches!(bytes[index], b'\n' | b'\r') {
        if bytes[index] == bytes[0] {
            return index + 1;
        }
        index += 1 + usize::from(bytes[index] == b'\\');
    }
    index.min(bytes.len())
}

//! Names the characters that editors, chat programs and web pages slip into source text.

use super::lexer::Lexer;
use super::token::TokenKind;
use super::{NameId, origins};
use crate::diagnostic::quoted;
use crate::{Diagnostic, Span};

const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‟', '‘', '’', '«', '»'];

/// How far the partner of a curly quote is sought, so that a line of them takes linear time.
const QUOTE_REACH: usize = 400;

/// What a character is called, and how to fix it.
pub(super) fn describe(character: char) -> (String, &'static str) {
    const RETYPE: &str = "replace it with an ordinary space";
    const DELETE: &str = "delete it";
    let (name, help) = match character {
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a no-break space", RETYPE),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("a typographic space", RETYPE),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => ("a zero-width character", DELETE),
        '\u{ad}' => ("a soft hyphen", DELETE),
        '\u{feff}' => ("a byte-order mark inside the text", DELETE),
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            ("a text direction mark", DELETE)
        }
        _ if is_line_separator(character) => (
            "a line separator that Yul does not know",
            "replace it with an ordinary line break",
        ),
        '\0' => (
            "a NUL byte",
            "save the file as UTF-8; it may be binary, or UTF-16 without a byte-order mark",
        ),
        '\t' => ("a tab", RETYPE),
        '\u{fffd}' => ("a character that was lost in decoding", "type it again"),
        _ if character.is_control() => ("a control character", DELETE),
        _ if CURLY_QUOTES.contains(&character) => ("a curly quote", "use the straight quote `\"`"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "use the hyphen `-`"),
        '→' => ("an arrow character", "write `->`"),
        _ => {
            let name = format!("the character `{character}` (U+{:04X})", character as u32);
            return (name, "outside comments, Yul is written in ASCII");
        }
    };
    (format!("{name} (U+{:04X})", character as u32), help)
}

fn is_line_separator(character: char) -> bool {
    matches!(
        character,
        '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}

fn curly_quotes(span: Span) -> Diagnostic {
    Diagnostic::error("curly_quote", span, "a string cannot stand in curly quotes")
        .with_help("use the straight quote `\"` on both sides")
}

impl Lexer<'_> {
    fn character_at(&self, position: usize) -> char {
        self.source[position..].chars().next().unwrap_or('\0')
    }

    pub(super) fn is_letter_at(&self, position: usize) -> bool {
        self.character_at(position).is_alphabetic()
    }

    /// Reports a character that starts no token. Gives the token that was probably meant, if any.
    pub(super) fn stray_character(
        &mut self,
        start: usize,
        name: &mut NameId,
    ) -> Option<(TokenKind, usize)> {
        let character = self.character_at(start);
        if character.is_alphabetic() {
            return Some(self.foreign_word(start, name));
        }
        let mut end = start + character.len_utf8();
        if CURLY_QUOTES.contains(&character) {
            let line = self.source[end..].char_indices().take(QUOTE_REACH);
            let partner = line
                .take_while(|&(_, next)| !matches!(next, '\n' | '\r'))
                .find(|(_, next)| matches!(next, '"' | '\'') || CURLY_QUOTES.contains(next));
            end += partner.map_or(0, |(offset, quote)| offset + quote.len_utf8());
            self.report(curly_quotes(Span::new(start, end)));
            return Some((TokenKind::InvalidLiteral, end));
        }
        end = self.source.len() - self.source[end..].trim_start_matches(character).len();
        let (what, help) = describe(character);
        let message = format!("{what} cannot stand in Yul code");
        let span = Span::new(start, end);
        self.report(Diagnostic::error("invalid_character", span, message).with_help(help));
        match character {
            // What follows is no text, and each further error would say the same.
            '\0' => self.stop(),
            '→' => return Some((TokenKind::Arrow, end)),
            '\u{2010}'..='\u{2015}' | '\u{2212}' if self.byte(end) == b'>' => {
                return Some((TokenKind::Arrow, end + 1));
            }
            _ => self.resume_at(end),
        }
        None
    }

    /// Reads a name with letters outside ASCII as one identifier, so that it gets one error.
    pub(super) fn foreign_word(&mut self, start: usize, name: &mut NameId) -> (TokenKind, usize) {
        let mut end = self.word_end(start);
        let (what, _) = describe(self.character_at(end));
        while self.is_letter_at(end) {
            end = self.word_end(end + self.character_at(end).len_utf8());
        }
        let text = &self.source[start..end];
        let known = self.names.len();
        // Each of these names is an error, and errors are limited, so they can share one hash.
        *name = self.names.intern(text, 0).0;
        self.names.mark_may_be_declared(*name);
        if name.0 as usize == known {
            let message = format!("the name {} holds {what}", quoted(text));
            self.report(
                Diagnostic::error("invalid_name", Span::new(start, end), message)
                    .with_help("a name consists of ASCII letters, digits, `_`, `$` and `.`"),
            );
        }
        (TokenKind::Identifier, end)
    }

    /// Reports a string that runs to `end`, the end of its line.
    pub(super) fn unclosed_string(
        &mut self,
        start: usize,
        quote: usize,
        end: usize,
    ) -> (TokenKind, usize) {
        let text = &self.source[quote..end];
        if let Some((offset, curly)) = text.match_indices(CURLY_QUOTES).next() {
            let end = quote + offset + curly.len();
            self.report(curly_quotes(Span::new(start, end)));
            return (TokenKind::InvalidLiteral, end);
        }
        self.may_have_lost_brace |= text.contains(['{', '}']);
        let message = "this string does not end on its line";
        self.report(
            Diagnostic::error("unclosed_string", Span::new(start, end), message)
                .with_help(format!("close it with `{}`", &text[..1])),
        );
        // Closing parentheses at the end of the line are more likely code than text.
        let kept = text.trim_end_matches([')', ' ']).len();
        (TokenKind::InvalidLiteral, quote + kept)
    }

    /// Refuses, as solc does, what lets a comment look like code or code like a comment.
    pub(super) fn check_comment(&mut self, span: Span, is_line: bool) {
        let text = span.text(self.source);
        let is_documentation = origins::is_documentation(text.as_bytes());
        let mut overrides = 0i32;
        for (offset, character) in text.char_indices() {
            match character {
                '\u{202a}' | '\u{202b}' | '\u{202d}' | '\u{202e}' => overrides += 1,
                '\u{202c}' => overrides -= 1,
                _ if is_line && is_line_separator(character) => {
                    let start = span.start as usize + offset;
                    let span = Span::new(start, start + character.len_utf8());
                    let (what, help) = describe(character);
                    let message = format!("this comment holds {what}");
                    let error = Diagnostic::error("invalid_character", span, message);
                    return self.report(error.with_help(help));
                }
                _ => {}
            }
            if overrides < 0 && !is_documentation {
                break;
            }
        }
        if overrides != 0 && !is_documentation {
            let message = "the text direction marks in this comment do not pair up";
            self.report(
                Diagnostic::error("text_direction", span, message).with_help(
                    "delete them: they can make an editor show other code than is compiled",
                ),
            );
        }
    }
}

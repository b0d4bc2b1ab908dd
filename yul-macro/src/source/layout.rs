//! Writes tokens as text in the layout that the user gave them.
//!
//! The layout matters: `usr$x` and `a.b.1` are several Rust tokens but one Yul name, and only their
//! positions tell them from `usr $x`. Where tokens have no positions, [`spacing`] works it out.

use proc_macro2::{Group, Span};

use super::comments::Excerpt;
use super::spacing::{self, Token};
use super::{LineTable, Row};
use crate::report::Place;

/// Tokens from distant places, as in a `macro_rules!`, get at most this many lines or spaces
/// between them.
const WIDEST_GAP: usize = 120;

/// A place in a Rust file. Both count from 1, and columns count characters.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn of(span: proc_macro::Span) -> Self {
        Self {
            line: span.line(),
            column: span.column(),
        }
    }
}

/// Where the tokens went.
#[derive(Default)]
pub(super) struct Tokens {
    /// Each token's offset in the text, and its span.
    starts: Vec<(u32, Span)>,
    pub lines: LineTable,
}

impl Tokens {
    /// The tokens that a span of the text touches.
    pub fn place(&self, span: yul_compiler::Span) -> Place {
        let token_at = |offset: u32| {
            let after = self.starts.partition_point(|(start, _)| *start <= offset);
            let token = self.starts.get(after.saturating_sub(1));
            token.map_or_else(Span::call_site, |(_, span)| *span)
        };
        Place {
            first: token_at(span.start),
            last: token_at(span.end.saturating_sub(1).max(span.start)),
        }
    }
}

#[derive(Default)]
pub(super) struct Layout {
    pub text: String,
    pub tokens: Tokens,
    /// The source of the groups that are open, if comments are kept.
    excerpts: Vec<Excerpt>,
    /// The index of the last token's file.
    file: usize,
    /// Where the last token starts and ends.
    start: Position,
    end: Position,
    /// Whether Rust's lexer found the last token directly before another punctuation mark.
    pub is_joint: bool,
    /// Where each token ends in the text.
    ends: Vec<usize>,
    /// The indices of the tokens that may or may not have had a space before them.
    guesses: Vec<usize>,
}

impl Layout {
    /// Writes `text` for the token at `span`, which is as long as `text`.
    pub fn write(&mut self, text: &str, span: Span) {
        let start = Position::of(span.unwrap());
        self.separate(text, span, start);
        self.append(text, span);
        self.start = start;
        self.end = start;
        self.end.column += text.len();
    }

    /// Writes `text` in place of the tokens from `first` to `last`.
    pub fn replace(&mut self, text: &str, first: Span, last: Span) {
        self.write(text, first);
        self.end_at(last);
    }

    /// Writes `text` directly after the last token.
    pub fn append(&mut self, text: &str, span: Span) {
        self.tokens.starts.push((self.text.len() as u32, span));
        self.text += text;
        self.ends.push(self.text.len());
        self.is_joint = false;
    }

    /// Notes that the last token ends where `span` does.
    pub fn end_at(&mut self, span: Span) {
        self.end = Position::of(span.unwrap().end());
    }

    /// Whether the token at `span` is the rest of a name, like the `hex` of `to.hex`.
    pub fn is_within_name(&self, span: Span) -> bool {
        self.text.ends_with(['.', '$']) && Position::of(span.unwrap()) == self.end
    }

    /// Keeps the comments in `group` from now on. Tells whether `close_excerpt` must follow.
    pub fn open_excerpt(&mut self, group: &Group) -> bool {
        let span = group.span().unwrap();
        let outer = self.excerpts.last();
        if outer.is_some_and(|outer| outer.contains(&span.file(), Position::of(span))) {
            return false;
        }
        let count = self.excerpts.len();
        self.excerpts.extend(Excerpt::of(group));
        self.excerpts.len() > count
    }

    pub fn close_excerpt(&mut self) {
        self.excerpts.pop();
    }

    /// Removes the spaces that were guessed wrongly. Called once, after the last token.
    pub fn settle_guesses(&mut self) {
        if self.guesses.is_empty() {
            return;
        }
        let token = |(&(start, _), &end): (&(u32, Span), &usize)| Token {
            range: start as usize..end,
            follows_guess: false,
        };
        let mut tokens = Vec::from_iter(self.tokens.starts.iter().zip(&self.ends).map(token));
        for &index in &self.guesses {
            tokens[index].follows_guess = true;
        }
        self.text = spacing::settle(&self.text, &tokens);
    }

    fn separate(&mut self, text: &str, span: Span, start: Position) {
        let end = self.end;
        if start == self.start {
            // An editor gives no positions, or another procedural macro gave these tokens one span.
            if !self.is_joint {
                self.guesses.push(self.ends.len());
                self.text.push(' ');
            }
        } else if start.line != end.line {
            self.start_line(span, start);
        } else if start.column != end.column && !self.write_comments(start) {
            let width = start.column.saturating_sub(end.column);
            self.text += &" ".repeat(width.clamp(1, WIDEST_GAP));
        } else if self.text.ends_with(spacing::is_alphanumeric)
            && text.starts_with(spacing::is_alphanumeric)
        {
            // Rust's lexer would have made one token of these, so they come from two files.
            self.text.push(' ');
        }
    }

    fn start_line(&mut self, span: Span, start: Position) {
        let files = &mut self.tokens.lines.files;
        let name = span.unwrap().file();
        let known = files.iter().position(|known| *known == name);
        let file = known.unwrap_or_else(|| {
            files.push(name);
            files.len() - 1
        });
        let is_same_file = std::mem::replace(&mut self.file, file) == file;
        if !(is_same_file && self.write_comments(start)) {
            if !self.text.is_empty() {
                let lines = start.line.saturating_sub(self.end.line);
                self.text += &"\n".repeat(lines.clamp(1, WIDEST_GAP));
            }
            self.text += &" ".repeat(start.column.saturating_sub(1).min(WIDEST_GAP));
        }
        self.tokens.lines.rows.push(Row {
            offset: self.text.len() as u32,
            file: file as u32,
            line: start.line as u32,
        });
    }

    /// Copies the source's own gap before the token at `start`, if it can be had.
    fn write_comments(&mut self, start: Position) -> bool {
        let (Some(excerpt), Some(file)) =
            (self.excerpts.last(), self.tokens.lines.files.get(self.file))
        else {
            return false;
        };
        let is_one_space = start.line == self.end.line && start.column == self.end.column + 1;
        let gap = (!is_one_space).then(|| excerpt.gap(file, self.end, start));
        gap.flatten().map(|gap| self.text += &gap).is_some()
    }
}

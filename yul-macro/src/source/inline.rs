//! Turns Rust tokens back into the Yul that they were written as.
//!
//! Groups are walked with a list and not by recursion, because this runs on rustc's stack.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::layout::Layout;
use super::{Origin, Source};
use crate::extensions::Extensions;
use crate::input::is_statements;
use crate::literal::{Continuation, Quoted, yul_string};
use crate::report::{Place, Report};
use crate::tokens::{Attribute, as_group, flattened, is_punct, skip_docs};

/// Writes inline Yul as text. Comments are kept if the `braces` of a module are given.
pub(super) fn transcribe(
    tokens: &[TokenTree],
    braces: Option<&Group>,
    extensions: &mut Extensions,
    report: &mut Report,
) -> Source {
    let mut writer = Transcriber {
        layout: Layout::default(),
        keeps_comments: braces.is_some(),
        yul: Some((extensions, report)),
    };
    if let Some(braces) = braces {
        writer.layout.open_excerpt(braces);
    }
    let place = Place::of(skip_docs(tokens));
    let needs_braces = is_statements(tokens);
    if needs_braces {
        writer.layout.append("{", place.first);
    }
    writer.walk(tokens.to_vec());
    if needs_braces {
        writer.layout.append(" }", place.last);
    }
    writer.finish()
}

/// Writes the declarations of an `abi` block as text, without their attributes.
pub(crate) fn transcribe_declarations(tokens: &[TokenTree]) -> (Source, Vec<u32>) {
    let mut writer = Transcriber {
        layout: Layout::default(),
        keeps_comments: false,
        yul: None,
    };
    let ends = writer.walk(tokens.to_vec());
    (writer.finish(), ends)
}

struct Transcriber<'a> {
    layout: Layout,
    keeps_comments: bool,
    /// `None` in an `abi` block.
    yul: Option<(&'a mut Extensions, &'a mut Report)>,
}

/// A group that is being written.
struct Open {
    tokens: Vec<TokenTree>,
    position: usize,
    closing: Option<(&'static str, Span)>,
    has_excerpt: bool,
}

impl Transcriber<'_> {
    fn finish(mut self) -> Source {
        self.layout.settle_guesses();
        Source {
            text: self.layout.text,
            dependencies: TokenStream::new(),
            origin: Origin::Tokens(self.layout.tokens),
        }
    }

    /// Gives, for each of `tokens`, the length of the text once it was written.
    fn walk(&mut self, tokens: Vec<TokenTree>) -> Vec<u32> {
        let mut ends = Vec::new();
        let mut open = vec![Open {
            tokens,
            position: 0,
            closing: None,
            has_excerpt: false,
        }];
        loop {
            if let [outermost] = &open[..] {
                ends.resize(outermost.position, self.layout.text.len() as u32);
            }
            let Some(group) = open.last_mut() else {
                return ends;
            };
            match &group.tokens[group.position..] {
                [] => {
                    if let Some((delimiter, span)) = group.closing {
                        self.layout.write(delimiter, span);
                    }
                    if group.has_excerpt {
                        self.layout.close_excerpt();
                    }
                    open.pop();
                }
                [TokenTree::Group(inner), ..] => {
                    let inner = self.open(inner);
                    group.position += 1;
                    open.push(inner);
                }
                rest => group.position += self.token(rest),
            }
        }
    }

    fn open(&mut self, group: &Group) -> Open {
        let (opening, closing) = match group.delimiter() {
            Delimiter::Brace => ("{", "}"),
            Delimiter::Bracket => ("[", "]"),
            // Invisible groups have been flattened.
            Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
        };
        self.layout.write(opening, group.span_open());
        Open {
            tokens: flattened(group.stream()),
            position: 0,
            closing: Some((closing, group.span_close())),
            has_excerpt: self.keeps_comments && opening == "{" && self.layout.open_excerpt(group),
        }
    }

    /// Writes what `tokens` start with, and tells how many tokens that took.
    fn token(&mut self, tokens: &[TokenTree]) -> usize {
        let span = tokens[0].span();
        match &tokens[0] {
            TokenTree::Ident(ident) => {
                let written = ident.to_string();
                if let Some(taken) = self.word_with_argument(&written, tokens) {
                    return taken;
                }
                match written.strip_prefix("r#") {
                    None if written.is_ascii() => self.layout.write(&written, span),
                    name => self.layout.replace(name.unwrap_or(&written), span, span),
                }
            }
            TokenTree::Punct(punct) => {
                if let Some(attribute) = Attribute::first(tokens) {
                    self.refuse(&attribute);
                    return attribute.tokens.len();
                }
                let character = punct.as_char();
                self.layout.write(character.encode_utf8(&mut [0; 4]), span);
                self.layout.is_joint = punct.spacing() == Spacing::Joint;
            }
            literal => {
                let written = literal.to_string();
                if written.as_bytes()[0].is_ascii_digit() {
                    self.layout.write(&written, span);
                } else {
                    self.layout
                        .replace(&quoted(&written).unwrap_or(written), span, span);
                }
            }
        }
        1
    }

    /// Doc comments are skipped in silence, and so are the attributes that `sol!` will read.
    fn refuse(&mut self, attribute: &Attribute<'_>) {
        if let Some((_, report)) = &mut self.yul
            && !attribute.is_named("doc")
        {
            let message = "an attribute cannot stand in Yul\n\
                 help: an option is written `#![…]`, and comes before everything else";
            report.error(Place::of(attribute.tokens), message);
        }
    }

    /// Writes `hex "…"`, or a `const!`, which the compiler cannot read as it is.
    fn word_with_argument(&mut self, word: &str, tokens: &[TokenTree]) -> Option<usize> {
        let (extensions, report) = self.yul.as_mut()?;
        match (word, tokens) {
            ("hex", [hex, TokenTree::Literal(digits), ..])
                if !self.layout.is_within_name(hex.span()) =>
            {
                let text = quoted(&digits.to_string())?;
                self.layout.write(word, hex.span());
                self.layout.append(&text, digits.span());
                self.layout.end_at(digits.span());
                Some(2)
            }
            ("const", [name, bang, group, ..]) if is_punct(bang, '!') => {
                let group = as_group(group, Delimiter::Parenthesis)?;
                let content = flattened(group.stream());
                let argument = extensions.constant(group.stream());
                if let Some(error) = argument.error {
                    let culprit = content.first().map_or(group.span(), TokenTree::span);
                    report.error(Place::at(culprit), error);
                }
                self.layout.write(word, name.span());
                let rest = format!("!({})", argument.literal);
                self.layout.append(&rest, group.span());
                self.layout.end_at(group.span());
                Some(3)
            }
            _ => None,
        }
    }
}

/// A quoted Rust literal as a Yul string of the same bytes.
fn quoted(written: &str) -> Option<String> {
    let literal = Quoted::read(written, Continuation::Yul)?;
    Some(yul_string(&literal.bytes) + literal.suffix)
}

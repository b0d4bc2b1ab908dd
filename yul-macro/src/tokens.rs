//! Questions about Rust tokens.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// The tokens, without the invisible groups that `macro_rules!` puts around its fragments.
pub(crate) fn flattened(stream: TokenStream) -> Vec<TokenTree> {
    let mut tokens = Vec::new();
    let mut open = vec![stream.into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
                open.push(group.stream().into_iter());
            }
            Some(token) => tokens.push(token),
            None => drop(open.pop()),
        }
    }
    tokens
}

/// A Rust expression with parentheses for its invisible groups. rustc ignores those in a procedural
/// macro's output, so `$sum * 2` would multiply only the last term.
pub(crate) fn with_visible_groups(expression: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(expression);
    let visible = tokens.iter().enumerate().map(|(index, token)| {
        let TokenTree::Group(group) = token else {
            return token.clone();
        };
        let starts_path = tokens
            .get(index + 1)
            .is_some_and(|next| is_punct(next, ':'));
        let delimiter = match group.delimiter() {
            Delimiter::None if !starts_path && !is_atom(group) => Delimiter::Parenthesis,
            same => same,
        };
        let mut visible = Group::new(delimiter, with_visible_groups(group.stream()));
        visible.set_span(group.span());
        visible.into()
    });
    visible.collect()
}

/// Whether the group is one token or a plain path.
fn is_atom(group: &Group) -> bool {
    let tokens = flattened(group.stream());
    let mut segments = tokens.split(|token| is_punct(token, ':'));
    segments.all(|segment| segment.len() <= 1)
}

pub(crate) fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

/// Whether `word` stands anywhere in a Rust expression.
pub(crate) fn mentions(expression: TokenStream, word: &str) -> bool {
    expression.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), word),
        _ => is_word(&token, word),
    })
}

pub(crate) fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

pub(crate) fn as_group(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// The group of the `name!(…)` that `tokens` start with.
pub(crate) fn macro_call<'a>(tokens: &'a [TokenTree], name: &str) -> Option<&'a Group> {
    match tokens {
        [word, bang, group, ..] if is_punct(bang, '!') && is_word(word, name) => {
            as_group(group, Delimiter::Parenthesis)
        }
        _ => None,
    }
}

/// A `#[…]` or a `#![…]`. Doc comments arrive in this form too.
pub(crate) struct Attribute<'a> {
    /// From the `#` to the brackets.
    pub tokens: &'a [TokenTree],
    /// What stands in the brackets.
    pub content: Vec<TokenTree>,
}

impl<'a> Attribute<'a> {
    /// The attribute that `tokens` start with.
    pub fn first(tokens: &'a [TokenTree]) -> Option<Self> {
        if !is_punct(tokens.first()?, '#') {
            return None;
        }
        let brackets = if is_punct(tokens.get(1)?, '!') { 2 } else { 1 };
        let group = as_group(tokens.get(brackets)?, Delimiter::Bracket)?;
        Some(Self {
            tokens: &tokens[..=brackets],
            content: flattened(group.stream()),
        })
    }

    pub fn is_inner(&self) -> bool {
        self.tokens.len() == 3
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.content.first().is_some_and(|word| is_word(word, name))
    }
}

/// `tokens` from the first that is no doc comment.
pub(crate) fn skip_docs(mut tokens: &[TokenTree]) -> &[TokenTree] {
    while let Some(doc) = Attribute::first(tokens).filter(|found| found.is_named("doc")) {
        tokens = &tokens[doc.tokens.len()..];
    }
    tokens
}

/// The parts between commas, with no empty part after the last.
pub(crate) fn comma_separated(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    let parts = tokens.split_inclusive(|token| is_punct(token, ','));
    parts.map(|part| match part {
        [before @ .., comma] if is_punct(comma, ',') && !before.is_empty() => before,
        _ => part,
    })
}

//! A module's ABI: its own `abi { … }` block, or the one in its file.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Delimiter, Group, TokenTree};
use yul_compiler::abi::{Interface, Item, Parameter, Type};
use yul_compiler::{Diagnostic, Span};

use crate::compile::Build;
use crate::report::{Place, Report};
use crate::source::transcribe_declarations;
use crate::tokens::{Attribute, as_group, flattened, is_punct, is_word};

const CODE: &str = "abi_declaration";

/// The longest tuple that alloy can encode.
pub(crate) const MOST_PARAMETERS: usize = 24;

/// The compiler reads the declarations too, and reports their errors. Even after one the others get
/// their bindings, so that their uses add no errors.
#[derive(Default)]
pub(crate) struct Declarations {
    pub interface: Interface,
    /// The tokens of each of the contract's own declarations that `sol!` will accept.
    pub written: Vec<Vec<TokenTree>>,
    /// Where the module's block stands in the sources.
    block: Range<u32>,
    /// The attributes in the block's interfaces, by the names of the interface and of the member.
    attributes: BTreeMap<(String, String), Vec<TokenTree>>,
}

impl Declarations {
    /// `None` if there is no block, in the module or in its code.
    pub fn read(block: Option<&Group>, build: Option<&Build>, report: &mut Report) -> Option<Self> {
        let compiled = build.and_then(|build| Interface::from_sources(&build.sources));
        let Some(block) = block else {
            let interface = compiled?.0;
            return Some(Self {
                interface,
                ..Self::default()
            });
        };
        let tokens = flattened(block.stream());
        let (source, ends) = transcribe_declarations(&tokens);
        let (interface, start) = match compiled.zip(build) {
            Some(((interface, _), build)) => (interface, build.sources.files()[1].span.start),
            None => {
                let (interface, _) = Interface::parse(&source.text);
                (interface, 0)
            }
        };
        let mut read = Self {
            interface,
            block: start..start + source.text.len() as u32,
            ..Self::default()
        };
        let errors = read.beyond_alloy(&source.text);
        report.add(&errors, &source, &source);
        if refuse_conditions(&tokens, report) {
            read.interface = Interface::default();
        }

        let items = read.interface.items.iter().map(|item| item.span);
        let valid = items.chain(read.interface.definitions.iter().map(|it| it.span));
        let valid = Vec::from_iter(valid.filter_map(|span| span.start.checked_sub(start)));
        let (mut taken, mut start) = (0, 0);
        for declaration in split(&tokens) {
            taken += declaration.len();
            let range = start..ends[taken - 1];
            start = range.end;
            if errors.iter().any(|error| range.contains(&error.span.start)) {
                if declaration.iter().any(defines_type) {
                    // Any other declaration may need this type.
                    (read.written, read.interface) = Default::default();
                    break;
                }
            } else if valid.iter().any(|offset| range.contains(offset)) {
                read.written.push(declaration.to_vec());
            } else {
                read.keep_attributes(declaration, report);
            }
        }
        Some(read)
    }

    /// Whether a declaration at `span` stands in the module's block.
    pub fn is_written(&self, span: Span) -> bool {
        self.block.contains(&span.start)
    }

    pub fn attributes(&self, interface: &str, member: &str) -> &[TokenTree] {
        let found = self
            .attributes
            .get(&(interface.to_owned(), member.to_owned()));
        found.map_or(&[], Vec::as_slice)
    }

    /// Keeps the attributes of the members, if `declaration` is an interface.
    fn keep_attributes(&mut self, declaration: &[TokenTree], report: &mut Report) {
        let [keyword, name, .., body] = split_attributes(declaration).1 else {
            return;
        };
        let Some(body) = as_group(body, Delimiter::Brace).filter(|_| is_word(keyword, "interface"))
        else {
            return;
        };
        let members = flattened(body.stream());
        if refuse_conditions(&members, report) {
            return;
        }
        for (attributes, member) in split(&members).into_iter().map(split_attributes) {
            if let [_, member, ..] = member {
                let key = (name.to_string(), member.to_string());
                self.attributes
                    .entry(key)
                    .or_insert_with(|| attributes.to_vec());
            }
        }
    }

    /// The errors for what is valid in an ABI but can have no binding, by their place in the block's
    /// `text`. What the block imports is left out of the bindings instead.
    fn beyond_alloy(&self, text: &str) -> Vec<Diagnostic> {
        // A path in quotes may hold one.
        let is_name =
            |&(offset, _): &(usize, &str)| text[..offset].matches('"').count().is_multiple_of(2);
        let dollars = text.match_indices('$').filter(is_name).map(|(offset, _)| {
            let (start, end) = (offset as u32, offset as u32 + 1);
            Diagnostic::error(
                CODE,
                Span { start, end },
                "a binding's name cannot hold a `$`",
            )
            .with_help("rename it, or leave it out of `abi` and spell its signature in the code")
        });
        let wide = self
            .interface
            .items
            .iter()
            .filter(|item| self.is_written(item.span) && !fits_alloy(item));
        let wide = wide.map(|item| {
            let (start, end) = (
                item.span.start - self.block.start,
                item.span.end - self.block.start,
            );
            let message = format!("alloy encodes no list of more than {MOST_PARAMETERS} values");
            Diagnostic::error(CODE, Span { start, end }, message)
                .with_help("group some of them in a struct")
        });
        dollars.chain(wide).collect()
    }
}

/// Each declaration's tokens. An import may lack its `;`.
fn split(mut tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    let is_last = |t: &TokenTree| is_punct(t, ';') || as_group(t, Delimiter::Brace).is_some();
    let mut declarations = Vec::new();
    while !tokens.is_empty() {
        let (attributes, rest) = split_attributes(tokens);
        let length = match rest {
            [_, TokenTree::Literal(_), word, _, ..] if is_word(word, "as") => 4,
            [_, TokenTree::Literal(_), ..] => 2,
            _ => rest
                .iter()
                .position(is_last)
                .map_or(rest.len(), |last| last + 1),
        };
        let declaration;
        (declaration, tokens) = tokens.split_at(attributes.len() + length);
        declarations.push(declaration);
    }
    declarations
}

/// A declaration's attributes, and the rest of it.
fn split_attributes(declaration: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    let mut length = 0;
    while let Some(attribute) = Attribute::first(&declaration[length..]) {
        length += attribute.tokens.len();
    }
    declaration.split_at(length)
}

/// `sol!` would obey a `#[cfg]`, but the JSON and the checks could not.
fn refuse_conditions(tokens: &[TokenTree], report: &mut Report) -> bool {
    let attributes = (0..tokens.len()).filter_map(|index| Attribute::first(&tokens[index..]));
    let conditions: Vec<Attribute<'_>> = attributes.filter(|a| a.is_named("cfg")).collect();
    for condition in &conditions {
        let message = "a declaration cannot have a `#[cfg]`\nhelp: put it on the module";
        report.error(Place::of(condition.tokens), message);
    }
    !conditions.is_empty()
}

fn defines_type(token: &TokenTree) -> bool {
    ["struct", "enum", "type"]
        .iter()
        .any(|word| is_word(token, word))
}

pub(crate) fn fits_alloy(item: &Item) -> bool {
    let outputs = item.outputs.as_deref().unwrap_or_default();
    widest(&item.inputs).max(widest(outputs)) <= MOST_PARAMETERS
}

/// The length of the longest tuple, `list` itself included.
fn widest(list: &[Parameter]) -> usize {
    let inner = list.iter().map(|parameter| widest_within(&parameter.ty));
    inner.fold(list.len(), usize::max)
}

pub(crate) fn widest_within(ty: &Type) -> usize {
    match ty {
        Type::Array(element, _) => widest_within(element),
        Type::Tuple(fields) => widest(fields),
        _ => 0,
    }
}

//! The `abi { … }` block.

use proc_macro2::{Delimiter, Group, TokenTree};
use yul_compiler::abi::{Interface, Item, Parameter, Type};
use yul_compiler::{Diagnostic, Span};

use crate::report::{Place, Report};
use crate::source::transcribe_declarations;
use crate::tokens::{Attribute, as_group, flattened, is_punct, is_word};

const CODE: &str = "abi_declaration";

/// The longest tuple that alloy can encode.
const MOST_PARAMETERS: usize = 24;

pub(crate) struct Declarations {
    pub interface: Interface,
    /// The tokens of each declaration that `sol!` will accept. Even after an error these get their
    /// bindings, so that their uses add no errors.
    pub valid: Vec<Vec<TokenTree>>,
}

impl Declarations {
    pub fn read(block: &Group, report: &mut Report) -> Self {
        let tokens = flattened(block.stream());
        let (source, ends) = transcribe_declarations(&tokens);
        let (interface, mut errors) = Interface::parse(&source.text);
        // The compiler reports the others.
        let unbindable = beyond_alloy(&interface, &source.text);
        report.add(&unbindable, &source, &source);
        errors.extend(unbindable);
        let has_conditions = refuse_conditions(&tokens, report);

        let is_last = |t: &TokenTree| is_punct(t, ';') || as_group(t, Delimiter::Brace).is_some();
        let mut valid = Vec::new();
        let (mut taken, mut start) = (0, 0);
        for declaration in tokens.split_inclusive(is_last) {
            taken += declaration.len();
            let range = start..ends[taken - 1];
            start = range.end;
            if has_conditions {
                break;
            } else if !errors.iter().any(|error| range.contains(&error.span.start)) {
                valid.push(declaration.to_vec());
            } else if declaration.iter().any(defines_type) {
                // Any other declaration may need this type.
                valid.clear();
                break;
            }
        }
        Self { interface, valid }
    }
}

/// The errors for what is valid in an ABI, but can have no binding.
fn beyond_alloy(interface: &Interface, text: &str) -> Vec<Diagnostic> {
    let dollars = text.match_indices('$').map(|(offset, _)| {
        let (start, end) = (offset as u32, offset as u32 + 1);
        Diagnostic::error(
            CODE,
            Span { start, end },
            "a binding's name cannot hold a `$`",
        )
        .with_help("rename it, or leave it out of `abi` and spell its signature in the code")
    });
    let wide = interface.items.iter().filter(|item| !fits_alloy(item));
    let wide = wide.map(|item| {
        let message = format!("alloy encodes no list of more than {MOST_PARAMETERS} values");
        Diagnostic::error(CODE, item.span, message).with_help("group some of them in a struct")
    });
    dollars.chain(wide).collect()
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

//! Reads an ABI from Solidity declarations.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::outline::{self, Declaration, Outline};
use super::reader::{Read, Reader, error};
use super::{Interface, Item, ItemKind, Mutability};
use crate::source::Sources;
use crate::{Diagnostic, Span};

const KINDS: [ItemKind; 6] = [
    ItemKind::Function,
    ItemKind::Event,
    ItemKind::Error,
    ItemKind::Constructor,
    ItemKind::Fallback,
    ItemKind::Receive,
];

/// A log has four topics. The signature takes one unless the event is anonymous.
const TOPICS: usize = 4;

impl Interface {
    /// Reads the inside of an `abi` block that imports nothing.
    ///
    /// Gives the valid declarations, and the errors in the others in source order.
    pub fn parse(text: &str) -> (Self, Vec<Diagnostic>) {
        let mut no_files = BTreeMap::<&str, &str>::new();
        Self::read(
            &Sources::load("", text, &mut no_files),
            Span::new(0, text.len()),
        )
    }

    /// As [`parse`](Self::parse), for the `abi` block of the root file and all that it imports.
    /// Errors in the Yul do not matter. `None` if the file has no such block.
    pub fn from_sources(sources: &Sources) -> Option<(Self, Vec<Diagnostic>)> {
        let in_root = || outline::abi_block(sources, sources.files()[0].span);
        let block = sources.0.abi.or_else(in_root)?;
        Some(Self::read(sources, block))
    }

    /// The valid declarations in the `abi` block of any one file of `sources`.
    #[doc(hidden)]
    pub fn of_file(sources: &Sources, file: Span) -> Option<Self> {
        Some(Self::read(sources, outline::abi_block(sources, file)?).0)
    }

    /// `block` is the inside of an `abi` block.
    pub(crate) fn read(sources: &Sources, block: Span) -> (Self, Vec<Diagnostic>) {
        let Outline {
            mut reader,
            mut declarations,
            mut errors,
            ..
        } = Outline::of(sources, block);
        // An import then changes no number of an overload that the block itself declares first.
        declarations.sort_by_key(|declaration| declaration.is_imported);
        let mut scopes = vec![Self::default(); reader.scopes.len()];
        let mut items = vec![Vec::new(); reader.scopes.len()];
        for declaration in declarations {
            let Declaration {
                scope,
                home,
                position,
                is_imported,
            } = declaration;
            if scope != 0 && reader.scopes[scope].name.is_none() {
                continue;
            }
            (reader.scope, reader.position) = (home, position);
            let read = if starts_definition(&reader) {
                reader
                    .definition()
                    .map(|it| scopes[scope].definitions.push(it))
            } else {
                item(&mut reader).map(|item| items[scope].push((item, is_imported)))
            };
            errors.extend(read.err());
        }
        for (scope, items) in scopes.iter_mut().zip(items) {
            scope.items = without_clashes(items, &mut errors);
        }
        let mut own = std::mem::take(&mut scopes[0]);
        let named = reader.scopes.iter().zip(scopes);
        own.interfaces = named
            .filter_map(|(scope, it)| Some((scope.name?.to_owned(), it)))
            .collect();
        // A fault in a type is found again at each use.
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span);
        (own, errors)
    }
}

pub(super) fn starts_definition(reader: &Reader<'_>) -> bool {
    matches!(reader.peek().text, "struct" | "enum" | "type")
}

/// Goes past the next `;` or closing brace, or up to a keyword that follows a forgotten `;`.
pub(super) fn skip_declaration(reader: &mut Reader<'_>) {
    let mut depth = 0;
    while !reader.at_end() {
        let text = reader.take().text;
        match text {
            "{" | "(" => depth += 1,
            "}" | ")" => depth -= 1,
            _ => {}
        }
        let starts_next = starts_definition(reader)
            || kind_of(reader).is_some()
            || matches!(reader.peek().text, "import" | "interface");
        if depth <= 0 && (matches!(text, ";" | "}") || text == ")" && starts_next) {
            return;
        }
    }
}

fn kind_of(reader: &Reader<'_>) -> Option<ItemKind> {
    let word = reader.peek().text;
    KINDS.into_iter().find(|kind| kind.keyword() == word)
}

fn item(reader: &mut Reader<'_>) -> Read<Item> {
    let Some(kind) = kind_of(reader) else {
        return Err(reader.expected("a declaration").with_help(
            "an ABI declares `function`, `event`, `error`, `constructor`, `fallback`, `receive`, \
             `struct`, `enum`, `type` and `interface`, and may `import` them",
        ));
    };
    let (mut name, mut span) = ("", reader.take().span);
    if matches!(kind, ItemKind::Function | ItemKind::Event | ItemKind::Error) {
        let token = reader.name()?;
        (name, span) = (token.text, token.span);
    }
    let inputs = reader.parameters(kind == ItemKind::Event)?;
    let mut item = Item::new(kind, name, span, inputs);
    match kind {
        ItemKind::Error => {}
        ItemKind::Event => item.anonymous = reader.accept("anonymous"),
        _ => item.mutability = reader.modifiers(),
    }
    if matches!(kind, ItemKind::Function | ItemKind::Fallback) {
        item.outputs = Some(match reader.accept("returns") {
            true => reader.parameters(false)?,
            false => Vec::new(),
        });
    }
    if reader.peek().text == "{" {
        let help = "an ABI holds declarations only; the code goes in the Yul object";
        return Err(reader.expected("`;`").with_help(help));
    }
    reader.expect(";")?;
    validate(&item)?;
    Ok(item)
}

fn validate(item: &Item) -> Read<()> {
    let indexed = item.inputs.iter().filter(|input| input.indexed).count();
    let room = TOPICS - usize::from(!item.anonymous);
    let reads_only = matches!(item.mutability, Mutability::View | Mutability::Pure);
    let message = match item.kind {
        ItemKind::Event if indexed > room => format!(
            "`{}` has {indexed} indexed parameters, but its log has room for {room}",
            item.name
        ),
        ItemKind::Constructor if reads_only => {
            format!("a constructor cannot be `{}`", item.mutability.name())
        }
        ItemKind::Receive if item.mutability != Mutability::Payable || !item.inputs.is_empty() => {
            "`receive` must be declared as `receive() external payable;`".to_owned()
        }
        _ => return Ok(()),
    };
    Err(error(item.span, message))
}

/// All that a caller can tell of an item beyond its signature.
fn behaviour(item: &Item) -> impl PartialEq {
    let topics = Vec::from_iter(item.inputs.iter().map(|input| input.indexed));
    let results = Vec::from_iter(item.results().iter().map(|result| result.ty.to_string()));
    (item.mutability, item.anonymous, topics, results)
}

/// Leaves out each item that a caller could not tell from an earlier one. That is an error, unless
/// it is imported or inherited and says the same.
fn without_clashes(items: Vec<(Item, bool)>, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
    let mut seen = FxHashMap::default();
    let mut kept = Vec::<Item>::new();
    for (item, is_imported) in items {
        let signature = item.signature();
        let key = match item.kind {
            ItemKind::Function | ItemKind::Error => format!("{:#010x}", item.selector_number()),
            ItemKind::Event => signature.clone(),
            _ => String::new(),
        };
        let index = *seen.entry((item.kind, key.clone())).or_insert(kept.len());
        let Some(first) = kept.get(index) else {
            kept.push(item);
            continue;
        };
        let (span, earlier) = (first.span, first.signature());
        if is_imported && earlier == signature && behaviour(first) == behaviour(&item) {
            continue;
        }
        let keyword = item.kind.keyword();
        errors.push(if item.name.is_empty() {
            error(item.span, format!("`{keyword}` is declared twice"))
                .with_note(span, "first declared here")
        } else if earlier == signature {
            let message = format!("the {keyword} `{signature}` is declared twice");
            error(item.span, message).with_note(span, "first declared here")
        } else {
            let message = format!("`{signature}` and `{earlier}` have the same selector, {key}");
            Diagnostic::error("selector_collision", item.span, message)
                .with_note(span, format!("`{earlier}` is declared here"))
                .with_help("rename one of them")
        });
    }
    kept
}

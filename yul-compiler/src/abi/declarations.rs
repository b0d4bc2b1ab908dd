//! Reads an ABI from Solidity declarations.

use rustc_hash::FxHashMap;

use super::reader::{Read, Reader, error};
use super::{Interface, Item, ItemKind, Mutability};
use crate::Diagnostic;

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
    /// Reads what the body of a Solidity `interface` holds, without comments, and a `constructor`.
    ///
    /// Gives the valid declarations, and the errors in the others in source order.
    pub fn parse(text: &str) -> (Self, Vec<Diagnostic>) {
        let mut reader = Reader::new(text);
        let mut errors = index_definitions(&mut reader);
        let mut items = Vec::new();
        while !reader.at_end() {
            let start = reader.position;
            let read = if starts_definition(&reader) {
                reader.definition().map(drop)
            } else {
                item(&mut reader).map(|item| items.push(item))
            };
            if let Err(error) = read {
                errors.push(error);
                reader.position = start;
                skip_declaration(&mut reader);
            }
        }
        remove_clashes(&mut items, &mut errors);
        // A fault in a type is found again at each use.
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span);
        (Self { items }, errors)
    }
}

fn starts_definition(reader: &Reader<'_>) -> bool {
    matches!(reader.peek().text, "struct" | "enum" | "type")
}

/// A type may be used before it is declared.
fn index_definitions(reader: &mut Reader<'_>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    while !reader.at_end() {
        let name = reader.peek_at(1);
        if starts_definition(reader) && name.is_name() {
            let first = *reader
                .definitions
                .entry(name.text)
                .or_insert(reader.position);
            if first != reader.position {
                let message = format!("the type `{}` is declared twice", name.text);
                let earlier = reader.tokens[first + 1].span;
                errors.push(error(name.span, message).with_note(earlier, "first declared here"));
            }
        }
        skip_declaration(reader);
    }
    reader.position = 0;
    errors
}

/// Goes past the next `;` or closing brace, or up to a keyword that follows a forgotten `;`.
fn skip_declaration(reader: &mut Reader<'_>) {
    let mut depth = 0;
    while !reader.at_end() {
        let text = reader.take().text;
        match text {
            "{" | "(" => depth += 1,
            "}" | ")" => depth -= 1,
            _ => {}
        }
        let starts_next = starts_definition(reader) || kind_of(reader).is_some();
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
             `struct`, `enum` and `type`",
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

/// Takes out each item that a caller could not tell from an earlier one.
fn remove_clashes(items: &mut Vec<Item>, errors: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    items.retain(|item| {
        let signature = item.signature();
        let key = match item.kind {
            ItemKind::Function | ItemKind::Error => format!("{:#010x}", item.selector_number()),
            ItemKind::Event => signature.clone(),
            _ => String::new(),
        };
        let first = seen.entry((item.kind, key.clone()));
        let (span, earlier) = first.or_insert((item.span, signature.clone()));
        if *span == item.span {
            return true;
        }
        let keyword = item.kind.keyword();
        errors.push(if item.name.is_empty() {
            error(item.span, format!("`{keyword}` is declared twice"))
                .with_note(*span, "first declared here")
        } else if *earlier == signature {
            let message = format!("the {keyword} `{signature}` is declared twice");
            error(item.span, message).with_note(*span, "first declared here")
        } else {
            let message = format!("`{signature}` and `{earlier}` have the same selector, {key}");
            Diagnostic::error("selector_collision", item.span, message)
                .with_note(*span, format!("`{earlier}` is declared here"))
                .with_help("rename one of them")
        });
        false
    });
}

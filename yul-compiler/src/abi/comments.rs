//! Finds the signature that the source gives for a dispatcher's case.
//!
//! A signature is taken from anywhere in the comments around the case, because its hash proves that
//! it belongs there. A comment is reported as wrong only if it holds a signature and nothing else.

use rustc_hash::FxHashMap;

use super::{Item, ItemKind, Mutability};
use crate::Span;
use crate::evm::Opcode;
use crate::interface::{Reader, Token};
use crate::sema::tree::Case;

/// What the source says of one case.
#[derive(Clone, Debug)]
pub(super) enum CaseSignature {
    /// A function that has the case's selector.
    Proved(Item),
    /// A signature comment for some other selector.
    Wrong(Item),
    Missing,
}

struct Comment<'a> {
    text: &'a str,
    /// Whether a line ends between the start of the search and the comment.
    after_line_break: bool,
}

/// `previous_end` is the end of the previous case, or of the `switch`'s expression.
pub(super) fn signature(
    source: &str,
    previous_end: u32,
    case: &Case,
    selector: u32,
) -> CaseSignature {
    let (label, body) = (case.value_span, case.body.span);
    let (mut above, keyword) = comments_at(source, previous_end as usize);
    let (mut beside, _) = comments_at(source, (keyword + "case".len()).min(source.len()));
    beside.extend(comments_at(source, label.end as usize).0);
    let (inside, _) = comments_at(source, body.start as usize + 1);
    let (mut after, _) = comments_at(source, body.end as usize);
    after.retain(|comment| !comment.after_line_break);

    let mut found = Vec::new();
    for comments in [&beside, &inside, &above, &after] {
        let lines: Vec<&str> = comments.iter().map(|comment| comment.text).collect();
        found.extend(signatures_in(&lines.join("\n"), label));
    }
    let label_text = &source[label.start as usize..label.end as usize];
    found.extend(signatures_in(label_text, label));
    found.retain(|item| item.selector_number() == selector);
    if let Some(item) = found.into_iter().min_by_key(vagueness) {
        return CaseSignature::Proved(item);
    }

    // A comment on the line of the previous case belongs to that case.
    above.retain(|comment| comment.after_line_break);
    let is_one_line = !source[label.start as usize..body.end as usize].contains(['\n', '\r']);
    let trailing = after.first().filter(|_| is_one_line);
    let nearest = beside.iter().chain(inside.first()).chain(above.last());
    nearest
        .chain(trailing)
        .find_map(|comment| whole_signature(comment.text, label))
        .map_or(CaseSignature::Missing, CaseSignature::Wrong)
}

/// Sorts a signature with results or parameter names before one without.
fn vagueness(item: &Item) -> (bool, bool) {
    let named = item.inputs.iter().any(|input| !input.name.is_empty());
    (item.outputs.is_none(), !named)
}

/// The signatures, wherever they stand in `source`, that hash to the label after any word `case`.
pub(super) fn of_any_case(source: &str) -> Vec<Item> {
    let mut found = signatures_in(source, Span::default());
    found.sort_by_key(vagueness);
    let mut by_selector = FxHashMap::default();
    for item in found {
        by_selector.entry(item.selector_number()).or_insert(item);
    }
    let mut reader = Reader::new(source);
    let mut items = Vec::new();
    while !reader.at_end() {
        let Token { text, span } = reader.take();
        if text != "case" {
            continue;
        }
        let label = comments_at(source, span.end as usize).1;
        while !reader.at_end() && (reader.peek().span.start as usize) < label {
            reader.take();
        }
        let selector = if ["selector", "!", "(", "\""]
            .iter()
            .all(|t| reader.accept(t))
        {
            function(&mut reader, Span::default()).map(|item| item.selector_number())
        } else {
            let digits = reader.peek().text.strip_prefix("0x");
            digits.and_then(|digits| u32::from_str_radix(digits, 16).ok())
        };
        items.extend(selector.and_then(|selector| by_selector.remove(&selector)));
    }
    items
}

/// The comments that start at `position`, and the offset of the next token.
fn comments_at(source: &str, mut position: usize) -> (Vec<Comment<'_>>, usize) {
    let mut comments = Vec::new();
    let mut after_line_break = false;
    while let Some(rest) = source.get(position..) {
        let next = rest.trim_start();
        let space = &rest[..rest.len() - next.len()];
        after_line_break |= space.contains(['\n', '\r']);
        position += space.len();
        let (text, delimiters) = if let Some(line) = next.strip_prefix("//") {
            (line.split(['\n', '\r']).next(), "//".len())
        } else if let Some(block) = next.strip_prefix("/*") {
            (block.split("*/").next(), "/**/".len())
        } else {
            break;
        };
        let text = text.unwrap_or_default();
        position += text.len() + delimiters;
        comments.push(Comment {
            text: text.trim_start_matches(['/', '*', '!']),
            after_line_break,
        });
    }
    (comments, position)
}

fn signatures_in(text: &str, span: Span) -> Vec<Item> {
    let mut reader = Reader::new(text);
    let mut found = Vec::new();
    while !reader.at_end() {
        let start = reader.position;
        match function(&mut reader, span) {
            Some(item) => found.push(item),
            None => reader.position = start + 1,
        }
    }
    found
}

/// The signature, if the comment holds nothing else.
fn whole_signature(text: &str, span: Span) -> Option<Item> {
    let is_decoration = |c: char| c.is_whitespace() || "\"'`*;".contains(c);
    let mut reader = Reader::new(text.trim_matches(is_decoration));
    reader.accept("function");
    let item = function(&mut reader, span)?;
    // `// stop()` is code that was commented out.
    let is_builtin_call = item.inputs.is_empty() && Opcode::from_name(&item.name).is_some();
    (reader.at_end() && !is_builtin_call).then_some(item)
}

fn function(reader: &mut Reader<'_>, span: Span) -> Option<Item> {
    if !reader.peek().is_name() || reader.peek_at(1).text != "(" {
        return None;
    }
    let name = reader.take().text;
    let inputs = reader.parameters(false).ok()?;
    let mut item = Item::new(ItemKind::Function, name, span, inputs);
    item.mutability = reader.modifiers();
    let end = reader.position;
    if reader.accept("returns") {
        item.outputs = reader.parameters(false).ok();
    }
    if item.outputs.is_none() {
        reader.position = end;
        // In "f() view the balance" the words after the signature are prose.
        if reader.peek().is_name() {
            item.mutability = Mutability::NonPayable;
        }
    }
    Some(item)
}

//! Assembly for people: each instruction with its offset and the stack after it, under the source
//! line that it comes from.
//!
//! ```text
//!         // 7: total := add(total, value)  (in credit, inlined at line 12)
//!   001c  ADD                     // [value, total]
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};

use super::opcodes::mnemonic;
use super::{all_objects, hex};
use crate::diagnostic::quoted_name;
use crate::evm::Opcode;
use crate::evm::byte::{Decoded, decode};
use crate::evm::deep::Deep;
use crate::inspect::Built;
use crate::source::{SourceLines, Sources};
use crate::source_map::{Frame, SourceMap};
use crate::{Bytecode, EvmVersion};

/// A generated source can be one line of megabytes, which must not stand above each instruction.
const MAX_LINE_CHARACTERS: usize = 100;
/// One `revert` can stand for hundreds.
const MAX_OTHER_LINES: usize = 6;

pub(super) fn print(sources: &Sources, root: &Built<'_>, fork: EvmVersion) -> String {
    let sources = sources.without_comments();
    let lines = sources.lines();
    let objects = all_objects(root).into_iter();
    let listings: Vec<String> = objects.map(|built| object(built, &lines, fork)).collect();
    listings.join("\n")
}

fn object(built: &Built<'_>, lines: &SourceLines<'_>, fork: EvmVersion) -> String {
    let bytecode = &built.bytecode;
    let map = &bytecode.source_map;
    let code = &bytecode.bytes[..bytecode.code_length];
    let open = open_places(bytecode);
    let mut calls = call_remarks(map, lines.sources().text());
    let mut text = format!("object {}\n", quoted_name(&built.object.name));
    let mut last_origin = None;
    let mut last_heading = String::new();
    for (index, instruction) in map.instructions.iter().enumerate() {
        if last_origin.replace(instruction.origin) != Some(instruction.origin) {
            let heading = heading(&map.candidates(instruction.origin), lines);
            if heading != last_heading {
                let _ = writeln!(text, "        // {heading}");
                last_heading = heading;
            }
        }
        let start = instruction.offset;
        let end = (map.instructions.get(index + 1)).map_or(code.len(), |next| next.offset);
        let stack = built.stacks.get(index).and_then(Option::as_ref);
        let mut remarks = Vec::from_iter(stack.map(|it| format!("[{}]", it.join(", "))));
        remarks.extend(calls.remove(&start).into_iter().flatten());
        remarks.extend(instruction.returns.then(|| "returns".to_owned()));
        // Only `verbatim` code holds more than one.
        let mut parts = decode(&code[start..end], fork).peekable();
        while let Some(part) = parts.next() {
            let offset = start + part.offset;
            let shown = match open.binary_search_by_key(&(offset + 1), |place| place.0) {
                Ok(found) => format!("{} {}", mnemonic(&part, fork), open[found].1),
                Err(_) => with_immediate(&part, fork),
            };
            let _ = match remarks.join("; ") {
                remarks if remarks.is_empty() || parts.peek().is_some() => {
                    writeln!(text, "  {offset:04x}  {shown}")
                }
                remarks => writeln!(text, "  {offset:04x}  {shown:<23} // {remarks}"),
            };
        }
    }
    text + &appendix(bytecode)
}

/// By offset, the functions that an instruction enters. Their stacks start anew there, so without
/// a remark a fall into a function would look like a stack that changes by itself.
fn call_remarks(map: &SourceMap, source: &str) -> BTreeMap<usize, Vec<String>> {
    let mut remarks: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for call in &map.calls {
        if let Some(site) = map.first_candidate(call.site).first() {
            let ends_name = |it: char| !it.is_ascii_alphanumeric() && !"_$.".contains(it);
            let name = site
                .span
                .text(source)
                .split(ends_name)
                .next()
                .unwrap_or_default();
            remarks
                .entry(call.from)
                .or_default()
                .push(format!("calls {name}"));
        }
    }
    remarks
}

fn with_immediate(part: &Decoded<'_>, fork: EvmVersion) -> String {
    let name = mnemonic(part, fork);
    match (part.deep, part.immediate) {
        (Some(Deep::Dup(depth) | Deep::Swap(depth)), _) => format!("{name} {depth}"),
        (Some(Deep::Exchange(n, m)), _) => format!("{name} {n} {m}"),
        (None, []) => name,
        (None, bytes) => format!("{name} 0x{}", hex(bytes)),
    }
}

/// The offsets that are filled in later, ascending, each with the call that stands for its value.
fn open_places(bytecode: &Bytecode) -> Vec<(usize, String)> {
    let mut places = Vec::new();
    for (builtin, references) in [
        ("linkersymbol", &bytecode.link_references),
        ("const!", &bytecode.constant_references),
        ("loadimmutable", &bytecode.immutable_references),
    ] {
        for reference in references {
            let call = format!("{builtin}({})", quoted_name(&reference.name));
            places.extend(reference.offsets.iter().map(|&at| (at, call.clone())));
        }
    }
    places.sort_unstable();
    places
}

/// A line's number, after the name of its file unless that is the root.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line<'a>(Option<&'a str>, usize);

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(Some(file), line) => write!(f, "{}:{line}", file.escape_debug()),
            Self(None, line) => write!(f, "{line}"),
        }
    }
}

fn heading(candidates: &[Vec<Frame<'_>>], all: &SourceLines<'_>) -> String {
    let Some(frames @ [innermost, ..]) = candidates.first().map(Vec::as_slice) else {
        return "no source".to_owned();
    };
    let line_of = |frame: &Frame<'_>| {
        let (file, line, _) = all.position(frame.span.start);
        let is_imported = all.sources().index_at(frame.span.start) > 0;
        Line(is_imported.then_some(file), line)
    };
    let (line, (_, lines, span)) = (line_of(innermost), all.locate(innermost.span));
    let mut range = lines.line_range(line.1);
    if range.len() > 2 * MAX_LINE_CHARACTERS {
        range.start = (span.start as usize).clamp(range.start, range.end);
    }
    let words = lines.text()[range].split_whitespace();
    let characters = words.flat_map(|word| word.chars().chain([' ']));
    let visible = characters.map(|it| if it.is_control() { ' ' } else { it });
    let excerpt: String = visible.take(MAX_LINE_CHARACTERS).collect();
    let mut heading = format!("{line}: {}", excerpt.trim_end());
    let _ = match (innermost.function, &frames[1..]) {
        (None, _) => Ok(()),
        (Some(name), []) => write!(heading, "  (in {name})"),
        (Some(name), [.., site]) => {
            write!(heading, "  (in {name}, inlined at line {})", line_of(site))
        }
    };
    heading + &other_lines(candidates, &line_of)
}

/// Where code is shared, the line that tells each further source from the first.
fn other_lines<'a>(
    candidates: &[Vec<Frame<'_>>],
    line_of: &dyn Fn(&Frame<'_>) -> Line<'a>,
) -> String {
    let first: Vec<Line> = candidates[0].iter().map(line_of).collect();
    let own_line =
        |frames: &Vec<Frame<'_>>| frames.iter().map(line_of).find(|it| !first.contains(it));
    let others: BTreeSet<Line> = candidates[1..].iter().filter_map(own_line).collect();
    let listed: Vec<String> = others
        .iter()
        .take(MAX_OTHER_LINES)
        .map(Line::to_string)
        .collect();
    let listed = listed.join(", ");
    match others.len() {
        0 => String::new(),
        1 => format!("  (shared with line {listed})"),
        2..=MAX_OTHER_LINES => format!("  (shared with lines {listed})"),
        _ => format!("  (shared with lines {listed} and more)"),
    }
}

/// What follows the code: the byte that ends it, then sub-objects and data.
fn appendix(bytecode: &Bytecode) -> String {
    let mut parts: Vec<(usize, usize, Option<&str>)> = (bytecode.objects.iter())
        .map(|(offset, object)| (*offset, object.bytes.len(), Some(object.name.as_str())))
        .collect();
    parts.sort_unstable();
    parts.push((bytecode.bytes.len(), 0, None));
    let mut text = String::new();
    let mut end = bytecode.code_length;
    if end < parts[0].0 && bytecode.bytes[end] == Opcode::Invalid as u8 {
        let _ = writeln!(text, "  {end:04x}  INVALID");
        end += 1;
    }
    for (offset, length, name) in parts {
        if end < offset {
            let data = hex(&bytecode.bytes[end..offset]);
            let _ = writeln!(text, "  {end:04x}  data 0x{data}");
        }
        if let Some(name) = name {
            let _ = writeln!(
                text,
                "  {offset:04x}  object {}, {length} bytes",
                quoted_name(name)
            );
        }
        end = end.max(offset + length);
    }
    text
}

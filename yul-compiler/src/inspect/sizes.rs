//! Bytes by function, counted two ways: by where the code ended up, and by where it was written.
//!
//! Code that the optimizer shared counts for the first of its sources.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::all_objects;
use crate::Bytecode;
use crate::diagnostic::quoted_name;
use crate::inspect::Built;
use crate::source_map::Frame;

#[derive(Clone, Copy, Default)]
struct Size {
    /// The function's own code, with all that was inlined into it.
    body: usize,
    /// The code that its text became, wherever that was inlined.
    text: usize,
}

pub(super) fn print(root: &Built<'_>) -> String {
    let objects = all_objects(root).into_iter();
    let tables: Vec<String> = objects.map(|built| table(&built.bytecode)).collect();
    tables.join("\n")
}

fn table(bytecode: &Bytecode) -> String {
    let map = &bytecode.source_map;
    let mut sizes: BTreeMap<&str, Size> = BTreeMap::new();
    let mut end = bytecode.code_length;
    for instruction in map.instructions.iter().rev() {
        let length = end - instruction.offset;
        end = instruction.offset;
        let frames = map.first_candidate(instruction.origin);
        sizes.entry(name(frames.last())).or_default().body += length;
        sizes.entry(name(frames.first())).or_default().text += length;
    }
    let mut rows: Vec<(&str, Size)> = sizes.into_iter().collect();
    rows.sort_by_key(|(_, size)| Reverse((size.body, size.text)));

    let total = bytecode.bytes.len();
    let mut text = format!("object {}: {total} bytes\n", quoted_name(&bytecode.name));
    text += "    body    text  function\n";
    for (name, size) in rows {
        let _ = writeln!(text, "{:>8}{:>8}  {name}", size.body, size.text);
    }
    let mut data = total - bytecode.code_length;
    for (_, object) in &bytecode.objects {
        let length = object.bytes.len();
        let _ = writeln!(
            text,
            "{length:>8}{length:>8}  (object {})",
            quoted_name(&object.name)
        );
        data = data.saturating_sub(length);
    }
    if data > 0 {
        let _ = writeln!(text, "{data:>8}{data:>8}  (data)");
    }
    text
}

fn name<'a>(frame: Option<&Frame<'a>>) -> &'a str {
    frame.and_then(|it| it.function).unwrap_or("(top level)")
}

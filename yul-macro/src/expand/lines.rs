//! Line tables, in the encoding that `yul_runtime::SourceMap` reads.

use proc_macro2::Literal;
use yul_compiler::Bytecode;

use crate::source::{LineTable, Row};

pub(super) fn encoded(rows: &[Row]) -> Literal {
    let mut bytes = Vec::with_capacity(rows.len() * 12);
    for row in rows {
        bytes.extend_from_slice(&row.offset.to_le_bytes());
        bytes.extend_from_slice(&row.file.to_le_bytes());
        bytes.extend_from_slice(&row.line.to_le_bytes());
    }
    Literal::byte_string(&bytes)
}

/// The rows by code offset: all lines that an instruction may come from, wherever those change.
pub(super) fn of_code(code: &Bytecode, text: &LineTable) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut last_origin = None;
    let mut last_lines = Vec::new();
    for instruction in &code.source_map.instructions {
        if last_origin.replace(instruction.origin) == Some(instruction.origin) {
            continue;
        }
        let mut lines = Vec::new();
        for span in code.source_map.places(instruction.origin) {
            let row = text.row_at(span.start);
            lines.push((row.file, row.line));
        }
        lines.sort_unstable();
        lines.dedup();
        if lines.is_empty() {
            lines.push((0, 0));
        }
        if lines != last_lines {
            let offset = instruction.offset as u32;
            rows.extend(lines.iter().map(|&(file, line)| Row { offset, file, line }));
            last_lines = lines;
        }
    }
    rows.push(Row {
        offset: code.code_length as u32,
        ..Row::default()
    });
    rows
}

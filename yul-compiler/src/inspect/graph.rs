//! The control-flow graph of the optimized code, in Graphviz's language: a frame for each
//! function, and a node for each block.

use std::fmt::Write;

use super::all_objects;
use crate::analysis::CallGraph;
use crate::diagnostic::quoted_name;
use crate::inspect::Built;
use crate::ir::{FunctionId, Module, Printer, Terminator};

pub(super) fn print(root: &Built<'_>) -> String {
    let mut text = "digraph yul {\n  node [shape=box, fontname=monospace];\n".to_owned();
    for (index, built) in all_objects(root).into_iter().enumerate() {
        let title = quoted(&format!("object {}", quoted_name(&built.object.name)));
        let _ = writeln!(text, "  subgraph cluster_o{index} {{\n    label={title};");
        let mut functions = CallGraph::new(&built.module).bottom_up;
        functions.sort_unstable();
        for id in functions {
            function(&mut text, &format!("o{index}_f{}", id.0), &built.module, id);
        }
        text += "  }\n";
    }
    text + "}\n"
}

fn function(text: &mut String, prefix: &str, module: &Module, id: FunctionId) {
    let function = &module.functions[id];
    let title = match id {
        Module::MAIN => quoted("code"),
        _ => quoted(&format!("function {}", function.name)),
    };
    let _ = writeln!(
        text,
        "    subgraph cluster_{prefix} {{\n      label={title};"
    );
    let printer = Printer::new(module, id);
    for &block in &printer.blocks {
        let node = format!("{prefix}_{}", printer.label(block));
        let label = quoted(&printer.block(block));
        let _ = writeln!(text, "      {node} [label={label}];");
        let terminator = &function.blocks[block].terminator;
        for (index, edge) in terminator.edges().iter().enumerate() {
            let label = match terminator {
                Terminator::Branch(..) => ["true", "false"][index].to_owned(),
                Terminator::Switch { cases, .. } => {
                    (cases.get(index)).map_or("default".to_owned(), |case| format!("{case:#x}"))
                }
                _ => String::new(),
            };
            let (target, label) = (printer.label(edge.target), quoted(&label));
            let _ = writeln!(text, "      {node} -> {prefix}_{target} [label={label}];");
        }
    }
    *text += "    }\n";
}

/// A string that shows `text` as it is, with each line set flush left.
fn quoted(text: &str) -> String {
    /// Graphviz's lexer refuses a string of 16 KiB, but joins strings with `+`.
    const MAX_PIECE_CHARACTERS: usize = 2000;
    let mut result = "\"".to_owned();
    for (index, character) in text.chars().enumerate() {
        if index % MAX_PIECE_CHARACTERS == MAX_PIECE_CHARACTERS - 1 {
            result += "\" + \"";
        }
        match character {
            '\n' => result += "\\l",
            '&' => result += "&amp;",
            '"' | '\\' => result.extend(['\\', character]),
            _ => result.push(character),
        }
    }
    result + "\""
}

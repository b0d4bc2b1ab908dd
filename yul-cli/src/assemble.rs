//! `--strict-assembly`: compiles files and prints the outputs in solc's layout.

use std::cell::LazyCell;

use yul_compiler::source::{self, Lines};
use yul_compiler::{Artifact, Diagnostic, Options};

use crate::arguments::{Arguments, Outputs, Views};
use crate::console::{self, Failure};
use crate::files::Roots;
use crate::{json, libraries, unit};

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut outputs = arguments.outputs.clone();
    let views = &arguments.views;
    if outputs == Outputs::default() && *views == Views::default() {
        (outputs.ir_optimized, outputs.bin, outputs.asm) = (true, true, true);
    }
    let mut options = arguments.options()?;
    options.inspect.assembly = outputs.asm;
    options.inspect.optimized_yul = outputs.ir_optimized;
    options.inspect.syntax_tree = outputs.ast_compact_json;
    options.inspect.ir_after = views.ir_after.clone();
    options.inspect.graph = views.cfg_dot;
    options.inspect.sizes = views.sizes;
    options.inspect.strategies = views.strategies;

    let inputs = Roots::new(&arguments.paths)?.read_inputs(&arguments.files)?;
    // One bad file means no output at all, but the errors of every file.
    let mut text = String::new();
    let mut failed = Vec::new();
    for (name, input) in &inputs {
        match compile(name, &input.bytes, &options, arguments) {
            Some(artifact) => text += &lay_out(name, artifact, outputs.bin, arguments),
            None => failed.push(name.as_str()),
        }
    }
    if !failed.is_empty() {
        return Err(format!("cannot compile {}", failed.join(", ")).into());
    }
    console::print(&text)
}

/// Compiles one file and reports its errors, or its warnings and notes.
fn compile(name: &str, bytes: &[u8], options: &Options, arguments: &Arguments) -> Option<Artifact> {
    let report = |diagnostics: &[Diagnostic], source: &str| {
        let lines = LazyCell::new(|| Lines::new(source));
        for diagnostic in diagnostics {
            let shown = diagnostic.render_in(name, &lines, arguments.formatting.colour());
            console::report(&format!("{}\n\n", shown.trim_end()));
        }
    };
    let decoded = source::decode(bytes).map_err(|error| report(&[error], ""));
    let source = decoded.ok()?.text;
    let artifact = unit::compile(&source, options).map_err(|errors| report(&errors, &source));
    let artifact = artifact.ok()?;
    if !artifact.warnings.is_empty() || !artifact.notes.is_empty() {
        let sources = artifact.sources.without_comments();
        report(&artifact.warnings, sources.text());
        report(&artifact.notes, sources.text());
    }
    Some(artifact)
}

fn lay_out(name: &str, artifact: Artifact, bin: bool, arguments: &Arguments) -> String {
    let reports = artifact.reports;
    if let Some(graph) = reports.graph {
        return graph;
    }
    let hex = bin.then(|| libraries::hex_with_placeholders(&artifact.bytecode));
    let tree = (reports.syntax_tree).map(|tree| json::lay_out(tree, arguments.formatting.indent()));
    // Our own views come first, so that they leave the end of the output as scripts know it.
    let sections = [
        ("\nSSA form:\n", reports.ir),
        ("\nBytes by function:\n", reports.sizes),
        ("\nStrategies:\n", reports.strategies),
        ("\nPretty printed source:\n", reports.optimized_yul),
        ("\nBinary representation:\n", hex),
        ("AST:\n\n", tree),
        ("\nText representation:\n", reports.assembly),
    ];
    let mut text = format!("\n======= {name} (EVM) =======\n");
    for (heading, body) in sections {
        if let Some(body) = body {
            text.extend([heading, &body, "\n"]);
        }
    }
    text
}

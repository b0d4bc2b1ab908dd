//! `--strict-assembly`: compiles files and prints the outputs in solc's layout.

use serde_json::Value;
use yul_compiler::source::{self, Resolver, Sources};
use yul_compiler::{Artifact, Diagnostic, Options};

use crate::arguments::{Arguments, Outputs, Views};
use crate::console::{self, Failure};
use crate::files::{Disk, Roots};
use crate::unit::{self, UnusedDefines};
use crate::{export, json, libraries};

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut outputs = arguments.outputs.clone();
    let views = &arguments.views;
    if outputs == Outputs::default() && *views == Views::default() {
        (outputs.ir_optimized, outputs.bin, outputs.asm) = (true, true, true);
    }
    let mut options = arguments.options()?;
    options.inspect.assembly = outputs.asm;
    options.inspect.optimized_yul = outputs.ir_optimized;
    options.inspect.plain_source = outputs.ir;
    options.inspect.dispatcher = views.artifact;
    options.inspect.syntax_tree = outputs.ast_compact_json;
    options.inspect.ir_after = views.ir_after.clone();
    options.inspect.graph = views.cfg_dot;
    options.inspect.sizes = views.sizes;
    options.inspect.strategies = views.strategies;

    let roots = Roots::new(&arguments.paths)?;
    let inputs = roots.read_inputs(&arguments.files)?;
    // One bad file means no output at all, but the errors of every file.
    let mut text = String::new();
    let mut failed = Vec::new();
    let (mut unused, colour) = (UnusedDefines::default(), arguments.formatting.colour());
    let line = |file: Value| json::lay_out(file.to_string(), arguments.formatting.indent()) + "\n";
    for (name, input) in &inputs {
        match compile((name, &input.bytes), &roots, &options, &mut unused, colour) {
            Some(artifact) if artifact.is_library => {}
            Some(artifact) if views.artifact => text += &line(export::artifact(&artifact)),
            Some(artifact) if views.request => {
                text += &line(export::request(&artifact, &options, arguments.steps()));
            }
            Some(artifact) => text += &lay_out(name, artifact, outputs.bin, arguments),
            None => failed.push(name.as_str()),
        }
    }
    for message in unused.into_messages() {
        console::report(&format!("warning[unused_define]: {message}\n"));
    }
    if !failed.is_empty() {
        return Err(format!("cannot compile {}", failed.join(", ")).into());
    }
    console::print(&text)
}

/// Compiles one file and reports its errors, or its warnings and notes.
fn compile(
    (name, bytes): (&str, &[u8]),
    roots: &Roots,
    options: &Options,
    unused: &mut UnusedDefines,
    colour: bool,
) -> Option<Artifact> {
    let report = |diagnostics: &[Diagnostic], sources: &Sources| {
        let lines = sources.lines();
        for diagnostic in diagnostics {
            let shown = diagnostic.render_with(&|span| lines.locate(span), colour);
            console::report(&format!("{}\n\n", shown.trim_end()));
        }
    };
    let decoded = source::decode(bytes).map_err(|error| report(&[error], &Sources::new(name, "")));
    let mut disk = Disk::open(roots);
    // An import that leads back to this file must find it under this name.
    disk.true_name(name);
    let sources = Sources::load(name, &decoded.ok()?.text, &mut disk);
    let mut outcome = unit::compile(&sources, options);
    unused.take_from(&mut outcome);
    let artifact = outcome.map_err(|errors| report(&errors, &sources)).ok()?;
    let remarks = [&artifact.warnings[..], &artifact.notes].concat();
    if !remarks.is_empty() {
        report(&remarks, &sources.without_comments());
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
        ("\nPlain Yul:\n", reports.plain_source),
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

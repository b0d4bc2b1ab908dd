//! `--standard-json`: solc's JSON interface, for the language Yul.

mod contract;
mod error;
mod fields;
mod request;
mod selection;
mod settings;
mod sources;

use std::cell::LazyCell;

use serde_json::{Map, Value};
use yul_compiler::Diagnostic;
use yul_compiler::diagnostic::readable_name;
use yul_compiler::source::Lines;

use crate::arguments::Arguments;
use crate::console::{self, Failure};
use crate::files::{self, Roots};
use crate::{json, unit};
use fields::Fields;
use settings::Settings;

/// As with solc, the exit code is 0 whenever there is an answer, even one that holds only errors.
pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let roots = Roots::new(&arguments.paths)?;
    let request = match &arguments.files[..] {
        [] => files::read(None)?,
        [path] => files::read((path != "-").then_some(path))?,
        _ => return Err(String::from("--standard-json takes at most one input file").into()),
    };
    let mut answer = Answer::default();
    if let Err(message) = answer.fill(&request, &roots) {
        answer.errors.push(error::general("JSONError", &message));
    }
    console::print(&(json::lay_out(answer.into_text(), arguments.formatting.indent()) + "\n"))
}

#[derive(Default)]
struct Answer {
    contracts: Map<String, Value>,
    errors: Vec<Value>,
    /// The members of `sources` as JSON text: a syntax tree is too deep for a [`Value`].
    sources: Vec<String>,
}

impl Answer {
    /// Fails if the request itself is malformed.
    fn fill(&mut self, request: &[u8], roots: &Roots) -> Result<(), String> {
        let request = request::parse(request)?;
        let request = Fields::root(&request)?;
        request.allow(&["auxiliaryInput", "language", "settings", "sources"])?;
        let sources = request.object("sources")?.filter(|it| !it.is_empty());
        let sources = sources.ok_or("No input sources specified.")?;
        if request.string("language")? != Some("Yul") {
            return Err("Only \"Yul\" is supported as a language.".into());
        }
        let settings = Settings::read(request.object("settings")?)?;
        for (id, source) in sources::read(&sources, roots)?.into_iter().enumerate() {
            match source.text {
                Ok(text) => self.compile(source.name, id, &text, &settings),
                Err(errors) => self.errors.extend(errors),
            }
        }
        Ok(())
    }

    fn compile(&mut self, file: &str, id: usize, source: &str, settings: &Settings<'_>) {
        let mut options = settings.options.clone();
        options.inspect.source_id = id;
        contract::request_views(&settings.selection.of(file, None), &mut options.inspect);
        let lines = LazyCell::new(|| Lines::new(source));
        let describe = |diagnostic: &Diagnostic| error::from_diagnostic(diagnostic, file, &lines);
        let outcome = unit::compile(source, &options);
        let artifact = match &outcome {
            Ok(artifact) => artifact,
            Err(errors) => return self.errors.extend(errors.iter().map(describe)),
        };
        let remarks = artifact.warnings.iter().chain(&artifact.notes);
        self.errors.extend(remarks.map(describe));

        let wanted = settings
            .selection
            .of(file, Some(&readable_name(&artifact.name)));
        let outputs = contract::outputs(artifact, &wanted);
        if !outputs.is_null() {
            let contracts = Map::from_iter([(readable_name(&artifact.name), outputs)]);
            self.contracts.insert(file.to_owned(), contracts.into());
        }
        if let Some(tree) = &artifact.reports.syntax_tree
            && wanted.has("ast")
        {
            let file = Value::from(file);
            self.sources
                .push(format!(r#"{file}:{{"ast":{tree},"id":{id}}}"#));
        }
    }

    fn into_text(self) -> String {
        let mut members = Vec::new();
        if !self.contracts.is_empty() {
            members.push(format!(r#""contracts":{}"#, Value::from(self.contracts)));
        }
        members.push(format!(r#""errors":{}"#, Value::from(self.errors)));
        if !self.sources.is_empty() {
            members.push(format!(r#""sources":{{{}}}"#, self.sources.join(",")));
        }
        format!("{{{}}}", members.join(","))
    }
}

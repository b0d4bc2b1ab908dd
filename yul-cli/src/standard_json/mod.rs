//! `--standard-json`: solc's JSON interface, for the language Yul.

mod contract;
mod error;
mod export;
mod fields;
mod programs;
mod request;
mod selection;
mod settings;
mod sources;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use serde_json::{Map, Value};
use yul_compiler::diagnostic::readable_name;
use yul_compiler::source::Sources;
use yul_compiler::{Artifact, Diagnostic};

use crate::arguments::Arguments;
use crate::console::{self, Failure};
use crate::files::{self, Roots};
use crate::json;
use crate::unit::{self, UnusedDefines};
pub use contract::{immutable_references, link_references};
use export::Export;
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

/// What a request compiles to, for `--verify`.
pub struct Rebuilt {
    pub artifacts: Vec<Artifact>,
    /// Why these may not be the bytes that were exported.
    pub doubts: Vec<String>,
}

/// Compiles a request, and reports its errors.
pub fn rebuild(request: &[u8], roots: &Roots) -> Result<Rebuilt, String> {
    let mut answer = Answer::default();
    answer.fill(request, roots)?;
    let errors = answer.errors.iter().filter(|it| it["severity"] == "error");
    let messages = errors.filter_map(|error| error["formattedMessage"].as_str());
    let text = String::from_iter(messages.map(|it| format!("{}\n\n", it.trim_end())));
    if !text.is_empty() {
        console::report(&text);
        let causes = ["the request does not compile".to_owned()].into_iter();
        return Err(Vec::from_iter(causes.chain(answer.doubts)).join("; "));
    }
    let (artifacts, doubts) = (answer.artifacts, answer.doubts);
    Ok(Rebuilt { artifacts, doubts })
}

#[derive(Default)]
struct Answer {
    contracts: Map<String, Value>,
    errors: Vec<Value>,
    /// The number of each file in source maps.
    ids: BTreeMap<String, usize>,
    /// The members of `sources` as JSON text, by name: a syntax tree is too deep for a [`Value`].
    sources: BTreeMap<String, String>,
    artifacts: Vec<Artifact>,
    doubts: Vec<String>,
    unused: UnusedDefines,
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
        let export = settings.export.as_ref();
        self.doubts.extend(export.and_then(Export::other_version));
        let sources = sources::read(&sources, roots)?;
        let programs = programs::load(&sources, export, roots)?;
        let used = programs::names_used_by(programs.iter());
        for (id, source) in sources.into_iter().enumerate() {
            self.ids.insert(source.name.to_owned(), id);
            // Data need not be text.
            let is_data = source.bytes.is_some() && used.contains(source.name);
            (self.errors).extend(source.text.err().filter(|_| !is_data).into_iter().flatten());
        }
        for program in &programs {
            self.compile(program, &settings);
        }
        let unused = std::mem::take(&mut self.unused).into_messages();
        let warnings = self.doubts.iter().cloned().chain(unused);
        (self.errors).extend(warnings.map(|message| error::general_warning(&message)));
        Ok(())
    }

    fn compile(&mut self, program: &Sources, settings: &Settings<'_>) {
        let mut options = settings.options.clone();
        for file in program.files() {
            let next = self.ids.len();
            let id = *self.ids.entry(file.name.clone()).or_insert(next);
            options.inspect.imported_ids.insert(file.name.clone(), id);
        }
        let file = &program.files()[0].name;
        let id = self.ids[file];
        options.inspect.source_id = id;
        contract::request_views(&settings.selection.of(file, None), &mut options.inspect);
        let mut outcome = unit::compile(program, &options);
        self.unused.take_from(&mut outcome);
        let artifact = match outcome {
            Ok(artifact) => artifact,
            Err(errors) => return self.report(&errors, program),
        };
        self.report(&[&artifact.warnings[..], &artifact.notes].concat(), program);
        if artifact.is_library {
            return;
        }
        let export = settings.export.as_ref();
        (self.doubts).extend(export.and_then(|export| export.other_bytes(&artifact)));

        let name = readable_name(&artifact.name);
        let wanted = settings.selection.of(file, Some(&name));
        let outputs = contract::outputs(&artifact, &wanted);
        if !outputs.is_null() {
            let contracts = Map::from_iter([(name, outputs)]);
            self.contracts.insert(file.to_owned(), contracts.into());
        }
        // Without these numbers nobody could tell which files a source map names.
        if options.inspect.source_maps && program.files().len() > 1 {
            for (name, id) in options.inspect.imported_ids {
                self.sources
                    .entry(name)
                    .or_insert(format!(r#"{{"id":{id}}}"#));
            }
        }
        if let Some(tree) = &artifact.reports.syntax_tree
            && wanted.has("ast")
        {
            (self.sources).insert(file.clone(), format!(r#"{{"ast":{tree},"id":{id}}}"#));
        }
        self.artifacts.push(artifact);
    }

    fn report(&mut self, diagnostics: &[Diagnostic], program: &Sources) {
        let lines = LazyCell::new(|| program.lines());
        let earlier = self.errors.len();
        for diagnostic in diagnostics {
            let entry = error::from_diagnostic(diagnostic, &lines);
            // Several programs may import the file that it is about.
            let is_same = |known: &Value| {
                ["sourceLocation", "message"]
                    .iter()
                    .all(|key| known[key] == entry[key])
            };
            if entry["sourceLocation"].is_null() || !self.errors[..earlier].iter().any(is_same) {
                self.errors.push(entry);
            }
        }
    }

    fn into_text(self) -> String {
        let mut members = Vec::new();
        if !self.contracts.is_empty() {
            members.push(format!(r#""contracts":{}"#, Value::from(self.contracts)));
        }
        members.push(format!(r#""errors":{}"#, Value::from(self.errors)));
        if !self.sources.is_empty() {
            let member = |(name, source)| format!("{}:{source}", Value::String(name));
            let sources = Vec::from_iter(self.sources.into_iter().map(member));
            members.push(format!(r#""sources":{{{}}}"#, sources.join(",")));
        }
        format!("{{{}}}", members.join(","))
    }
}

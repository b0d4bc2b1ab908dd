//! Compiles an invocation's Yul, and matches its symbols with the link entries.

use proc_macro2::{Span, TokenTree};
use yul_compiler::source::Sources;
use yul_compiler::{Artifact, Diagnostic, Reference};

use crate::extensions::Extensions;
use crate::input::Input;
use crate::options::UNUSED_LINK;
use crate::report::{Place, Report};
use crate::source::{Source, transcribe_declarations};
use crate::tokens::flattened;

pub(crate) struct Build {
    pub source: Source,
    pub sources: Sources,
    /// Each `const!`: its name in the text, and its expression.
    pub constants: Vec<(String, Vec<TokenTree>)>,
    /// `None` if the Yul has errors.
    pub artifact: Option<Artifact>,
}

impl Build {
    /// `None` if there is no Yul to compile.
    pub fn run(input: &Input, report: &mut Report) -> Option<Self> {
        let mut extensions = Extensions {
            constants: Vec::new(),
            defined: input.options.compiler.defines.keys().cloned().collect(),
        };
        let root = Source::read(input, &mut extensions, report)?;
        let block = input.abi.as_ref();
        let block = block.map(|block| transcribe_declarations(&flattened(block.stream())).0);
        let (mut source, sources) = root.with_imports(block, &mut extensions, report);
        (source.dependencies).extend(input.options.dependencies.clone());
        let mut options = input.options.compiler.clone();
        options.inspect.dispatcher = input.module.is_some() && input.abi.is_none();
        let artifact = match yul_compiler::compile_sources(&sources, &options) {
            Ok(mut artifact) => {
                warn_of_defines(input, &mut artifact.warnings, report);
                report.add(&artifact.warnings, &source, &source);
                // Stable Rust lets a macro give no note, and a warning may be denied.
                for note in &artifact.notes {
                    eprintln!("note: in the Yul of {:?}, {}", artifact.name, note.message);
                }
                check_links(input, &artifact.bytecode.link_references, &source, report);
                check_constants(&artifact, &extensions, &source, report);
                // A file that only lends its `abi` block may name what is not in scope here.
                (extensions.constants).retain(|(name, _)| {
                    artifact.open_words.contains(name) || artifact.open_data.contains(name)
                });
                Some(artifact)
            }
            Err(errors) => {
                report.add(&errors, &source, &source);
                None
            }
        };
        Some(Self {
            source,
            sources,
            constants: extensions.constants,
            artifact,
        })
    }
}

/// Takes the warnings about unused defines, which have no place in the Yul, and puts them on the option.
fn warn_of_defines(input: &Input, warnings: &mut Vec<Diagnostic>, report: &mut Report) {
    for warning in warnings.extract_if(.., |warning| warning.code == "unused_define") {
        let mut defines = input.options.defines.iter();
        let define = defines.find(|(name, _)| warning.message.ends_with(&format!("`{name}`")));
        let place = Place::at(define.map_or_else(Span::call_site, |define| define.1));
        let help = warning.help.unwrap_or_default();
        report.warning(
            place,
            warning.code,
            &format!("{}\nhelp: {help}", warning.message),
        );
    }
}

/// The compiler takes any string for a constant's name. One that was not written by `extensions`
/// would stay zero.
fn check_constants(
    artifact: &Artifact,
    extensions: &Extensions,
    source: &Source,
    report: &mut Report,
) {
    let code = &artifact.bytecode;
    let words = code
        .constant_references
        .iter()
        .map(|it| (&it.name, &it.span));
    let data = code.data_references.iter().chain(&code.size_references);
    for (name, span) in words.chain(data.map(|it| (&it.name, &it.span))) {
        if extensions.constants.iter().all(|(known, _)| known != name) {
            let error =
                Diagnostic::error("extension_argument", *span, "this `const!` has no value")
                    .with_help(
                        "write `const!(EXPR)` with a Rust expression, and no comment before `(`",
                    );
            report.add(&[error], source, source);
        }
    }
}

fn check_links(input: &Input, symbols: &[Reference], source: &Source, report: &mut Report) {
    let links = &input.options.links;
    let is_linked = |symbol: &&Reference| links.iter().any(|link| link.symbol == symbol.name);
    let open: Vec<&Reference> = symbols.iter().filter(|s| !is_linked(s)).collect();
    let is_used = |name: &str| symbols.iter().any(|symbol| symbol.name == name);
    let unused: Vec<_> = links.iter().filter(|link| !is_used(&link.symbol)).collect();
    for link in &unused {
        let mut message = format!("no `linkersymbol` uses {:?}", link.symbol);
        if let Some(name) = nearest(&link.symbol, open.iter().map(|symbol| &symbol.name)) {
            message += &format!("\nhelp: did you mean {name:?}?");
        }
        report.warning(Place::at(link.span), UNUSED_LINK, &message);
    }
    if input.module.is_some() || input.options.has_broken_link {
        return;
    }
    for Reference { name, span, .. } in open {
        let help = match nearest(name, unused.iter().map(|link| &link.symbol)) {
            Some(similar) => format!("`#![link(…)]` names {similar:?}; spell both alike"),
            None => format!(
                "add `#![link({name:?} = ADDRESS)]`, or write a module and link its `ARTIFACT` at \
                 run time"
            ),
        };
        let message = format!("the library {name:?} has no address");
        let error = Diagnostic::error("unlinked_symbol", *span, message).with_help(help);
        report.add(&[error], source, source);
    }
}

fn nearest<'a>(name: &str, others: impl Iterator<Item = &'a String>) -> Option<&'a str> {
    yul_compiler::diagnostic::nearest_name(name, others.map(String::as_str))
}

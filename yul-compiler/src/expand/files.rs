//! Parses imported files, each once, and tells objects from libraries.

use std::rc::Rc;

use super::Expander;
use super::scope::{Binding, Bindings, Scope};
use crate::diagnostic::quoted_path;
use crate::source::{MAX_NESTING, MAX_SOURCE_BYTES, Sources};
use crate::syntax::tree::{Block, Import, Object, Statement, StatementKind};
use crate::syntax::{self, Names, too_deep};
use crate::{Diagnostic, Span};

/// The most text that expansion may copy. A library is copied once to be checked and once for each
/// object, and a few files that each import the next twice would double it again and again.
const MOST_COPIED_BYTES: usize = 4 * MAX_SOURCE_BYTES;

pub(super) struct Files {
    /// By index into [`Sources::files`]; `None` until a file is read.
    contents: Vec<Option<Content>>,
    /// The files that are being expanded, outermost first.
    pub open: Vec<usize>,
    /// Each library's index, in the order in which they were finished.
    pub libraries: Vec<usize>,
    copied_bytes: usize,
}

#[derive(Clone)]
pub(super) enum Content {
    /// As it was written, with its `abi` block.
    Object(Rc<Object>, Option<Span>),
    Library(Rc<Library>),
}

pub(super) struct Library {
    /// As they were written.
    pub functions: Vec<Statement>,
    /// What its functions can see.
    pub scope: Rc<Bindings>,
    /// What an importer gets, sorted by name.
    pub exports: Vec<(String, Binding)>,
    pub abi: Option<Span>,
    /// Whether one of its imports failed, so that it may lack names.
    pub is_incomplete: bool,
}

impl Files {
    pub fn new(sources: &Sources) -> Self {
        Self {
            contents: vec![None; sources.files().len()],
            open: vec![0],
            libraries: Vec::new(),
            copied_bytes: 0,
        }
    }

    pub fn library(&self, file: usize) -> Rc<Library> {
        match &self.contents[file] {
            Some(Content::Library(library)) => library.clone(),
            _ => unreachable!("only a finished library has bindings"),
        }
    }
}

impl Expander<'_, '_> {
    /// The index and the content of the file that `import` names, or `None` after an error.
    pub(super) fn open_import(&mut self, import: &Import) -> Option<(usize, Content)> {
        let (path, span) = (
            String::from_utf8_lossy(import.path.bytes()?),
            import.path.span,
        );
        self.findings.first_addition.get_or_insert(span);
        let found = self.sources.imported(span, &path);
        let file = found.map_err(|error| self.report(error)).ok()?;
        let index = self.sources.index_at(file.span.start);
        if let Some(start) = self.files.open.iter().position(|&open| open == index) {
            self.report(self.cycle(start, span));
            return None;
        } else if self.files.open.len() > MAX_NESTING {
            self.report(too_deep(span));
            return None;
        }
        if self.files.contents[index].is_none() {
            let content = self.read(index);
            self.files.contents[index] = Some(content);
        }
        Some((index, self.files.contents[index].clone()?))
    }

    fn cycle(&self, start: usize, span: Span) -> Diagnostic {
        let members = &self.files.open[start..];
        let name = |&file: &usize| quoted_path(&self.sources.files()[file].name);
        let names: Vec<String> = members.iter().chain(&members[..1]).map(name).collect();
        let message = format!("these imports form a cycle: {}", names.join(" -> "));
        Diagnostic::error("import_cycle", span, message)
            .with_help("move what the files need of each other into a library that they all import")
    }

    fn read(&mut self, index: usize) -> Content {
        let file = self.sources.files()[index].span;
        let all = &mut self.parsed;
        let names = std::mem::replace(&mut all.names, Names::new());
        let own = syntax::parse_file(self.sources.text(), file, names);
        all.names = own.names;
        all.errors.merge(own.errors);
        all.origins.merge(file.start, own.origins);
        all.is_well_nested &= own.is_well_nested;
        all.has_annotation |= own.has_annotation;
        all.has_bool_annotation |= own.has_bool_annotation;
        if own.root.name.is_some() {
            return Content::Object(Rc::new(own.root), own.abi);
        }
        self.files.open.push(index);
        let library = self.library(index, own.root.code, own.abi);
        self.files.open.pop();
        Content::Library(library)
    }

    /// Resolves a library's imports and constants. Its functions wait until an object needs them.
    pub(super) fn library(&mut self, file: usize, code: Block, abi: Option<Span>) -> Rc<Library> {
        let mut statements = code.statements;
        statements.retain(|statement| {
            // After a syntax error, a function's body may look like statements of the library.
            if !statement.kind.is_definition() && self.parsed.is_well_nested {
                let message = "a library holds only functions, constants and imports";
                self.report(
                    Diagnostic::error("statement_in_library", statement.span, message).with_help(
                        "move this statement into a function, or write `const` for `let`; \
                         code that is imported as a sub-object stands in `object \"Name\" { … }`",
                    ),
                );
            }
            statement.kind.is_definition()
        });
        let outer = std::mem::take(&mut self.scope);
        self.declare_definitions(&mut statements, Some(file));
        debug_assert!((statements.iter()).all(|it| matches!(it.kind, StatementKind::Function(_))));
        let own: Scope = std::mem::replace(&mut self.scope, outer);
        let is_incomplete = own.is_incomplete;
        let scope = own.into_bindings();
        let exported = scope.iter().filter(|(_, binding)| !binding.is_aliased);
        let mut exports: Vec<_> = exported.map(|(name, it)| (name.clone(), *it)).collect();
        exports.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let library = Rc::new(Library {
            functions: statements,
            scope: Rc::new(scope),
            exports,
            abi,
            is_incomplete,
        });
        self.files.contents[file] = Some(Content::Library(library.clone()));
        self.files.libraries.push(file);
        library
    }

    /// Counts `bytes` of text that are copied at `span`, and tells whether there was room.
    pub(super) fn may_copy(&mut self, bytes: usize, span: Span) -> bool {
        let had_room = self.files.copied_bytes <= MOST_COPIED_BYTES;
        self.files.copied_bytes += bytes;
        let has_room = self.files.copied_bytes <= MOST_COPIED_BYTES;
        if had_room && !has_room {
            let message = "with each import written out, the source is over the limit of 64 MiB";
            self.report(
                Diagnostic::error("source_too_large", span, message).with_help(
                    "each object has its own copy of what it imports; import less often",
                ),
            );
            // What is left out from here on would be reported as unknown.
            self.parsed.is_well_nested = false;
        }
        has_room
    }
}

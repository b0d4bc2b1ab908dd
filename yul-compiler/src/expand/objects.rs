//! Expands objects: their imported children, their data, and the library functions that they reach.

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Content;
use super::scope::{LibraryFunction, Scope, Target};
use super::{Expander, helpers};
use crate::diagnostic::quoted_path;
use crate::source::MAX_NESTING;
use crate::syntax::tree::{Block, Child, Import, Literal, LiteralKind};
use crate::syntax::tree::{Object, Provenance, Statement, StatementKind};
use crate::syntax::{NameId, too_deep};
use crate::{Diagnostic, Span};

/// What is gathered for one object's code.
#[derive(Default)]
pub(super) struct Unit {
    /// The `abi` block that applies to the code that is being expanded.
    pub abi: Option<Span>,
    /// `None` for a bare block.
    pub name: Option<Vec<u8>>,
    /// The name by which its code knows it, if `import … as` has given it another.
    pub written_name: Option<Vec<u8>>,
    /// Whether it is its file's outermost object.
    pub is_outermost: bool,
    /// Whether it is the block of all libraries, which is only checked.
    pub is_only_checked: bool,
    /// The library functions that it needs, in the order in which they were first named.
    pub needed: Vec<LibraryFunction>,
    /// Those that only a `debug!` has named so far.
    postponed: Vec<LibraryFunction>,
    is_needed: FxHashSet<LibraryFunction>,
    /// The one that a test harness is to call, with the name by which the harness knows it.
    entry: Option<(LibraryFunction, String)>,
    /// The functions that helpers have defined.
    pub generated: Vec<Statement>,
    pub generated_names: FxHashMap<String, NameId>,
}

impl Unit {
    pub fn need(&mut self, function: LibraryFunction) {
        if self.is_needed.insert(function) {
            self.needed.push(function);
        }
    }

    /// Puts off all but the first `count` functions until nothing else is needed. The order of
    /// functions bears on the bytes, and so a `debug!` must have no say in it.
    pub fn postpone_needed(&mut self, count: usize) {
        for function in self.needed.drain(count..) {
            self.is_needed.remove(&function);
            self.postponed.push(function);
        }
    }

    fn needed_at(&mut self, index: usize) -> Option<LibraryFunction> {
        while index == self.needed.len() {
            let function = self.postponed.pop()?;
            self.need(function);
        }
        Some(self.needed[index])
    }
}

impl Expander<'_, '_> {
    pub(super) fn root(&mut self, mut root: Object) -> Object {
        let abi = self.parsed.abi;
        let statements = &root.code.statements;
        // A block of nothing but plain functions is a valid program, and stays one.
        let is_library = root.name.is_none()
            && (self.parsed.lacks_braces
                || statements.iter().all(|it| it.kind.is_definition())
                    && (statements.iter())
                        .any(|it| !matches!(it.kind, StatementKind::Function(_))));
        if !is_library {
            self.object(&mut root, abi, 0, true);
            return root;
        }
        self.findings.is_library = true;
        let span = root.code.span;
        let library = self.library(0, root.code, abi);
        self.scope = Scope::of_library(&library);
        self.unit.abi = abi;
        self.keep_entry("object");
        let mut statements = Vec::new();
        self.finish_unit(&mut statements);
        Object::bare(Block { statements, span })
    }

    pub(super) fn all_libraries(&mut self) -> Option<Object> {
        self.files.libraries.first()?;
        self.unit.is_only_checked = true;
        let (mut statements, mut done) = (Vec::new(), 0);
        // An import inside a function may add another library.
        while let Some(&file) = self.files.libraries.get(done) {
            for index in 0..self.files.library(file).functions.len() {
                self.unit.need(LibraryFunction { file, index });
            }
            self.copy_needed(&mut statements);
            done += 1;
        }
        self.finish_unit(&mut statements);
        let span = Span::default();
        Some(Object::bare(Block { statements, span }))
    }

    fn object(&mut self, object: &mut Object, abi: Option<Span>, depth: usize, is_outermost: bool) {
        self.scope = Scope::default();
        (self.unit.abi, self.unit.is_outermost) = (abi, is_outermost);
        self.declare_definitions(&mut object.code.statements, None);
        let name = object.name.as_ref().and_then(Literal::bytes);
        self.unit.name = name.map(<[u8]>::to_vec);
        self.keep_entry(&String::from_utf8_lossy(name.unwrap_or(b"object")));
        self.statements(&mut object.code.statements);
        self.finish_unit(&mut object.code.statements);

        for child in &mut object.children {
            match child {
                Child::Object(inner) => self.object(inner, abi, depth + 1, false),
                Child::Data { value, .. } => self.data(value),
                Child::Import(import) => {
                    // Data without a name stands for a child that had an error.
                    let unknown = Literal::invalid(import.path.span);
                    *child = match self.imported_object(import, depth + 1) {
                        Some(imported) => Child::Object(imported),
                        None => Child::Data {
                            name: unknown.clone(),
                            value: unknown,
                        },
                    };
                }
            }
        }
    }

    fn imported_object(&mut self, import: &Import, depth: usize) -> Option<Object> {
        let span = import.path.span;
        let (index, content) = self.open_import(import)?;
        let file = &self.sources.files()[index];
        let Content::Object(written, abi) = content else {
            let message = format!("{} is a library, not an object", quoted_path(&file.name));
            self.report(
                Diagnostic::error("misplaced_import", span, message)
                    .with_help("move this import into each `code` block that uses it"),
            );
            return None;
        };
        if depth > MAX_NESTING {
            self.report(too_deep(span));
            return None;
        }
        self.may_copy(file.span.range().len(), span).then_some(())?;
        let mut object = Object::clone(&written);
        object.imported_at = Some(span);
        if let (Some(alias), Some(name)) = (import.alias, &mut object.name) {
            self.unit.written_name = name.bytes().map(<[u8]>::to_vec);
            name.kind = LiteralKind::String(self.text(alias).into());
        }
        self.files.open.push(index);
        self.object(&mut object, abi, depth, true);
        self.files.open.pop();
        Some(object)
    }

    fn data(&mut self, value: &mut Literal) {
        let (sources, span) = (self.sources, value.span);
        match &mut value.kind {
            LiteralKind::File(path) => {
                let found = sources.included(span, &String::from_utf8_lossy(path));
                let bytes = found.map_err(|error| self.report(error)).ok();
                let bytes = bytes.filter(|bytes| self.may_copy(bytes.len(), span));
                value.kind = LiteralKind::HexString(bytes.unwrap_or_default().to_vec());
            }
            LiteralKind::LateData(name, bytes) => *bytes = self.late_data(name, span),
            _ => {}
        }
    }

    /// Keeps the library function that a test harness is to call, if it is in scope.
    fn keep_entry(&mut self, object: &str) {
        let Some(entry) = self.settings.entry_function else {
            return;
        };
        let unqualified = entry
            .split_once(&format!("{object}."))
            .map(|(_, name)| name);
        for name in [Some(entry), unqualified].into_iter().flatten() {
            if let Some(Target::Function(_, Some(function))) =
                self.scope.get(name).map(|binding| binding.target)
            {
                self.unit.need(function);
                self.unit.entry = Some((function, name.to_owned()));
                return;
            }
        }
    }

    /// Adds the functions that the object's code needs beside its own.
    fn finish_unit(&mut self, code: &mut Vec<Statement>) {
        self.copy_needed(code);
        code.append(&mut self.unit.generated);
        helpers::finish_object(&mut self.context(), code);
        self.unit = Unit::default();
    }

    fn copy_needed(&mut self, statements: &mut Vec<Statement>) {
        let object_abi = self.unit.abi;
        let mut done = 0;
        while let Some(needed) = self.unit.needed_at(done) {
            done += 1;
            let library = self.files.library(needed.file);
            let written = &library.functions[needed.index];
            if !self.may_copy(written.span.range().len(), written.span) {
                break;
            }
            let mut statement = written.clone();
            self.scope = Scope::of_library(&library);
            self.unit.abi = library.abi.or(object_abi);
            self.statement(&mut statement);
            if let StatementKind::Function(function) = &mut statement.kind {
                function.provenance = Provenance::Imported;
                if let Some((_, name)) = self.unit.entry.take_if(|entry| entry.0 == needed) {
                    self.parsed.names.rename(function.name.id, name);
                    function.provenance = Provenance::Written;
                }
            }
            statements.push(statement);
        }
        self.unit.needed.clear();
        self.unit.abi = object_abi;
    }
}

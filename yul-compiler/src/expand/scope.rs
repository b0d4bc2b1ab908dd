//! What each name means at a place, and the clashes that imports and constants can cause.
//!
//! A clash between two plain declarations is left to `sema`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Expander;
use super::files::{Content, Library};
use crate::diagnostic::{quoted, quoted_path};
use crate::syntax::tree::{Import, Name, Statement, StatementKind};
use crate::{Diagnostic, Span};

/// What a binding counts as when copied text is measured.
const BINDING_BYTES: usize = 16;

pub(super) type Bindings = FxHashMap<String, Binding>;

/// A function that a helper may call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declared {
    /// Its name where it is defined.
    pub name: Name,
    pub parameters: usize,
    pub results: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct LibraryFunction {
    pub file: usize,
    /// Into [`Library::functions`].
    pub index: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Variable,
    Function(Declared, Option<LibraryFunction>),
    /// An index into the table of constants.
    Constant(usize),
    /// Two libraries pass on the name. This is where the second declares it.
    Ambiguous(Span),
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub target: Target,
    pub declared_at: Span,
    /// The path of the import that brought it into this file.
    pub imported_at: Option<Span>,
    /// Whether a library passes it on from one of its own imports. Any other declaration wins
    /// over such a name, so that a library can gain an import without breaking its users.
    pub is_passed_on: bool,
    /// Whether it came by `import … as`, which a library keeps to itself.
    pub is_aliased: bool,
}

impl Binding {
    fn own(target: Target, name: Name) -> Self {
        Self {
            target,
            declared_at: name.span,
            imported_at: None,
            is_passed_on: false,
            is_aliased: false,
        }
    }

    fn is_plain(&self) -> bool {
        self.imported_at.is_none() && !matches!(self.target, Target::Constant(_))
    }
}

#[derive(Default)]
pub(super) struct Scope {
    /// The top level of the library whose function is being expanded.
    library: Rc<Bindings>,
    visible: Bindings,
    /// Each change to `visible`, with the binding that it replaced.
    changes: Vec<(String, Option<Binding>)>,
    /// Whether an import failed, so that any unknown name may have been meant to come from it.
    pub is_incomplete: bool,
}

impl Scope {
    pub fn of_library(library: &Library) -> Self {
        Self {
            library: library.scope.clone(),
            is_incomplete: library.is_incomplete,
            ..Self::default()
        }
    }

    pub fn into_bindings(self) -> Bindings {
        self.visible
    }

    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.visible.get(name).or_else(|| self.library.get(name))
    }

    pub fn open(&self) -> usize {
        self.changes.len()
    }

    /// Forgets all that was declared since [`Self::open`] gave `mark`.
    pub fn close(&mut self, mark: usize) {
        for (name, replaced) in self.changes.drain(mark..).rev() {
            match replaced {
                Some(binding) => self.visible.insert(name, binding),
                None => self.visible.remove(&name),
            };
        }
    }

    fn insert(&mut self, name: String, binding: Binding) {
        let replaced = self.visible.insert(name.clone(), binding);
        self.changes.push((name, replaced));
    }
}

impl Expander<'_, '_> {
    /// Declares a block's functions, constants and imports, which are visible in all of it, and
    /// takes the last two out. `library` is the file, if the block is a library's top level.
    pub(super) fn declare_definitions(
        &mut self,
        statements: &mut Vec<Statement>,
        library: Option<usize>,
    ) {
        if !statements.iter().any(|it| it.kind.is_definition()) {
            return;
        }
        let (mark, mut constants) = (self.scope.open(), Vec::new());
        for Statement { kind, span } in std::mem::take(statements) {
            match kind {
                StatementKind::Import(import) => self.import_library(&import),
                StatementKind::Constant(constant) => {
                    let name = constant.name;
                    let index = self.add_constant(*constant);
                    self.declare(name, Target::Constant(index));
                    constants.push(index);
                }
                kind => {
                    if let StatementKind::Function(function) = &kind {
                        let declared = Declared {
                            name: function.name,
                            parameters: function.parameters.len(),
                            results: function.results.len(),
                        };
                        let index = statements.len();
                        let source = library.map(|file| LibraryFunction { file, index });
                        self.declare(function.name, Target::Function(declared, source));
                    }
                    statements.push(Statement { kind, span });
                }
            }
        }
        for index in constants {
            self.evaluate_constant(index);
        }
        for change in mark..self.scope.changes.len() {
            let binding = self.scope.visible[&self.scope.changes[change].0];
            let place = binding.imported_at.unwrap_or(binding.declared_at);
            if let Target::Constant(index) = binding.target
                && !binding.is_aliased
                && self.sources.index_at(place.start) == 0
            {
                self.publish(index);
            }
        }
    }

    pub(super) fn declare(&mut self, name: Name, target: Target) {
        self.bind(self.text(name).to_owned(), Binding::own(target, name));
    }

    fn import_library(&mut self, import: &Import) {
        let span = import.path.span;
        let library = match self.open_import(import) {
            Some((_, Content::Library(library))) => library,
            Some((file, Content::Object(..))) => {
                let name = quoted_path(&self.sources.files()[file].name);
                let message = format!("{name} holds an object, which cannot stand in code");
                self.scope.is_incomplete = true;
                return self.report(Diagnostic::error("misplaced_import", span, message).with_help(
                    "import it after the `code` block of an object, where it becomes a sub-object; \
                     put functions that both need into a library",
                ));
            }
            None => return self.scope.is_incomplete = true,
        };
        self.scope.is_incomplete |= library.is_incomplete;
        if !self.may_copy(library.exports.len() * BINDING_BYTES, span) {
            return;
        }
        let prefix = import.alias.map(|alias| format!("{}.", self.text(alias)));
        let is_standard = |span: Span| self.sources.file_at(span.start).is_standard;
        // The standard library keeps its names that start with `_` to itself, and may change them.
        let exports = library.exports.iter().filter(|(name, exported)| {
            !name.starts_with('_') || !is_standard(exported.declared_at) || is_standard(span)
        });
        for (name, exported) in Vec::from_iter(exports) {
            let name = format!("{}{name}", prefix.as_deref().unwrap_or_default());
            let is_constant = matches!(exported.target, Target::Constant(_));
            self.findings.spellings[usize::from(is_constant)].push(name.clone());
            let binding = Binding {
                imported_at: Some(span),
                is_passed_on: exported.imported_at.is_some(),
                is_aliased: prefix.is_some(),
                ..*exported
            };
            self.bind(name, binding);
        }
    }

    fn bind(&mut self, name: String, mut new: Binding) {
        match self.scope.get(&name).copied() {
            None => {}
            Some(old) if new.is_passed_on && !old.is_passed_on => return,
            // One declaration that is reached twice. That settles no doubt between two others.
            Some(old) if old.declared_at == new.declared_at => {
                let adds_nothing = new.is_passed_on && !matches!(new.target, Target::Ambiguous(_));
                new = if adds_nothing { old } else { new };
            }
            Some(old) if new.is_passed_on => new.target = Target::Ambiguous(old.declared_at),
            Some(old) if old.is_passed_on || old.is_plain() && new.is_plain() => {}
            Some(old) => {
                self.report(clash(&name, &old, &new));
                // `sema` knows the plain one, so uses of that cause no further errors.
                if old.is_plain() {
                    return;
                }
            }
        }
        self.scope.insert(name, new);
    }
}

fn clash(name: &str, old: &Binding, new: &Binding) -> Diagnostic {
    let name = quoted(name);
    let (message, help) = match (old.imported_at, new.imported_at) {
        (None, None) => (
            format!("{name} is already declared"),
            "rename one: a constant is visible in its whole block, and Yul does not allow shadowing",
        ),
        (Some(_), Some(_)) => (
            format!("two imported files declare {name}"),
            "import one of them under a name, as in `import \"file.yul\" as file`",
        ),
        _ => (
            format!("{name} is declared here and in an imported file"),
            "rename it, or import the file under a name, as in `import \"file.yul\" as file`",
        ),
    };
    // The error stands on the file's own declaration, if there is one.
    let (blamed, other) = match old.imported_at {
        None if new.imported_at.is_some() => (old, new),
        _ => (new, old),
    };
    let span = blamed.imported_at.unwrap_or(blamed.declared_at);
    let mut error = Diagnostic::error("name_clash", span, message).with_help(help);
    if blamed.imported_at.is_some() {
        error = error.with_note(blamed.declared_at, "one declaration is here");
    }
    error.with_note(other.declared_at, "the other declaration is here")
}

/// The error for a use at `span` of a name that two libraries pass on.
pub(super) fn ambiguous(name: &str, span: Span, declarations: [Span; 2]) -> Diagnostic {
    let message = format!("two indirectly imported files declare {}", quoted(name));
    Diagnostic::error("name_clash", span, message)
        .with_note(declarations[0], "one declaration is here")
        .with_note(declarations[1], "the other declaration is here")
        .with_help("import the file that you mean directly")
}

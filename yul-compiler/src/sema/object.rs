//! Checks objects: the names of their parts, paths into them, and their immutables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bitwise_not;
use super::checker::{Checker, CodeState};
use super::flow::{self, Load};
use super::tree::{Child, Code, Object};
use crate::diagnostic::quoted;
use crate::expand::Findings;
use crate::syntax::name_from_bytes;
use crate::syntax::tree::{self as syntax, LiteralKind};
use crate::{Diagnostic, Span};

/// What `datasize` and `dataoffset` can name in an object or, if it is empty, in a data section.
#[derive(Default)]
pub(super) struct NameTree {
    name: String,
    /// By index into the object's children.
    children: Vec<NameTree>,
    indices: FxHashMap<String, usize>,
    /// Whether a name in it had an error, so that any path may have been meant.
    has_error: bool,
}

/// A checked object, with what its parent needs to know of it.
struct Finished {
    object: Object,
    name_tree: NameTree,
    loads: Vec<Load>,
}

/// The error for a `loadimmutable` that is left in the outermost object's compiled code. A test
/// harness may be built from such code, so checking alone lets it pass.
pub(crate) fn outermost_immutable(name: &str, span: Span) -> Diagnostic {
    let name = quoted(name);
    let message = format!("nothing can set the immutable {name} in the outermost object");
    Diagnostic::error("immutable_not_set", span, message)
        .with_help("load it in a sub-object, whose parent calls `setimmutable` while deploying it")
}

/// The error for an immutable that two sub-objects load, at `span` and at `other`.
pub(crate) fn ambiguous_immutable(name: &str, span: Span, other: Span) -> Diagnostic {
    let message = format!("two sub-objects load the immutable {}", quoted(name));
    Diagnostic::error("ambiguous_immutable", span, message)
        .with_note(other, "the other loads it here")
        .with_help("rename one: `setimmutable` patches a single sub-object")
}

impl Checker<'_> {
    pub(super) fn program(&mut self, root: &syntax::Object, findings: &Findings) -> Object {
        for &constant in &findings.constants {
            if let Some(error) = self.reserved_name(constant) {
                self.report(error);
            }
        }
        let object = self.object(root).object;
        if let Some(libraries) = &findings.libraries {
            // What no object uses gives no warning, unless the library itself is being compiled.
            let warnings = std::mem::take(&mut self.warnings);
            self.is_in_libraries = true;
            self.object(libraries);
            if !findings.is_library {
                self.warnings = warnings;
            }
        }
        object
    }

    fn object(&mut self, written: &syntax::Object) -> Finished {
        let opening = written.code.span.start as usize;
        let (name, name_span) = match &written.name {
            Some(name) => (self.item_name(name), name.span),
            None => (Some("object".to_owned()), Span::new(opening, opening + 1)),
        };
        let mut name_tree = NameTree {
            has_error: name.is_none(),
            name: name.unwrap_or_default(),
            ..NameTree::default()
        };
        let (children, child_loads) = self.children(&written.children, &mut name_tree, name_span);

        self.code.name_tree = name_tree;
        let body = self.block(&written.code);
        self.note_late_declarations();
        let state = std::mem::take(&mut self.code);
        let CodeState {
            name_tree, usage, ..
        } = state;
        let code = Code {
            body,
            functions: state.functions,
            variables: state.variables,
        };
        if state.has_debug {
            self.check_debug_arguments(&code);
        }
        let mut loads = Vec::new();
        // With errors the tree has gaps, and what follows would report them again.
        if self.errors.is_empty() {
            let flow = flow::analyze(&code, &usage);
            self.warnings.unused_and_unreachable(&code, &usage, &flow);
            if !self.typing.is_typed {
                bitwise_not::find(&code, &flow.is_called, &mut self.warnings);
            }
            let set = (state.immutables_set.iter())
                .filter(|(_, function)| function.is_none_or(|id| flow.is_called[id.0 as usize]));
            self.check_immutables(&child_loads, &set.map(|(name, _)| name).collect());
            loads = flow.loads;
        }
        let late_data = written
            .children
            .iter()
            .enumerate()
            .filter_map(|(index, child)| {
                let syntax::Child::Data { value, .. } = child else {
                    return None;
                };
                match &value.kind {
                    LiteralKind::LateData(name, _) => Some((index, name.clone(), value.span)),
                    _ => None,
                }
            });
        let object = Object {
            name: name_tree.name.clone(),
            name_span,
            code,
            children,
            late_data: late_data.collect(),
        };
        Finished {
            object,
            name_tree,
            loads,
        }
    }

    /// Checks an object's children and enters them in its name tree. Also gives what each loads.
    fn children(
        &mut self,
        written: &[syntax::Child],
        name_tree: &mut NameTree,
        parent: Span,
    ) -> (Vec<Child>, Vec<Vec<Load>>) {
        let mut children = Vec::with_capacity(written.len());
        let mut spans = Vec::with_capacity(written.len());
        let mut loads = Vec::new();
        for (index, child) in written.iter().enumerate() {
            let (child, entry, span) = match child {
                syntax::Child::Object(object) => {
                    let finished = self.object(object);
                    let span = object.imported_at.unwrap_or(finished.object.name_span);
                    loads.push(finished.loads);
                    (Child::Object(finished.object), finished.name_tree, span)
                }
                syntax::Child::Data { name, value } => {
                    let entry = NameTree {
                        name: self.item_name(name).unwrap_or_default(),
                        ..NameTree::default()
                    };
                    let data = Child::Data {
                        name: entry.name.clone(),
                        bytes: match &value.kind {
                            LiteralKind::LateData(_, bytes) => bytes.clone(),
                            _ => value.bytes().unwrap_or_default().to_vec(),
                        },
                    };
                    (data, entry, name.span)
                }
                syntax::Child::Import(_) => unreachable!("imports have been expanded"),
            };
            spans.push(span);
            let first = *name_tree.indices.entry(entry.name.clone()).or_insert(index);
            if entry.name.is_empty() {
                name_tree.has_error = true;
            } else if first != index || entry.name == name_tree.name {
                let other = if first == index { parent } else { spans[first] };
                let message = format!("the name {} is already taken", quoted(&entry.name));
                let help = match &written[index] {
                    syntax::Child::Object(object) if object.imported_at.is_some() => {
                        "give the imported object another name, as in `import \"file.yul\" as Other`"
                    }
                    _ => "an object, its sub-objects and its data need distinct names",
                };
                self.report(
                    Diagnostic::error("duplicate_object", span, message)
                        .with_note(other, "it is used here")
                        .with_help(help),
                );
            }
            children.push(child);
            name_tree.children.push(entry);
        }
        (children, loads)
    }

    fn item_name(&mut self, literal: &syntax::Literal) -> Option<String> {
        let bytes = literal.bytes()?;
        if bytes.is_empty() {
            let message = "the name of an object or of data cannot be empty";
            self.report(Diagnostic::error("empty_name", literal.span, message));
            return None;
        }
        Some(name_from_bytes(bytes))
    }

    /// Resolves the argument of `datasize` or `dataoffset`.
    pub(super) fn data_path(&mut self, written: &[u8], span: Span) -> Option<Vec<usize>> {
        let written = name_from_bytes(written);
        let top = &self.code.name_tree;
        let mut path = Vec::new();
        if written == top.name && !written.contains('.') {
            return Some(path);
        }
        let mut name_tree = top;
        let missing = written.split('.').find(|part| {
            let index = name_tree.indices.get(*part);
            if let Some(&index) = index {
                path.push(index);
                name_tree = &name_tree.children[index];
            }
            index.is_none()
        });
        let Some(missing) = missing else {
            return Some(path);
        };
        if name_tree.has_error || self.errors.is_full() {
            return None;
        }
        let names = name_tree.children.iter().map(|child| child.name.as_str());
        let help = if written.ends_with(".metadata") {
            "`.metadata` cannot be reached from code".to_owned()
        } else if written == top.name || top.indices.contains_key(&written) {
            "a name with a dot cannot be reached, because a dot separates the parts of a path"
                .to_owned()
        } else if let Some(similar) = self.speller.nearest(missing, names) {
            format!("did you mean {}?", quoted(similar))
        } else {
            "code can name its own object, what that holds, and deeper parts as \"outer.inner\""
                .to_owned()
        };
        let message = format!("cannot find the object or data {}", quoted(&written));
        self.report(Diagnostic::error("unknown_object", span, message).with_help(help));
        None
    }

    /// `setimmutable` patches one sub-object's code, so each immutable that a sub-object loads must
    /// be set by its parent, and must belong to that sub-object alone.
    fn check_immutables(&mut self, children: &[Vec<Load>], set: &FxHashSet<&String>) {
        let mut owners = FxHashMap::default();
        for loads in children {
            let mut seen = FxHashSet::default();
            for load in loads.iter().filter(|load| seen.insert(&load.name)) {
                if !set.contains(&load.name) {
                    let name = quoted(&load.name);
                    let message = format!("the immutable {name} is loaded, but never set");
                    self.report(Diagnostic::error("immutable_not_set", load.span, message).with_help(
                        "call `setimmutable` with this name in the code of the enclosing object",
                    ));
                } else if let Some(other) = owners.insert(&load.name, load.span) {
                    self.report(ambiguous_immutable(&load.name, load.span, other));
                }
            }
        }
    }
}

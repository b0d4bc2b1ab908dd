//! Finds the function that a test harness is to call.

use crate::Diagnostic;
use crate::diagnostic::{nearest_name, quoted};
use crate::sema::tree::{Child, FunctionId, Object, Provenance};

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub object: &'a Object,
    pub function: FunctionId,
}

impl<'a> Entry<'a> {
    fn definition(self) -> &'a crate::sema::tree::Function {
        &self.object.code.functions[self.function.0 as usize]
    }

    pub fn parameters(self) -> usize {
        self.definition().parameters.len()
    }
}

/// `name` is a function's, after the names of any of the objects around it, as in
/// `Token.runtime.function`. The deployed object's function wins over others.
pub(super) fn find<'a>(root: &'a Object, name: &str) -> Result<Entry<'a>, Diagnostic> {
    let mut all = Vec::new();
    let mut open = vec![(root, String::new())];
    let mut found = Vec::new();
    while let Some((object, outer)) = open.pop() {
        let path = format!("{outer}.{}", object.name);
        for function in (0..object.code.functions.len() as u32).map(FunctionId) {
            let entry = Entry { object, function };
            let qualifier = name.strip_suffix(&entry.definition().name);
            let is_around = |objects: &str| path.ends_with(&format!(".{objects}"));
            if qualifier
                .is_some_and(|it| it.is_empty() || it.strip_suffix('.').is_some_and(is_around))
            {
                found.push(entry);
            }
            all.push(entry);
        }
        open.extend(
            object
                .children
                .iter()
                .rev()
                .filter_map(|child| match child {
                    Child::Object(object) => Some((object, path.clone())),
                    Child::Data { .. } => None,
                }),
        );
    }
    if let Some(Child::Object(runtime)) = root.deployed_child().map(|index| &root.children[index])
        && found
            .iter()
            .any(|entry| std::ptr::eq(entry.object, runtime))
    {
        found.retain(|entry| std::ptr::eq(entry.object, runtime));
    }
    // The function that is in scope under this name counts as written, even if it is a library's.
    let is_written = |entry: &Entry<'_>| entry.definition().provenance == Provenance::Written;
    if found.iter().any(is_written) {
        found.retain(is_written);
    }
    match found[..] {
        [entry] => Ok(entry),
        [] => {
            let error = Diagnostic::error(
                "unknown_entry",
                root.name_span,
                format!("there is no function {}", quoted(name)),
            );
            Err(
                match nearest_name(
                    name,
                    all.iter().map(|entry| entry.definition().name.as_str()),
                ) {
                    Some(nearest) => error.with_help(format!("did you mean {}?", quoted(nearest))),
                    None => error,
                },
            )
        }
        [first, second, ..] => {
            let help = if std::ptr::eq(first.object, second.object) {
                "rename one of them".to_owned()
            } else {
                format!(
                    "name its object too, as in {}",
                    quoted(&format!("{}.{name}", first.object.name))
                )
            };
            let message = format!("more than one function is named {}", quoted(name));
            Err(
                Diagnostic::error("ambiguous_entry", first.definition().name_span, message)
                    .with_note(second.definition().name_span, "this is another")
                    .with_help(help),
            )
        }
    }
}

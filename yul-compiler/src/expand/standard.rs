//! The libraries that ship with the compiler.

use crate::diagnostic::{nearest_name, quoted};
use crate::{Diagnostic, Span};

const LIBRARIES: [(&str, &str); 6] = [
    ("std/lock", include_str!("../../std/lock.yul")),
    ("std/math", include_str!("../../std/math.yul")),
    ("std/memory", include_str!("../../std/memory.yul")),
    ("std/signature", include_str!("../../std/signature.yul")),
    ("std/storage", include_str!("../../std/storage.yul")),
    ("std/token", include_str!("../../std/token.yul")),
];

/// The name and the text of the library that `path` names, if it starts with `std/`.
pub(super) fn find(path: &str) -> Option<Result<(&'static str, &'static str), Diagnostic>> {
    path.strip_prefix("std/")?;
    let wanted = path.strip_suffix(".yul").unwrap_or(path);
    let found = LIBRARIES.into_iter().find(|(name, _)| *name == wanted);
    Some(found.ok_or_else(|| {
        let names = LIBRARIES.map(|(name, _)| name);
        let short = names.map(|name| &name["std/".len()..]);
        let help = match nearest_name(&wanted["std/".len()..], short) {
            Some(name) => format!("did you mean \"std/{name}\"?"),
            None => format!(
                "it has `{}`; a directory of your own is \"./std/…\"",
                names.join("`, `")
            ),
        };
        let message = format!("the standard library has no {}", quoted(path));
        Diagnostic::error("missing_file", Span::default(), message).with_help(help)
    }))
}

//! Finds and reads an included file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use yul_compiler::source::{self, MAX_SOURCE_BYTES};

use crate::literal::string_value;
use crate::report::Place;
use crate::tokens::{comma_separated, flattened, macro_call};

/// The longest file that can decode to a source within the limit: UTF-32, with its mark.
const MAX_FILE_BYTES: u64 = 4 * (MAX_SOURCE_BYTES as u64 + 1);

pub(super) struct File {
    /// The path as messages and source maps give it.
    pub name: String,
    /// The path from the crate's manifest, which the file's imports are joined to.
    pub path: String,
    pub text: String,
    /// The expression that names it.
    pub place: Place,
    pub dependencies: TokenStream,
}

type Failure = (Place, String);

pub(super) fn read(arguments: &[TokenTree]) -> Result<File, Failure> {
    let place = Place::of(arguments);
    let mut parts = comma_separated(arguments);
    let (Some(expression), None) = (parts.next(), parts.next()) else {
        return Err(not_a_path(place));
    };
    let written = evaluate(expression)?;
    let path = std::path::absolute(in_crate(&written));
    let path = path.map_err(|error| (place, format!("cannot find `{written}`: {error}")))?;
    let Some(absolute) = path.to_str() else {
        return Err((place, format!("the path to `{written}` is not UTF-8")));
    };
    let name = display_name(&path, &written);
    let bytes = contents(&path).map_err(|error| {
        let message = match error.kind() {
            io::ErrorKind::NotFound if Path::new(&written).is_relative() => format!(
                "the file `{written}` does not exist\n\
                 help: the path is relative to the crate's `Cargo.toml`, so it is `{absolute}`"
            ),
            io::ErrorKind::NotFound => format!("the file `{written}` does not exist"),
            _ => format!("cannot read `{written}`: {error}"),
        };
        (place, message)
    })?;
    let decoded = source::decode(&bytes).map_err(|error| {
        let help = error.help.map(|help| format!("\nhelp: {help}"));
        let help = help.unwrap_or_default();
        (
            place,
            format!("cannot read `{name}`: {}{help}", error.message),
        )
    })?;
    // rustc tells cargo of each file that it includes and each variable that it reads.
    let dependencies = quote! {
        const _: (&[u8], &str) = (::core::include_bytes!(#absolute), #(#expression)*);
    };
    Ok(File {
        name,
        path: (Path::new(&written).strip_prefix(in_crate("")).ok())
            .and_then(Path::to_str)
            .unwrap_or(&written)
            .to_owned(),
        text: decoded.text,
        place,
        dependencies,
    })
}

pub(super) fn in_crate(path: &str) -> PathBuf {
    let base = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into());
    Path::new(&base).join(path)
}

pub(super) fn contents(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for ever.
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(io::Error::other("it is over the limit of 16 MiB of source"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Relative to where rustc runs, like the paths in its own messages.
pub(super) fn display_name(path: &Path, written: &str) -> String {
    let directory = std::env::current_dir().unwrap_or_else(|_| PathBuf::new());
    match path.strip_prefix(directory).ok().and_then(Path::to_str) {
        Some(relative) => relative.to_owned(),
        None => written.to_owned(),
    }
}

/// The value of a string literal, or of `concat!` and `env!` over such.
pub(crate) fn evaluate(expression: &[TokenTree]) -> Result<String, Failure> {
    let mut value = String::new();
    let mut open = vec![expression.to_vec()];
    while let Some(part) = open.pop() {
        let place = Place::of(&part);
        let arguments = |name| {
            let group = macro_call(&part, name).filter(|_| part.len() == 3)?;
            Some(flattened(group.stream()))
        };
        if let Some(arguments) = arguments("concat") {
            let parts: Vec<_> = comma_separated(&arguments).map(<[_]>::to_vec).collect();
            open.extend(parts.into_iter().rev());
        } else if let Some(arguments) = arguments("env") {
            let name = arguments.first().and_then(string_value);
            let name = name.ok_or_else(|| not_a_path(place))?;
            value += &std::env::var(&name)
                .map_err(|error| (place, format!("cannot read `{name}`: {error}")))?;
        } else {
            let literal = part.first().filter(|_| part.len() == 1);
            value += &literal.and_then(string_value).ok_or(not_a_path(place))?;
        }
    }
    Ok(value)
}

fn not_a_path(place: Place) -> Failure {
    let message = "expected the path of a Yul file\n\
         help: write a string literal, or `concat!` and `env!` of such";
    (place, message.to_owned())
}

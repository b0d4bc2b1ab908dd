//! `--link`: writes library addresses into files of hex.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use yul_compiler::inspect::hex;
use yul_compiler::source::{self};

use crate::arguments::Arguments;
use crate::console::{self, Failure};
use crate::files::Roots;
use crate::libraries::{self, ADDRESS_DIGITS, placeholder};

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let libraries = libraries::from_arguments(&arguments.libraries)?;
    let inputs = Roots::new(&arguments.paths)?.read_inputs(&arguments.files)?;

    // Every file is linked before the first is written, so that a bad one leaves all as they were.
    let mut linked = Vec::new();
    for (name, input) in &inputs {
        let decoded = source::decode(&input.bytes);
        let decoded = decoded.map_err(|error| format!("{name}: {}", error.message))?;
        linked.push(link(name, &decoded.text, &libraries)?);
    }
    for (input, text) in inputs.values().zip(linked) {
        match &input.path {
            Some(path) => replace(path, &text)
                .map_err(|error| format!("cannot write {path:?}, so it is unchanged: {error}"))?,
            None => console::print(&(text + "\n"))?,
        }
    }
    console::print("Linking completed.\n")
}

fn link(file: &str, text: &str, libraries: &BTreeMap<String, [u8; 20]>) -> Result<String, String> {
    let mut addresses = BTreeMap::new();
    let mut hints = Vec::new();
    for (name, address) in libraries {
        let hashed = placeholder(name);
        hints.push(format!("// {} -> {name}", hashed.trim_matches('_')));
        addresses.insert(hashed, hex(address));
        // Before 0.5 solc wrote the name itself, cut or padded.
        addresses.insert(format!("__{name:_<36.36}__"), hex(address));
    }

    let mut result = String::with_capacity(text.len());
    for (index, line) in text.split_inclusive('\n').enumerate() {
        // Comments and headings hold names, whose underscores start no placeholder.
        if line.starts_with("//") || line.starts_with("=======") {
            if !hints.iter().any(|hint| hint == line.trim_end()) {
                result.push_str(line);
            }
            continue;
        }
        let mut rest = line;
        while let Some(start) = rest.find('_') {
            let found = rest.get(start..start + ADDRESS_DIGITS);
            let Some(found) = found.filter(|it| it.starts_with("__") && it.ends_with("__")) else {
                let (row, column) = (index + 1, line.len() - rest.len() + start + 1);
                return Err(format!(
                    "{file}:{row}:{column}: this is no valid link reference; expected `__$`, \
                     34 hex digits and `$__`"
                ));
            };
            result.push_str(&rest[..start]);
            result.push_str(addresses.get(found).map_or(found, String::as_str));
            if !addresses.contains_key(found) {
                console::report(&format!(
                    "Reference {found:?} in file {file:?} still unresolved.\n"
                ));
            }
            rest = &rest[start + ADDRESS_DIGITS..];
        }
        result.push_str(rest);
    }
    result.truncate(result.trim_end_matches(['\r', '\n']).len());
    Ok(result)
}

/// Replaces a file whole or not at all, by renaming a complete copy over it.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    // A symbolic link stays one: its target is replaced.
    let path = path.canonicalize()?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let copy = path.with_file_name(format!(".yulc-{}.tmp", std::process::id()));
    let mut file = File::create_new(&copy)?;
    let outcome = (file.set_permissions(metadata.permissions()))
        .and_then(|()| file.write_all(text.as_bytes()))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&copy, &path));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(&copy);
    }
    outcome
}

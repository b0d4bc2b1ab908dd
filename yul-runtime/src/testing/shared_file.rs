//! Reads and changes a text file that other tests, in other processes too, may be changing.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::prelude::rust_2024::*;
use std::{env, format};

use alloy_primitives::{hex, keccak256};

use super::InputError;

/// Hands `change` the file's text, which is empty if there is no file, and writes what it gives.
pub(super) fn update(
    path: &Path,
    change: impl FnOnce(&str) -> Result<Option<String>, String>,
) -> Result<(), InputError> {
    let in_file = |why: String| InputError::new(format!("{}: {why}", path.display()));
    let failed = |error: io::Error| in_file(error.to_string());
    let path = fs::canonicalize(path)
        .or_else(|_| std::path::absolute(path))
        .map_err(failed)?;
    // The file itself cannot hold the lock, since it is replaced.
    let name = hex::encode(&keccak256(path.as_os_str().as_encoded_bytes())[..8]);
    let lock = env::temp_dir().join(format!("yul-{name}.lock"));
    let lock = File::options()
        .append(true)
        .create(true)
        .open(&lock)
        .or_else(|_| File::open(&lock));
    let lock = lock.map_err(failed)?;
    lock.lock().map_err(failed)?;

    let bytes = match fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        bytes => bytes.map_err(failed)?,
    };
    let text = yul_compiler::source::decode(&bytes)
        .map_err(|error| in_file(error.message))?
        .text;
    let Some(text) = change(&text).map_err(in_file)? else {
        return Ok(());
    };
    // A test that is killed leaves the old file or the new one, and never half of one.
    let fresh = path.with_file_name(format!(".yul-{name}.new"));
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(&fresh, text))
        .and_then(|()| fs::rename(&fresh, &path))
        .map_err(failed)
}

/// The lines that are not blank, trimmed, each with its number. They may end in LF, CRLF or CR.
pub(super) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text
        .trim_start_matches('\u{feff}')
        .lines()
        .flat_map(|line| line.split('\r'));
    (1..)
        .zip(lines.map(str::trim))
        .filter(|(_, line)| !line.is_empty())
}

//! Library addresses as people write them, and the placeholders that stand for them in hex.

use std::collections::BTreeMap;
use std::path::Path;

use tiny_keccak::{Hasher, Keccak};
use yul_compiler::{Bytecode, inspect::hex};

use crate::files;

/// The length of an address in hex, and so of a placeholder.
pub const ADDRESS_DIGITS: usize = 40;

/// The Keccak-256 hash, in hex.
pub fn hash(bytes: &[u8]) -> String {
    let mut digest = [0; 32];
    let mut hasher = Keccak::v256();
    hasher.update(bytes);
    hasher.finalize(&mut digest);
    hex(&digest)
}

/// solc's `__$…$__`.
pub fn placeholder(name: &str) -> String {
    format!("__${}$__", &hash(name.as_bytes())[..ADDRESS_DIGITS - 6])
}

/// The bytes in hex, with a placeholder for each library that has no address.
pub fn hex_with_placeholders(bytecode: &Bytecode) -> String {
    let mut text = hex(bytecode.unlinked_bytes());
    for reference in &bytecode.link_references {
        let placeholder = placeholder(&reference.name);
        for &offset in &reference.offsets {
            text.replace_range(2 * offset..2 * offset + ADDRESS_DIGITS, &placeholder);
        }
    }
    text
}

/// Reads `0x` and 40 hex digits.
pub fn parse_address(text: &str) -> Result<[u8; 20], String> {
    let Some(digits) = text.strip_prefix("0x") else {
        return Err("it does not start with `0x`".into());
    };
    let mut values = Vec::with_capacity(ADDRESS_DIGITS);
    for digit in digits.chars() {
        let value = digit.to_digit(16);
        values.push(value.ok_or_else(|| format!("{digit:?} is no hex digit"))? as u8);
    }
    if values.len() != ADDRESS_DIGITS {
        let count = values.len();
        return Err(format!("it has {count} digits, not {ADDRESS_DIGITS}"));
    }
    Ok(std::array::from_fn(|index| {
        values[2 * index] << 4 | values[2 * index + 1]
    }))
}

/// Reads the values of `--libraries`: each is a list of `name=address`, or a file that holds one.
pub fn from_arguments(values: &[String]) -> Result<BTreeMap<String, [u8; 20]>, String> {
    let mut libraries = BTreeMap::new();
    for value in values {
        let list = if Path::new(value).is_file() {
            let text = yul_compiler::source::decode(&files::read(Some(Path::new(value)))?);
            let text = text.map_err(|error| format!("{value:?}: {}", error.message))?;
            text.text
        } else {
            value.clone()
        };
        let entries = list.split(|c: char| c.is_whitespace() || c == ',');
        for entry in entries.filter(|entry| !entry.is_empty()) {
            // A colon is the older separator; names hold colons too.
            let Some((name, address)) = entry.split_once('=').or_else(|| entry.rsplit_once(':'))
            else {
                return Err(format!(
                    "--libraries: {entry:?} is neither a file nor `name=address`"
                ));
            };
            let address = parse_checked_address(address).map_err(|cause| {
                format!("--libraries: the address of {name:?} is invalid: {cause}")
            })?;
            if libraries.insert(name.to_owned(), address).is_some() {
                return Err(format!("--libraries: {name:?} is given more than once"));
            }
        }
    }
    Ok(libraries)
}

/// Reads an address that was typed: it is not zero, and mixed case is its EIP-55 checksum.
fn parse_checked_address(text: &str) -> Result<[u8; 20], String> {
    let address = parse_address(text)?;
    if address == [0; 20] {
        return Err("it is zero".into());
    }
    let lower = hex(&address);
    let checksummed: String = (lower.chars().zip(hash(lower.as_bytes()).chars()))
        .map(|(digit, nibble)| match nibble {
            '0'..='7' => digit,
            _ => digit.to_ascii_uppercase(),
        })
        .collect();
    let digits = &text[2..];
    if digits == lower || digits == lower.to_uppercase() || digits == checksummed {
        Ok(address)
    } else {
        Err(format!("its checksum is wrong; expected 0x{checksummed}"))
    }
}

//! Shows the arguments of a call or an error to a reader, given only its signature as text.
//!
//! alloy's decoders need the types at compile time. Nothing that is read here is used as a value.

use std::format;
use std::prelude::rust_2024::*;

use alloy_primitives::{Address, I256, U256, hex};

use super::directory::Directory;

/// Longer arrays are cut, so that a message stays readable and a false length costs no time.
const SHOWN_ELEMENTS: usize = 8;
/// Longer byte strings are cut: room for a selector and two words.
const SHOWN_BYTES: usize = 68;

/// `f(to: alice, 5)` for `f(address,uint256)`; `None` if `data` does not fit the signature.
pub(super) fn describe(
    signature: &str,
    names: &[String],
    data: &[u8],
    directory: &Directory,
) -> Option<String> {
    let (name, types) = signature.split_at(signature.find('(')?);
    let values = sequence(components(types)?, data, directory)?;
    Some(format!("{name}({})", list(values, names)))
}

/// `to: alice, 5`
pub(super) fn list(mut values: Vec<String>, names: &[String]) -> String {
    for (value, name) in values.iter_mut().zip(names) {
        if !name.is_empty() {
            *value = format!("{name}: {value}");
        }
    }
    values.join(", ")
}

/// A word of no known type: the name of an account, or a number.
pub(super) fn word(word: U256, directory: &Directory) -> String {
    // A low address is more likely an amount.
    let is_address = (129..=160).contains(&word.bit_len());
    let name = is_address.then(|| directory.known_name(Address::from_word(word.into())));
    name.flatten().unwrap_or_else(|| number(word))
}

pub(super) fn bytes(bytes: &[u8]) -> String {
    match bytes
        .get(..SHOWN_BYTES)
        .filter(|shown| shown.len() < bytes.len())
    {
        Some(shown) => format!("{}… ({} bytes)", hex::encode_prefixed(shown), bytes.len()),
        None => hex::encode_prefixed(bytes),
    }
}

/// Decimal for what may be an amount, hexadecimal for what is more likely a hash or a mask.
pub(super) fn number(word: U256) -> String {
    if word.bit_len() <= 128 {
        word.to_string()
    } else {
        format!("{word:#x}")
    }
}

/// The types within a tuple type.
pub(super) fn components(tuple: &str) -> Option<Vec<&str>> {
    let mut depth = 0;
    let inner = tuple.strip_prefix('(')?.strip_suffix(')')?;
    let types = inner.split_terminator(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    });
    Some(types.collect())
}

/// An array type's element type and, if it is fixed, its length.
fn array(kind: &str) -> Option<(&str, Option<usize>)> {
    let (element, length) = kind.strip_suffix(']')?.rsplit_once('[')?;
    Some((element, length.parse().ok()))
}

/// An indexed argument of an event. Only a type of one word stands there as it is.
pub(super) fn topic(kind: &str, topic: &[u8; 32], directory: &Directory) -> String {
    let is_hashed = static_size(kind).is_none() || kind.ends_with([']', ')']);
    let shown = (!is_hashed).then(|| value(kind, topic, directory));
    shown
        .flatten()
        .unwrap_or_else(|| hex::encode_prefixed(topic))
}

/// `None` for a dynamic type.
fn static_size(kind: &str) -> Option<usize> {
    if let Some((element, length)) = array(kind) {
        static_size(element)?.checked_mul(length?)
    } else if let Some(types) = components(kind) {
        types.into_iter().map(static_size).sum()
    } else {
        (kind != "bytes" && kind != "string").then_some(32)
    }
}

fn first_word(data: &[u8]) -> Option<U256> {
    data.first_chunk::<32>().copied().map(U256::from_be_bytes)
}

fn first_length(data: &[u8]) -> Option<usize> {
    first_word(data)?.try_into().ok()
}

pub(super) fn sequence<'a>(
    types: impl IntoIterator<Item = &'a str>,
    data: &[u8],
    directory: &Directory,
) -> Option<Vec<String>> {
    let mut head = data;
    let mut values = Vec::new();
    for kind in types {
        let (start, size) = match static_size(kind) {
            Some(size) => (head, size),
            None => (data.get(first_length(head)?..)?, 32),
        };
        values.push(value(kind, start, directory)?);
        head = head.get(size..)?;
    }
    Some(values)
}

fn value(kind: &str, data: &[u8], directory: &Directory) -> Option<String> {
    if let Some((element, length)) = array(kind) {
        let (length, data) = match length {
            Some(length) => (length, data),
            None => (first_length(data)?, &data[32..]),
        };
        let shown = std::iter::repeat_n(element, length.min(SHOWN_ELEMENTS));
        let mut values = sequence(shown, data, directory)?;
        if length > SHOWN_ELEMENTS {
            values.push(format!("… {length} in all"));
        }
        return Some(format!("[{}]", values.join(", ")));
    }
    if let Some(types) = components(kind) {
        return Some(format!(
            "({})",
            sequence(types, data, directory)?.join(", ")
        ));
    }
    let word = first_word(data)?;
    let contents = || data[32..].get(..first_length(data)?);
    Some(match kind {
        "string" => format!("{:?}", String::from_utf8_lossy(contents()?)),
        "bytes" => bytes(contents()?),
        "address" if word.bit_len() <= 160 => directory.name(Address::from_word(word.into())),
        "bool" if word.bit_len() <= 1 => word.bit(0).to_string(),
        _ if kind.starts_with("int") => I256::from_raw(word).to_string(),
        _ => match kind.strip_prefix("bytes") {
            Some(length) => hex::encode_prefixed(data.get(..length.parse().ok()?)?),
            None => number(word),
        },
    })
}

#[cfg(test)]
mod tests {
    use alloy_primitives::{Bytes, FixedBytes};
    use alloy_sol_types::SolValue;
    use std::vec;

    use super::*;

    #[test]
    fn shows_nested_and_dynamic_values_as_alloy_encodes_them() {
        let mut directory = Directory::default();
        let alice = Address::repeat_byte(0xa1);
        directory.names.insert_mut(alice, "alice".into());
        let data = (
            [(alice, true), (alice, false)],
            vec![("a\"b".to_owned(), -3_i32)],
            Bytes::from([1, 2]),
            FixedBytes([0xab, 0xcd]),
            vec![7_u64; 9],
        )
            .abi_encode_params();
        let signature = "E((address,bool)[2],(string,int32)[],bytes,bytes2,uint64[])";
        assert_eq!(
            describe(signature, &["pairs".into(), "".into()], &data, &directory).unwrap(),
            r#"E(pairs: [(alice, true), (alice, false)], [("a\"b", -3)], 0x0102, 0xabcd, [7, 7, 7, 7, 7, 7, 7, 7, … 9 in all])"#
        );
    }

    #[test]
    fn refuses_data_that_is_cut_or_points_outside() {
        let directory = Directory::default();
        let data = ("text".to_owned(),).abi_encode_params();
        for length in 0..68 {
            assert_eq!(
                describe("E(string)", &[], &data[..length], &directory),
                None
            );
        }
        assert_eq!(describe("E(bytes[])", &[], &[0xff; 64], &directory), None);
        assert_eq!(describe("E()", &[], &[], &directory).unwrap(), "E()");
    }
}

//! Checks that a signature is in the ABI's canonical form.
//!
//! Any other spelling hashes to a selector that no caller sends, and nothing later would notice.

use crate::diagnostic::quoted;

/// Why a signature is not canonical.
pub(super) struct NotCanonical {
    pub message: String,
    pub help: String,
}

const FORM: &str = "write the name and the types only, as in `transfer(address,uint256)`";

/// What the last piece of a parameter list was.
#[derive(Clone, Copy, PartialEq)]
enum After {
    Opening,
    Comma,
    Type,
}

fn not_canonical(message: impl Into<String>, help: impl Into<String>) -> Result<(), NotCanonical> {
    Err(NotCanonical {
        message: message.into(),
        help: help.into(),
    })
}

fn split_word(text: &str) -> (&str, &str) {
    let is_outside = |c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '$';
    text.split_at(text.find(is_outside).unwrap_or(text.len()))
}

pub(super) fn check(signature: &str) -> Result<(), NotCanonical> {
    if signature.contains(char::is_whitespace) {
        return not_canonical("a signature holds no spaces and no parameter names", FORM);
    }
    let (name, rest) = split_word(signature);
    if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) {
        return not_canonical("a signature starts with a name", FORM);
    }
    let Some(mut rest) = rest.strip_prefix('(') else {
        return not_canonical(
            "a signature has its types in parentheses after the name",
            FORM,
        );
    };
    let (mut depth, mut after) = (1usize, After::Opening);
    while depth > 0 {
        let (word, tail) = split_word(rest);
        if !word.is_empty() && after != After::Type {
            check_type(word)?;
            (rest, after) = (tail, After::Type);
            continue;
        }
        let mut length = 1;
        after = match (rest.chars().next(), after) {
            (Some('('), After::Opening | After::Comma) => {
                depth += 1;
                After::Opening
            }
            (Some(')'), After::Opening | After::Type) => {
                depth -= 1;
                After::Type
            }
            (Some(','), After::Type) => After::Comma,
            (Some('['), After::Type) => {
                let (size, tail) = split_word(&rest[1..]);
                if !tail.starts_with(']') || !(size.is_empty() || number(size).is_some()) {
                    return not_canonical("this signature has a malformed array type", FORM);
                }
                length = size.len() + 2;
                After::Type
            }
            (None, _) => return not_canonical("this signature lacks a `)`", FORM),
            (Some(_), _) => {
                return not_canonical(
                    format!("this signature is malformed at {}", quoted(rest)),
                    FORM,
                );
            }
        };
        rest = &rest[length..];
    }
    if rest.is_empty() {
        return Ok(());
    }
    not_canonical("a signature ends after its parameters", FORM)
}

/// A decimal number without leading zeros.
fn number(digits: &str) -> Option<u128> {
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    digits.parse().ok().filter(|_| !is_padded)
}

fn check_type(name: &str) -> Result<(), NotCanonical> {
    let is_width = |digits| number(digits).is_some_and(|n| n % 8 == 0 && (8..=256).contains(&n));
    let (family, size) = name.split_at(
        name.find(|c: char| c.is_ascii_digit())
            .unwrap_or(name.len()),
    );
    let is_canonical = match family {
        "address" | "bool" | "string" | "function" => size.is_empty(),
        "bytes" => size.is_empty() || number(size).is_some_and(|n| (1..=32).contains(&n)),
        "uint" | "int" => is_width(size),
        "fixed" | "ufixed" => size.split_once('x').is_some_and(|(bits, decimals)| {
            is_width(bits) && number(decimals).is_some_and(|n| n <= 80)
        }),
        _ => false,
    };
    if is_canonical {
        return Ok(());
    }
    let help = match name {
        "uint" | "int" => format!("write `{name}256`"),
        "fixed" | "ufixed" => format!("write `{name}128x18`"),
        "byte" => "write `bytes1`".to_owned(),
        _ => "a struct is its fields' types in parentheses, an enum is `uint8` and a contract is \
              `address`; `keccak!` hashes any text"
            .to_owned(),
    };
    not_canonical(
        format!("{} is not a canonical ABI type", quoted(name)),
        help,
    )
}

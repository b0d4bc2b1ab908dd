//! Reads the values of numbers and strings.

use super::stray;
use crate::diagnostic::FIRST_STAND_IN;
use crate::diagnostic::quoted;
use crate::evm::word::from_u64;
use crate::{Diagnostic, Span, U256};

type Outcome<T> = Result<T, Box<Diagnostic>>;

fn hex_digit(byte: u8) -> Option<u8> {
    match byte {
        b'0'..=b'9' => Some(byte - b'0'),
        b'a'..=b'f' => Some(byte - b'a' + 10),
        b'A'..=b'F' => Some(byte - b'A' + 10),
        _ => None,
    }
}

/// The value of a number token.
pub(super) fn number(source: &str, span: Span) -> Outcome<U256> {
    let text = span.text(source);
    let value = match text.as_bytes() {
        [b'0', b'x', digits @ ..] => hexadecimal(digits),
        [b'0', _, ..] => None,
        digits => decimal(digits),
    };
    match value {
        Some(value) => Ok(value),
        None => Err(Box::new(invalid_number(text, span))),
    }
}

fn hexadecimal(digits: &[u8]) -> Option<U256> {
    let mut limbs = [0u64; 4];
    let mut place = 0;
    while place < digits.len() {
        let digit = hex_digit(digits[digits.len() - 1 - place])?;
        if place < 64 {
            limbs[place / 16] |= (digit as u64) << (place % 16 * 4);
        } else if digit != 0 {
            return None;
        }
        place += 1;
    }
    (place > 0).then_some(U256::from_limbs(limbs))
}

fn decimal(digits: &[u8]) -> Option<U256> {
    if let [digit @ b'0'..=b'9'] = digits {
        return Some(from_u64((digit - b'0') as u64));
    }
    let mut limbs = [0u64; 4];
    let mut rest = digits;
    while let [digit, tail @ ..] = rest {
        let b'0'..=b'9' = digit else { return None };
        let mut carry = (*digit - b'0') as u128;
        let mut index = 0;
        while index < 4 {
            carry += limbs[index] as u128 * 10;
            limbs[index] = carry as u64;
            carry >>= 64;
            index += 1;
        }
        if carry != 0 {
            return None;
        }
        rest = tail;
    }
    Some(U256::from_limbs(limbs))
}

fn invalid_number(text: &str, span: Span) -> Diagnostic {
    let is_decimal = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    let hex_digits = text.strip_prefix("0x");
    let is_hex = hex_digits
        .is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_hexdigit()));
    if is_hex || (is_decimal(text) && !text.starts_with('0')) {
        return Diagnostic::error("number_too_large", span, "this number exceeds 256 bits")
            .with_help("the largest word is 2**256 - 1, which is `not(0)`");
    }
    let help = if is_decimal(text) {
        "remove the leading zeros: Yul has no octal numbers"
    } else if text.contains('_') {
        "remove the `_`: Yul has no digit separators"
    } else if text.starts_with("0X") {
        "write the prefix as `0x`"
    } else if hex_digits.is_some() {
        "`0x` is followed by one or more of the digits 0-9, a-f and A-F"
    } else if text.contains('.') {
        "Yul has whole numbers only"
    } else if text.split(['e', 'E']).all(is_decimal) {
        "Yul has no exponents: write the digits out, or use `exp(10, n)`"
    } else {
        "a number is decimal, or hexadecimal after `0x`; a name cannot start with a digit"
    };
    let message = format!("{} is not a valid number", quoted(text));
    Diagnostic::error("invalid_number", span, message).with_help(help)
}

/// How many of the bytes after a backslash cannot end the string.
pub(super) fn escaped_length(rest: &[u8]) -> usize {
    match rest {
        [b'\r', b'\n', ..] => 2,
        [] => 0,
        _ => 1,
    }
}

/// The bytes of a string token.
pub(super) fn string(source: &str, span: Span) -> Outcome<Vec<u8>> {
    string_up_to(b'~', source, span)
}

/// The bytes of a string that names a file. It is no part of the code, so it may be any text.
pub(super) fn path(source: &str, span: Span) -> Outcome<Vec<u8>> {
    string_up_to(u8::MAX, source, span)
}

fn string_up_to(highest: u8, source: &str, span: Span) -> Outcome<Vec<u8>> {
    let end = span.end as usize - 1;
    let bytes = &source.as_bytes()[..end];
    let mut position = span.start as usize + 1;
    let mut value = Vec::with_capacity(end - position);
    while position < end {
        match bytes[position] {
            b'\\' => match escape(&bytes[position + 1..], &mut value) {
                Some(length) => position += 1 + length,
                None => return Err(Box::new(invalid_escape(&source[..end], position))),
            },
            byte @ b' '.. if byte <= highest => {
                value.push(byte);
                position += 1;
            }
            _ => return Err(Box::new(unprintable(source, position))),
        }
    }
    Ok(value)
}

/// Appends what follows a backslash to `value`, and gives the number of bytes read.
fn escape(rest: &[u8], value: &mut Vec<u8>) -> Option<usize> {
    let code = |count: usize| {
        let mut digits = rest.get(1..=count)?.iter();
        digits.try_fold(0, |code, &byte| Some(code << 4 | hex_digit(byte)? as u16))
    };
    match rest.first()? {
        byte @ (b'\\' | b'"' | b'\'') => value.push(*byte),
        b'n' => value.push(b'\n'),
        b'r' => value.push(b'\r'),
        b't' => value.push(b'\t'),
        b'\n' | b'\r' => return Some(escaped_length(rest)),
        b'x' => {
            value.push(code(2)? as u8);
            return Some(3);
        }
        b'u' => {
            // Not through `char`: solc encodes a surrogate like any other code point.
            let code = code(4)?;
            let tail = |shift: u16| 0x80 | (code >> shift & 0x3f) as u8;
            match code {
                0..0x80 => value.push(code as u8),
                0x80..0x800 => value.extend([0xc0 | (code >> 6) as u8, tail(0)]),
                _ => value.extend([0xe0 | (code >> 12) as u8, tail(6), tail(0)]),
            }
            return Some(5);
        }
        _ => return None,
    }
    Some(1)
}

fn invalid_escape(source: &str, backslash: usize) -> Diagnostic {
    let letter = source[backslash + 1..].chars().next();
    let span = Span::new(backslash, backslash + 1 + letter.map_or(0, char::len_utf8));
    let help = match letter {
        Some('x') => r"`\x` takes exactly two hex digits, as in `\x0a`",
        Some('u') => r"`\u` takes exactly four hex digits, as in `\u00e9`",
        _ => r#"the escapes are `\\`, `\"`, `\'`, `\n`, `\r`, `\t`, `\xNN` and `\uNNNN`"#,
    };
    let message = format!("{} is not a valid escape", quoted(span.text(source)));
    Diagnostic::error("invalid_escape", span, message).with_help(help)
}

/// The bytes of such a character would depend on how the file was saved.
fn unprintable(source: &str, position: usize) -> Diagnostic {
    let character = source[position..].chars().next().unwrap_or('\0');
    let mut buffer = [0; 4];
    let utf8 = character.encode_utf8(&mut buffer).bytes();
    let escapes: String = utf8.map(|byte| format!(r"\x{byte:02x}")).collect();
    let (what, _) = stray::describe(character);
    Diagnostic::error(
        "invalid_string_character",
        Span::new(position, position + character.len_utf8()),
        format!("a string can hold only printable ASCII, not {what}"),
    )
    .with_help(format!("write `{escapes}` for its UTF-8 bytes"))
}

/// The bytes of a hex string token.
pub(super) fn hex_string(source: &str, span: Span) -> Outcome<Vec<u8>> {
    let text = span.text(source)["hex".len()..].trim_start();
    let mut rest = &text.as_bytes()[1..text.len() - 1];
    let mut value = Vec::with_capacity(rest.len() / 2);
    while !rest.is_empty() {
        if let [b'_', tail @ ..] = rest
            && !value.is_empty()
            && !tail.is_empty()
        {
            rest = tail;
        }
        if let [high, low, tail @ ..] = rest
            && let (Some(high), Some(low)) = (hex_digit(*high), hex_digit(*low))
        {
            value.push(high << 4 | low);
            rest = tail;
        } else {
            return Err(Box::new(invalid_hex_string(&text[1..text.len() - 1], span)));
        }
    }
    Ok(value)
}

fn invalid_hex_string(digits: &str, span: Span) -> Diagnostic {
    let foreign = digits.matches(|c: char| !c.is_ascii_hexdigit() && c != '_');
    let (message, help) = match { foreign }.next() {
        Some(_) if digits.starts_with("0x") => {
            ("a hex string has no `0x`".to_owned(), "remove the prefix")
        }
        Some(character) => (
            format!("{} is not a hex digit", quoted(character)),
            "a hex string holds pairs of the digits 0-9, a-f and A-F",
        ),
        None if digits.bytes().filter(u8::is_ascii_hexdigit).count() % 2 == 1 => (
            "this hex string has an odd number of digits".to_owned(),
            "each byte takes two digits",
        ),
        None => (
            "this hex string has a misplaced `_`".to_owned(),
            "a single `_` may stand between two bytes",
        ),
    };
    Diagnostic::error("invalid_hex_string", span, message).with_help(help)
}

/// The name of an object, an immutable, a library or a constant, as text.
///
/// Escapes can spell bytes that are not UTF-8. Each becomes one of Unicode's last 256 code points,
/// and so does each byte of those code points themselves, so that distinct names stay distinct.
pub(crate) fn name_from_bytes(bytes: &[u8]) -> String {
    let stand_in = |&byte: &u8| char::from_u32(FIRST_STAND_IN + u32::from(byte));
    let mut name = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if (character as u32) < FIRST_STAND_IN {
                name.push(character);
            } else {
                name.extend(character.to_string().as_bytes().iter().filter_map(stand_in));
            }
        }
        name.extend(chunk.invalid().iter().filter_map(stand_in));
    }
    name
}

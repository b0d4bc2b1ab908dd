//! Shows the name of an object, an immutable, a library or a constant.

/// In a name, a byte that is not UTF-8 stands as this code point plus the byte.
pub(crate) const FIRST_STAND_IN: u32 = 0x10_ff00;

/// `name` as the source spells it, where it has bytes that are not UTF-8: `\xff` for each.
pub fn readable_name(name: &str) -> String {
    escaped(name, String::from)
}

/// The same in double quotes, with quotes and control characters escaped.
pub(crate) fn quoted_name(name: &str) -> String {
    let escape = |character: char| match character {
        '\'' => character.into(),
        _ => character.escape_debug().to_string(),
    };
    format!("\"{}\"", escaped(name, escape))
}

fn escaped(name: &str, escape: impl Fn(char) -> String) -> String {
    let shown = |character: char| match u32::from(character).checked_sub(FIRST_STAND_IN) {
        Some(byte) => format!("\\x{byte:02x}"),
        None => escape(character),
    };
    name.chars().map(shown).collect()
}

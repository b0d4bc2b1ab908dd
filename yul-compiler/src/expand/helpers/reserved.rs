//! The names that an ABI may have and a Yul function may not.

use crate::evm::Opcode;

/// Beside the opcodes: the keywords, the other builtins, and the instructions that Yul hides.
const WORDS: &str = "break case continue default false for function hex if leave let switch true \
    datacopy dataoffset datasize linkersymbol loadimmutable memoryguard setimmutable \
    jump jumpdest jumpi";

/// `name`, with a `_` after it if Yul reserves it on any fork.
pub(super) fn unreserved(name: &str) -> String {
    let is_numbered = |prefix: &str, mut range: std::ops::RangeInclusive<u8>| {
        let number = name.strip_prefix(prefix);
        number.is_some_and(|number| range.any(|it| it.to_string() == number))
    };
    let is_reserved = Opcode::from_name(name).is_some()
        || WORDS.split(' ').any(|word| word == name)
        || is_numbered("push", 0..=32)
        || is_numbered("dup", 1..=16)
        || is_numbered("swap", 1..=16);
    match name {
        // Yul reserves all that starts so, whatever follows.
        _ if name.starts_with("verbatim") => format!("_{name}"),
        _ if is_reserved => format!("{name}_"),
        _ => name.to_owned(),
    }
}

//! Values from outside the source, for constants and for `const!`.

use std::collections::{BTreeMap, BTreeSet};

use super::Expander;
use crate::diagnostic::{nearest_name, quoted};
use crate::syntax::parse_literal;
use crate::syntax::tree::{LiteralKind, Name};
use crate::{Diagnostic, Span, U256};

/// The value of each `const!` that a define names. They are filled in after compiling, as Rust's
/// are, so that both give the same bytes.
#[derive(Default)]
pub(crate) struct LateValues {
    pub words: BTreeMap<String, U256>,
    pub data: BTreeMap<String, Vec<u8>>,
    /// The names of the words that no define gives.
    pub open_words: BTreeSet<String>,
    /// Likewise for data.
    pub open_data: BTreeSet<String>,
}

impl<'s> Expander<'_, 's> {
    /// The value that replaces that of the constant `name`: `Some(None)` after an error.
    pub(super) fn defined_constant(&mut self, name: Name) -> Option<Option<LiteralKind>> {
        if self.sources.file_at(name.span.start).is_standard {
            return None;
        }
        let text = self.text(name).to_owned();
        let value = self.define(&text)?;
        Some(self.checked(&text, name.span, word_literal(value)))
    }

    pub(super) fn late_word(&mut self, name: &str, width: u8, span: Span) {
        let Some(text) = self.late_define(name) else {
            self.findings.late_values.open_words.insert(name.to_owned());
            return;
        };
        let bits = 8 * usize::from(width);
        let value = word_literal(text).and_then(|kind| match kind.word() {
            Some(word) if word.bit_len() <= bits => Ok(word),
            _ => Err(format!("{} does not fit in a `u{bits}`", quoted(text))),
        });
        if let Some(word) = self.checked(name, span, value) {
            (self.findings.late_values.words).insert(name.to_owned(), word);
        }
    }

    /// The bytes of `data "…" const!(name)`; none if they are not given.
    pub(super) fn late_data(&mut self, name: &str, span: Span) -> Vec<u8> {
        let Some(text) = self.late_define(name) else {
            self.findings.late_values.open_data.insert(name.to_owned());
            return Vec::new();
        };
        let bytes = self.checked(name, span, data_literal(text));
        let bytes = bytes.filter(|bytes| self.may_copy(bytes.len(), span));
        let bytes = bytes.unwrap_or_default();
        (self.findings.late_values.data).insert(name.to_owned(), bytes.clone());
        bytes
    }

    /// The key `const!(NAME)` leaves a constant of the same name alone.
    fn late_define(&mut self, name: &str) -> Option<&'s str> {
        (self.define(&format!("const!({name})"))).or_else(|| self.define(name))
    }

    fn define(&mut self, name: &str) -> Option<&'s str> {
        let value = self.settings.defines.get(name)?;
        self.defines_used.insert(name.to_owned());
        Some(value.trim())
    }

    fn checked<T>(&mut self, name: &str, span: Span, value: Result<T, String>) -> Option<T> {
        let report = |reason| {
            let message = format!(
                "the value defined for {} is invalid: {reason}",
                quoted(name)
            );
            self.report(Diagnostic::error("invalid_define", span, message).with_help(
                "a define's value is a literal: `25`, `-1`, `0xff`, `true`, `\"text\"` or `hex\"c0de\"`",
            ));
        };
        value.map_err(report).ok()
    }

    pub(super) fn check_defines_are_used(&mut self) {
        for name in self.settings.defines.keys() {
            if self.defines_used.contains(name) {
                continue;
            }
            let message = format!("no constant uses the define {}", quoted(name));
            let known = self.findings.constants.iter().map(|&it| self.text(it));
            let help = match nearest_name(name, known).filter(|similar| similar != name) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!(
                    "declare it, as in {}",
                    quoted(&format!("const {name} := 0"))
                ),
            };
            let warning = Diagnostic::warning("unused_define", Span::default(), message);
            self.findings.warnings.push(warning.with_help(help));
        }
    }
}

fn word_literal(text: &str) -> Result<LiteralKind, String> {
    let Some(magnitude) = text.strip_prefix('-') else {
        let kind = parse_literal(text)?;
        let too_long = || format!("{} is longer than a word", quoted(text));
        return kind.word().map(|_| kind).ok_or_else(too_long);
    };
    match parse_literal(magnitude)? {
        LiteralKind::Number(value) if value <= U256::ONE << 255 => {
            Ok(LiteralKind::Number(value.wrapping_neg()))
        }
        _ => Err(format!("{} is not a signed 256-bit number", quoted(text))),
    }
}

/// Here `0x…` is a sequence of bytes of any length, as tools print bytecode.
fn data_literal(text: &str) -> Result<Vec<u8>, String> {
    let digits = text.strip_prefix("0x");
    let as_string = digits.map(|digits| format!("hex\"{digits}\""));
    match parse_literal(as_string.as_deref().unwrap_or(text))? {
        LiteralKind::String(bytes) | LiteralKind::HexString(bytes) => Ok(bytes),
        _ => Err("data is a string, or `0x` and hex digits".to_owned()),
    }
}

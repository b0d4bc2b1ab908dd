//! How a value of each ABI type is held in Yul.

use super::reserved::unreserved;
use crate::interface::{Parameter, Type};
use crate::{Diagnostic, Span, U256};

/// Each word of a static value is a variable, and no stack holds more.
const MAX_WORDS: usize = 1024;

/// A type of one word, by the values that it allows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Any,
    Bool,
    /// With its number of members.
    Enum(usize),
    /// These three with their number of bits.
    Unsigned(usize),
    Signed(usize),
    LeftAligned(usize),
}

#[derive(Clone)]
pub(super) enum Shape {
    /// A static type: its words in order.
    Words(Vec<Word>),
    /// An offset and a length.
    Slice(Element),
    /// Anything deeper: the offset of its encoding.
    Nested(Type),
}

/// What a slice's length counts.
#[derive(Clone)]
pub(super) enum Element {
    Byte,
    Words(Vec<Word>),
}

impl Word {
    /// An expression that is not zero if `value` has bits that the type does not allow.
    pub fn is_dirty(self, value: &str) -> Option<String> {
        Some(match self {
            Self::Any => return None,
            Self::Bool => format!("shr(1, {value})"),
            Self::Enum(members) => format!("gt({value}, {})", members - 1),
            Self::Unsigned(bits) => format!("shr({bits}, {value})"),
            Self::Signed(_) => format!("xor({value}, {})", self.cleaned(value)),
            Self::LeftAligned(bits) => format!("shl({bits}, {value})"),
        })
    }

    /// `value` as Solidity encodes it when assembly has left such bits in it.
    pub fn cleaned(self, value: &str) -> String {
        match self {
            Self::Any => value.to_owned(),
            Self::Bool => format!("iszero(iszero({value}))"),
            Self::Enum(members) => format!("checkedEnum({value}, {members})"),
            Self::Unsigned(bits) => format!("and({value}, {:#x})", U256::MAX >> (256 - bits)),
            Self::Signed(bits) => format!("signextend({}, {value})", bits / 8 - 1),
            Self::LeftAligned(bits) => format!("and({value}, {:#x})", U256::MAX << (256 - bits)),
        }
    }
}

impl Element {
    pub fn size(&self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Words(words) => 32 * words.len(),
        }
    }

    /// The words that can be dirty, each with its offset in the element.
    pub fn narrow_words(&self) -> Vec<(usize, Word)> {
        let Self::Words(words) = self else {
            return Vec::new();
        };
        let placed = (0..).step_by(32).zip(words.iter().copied());
        placed.filter(|(_, word)| *word != Word::Any).collect()
    }
}

impl Shape {
    /// The shapes of a list's parameters. An error is reported at `span`.
    pub fn of_list(list: &[Parameter], span: Span) -> Result<Vec<Self>, Diagnostic> {
        let mut room = MAX_WORDS;
        list.iter()
            .map(|parameter| Self::of(parameter, &mut room, span))
            .collect()
    }

    /// As [`of_list`](Self::of_list), for any list but a dispatched function's parameters.
    pub fn of_flat_list(list: &[Parameter], span: Span) -> Result<Vec<Self>, Diagnostic> {
        let shapes = Self::of_list(list, span)?;
        let Some(Self::Nested(ty)) = shapes.iter().find(|it| matches!(it, Self::Nested(_))) else {
            return Ok(shapes);
        };
        let message = format!(
            "`{ty}` is nested too deeply: it can only be an argument that `dispatch!` takes"
        );
        Err(Diagnostic::error("nested_type", span, message).with_help(
            "the helpers take static types, `bytes`, `string` and arrays of a static type; \
             encode or decode this one by hand",
        ))
    }

    /// `room` is how many more words the list may have, those of its arrays' elements included.
    fn of(parameter: &Parameter, room: &mut usize, span: Span) -> Result<Self, Diagnostic> {
        let mut words = |ty: &Type| {
            *room = room.checked_sub(ty.fixed_size() / 32).ok_or_else(|| {
                let message = format!(
                    "with `{ty}` the list has more than {MAX_WORDS} words, each a variable"
                );
                Diagnostic::error("wide_type", span, message)
                    .with_help("use an array of any length")
            })?;
            let mut words = Vec::new();
            push_words(ty, parameter.enum_size, &mut words);
            Ok::<_, Diagnostic>(words)
        };
        Ok(match &parameter.ty {
            Type::Bytes | Type::String => Self::Slice(Element::Byte),
            Type::Array(element, None) if !element.is_dynamic() => {
                Self::Slice(Element::Words(words(element)?))
            }
            ty if ty.is_dynamic() => Self::Nested(ty.clone()),
            ty => Self::Words(words(ty)?),
        })
    }

    /// How many Yul values it takes.
    pub fn width(&self) -> usize {
        match self {
            Self::Words(words) => words.len(),
            Self::Slice(_) => 2,
            Self::Nested(_) => 1,
        }
    }
}

fn push_words(ty: &Type, enum_size: Option<usize>, words: &mut Vec<Word>) {
    let word = match *ty {
        // An array of empty tuples may have any length.
        _ if ty.fixed_size() == 0 => return,
        Type::Array(ref element, length) => {
            return (0..length.unwrap_or(0)).for_each(|_| push_words(element, enum_size, words));
        }
        Type::Tuple(ref fields) => {
            return fields
                .iter()
                .for_each(|it| push_words(&it.ty, it.enum_size, words));
        }
        Type::Address => Word::Unsigned(160),
        Type::Bool => Word::Bool,
        Type::Uint(bits @ ..256) => enum_size.map_or(Word::Unsigned(bits), Word::Enum),
        Type::Int(bits @ ..256) => Word::Signed(bits),
        Type::FixedBytes(bytes @ ..32) => Word::LeftAligned(8 * bytes),
        _ => Word::Any,
    };
    words.push(word);
}

/// The names `{prefix}0`, `{prefix}1` and so on for the values of `shapes`.
pub(super) fn variables(prefix: &str, shapes: &[Shape]) -> Vec<String> {
    let count = shapes.iter().map(Shape::width).sum();
    (0..count)
        .map(|index: usize| format!("{prefix}{index}"))
        .collect()
}

/// Each shape with its part of `values`.
pub(super) fn grouped<'a>(
    shapes: &'a [Shape],
    mut values: &'a [String],
) -> Vec<(&'a Shape, &'a [String])> {
    let take = |shape: &'a Shape| {
        let own;
        (own, values) = values.split_at(shape.width());
        (shape, own)
    };
    shapes.iter().map(take).collect()
}

/// A name for each Yul value of `list`, to show the user what to write. `unnamed` stands for a
/// missing name. The list must have shapes.
pub(super) fn suggested_names(list: &[Parameter], unnamed: &str) -> Vec<String> {
    let mut names = Vec::new();
    for (index, parameter) in list.iter().enumerate() {
        let name = match (&*parameter.name, list.len()) {
            ("", 1) => unnamed.to_owned(),
            ("", _) => format!("{unnamed}{index}"),
            (name, _) => name.to_owned(),
        };
        push_names(&parameter.ty, name, &mut names);
    }
    names
}

fn push_names(ty: &Type, name: String, names: &mut Vec<String>) {
    match ty {
        Type::Array(element, _) if element.is_dynamic() => names.push(name + "_offset"),
        Type::Tuple(_) if ty.is_dynamic() => names.push(name + "_offset"),
        _ if ty.is_dynamic() => names.extend([format!("{name}_offset"), name + "_length"]),
        _ if ty.fixed_size() == 0 => {}
        Type::Array(element, length) => {
            for index in 0..length.unwrap_or(0) {
                push_names(element, format!("{name}_{index}"), names);
            }
        }
        Type::Tuple(fields) => {
            for (index, field) in fields.iter().enumerate() {
                let part = if field.name.is_empty() {
                    &index.to_string()
                } else {
                    &field.name
                };
                push_names(&field.ty, format!("{name}_{part}"), names);
            }
        }
        _ => names.push(unreserved(&name)),
    }
}

//! Writes the Yul that decodes a list of values, with the checks that Solidity makes.

use super::encode::word_at;
use super::shape::{Element, Shape, grouped};
use crate::interface::Type;

/// Where the encoding lies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    /// After the selector. Slices stay there.
    CallData,
    /// The latest call's. Slices are copied to memory.
    Answer,
    /// In the code, from the offset in the variable `first`. Slices are copied to memory.
    Code,
}

/// A list, and the variables that get its values.
pub(super) struct Decoding<'a> {
    input: Input,
    values: Vec<(&'a Shape, &'a [String])>,
}

/// Reverts with no data if any of `faults` is not zero.
pub(super) fn refuse(faults: impl IntoIterator<Item = String>) -> String {
    let checks = faults
        .into_iter()
        .map(|fault| format!("if {fault} {{ revert(0, 0) }}\n"));
    checks.collect()
}

impl<'a> Decoding<'a> {
    pub fn new(input: Input, shapes: &'a [Shape], variables: &'a [String]) -> Self {
        Self {
            input,
            values: grouped(shapes, variables),
        }
    }

    /// The variable for each word of the head. A slice's offset first holds the pointer to it.
    pub fn head(&self) -> Vec<&'a String> {
        let words = self
            .values
            .iter()
            .flat_map(|&(shape, variables)| match shape {
                Shape::Slice(_) => &variables[..1],
                _ => variables,
            });
        words.collect()
    }

    /// Refuses an input that is shorter than the head.
    pub fn check_size(&self) -> String {
        let size = 32 * self.head().len();
        refuse((size > 0).then(|| match self.input {
            Input::CallData => format!("lt(calldatasize(), {})", 4 + size),
            Input::Answer => format!("lt(returndatasize(), {size})"),
            Input::Code => format!("lt(codesize(), add(first, {size}))"),
        }))
    }

    /// Loads the head from call data, or else from a copy at the address `start`.
    pub fn load_head(&self) -> String {
        let loads = self
            .head()
            .into_iter()
            .enumerate()
            .map(|(index, variable)| match self.input {
                Input::CallData => format!("{variable} := calldataload({})\n", 4 + 32 * index),
                _ => format!("{variable} := mload({})\n", word_at(index)),
            });
        loads.collect()
    }

    /// Checks the words of the head, and follows its pointers.
    pub fn check_values(&self) -> String {
        let checks = self.values.iter().map(|&(shape, variables)| match shape {
            Shape::Words(words) => refuse(
                words
                    .iter()
                    .zip(variables)
                    .filter_map(|(word, it)| word.is_dirty(it)),
            ),
            Shape::Slice(element) => self.slice(element, &variables[0], &variables[1]),
            Shape::Nested(ty) => nested(ty, &variables[0]),
        });
        // From right to left, as a Yul call would have it, so that the first ends on top of the stack.
        checks.rev().collect()
    }

    fn slice(&self, element: &Element, offset: &str, length: &str) -> String {
        let stride = element.size();
        let (routine, load) = match self.input {
            Input::CallData => ("callDataSlice(", "calldataload"),
            Input::Answer => ("answerSlice(", "mload"),
            Input::Code => ("codeSlice(first, ", "mload"),
        };
        let text = format!("{offset}, {length} := {routine}{offset}, {stride})\n");
        let narrow = element.narrow_words().into_iter();
        let checks = refuse(
            narrow.filter_map(|(place, word)| word.is_dirty(&format!("{load}(add(at, {place}))"))),
        );
        if checks.is_empty() {
            return text;
        }
        format!(
            "{text}for {{ let at := {offset} let end := add(at, mul({length}, {stride})) }} lt(at, end) \
             {{ at := add(at, {stride}) }} {{\n{checks}}}\n"
        )
    }
}

/// Checks that the outermost level lies within the call data, as Solidity does for a `calldata`
/// parameter, and turns the pointer into an offset.
fn nested(ty: &Type, pointer: &str) -> String {
    // Call data is far shorter, and the sum below cannot wrap round.
    let size = ty.fixed_size().min(u32::MAX as usize);
    let check = match ty {
        // The elements are dynamic, so each is a pointer.
        Type::Array(_, None) => {
            format!("{{ let _offset, _length := callDataSlice({pointer}, 32) }}\n")
        }
        _ => refuse([format!(
            "or(shr(64, {pointer}), gt(add(add({pointer}, 4), {size}), calldatasize()))"
        )]),
    };
    format!("{check}{pointer} := add({pointer}, 4)\n")
}

//! Writes the Yul that encodes a list of values in memory.
//!
//! Code that ends the call may overwrite any memory. Other code borrows some, and puts back what it
//! held. The optimizer drops that saving and restoring wherever nothing reads the memory again.

use super::routines::ANY_SIZE;
use super::shape::{Element, Shape};
use crate::U256;

/// A value to encode.
#[derive(Clone)]
pub(super) enum Field {
    /// Expressions that give clean words.
    Words(Vec<String>),
    /// A string literal, for a `string` or `bytes`.
    Text(Vec<u8>),
    Slice(Slice),
}

/// Data in memory, whose place two variables give.
#[derive(Clone)]
pub(super) struct Slice {
    pub offset: String,
    pub length: String,
    pub element: Element,
}

impl Field {
    /// A value that is not nested, and the variables that hold it.
    pub fn new(shape: &Shape, values: &[String]) -> Self {
        match shape {
            Shape::Words(words) => Self::Words(
                words
                    .iter()
                    .zip(values)
                    .map(|(word, value)| word.cleaned(value))
                    .collect(),
            ),
            Shape::Slice(element) => Self::Slice(Slice {
                offset: values[0].clone(),
                length: values[1].clone(),
                element: element.clone(),
            }),
            Shape::Nested(_) => unreachable!("only arguments are nested, and they are not encoded"),
        }
    }
}

impl Slice {
    /// Its size in bytes.
    pub fn size(&self) -> String {
        match self.element.size() {
            1 => self.length.clone(),
            stride => format!("mul({}, {stride})", self.length),
        }
    }

    /// Copies it, clean and padded, to the address in `end`, and moves `end` past it.
    fn append(&self) -> String {
        let (offset, size) = (&self.offset, self.size());
        let mut text = format!("move(end, {offset}, {size})\n");
        let narrow = self.element.narrow_words();
        if !narrow.is_empty() {
            let stride = self.element.size();
            text += &format!(
                "for {{ let at := end }} lt(at, add(end, {size})) {{ at := add(at, {stride}) }} {{\n"
            );
            for (place, word) in narrow {
                let address = format!("add(at, {place})");
                text += &format!(
                    "mstore({address}, {})\n",
                    word.cleaned(&format!("mload({address})"))
                );
            }
            text += "}\n";
        }
        text + &match self.element {
            Element::Byte => {
                format!("mstore(add(end, {size}), 0) end := add(end, padded({size}))\n")
            }
            Element::Words(_) => format!("end := add(end, {size})\n"),
        }
    }
}

/// A list's encoding, laid out in words from the address `start`.
#[derive(Default)]
pub(super) struct Encoding {
    /// The words whose places are fixed. A selector is the end of the first.
    words: Vec<String>,
    has_selector: bool,
    /// The data that follows them: that of the first slice.
    first: Option<Slice>,
    /// The dynamic values after that, each with the index of the word that points to it.
    later: Vec<(usize, Field)>,
}

/// The length and the words of a literal.
fn text_words(text: &[u8]) -> Vec<String> {
    let word = |chunk: &[u8]| {
        format!(
            "{:#x}",
            U256::from_be_slice(chunk) << (8 * (32 - chunk.len()))
        )
    };
    [text.len().to_string()]
        .into_iter()
        .chain(text.chunks(32).map(word))
        .collect()
}

/// The address of a word.
pub(super) fn word_at(index: usize) -> String {
    match index {
        0 => "start".to_owned(),
        _ => format!("add(start, {})", 32 * index),
    }
}

/// Runs `usage` with `words` and then spare ones, `room` in all, at the address `start`.
pub(super) fn borrow(words: &[String], room: usize, usage: &str) -> String {
    let mut text = format!("{{ let start := scratch({})\n", 32 * room);
    for index in 0..room {
        // Each value makes way on the stack for the word that it replaces.
        text += &format!("let saved{index} := mload({})\n", word_at(index));
        text.extend(
            words
                .get(index)
                .map(|word| format!("mstore({}, {word})\n", word_at(index))),
        );
    }
    text += usage;
    text.extend(
        (0..room)
            .rev()
            .map(|index| format!("\nmstore({}, saved{index})", word_at(index))),
    );
    text + " }\n"
}

impl Encoding {
    pub fn new(selector: Option<u32>, fields: Vec<Field>) -> Self {
        let mut words = Vec::from_iter(selector.map(|selector| format!("{selector:#010x}")));
        let head = words.len();
        let mut dynamic = Vec::new();
        for field in fields {
            if let Field::Words(values) = field {
                words.extend(values);
            } else {
                dynamic.push((words.len(), field));
                words.push(String::new());
            }
        }
        let (mut first, mut later) = (None, Vec::new());
        for (pointer, field) in dynamic {
            if first.is_some() {
                later.push((pointer, field));
                continue;
            }
            words[pointer] = (32 * (words.len() - head)).to_string();
            match field {
                Field::Text(text) => words.extend(text_words(&text)),
                Field::Slice(slice) => words.push(first.insert(slice).length.clone()),
                Field::Words(_) => {}
            }
        }
        Self {
            words,
            has_selector: selector.is_some(),
            first,
            later,
        }
    }

    /// The elements alone, as an `indexed` array is hashed.
    pub fn of_elements(slice: Slice) -> Self {
        Self {
            first: Some(slice),
            ..Self::default()
        }
    }

    /// All its words, if it has no slice.
    pub fn as_words(&self) -> Option<&[String]> {
        self.first.is_none().then_some(&self.words)
    }

    /// The offset and the size, as a builtin takes them, once it is written.
    pub fn range(&self) -> String {
        let skipped = if self.has_selector { 28 } else { 0 };
        match self.first {
            None if self.words.is_empty() => "0, 0".to_owned(),
            None => format!("add(start, {skipped}), {}", 32 * self.words.len() - skipped),
            Some(_) => format!("add(start, {skipped}), sub(sub(end, start), {skipped})"),
        }
    }

    fn slices(&self) -> impl Iterator<Item = &Slice> {
        let later = self.later.iter().filter_map(|(_, field)| match field {
            Field::Slice(slice) => Some(slice),
            _ => None,
        });
        self.first.iter().chain(later)
    }

    /// Writes it at `start`. The first slice is moved before all else, so it may lie in the way.
    fn write(&self) -> String {
        let mut text = String::new();
        if let Some(first) = &self.first {
            text += &format!(
                "let end := {}\n{}",
                word_at(self.words.len()),
                first.append()
            );
        }
        let head = word_at(usize::from(self.has_selector));
        for (pointer, field) in &self.later {
            text += &format!("mstore({}, sub(end, {head}))\n", word_at(*pointer));
            let append = |word: &String| format!("mstore(end, {word}) end := add(end, 32)\n");
            match field {
                Field::Text(literal) => text.extend(text_words(literal).iter().map(append)),
                Field::Slice(slice) => text += &(append(&slice.length) + &slice.append()),
                Field::Words(_) => {}
            }
        }
        let words = self
            .words
            .iter()
            .enumerate()
            .filter(|(_, word)| !word.is_empty());
        let stores = words.map(|(index, word)| format!("mstore({}, {word})\n", word_at(index)));
        match self.first {
            // The slice's length has just been used, so it lies on top of the stack.
            Some(_) => text.extend(stores.rev()),
            None => text.extend(stores),
        }
        text
    }

    /// `lowest`, raised above every slice.
    fn above_slices(&self, lowest: &str) -> String {
        let raise =
            |start, slice: &Slice| format!("above({start}, {}, {})", slice.offset, slice.size());
        self.slices().fold(lowest.to_owned(), raise)
    }

    /// Ends the call with it, by `return` or `revert`.
    pub fn halt(&self, builtin: &str) -> String {
        let start = match self.slices().count() {
            0 => format!("scratch({})", 32 * self.words.len()),
            1 => format!("scratch({ANY_SIZE})"),
            _ => self.above_slices(&format!("scratch({ANY_SIZE})")),
        };
        format!(
            "let start := {start}\n{}{builtin}({})\n",
            self.write(),
            self.range()
        )
    }

    /// Whether [`lend`](Self::lend) builds it around its one slice. Cleaning that slice in place
    /// would change it.
    pub fn is_built_in_place(&self) -> bool {
        self.slices().count() == 1 && self.slices().all(|it| it.element.narrow_words().is_empty())
    }

    /// Runs `usage`, which may name [`range`](Self::range), and leaves memory as it was.
    pub fn lend(&self, usage: &str) -> String {
        let Some(slice) = &self.first else {
            return borrow(&self.words, self.words.len(), usage);
        };
        let written = self.write();
        if !self.is_built_in_place() {
            // No number of variables could save what it overwrites. Only the memory above `msize`
            // is known without saving it: it is zero. Padding may reach a word past the end.
            return format!(
                "{{ let start := {}\n{written}{usage}\n\
                 calldatacopy(start, calldatasize(), add(sub(end, start), 32)) }}\n",
                self.above_slices("msize()")
            );
        }
        // The slice moves up to make room for the words before it, and then back. So only the words
        // after it need saving: as many as are added, and one for the padding.
        let literals = self.later.iter().map(|(_, field)| match field {
            Field::Text(literal) => text_words(literal).len(),
            _ => 0,
        });
        let room = self.words.len() + literals.sum::<usize>() + 1;
        let (offset, size) = (&slice.offset, slice.size());
        let after = |index: usize| format!("add(after, {})", 32 * index);
        // An empty slice may have any offset.
        let mut text = format!(
            "{{ let start := mul({offset}, gt({size}, 0)) let after := add(start, {size})\n"
        );
        text.extend(
            (0..room).map(|index| format!("let saved{index} := mload({})\n", after(index))),
        );
        text += &format!(
            "{written}{usage}\nmove(start, {}, {size})\n",
            word_at(self.words.len())
        );
        text.extend(
            (0..room)
                .rev()
                .map(|index| format!("mstore({}, saved{index})\n", after(index))),
        );
        text + "}\n"
    }
}

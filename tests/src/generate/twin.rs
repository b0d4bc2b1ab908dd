//! Copies of code that differ in one place: what merging and outlining must tell apart.
//!
//! Text that can change without making a program unsafe is marked while it is generated.

use super::Generator;

#[derive(Clone, Copy)]
pub(super) enum Mark {
    Literal = 1,
    Operator = 2,
    /// Two hex digits in `verbatim` code.
    Byte = 3,
}

const END: char = '\u{4}';

pub(super) fn marked(mark: Mark, text: &str) -> String {
    format!("{}{text}{END}", char::from(mark as u8))
}

pub(super) fn without_marks(text: &str) -> String {
    text.replace(|character| character <= END, "")
}

impl Generator {
    /// `text` with one marked piece chosen anew, or now and then with none.
    pub(super) fn twin(&mut self, text: &str) -> String {
        let starts: Vec<usize> = text
            .match_indices(|character| character < END)
            .map(|found| found.0)
            .collect();
        if starts.is_empty() || self.random.percent(15) {
            return text.to_owned();
        }
        let start = self.random.pick(&starts);
        let replacement = match text.as_bytes()[start] {
            mark if mark == Mark::Literal as u8 => self.constant(),
            mark if mark == Mark::Operator as u8 => self.operator(),
            _ => self.verbatim_byte(),
        };
        let (_, rest) = text[start..].split_once(END).expect("a mark has an end");
        format!("{}{replacement}{rest}", &text[..start])
    }

    /// Some are the bytes of `JUMPDEST` and of pushes, which an assembler must not read as such.
    pub(super) fn verbatim_byte(&mut self) -> String {
        let byte = self.random.pick(&["00", "01", "02", "56", "5b", "7f"]);
        marked(Mark::Byte, byte)
    }
}

//! Turns a shape into Yul by filling its holes.
//!
//! A hole is `$` and a letter. With a digit after it, it gets the same text each time it stands in
//! one shape. `;` ends a line, `see(…)` shows a value, and `@name` is a function of the library.
//! `@1name` is an instance of it that only this shape calls.
//!
//! | Hole | Filled with |
//! | --- | --- |
//! | `$e`, `$x`, `$u` | any expression; a variable or an input; a variable to assign |
//! | `$v` | a new name. Later holes in the block use it after `$+v1`, `$=v1` (to read) or `$*v1` (as a pointer) |
//! | `$c`, `$n1` | a constant that calls aim at; `$c1` or a neighbour of it |
//! | `$m`, `$p`, `$s`, `$i` | a mask; a power of two; a shift amount; 0 to 4 |
//! | `$o`, `$l` | a binary builtin; a comparison |
//! | `$b`, `$q` | a condition; one that seldom holds |
//! | `$t`, `$z` | 0 to 4, and 0, both mostly unknown to the compiler |
//! | `$k` | a storage slot |
//! | `$a`, `$A`, `$P` | an address with room for a word; for five words; for anything |
//! | `$d`, `$h` | a distance of up to two words; an offset beyond all memory |
//! | `$g` | mostly 0, and seldom a number from 2^16 to 2^256 |
//! | `$r` | an offset and a length |
//! | `$y` | a byte of `verbatim` code; digits after it are code too |
//! | `$S`, `$I`, `$L`, `$T` | statements; the same as a loop's first part; as its body; as its third part |
//! | `$D1` | `$S1` with one small difference |
//! | `$J`, `$E`, `$F` | `break`, `continue` or `leave`; the end of the call; a failed check |

use std::collections::BTreeMap;

use yul_compiler::U256;

use super::Generator;
use super::constant::literal;
use super::scope::Role;
use super::twin::{Mark, marked, without_marks};

/// The texts of the numbered holes of one shape.
type Bindings = BTreeMap<(u8, u8), String>;

impl Generator {
    pub(super) fn expand(&mut self, shape: &str) -> String {
        let bytes = shape.as_bytes();
        let mut bindings = Bindings::new();
        let mut open_blocks = Vec::new();
        let mut text = String::new();
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            at += 1;
            match byte {
                b'$' if b"+=*".contains(&bytes[at]) => {
                    let role = match bytes[at] {
                        b'+' => Role::Word,
                        b'=' => Role::Counter,
                        _ => Role::Pointer,
                    };
                    let name = &bindings[&(bytes[at + 1], bytes[at + 2])];
                    self.scope.add(role, name);
                    at += 3;
                }
                b'$' if bytes[at] == b'y' => {
                    text += &self.verbatim_byte();
                    at += 1;
                }
                b'$' => {
                    let number = bytes.get(at + 1).copied().filter(u8::is_ascii_digit);
                    text += &match number {
                        Some(number) => self.numbered_hole(bytes[at], number, &mut bindings),
                        None => self.hole(bytes[at]),
                    };
                    at += 1 + usize::from(number.is_some());
                }
                b'@' => {
                    let length = shape[at..].find('(').expect("a call has arguments");
                    let name = &shape[at..at + length];
                    text += &match name.strip_prefix('1') {
                        Some(name) => (bindings.entry((b'@', b'1')))
                            .or_insert_with(|| self.new_instance(name))
                            .clone(),
                        None => self.library_function(name),
                    };
                    at += length;
                }
                b's' if bytes[at..].starts_with(b"ee(") => {
                    text += &self.observer();
                    at += 3;
                }
                b';' => text.push('\n'),
                b'{' => {
                    open_blocks.push(self.scope.entries.len());
                    text.push('{');
                }
                b'}' => {
                    let length = open_blocks.pop().expect("braces match");
                    self.scope.entries.truncate(length);
                    text.push('}');
                }
                _ => text.push(char::from(byte)),
            }
        }
        text
    }

    /// One of the `shapes` that this program may hold, filled in.
    pub(super) fn expand_any(&mut self, shapes: &[&str]) -> Option<String> {
        // On the oldest fork some lists have few shapes that fit.
        const ATTEMPTS: usize = 8;
        for _ in 0..ATTEMPTS {
            let shape = self.random.pick(shapes);
            if self.style.allows(shape) {
                return Some(self.expand(shape));
            }
        }
        None
    }

    fn numbered_hole(&mut self, letter: u8, number: u8, bindings: &mut Bindings) -> String {
        match letter {
            b'n' => {
                let constant = without_marks(&self.numbered_hole(b'c', number, bindings));
                literal(self.near(constant.parse().expect("a constant is a number")))
            }
            b'D' => self.twin(&bindings[&(b'S', number)]),
            _ => {
                let text = bindings.entry((letter, number));
                text.or_insert_with(|| self.hole(letter)).clone()
            }
        }
    }

    fn hole(&mut self, letter: u8) -> String {
        let changeable = |word: U256| marked(Mark::Literal, &literal(word));
        match letter {
            b'e' => self.expression(),
            b'x' => self.operand(),
            b'u' => self.assignable(),
            b'v' => self.name("v"),
            b'c' => changeable(self.boundary()),
            b'm' => changeable(self.mask()),
            b'p' => changeable(self.power_of_two()),
            b's' => self.shift_amount().to_string(),
            b'i' => self.random.below(5).to_string(),
            b'o' => self.operator(),
            b'l' => self.comparison().to_owned(),
            b'b' => self.condition(),
            b'q' => self.rare_condition(),
            b't' => self.trip_count(),
            b'z' => self.hidden_zero(),
            b'k' => self.slot(),
            b'a' => self.address(32),
            b'A' => self.address(160),
            b'P' => self.pointer(),
            b'd' => self.distance().to_string(),
            b'g' => self.seldom_large(),
            b'h' => literal(self.huge_offset()),
            b'r' => self.range(),
            b'S' => self.block(),
            b'L' => self.loop_part(true),
            b'T' => self.loop_part(false),
            b'I' => self.loop_start(),
            b'J' => self.jump(),
            b'E' => self.ending(),
            b'F' => self.failure(),
            _ => panic!("`${}` is not a hole", char::from(letter)),
        }
    }
}

//! Random Yul programs that end, stay within gas and show what they computed.
//!
//! Most of a program comes from the templates in `shapes`, each a pattern that some optimization
//! looks for or must leave alone. Each program has its own mix of them, and its own few constants,
//! so that rare combinations are common in some programs.
//!
//! No program depends on what a compiler may change: gas, code bytes or the value of `memoryguard`.

mod checks;
mod constant;
mod contract;
mod dispatcher;
mod expression;
mod function;
mod memory;
mod nest;
mod object;
mod pressure;
pub(crate) mod random;
mod scope;
mod shapes;
mod statement;
mod strategy;
mod style;
mod template;
mod twin;

use std::collections::BTreeMap;

use yul_compiler::U256;

use crate::differential::Case;
pub use contract::exercise;
use function::Function;
use random::Random;
use scope::Scope;
pub use strategy::Programs;
use style::Style;

/// What kind of program to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The whole language, and the patterns that the optimizer looks for.
    General,
    /// The same with more live values than the stack can reach.
    Pressure,
}

/// The program that `seed` names, with the calls to make to it.
pub fn generate(seed: u64, mode: Mode) -> Case {
    let mut random = Random(seed);
    let style = Style::choose(&mut random, mode);
    let generator = Generator {
        random,
        style,
        scope: Scope::default(),
        code: Code::default(),
        themes: Vec::new(),
        boundaries: Vec::new(),
        selectors: Vec::new(),
        names: 0,
    };
    generator.case()
}

struct Generator {
    random: Random,
    style: Style,
    scope: Scope,
    code: Code,
    /// The few constants that this program keeps coming back to.
    themes: Vec<U256>,
    /// Constants that the program compares with. Calls pass them and their neighbours.
    boundaries: Vec<U256>,
    /// The cases of the dispatcher, if the program has one.
    selectors: Vec<u32>,
    /// How many names were given out.
    names: usize,
}

/// What belongs to the code of one object.
#[derive(Default)]
struct Code {
    functions: Vec<Function>,
    /// The names of the instances of each library function that are defined so far.
    library: BTreeMap<String, Vec<String>>,
    definitions: String,
    /// How many more statements may be made.
    statements_left: usize,
    is_constructor: bool,
    /// Whether the object has the data, the sub-object and the immutables that shapes name.
    has_members: bool,
}

impl Generator {
    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }
}

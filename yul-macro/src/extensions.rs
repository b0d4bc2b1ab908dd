//! Rewrites `const!(EXPR)` to the form that the compiler reads.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::literal::yul_string;
use crate::tokens::{as_group, flattened, is_punct, is_word, with_visible_groups};

pub(crate) struct Extensions {
    /// Each `const!`: its name in the text, and its expression.
    pub constants: Vec<(String, Vec<TokenTree>)>,
    /// The names that `#![define(…)]` gives values to.
    pub defined: Vec<String>,
}

/// The argument to write, and the error to report.
pub(crate) struct Argument {
    pub literal: String,
    pub error: Option<String>,
}

impl Extensions {
    /// The argument for `const!(expression)`.
    pub fn constant(&mut self, expression: TokenStream) -> Argument {
        let expression = with_visible_groups(expression);
        let mut name = expression.to_string();
        // Equal expressions share a name, so that the optimizer sees one value. But `line!()` and
        // `$crate` may differ from use to use, and a define must not take a Rust constant's place.
        if name.contains(['!', '$']) || self.defined.contains(&name) {
            name += &format!(" #{}", self.constants.len());
        }
        let mut literal = yul_string(name.as_bytes());
        if let Some(unsigned) = outermost_cast(expression.clone()) {
            literal += &format!(" as {unsigned}");
        }
        let error = (expression.is_empty()).then(|| "`const!` needs a Rust expression".to_owned());
        if self.constants.iter().all(|(known, _)| *known != name) {
            let value = if error.is_some() {
                quote!(0)
            } else {
                expression
            };
            self.constants.push((name, Vec::from_iter(value)));
        }
        Argument { literal, error }
    }
}

/// The unsigned type that an expression has because it ends with a cast.
fn outermost_cast(expression: TokenStream) -> Option<&'static str> {
    let tokens = flattened(expression);
    // Of the operators, only a shift has a type other than its right side's and wider than `bool`.
    let is_shift = |pair: &[TokenTree]| "<>".chars().any(|c| pair.iter().all(|it| is_punct(it, c)));
    match &tokens[..] {
        [only] => outermost_cast(as_group(only, Delimiter::Parenthesis)?.stream()),
        [.., keyword, name] if is_word(keyword, "as") && !tokens.windows(2).any(is_shift) => {
            let unsigned = ["u8", "u16", "u32", "u64", "usize", "u128"];
            unsigned.into_iter().find(|known| is_word(name, known))
        }
        _ => None,
    }
}

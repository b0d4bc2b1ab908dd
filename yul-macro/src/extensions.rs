//! Rewrites `const!(EXPR)`, `selector!(name)` and `topic!(name)` to the string forms that the
//! compiler reads.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use yul_compiler::abi::{Interface, Item, ItemKind};

use crate::literal::yul_string;
use crate::report::suggestion;
use crate::tokens::with_visible_groups;

pub(crate) struct Extensions<'a> {
    interface: Option<&'a Interface>,
    /// Whether a declaration had an error, so that a name may be missing for that reason.
    is_incomplete: bool,
    /// Each `const!`: its name in the text, and its expression.
    pub constants: Vec<(String, Vec<TokenTree>)>,
    /// How many names were not found.
    pub placeholders: usize,
}

/// The argument to write, and the error to report.
pub(crate) struct Argument {
    pub literal: String,
    pub error: Option<String>,
}

impl<'a> Extensions<'a> {
    pub fn new(interface: Option<&'a Interface>, is_incomplete: bool) -> Self {
        Self {
            interface,
            is_incomplete,
            constants: Vec::new(),
            placeholders: 0,
        }
    }

    /// The argument for `const!(expression)`.
    pub fn constant(&mut self, expression: TokenStream) -> Argument {
        let expression = with_visible_groups(expression);
        let mut name = expression.to_string();
        // Equal expressions share a name, so that the optimizer sees one value. But `line!()` and
        // `$crate` may differ from use to use.
        if name.contains(['!', '$']) {
            name += &format!(" #{}", self.constants.len());
        }
        let literal = yul_string(name.as_bytes());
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

    /// The argument for `extension!(name)`, or `None` if no declarations apply.
    pub fn declared(&mut self, extension: &str, name: &str) -> Option<Argument> {
        let (kinds, noun): (&[ItemKind], _) = match extension {
            "selector" => (&[ItemKind::Function, ItemKind::Error], "function or error"),
            "topic" => (&[ItemKind::Event], "event"),
            _ => return None,
        };
        let items = &self.interface?.items;
        let (signature, error) = match look_up(items, name, kinds, noun) {
            Ok(item) => (item.signature(), None),
            Err(error) => {
                // Each placeholder differs, so that no duplicate case is reported.
                self.placeholders += 1;
                let placeholder = format!("unknown{}()", self.placeholders);
                (placeholder, Some(error).filter(|_| !self.is_incomplete))
            }
        };
        let literal = yul_string(signature.as_bytes());
        Some(Argument { literal, error })
    }
}

/// Each item's name as `sol!` has it: overloads are `name_0`, `name_1` and so on.
pub(crate) fn binding_name(items: &[Item], index: usize) -> String {
    let name = &items[index].name;
    let namesakes = |items: &[Item]| items.iter().filter(|item| item.name == *name).count();
    match namesakes(items) {
        1 => name.clone(),
        _ => format!("{name}_{}", namesakes(&items[..index])),
    }
}

fn look_up<'a>(
    items: &'a [Item],
    name: &str,
    kinds: &[ItemKind],
    noun: &str,
) -> Result<&'a Item, String> {
    let of_kind = || (0..items.len()).filter(|&index| kinds.contains(&items[index].kind));
    let named: Vec<usize> = of_kind().filter(|&i| items[i].name == name).collect();
    if let [only] = named[..] {
        return Ok(&items[only]);
    }
    if !named.is_empty() {
        let spell = |&i: &usize| {
            format!(
                "`{}` for `{}`",
                binding_name(items, i),
                items[i].signature()
            )
        };
        let choices: Vec<String> = named.iter().map(spell).collect();
        let choices = choices.join(", ");
        return Err(format!("`{name}` is overloaded\nhelp: write {choices}"));
    }
    if let Some(index) = of_kind().find(|&index| binding_name(items, index) == name) {
        return Ok(&items[index]);
    }
    let help = match items.iter().find(|item| item.name == name) {
        Some(item) if item.kind == ItemKind::Event => {
            format!("\nhelp: it is an event; write `topic!({name})`")
        }
        Some(_) => format!("\nhelp: write `selector!({name})`"),
        None => {
            let names: Vec<&str> = of_kind().map(|index| &*items[index].name).collect();
            suggestion(name, &names)
        }
    };
    Err(format!("`abi` declares no {noun} `{name}`{help}"))
}

//! The `#![…]` options.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;
use yul_compiler::{abi, diagnostic};

use crate::literal::{string_value, yul_string};
use crate::report::{Place, Report, suggestion};
use crate::source::evaluate;
use crate::tokens::{
    Attribute, as_group, comma_separated, flattened, is_punct, is_word, macro_call,
    with_visible_groups,
};

/// The warning for a link entry that nothing uses.
pub(crate) const UNUSED_LINK: &str = "unused_link";

/// Each option's name, and how it is written.
const FORMS: [(&str, &str); 6] = [
    ("allow", "`#![allow(unused_variable)]`"),
    ("define", "`#![define(FEE = 25, OWNER = env!(\"OWNER\"))]`"),
    ("evm_version", "`#![evm_version = \"cancun\"]`"),
    ("link", "`#![link(\"file.sol:Math\" = ADDRESS)]`"),
    (
        "optimize",
        "`#![optimize(false)]`, `#![optimize(runs = 1000)]` or `#![optimize(steps = \"…\")]`",
    ),
    ("size_limit", "`#![size_limit = 65536]`, or 0 for no limit"),
];

#[derive(Default)]
pub(crate) struct Options {
    pub compiler: yul_compiler::Options,
    /// `compiler.steps` as the user wrote it.
    pub steps: Option<String>,
    pub links: Vec<Link>,
    /// Whether a link entry could not be read, so that any symbol may have been meant.
    pub has_broken_link: bool,
    /// Where each of `compiler.defines` is named.
    pub defines: Vec<(String, Span)>,
    /// Items that make cargo build again when a variable that a define reads changes.
    pub dependencies: TokenStream,
    /// The `//!` comments, for a module.
    pub docs: TokenStream,
    /// The settings so far.
    given: Vec<&'static str>,
}

/// One `"symbol" = EXPR`.
pub(crate) struct Link {
    pub symbol: String,
    pub span: Span,
    pub address: Vec<TokenTree>,
}

/// An option does not have its form at these tokens.
struct Malformed(Place);

type Read = Result<(), Malformed>;

impl Options {
    /// Reads the options that `tokens` start with, and gives the tokens after them.
    pub fn read<'a>(
        &mut self,
        mut tokens: &'a [TokenTree],
        report: &mut Report,
    ) -> &'a [TokenTree] {
        while let Some(attribute) = Attribute::first(tokens).filter(Attribute::is_inner) {
            tokens = &tokens[attribute.tokens.len()..];
            if attribute.is_named("doc") {
                self.docs.extend(attribute.tokens.iter().cloned());
            } else {
                self.option(&attribute, report);
            }
        }
        tokens
    }

    fn option(&mut self, attribute: &Attribute<'_>, report: &mut Report) {
        let Some((name, rest)) = attribute.content.split_first() else {
            return report.error(Place::of(attribute.tokens), "this option is empty");
        };
        let Some((option, form)) = FORMS.into_iter().find(|(known, _)| is_word(name, known)) else {
            let help = suggestion(&name.to_string(), &FORMS.map(|(known, _)| known));
            let message = format!("unknown option `{name}`{help}");
            return report.error(Place::at(name.span()), message);
        };
        let list = match rest {
            [group] => as_group(group, Delimiter::Parenthesis).map(|group| group.stream()),
            _ => None,
        };
        let read = match (option, rest, list.filter(|list| !list.is_empty())) {
            ("evm_version", [equals, value], _) if is_punct(equals, '=') => {
                self.evm_version(value, report)
            }
            ("size_limit", [equals, value], _) if is_punct(equals, '=') => {
                self.size_limit(value, report)
            }
            ("allow", _, Some(list)) => allow(&flattened(list), report),
            ("define", _, Some(list)) => self.define(&flattened(list), report),
            ("link", _, Some(list)) => self.link(&Vec::from_iter(list), report),
            ("optimize", _, Some(list)) => self.optimize(&flattened(list), report),
            _ => Err(Malformed(Place::of(&attribute.content))),
        };
        if let Err(Malformed(place)) = read {
            self.has_broken_link |= option == "link";
            let message = format!("malformed `{option}` option\nhelp: write {form}");
            report.error(place, message);
        }
    }

    fn give(&mut self, setting: &'static str, span: Span, report: &mut Report) {
        if self.given.contains(&setting) {
            report.error(Place::at(span), format!("`{setting}` is set twice"));
        }
        self.given.push(setting);
    }

    fn evm_version(&mut self, value: &TokenTree, report: &mut Report) -> Read {
        let place = Place::at(value.span());
        let name = string_value(value).ok_or(Malformed(place))?;
        self.give("evm_version", value.span(), report);
        match name.parse() {
            Ok(version) => self.compiler.evm_version = version,
            Err(_) => {
                let forks = yul_compiler::EvmVersion::ALL.iter().map(|fork| fork.name());
                let help = suggestion(&name, &Vec::from_iter(forks));
                report.error(place, format!("unknown EVM version {name:?}{help}"));
            }
        }
        Ok(())
    }

    fn size_limit(&mut self, value: &TokenTree, report: &mut Report) -> Read {
        self.give("size_limit", value.span(), report);
        let bytes = value.to_string().replace('_', "").parse();
        self.compiler.size_limit = Some(bytes.map_err(|_| Malformed(Place::at(value.span())))?);
        Ok(())
    }

    fn optimize(&mut self, list: &[TokenTree], report: &mut Report) -> Read {
        for setting in comma_separated(list) {
            let malformed = Malformed(Place::of(setting));
            match setting {
                [switch] if is_word(switch, "true") || is_word(switch, "false") => {
                    self.give("optimize", switch.span(), report);
                    self.compiler.optimize = is_word(switch, "true");
                }
                [name, equals, value] if is_word(name, "runs") && is_punct(equals, '=') => {
                    self.give("runs", name.span(), report);
                    let digits = value.to_string().replace('_', "");
                    self.compiler.runs = digits.parse().map_err(|_| malformed)?;
                }
                [name, equals, value] if is_word(name, "steps") && is_punct(equals, '=') => {
                    self.give("steps", name.span(), report);
                    let steps = string_value(value).ok_or(malformed)?;
                    match steps.parse() {
                        Ok(parsed) => self.compiler.steps = Some(parsed),
                        Err(error) => report.error(Place::at(value.span()), error.to_string()),
                    }
                    self.steps = Some(steps);
                }
                _ => return Err(malformed),
            }
        }
        if !self.compiler.optimize && self.steps.is_some() {
            let message = "`steps` has no effect with `optimize(false)`\nhelp: remove one of them";
            report.error(Place::of(list), message);
        }
        Ok(())
    }

    fn define(&mut self, list: &[TokenTree], report: &mut Report) -> Read {
        for entry in comma_separated(list) {
            let malformed = || Malformed(Place::of(entry));
            let [name, equals, value @ ..] = entry else {
                return Err(malformed());
            };
            let key = match name {
                TokenTree::Ident(name) => Some(name.to_string().trim_start_matches("r#").into()),
                literal => string_value(literal),
            };
            let key = key
                .filter(|_| is_punct(equals, '='))
                .ok_or_else(malformed)?;
            let text = if macro_call(value, "env").is_some() {
                self.dependencies
                    .extend(quote!(const _: &str = #(#value)*;));
                evaluate(value).unwrap_or_else(|(place, message)| {
                    report.error(place, message);
                    "0".to_owned()
                })
            } else {
                yul_literal(value).ok_or_else(malformed)?
            };
            if self.compiler.defines.insert(key.clone(), text).is_some() {
                report.error(Place::at(name.span()), format!("`{key}` is defined twice"));
            }
            self.defines.push((key, name.span()));
        }
        Ok(())
    }

    /// `list` keeps its invisible groups, which hold an `$address:expr` together.
    fn link(&mut self, mut list: &[TokenTree], report: &mut Report) -> Read {
        while !list.is_empty() {
            // An address may hold commas of its own, as in `f::<A, B>()`.
            let ends_entry = |&index: &usize| {
                let next = &list[index + 1..];
                is_punct(&list[index], ',') && (next.is_empty() || link_symbol(next).is_some())
            };
            let end = (0..list.len()).find(ends_entry).unwrap_or(list.len());
            let entry = &list[..end];
            let symbol = link_symbol(entry).filter(|_| entry.len() > 2);
            let (symbol, span) = symbol.ok_or(Malformed(Place::of(&list[..end.max(1)])))?;
            if self.links.iter().any(|link| link.symbol == symbol) {
                report.error(Place::at(span), format!("{symbol:?} is linked twice"));
            }
            self.links.push(Link {
                symbol,
                span,
                address: Vec::from_iter(with_visible_groups(entry[2..].iter().cloned().collect())),
            });
            list = list.get(end + 1..).unwrap_or_default();
        }
        Ok(())
    }
}

/// A Rust literal as the text of a define.
fn yul_literal(tokens: &[TokenTree]) -> Option<String> {
    match tokens {
        [minus, number] if is_punct(minus, '-') => {
            Some(format!("-{}", yul_literal(std::slice::from_ref(number))?))
        }
        [hex, digits] if is_word(hex, "hex") => Some(format!("hex{digits}")),
        [word] if is_word(word, "true") || is_word(word, "false") => Some(word.to_string()),
        [literal @ TokenTree::Literal(_)] => Some(match string_value(literal) {
            // Too long for a string in a word, so an address or a hash is meant, as for `link`.
            Some(text) if text.len() > 32 && text.starts_with("0x") => text,
            Some(text) => yul_string(text.as_bytes()),
            None => {
                let written = literal.to_string();
                written.split(['u', 'i']).next()?.replace('_', "")
            }
        }),
        _ => None,
    }
}

/// The string of the `"symbol" =` that `tokens` start with.
fn link_symbol(tokens: &[TokenTree]) -> Option<(String, Span)> {
    let [symbol, equals, ..] = tokens else {
        return None;
    };
    match &flattened(symbol.clone().into())[..] {
        [symbol] if is_punct(equals, '=') => Some((string_value(symbol)?, symbol.span())),
        _ => None,
    }
}

fn allow(list: &[TokenTree], report: &mut Report) -> Read {
    let mut known = [diagnostic::WARNINGS, abi::WARNINGS, &[UNUSED_LINK]].concat();
    known.sort_unstable();
    for entry in comma_separated(list) {
        let [name @ TokenTree::Ident(_)] = entry else {
            return Err(Malformed(Place::of(entry)));
        };
        match known.iter().find(|code| is_word(name, code)) {
            Some(code) => report.allowed.push(code),
            None => {
                let help = suggestion(&name.to_string(), &known);
                report.error(Place::of(entry), format!("unknown warning `{name}`{help}"));
            }
        }
    }
    Ok(())
}

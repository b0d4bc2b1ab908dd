//! Spells a JSON ABI as the tokens of Solidity declarations, so that one reader checks both. Each
//! token has its place in the JSON.

use rustc_hash::FxHashMap;

use super::json::{Json, Value};
use super::reader::{Read, elementary_type, error};
use super::token::{Token, is_word_character};
use crate::Span;
use crate::diagnostic::quoted;

/// Other languages allow these as names, but in a declaration they would be part of the type.
const TYPE_WORDS: [&str; 4] = ["calldata", "indexed", "memory", "payable"];

type Tokens<'a> = Vec<Token<'a>>;

/// `json` is an array of entries, or an artifact that has one as its `abi`.
pub(super) fn declarations(json: Tokens<'_>) -> Read<Tokens<'_>> {
    let json = Json::parse(json, "abi")?;
    let Value::Array(entries) = &json.get("abi").unwrap_or(&json).value else {
        return Err(error(json.span, "this JSON holds no ABI")
            .with_help("an ABI is an array, or an object with one as its `abi`"));
    };
    let mut writer = Writer::default();
    for entry in entries {
        writer.entry(entry)?;
    }
    Ok(writer.tokens)
}

#[derive(Default)]
struct Writer<'a> {
    tokens: Tokens<'a>,
    /// The text of the fields of each struct that is written, by its name.
    structs: FxHashMap<&'a str, Vec<&'a str>>,
}

fn spell<'a>(words: &'a str, span: Span) -> impl Iterator<Item = Token<'a>> + Clone {
    words
        .split_whitespace()
        .map(move |text| Token { text, span })
}

/// The member `name`, unless it is missing or empty.
fn name<'a>(json: &Json<'a>) -> Read<Option<Token<'a>>> {
    match json.string("name")?.filter(|name| !name.text.is_empty()) {
        Some(name) if !is_identifier(name) => Err(error(
            name.span,
            format!("{} is not a name", quoted(name.text)),
        )),
        name => Ok(name),
    }
}

fn is_identifier(token: Token<'_>) -> bool {
    token.is_name() && token.text.chars().all(is_word_character)
}

impl<'a> Writer<'a> {
    fn entry(&mut self, entry: &Json<'a>) -> Read<()> {
        let span = entry.span;
        if !matches!(entry.value, Value::Object(_)) {
            return Err(error(span, "an entry of an ABI must be an object"));
        }
        let keyword = entry.string("type")?.unwrap_or(Token {
            text: "function",
            span,
        });
        let mut tokens = vec![keyword];
        match keyword.text {
            "function" | "event" | "error" => {
                tokens.push(name(entry)?.ok_or_else(|| error(span, "this entry has no `name`"))?);
            }
            "constructor" | "fallback" | "receive" => {}
            other => {
                return Err(error(
                    keyword.span,
                    format!("an ABI has no {}", quoted(other)),
                ));
            }
        }
        let inputs = self.parameters(entry.array("inputs")?)?;
        tokens.extend(listed(inputs, span));
        // Compilers before 2017 wrote `constant` and `payable` instead.
        let modifier = match entry
            .string("stateMutability")?
            .map(|it| (it.text, it.span))
        {
            _ if keyword.text == "event" && entry.is_true("anonymous") => "anonymous",
            _ if matches!(keyword.text, "event" | "error") => "",
            Some((word @ ("pure" | "view" | "payable"), _)) => word,
            Some(("nonpayable", _)) => "",
            Some((other, span)) => {
                return Err(error(
                    span,
                    format!("{} is no `stateMutability`", quoted(other)),
                ));
            }
            None if entry.is_true("payable") => "payable",
            None if entry.is_true("constant") => "view",
            None => "",
        };
        tokens.extend(spell(modifier, span));
        if keyword.text == "function" {
            let outputs = self.parameters(entry.array("outputs")?)?;
            tokens.extend(spell("returns", span).chain(listed(outputs, span)));
        }
        self.tokens
            .extend(tokens.into_iter().chain(spell(";", span)));
        Ok(())
    }

    /// Each parameter's tokens, and whether they end in a name.
    fn parameters(&mut self, list: &[Json<'a>]) -> Read<Vec<(Tokens<'a>, bool)>> {
        let parameters = list.iter().map(|parameter| {
            let mut tokens = self.ty(parameter)?;
            if parameter.is_true("indexed") {
                tokens.extend(spell("indexed", parameter.span));
            }
            let name = name(parameter)?.filter(|name| !TYPE_WORDS.contains(&name.text));
            tokens.extend(name);
            Ok((tokens, name.is_some()))
        });
        parameters.collect()
    }

    fn ty(&mut self, parameter: &Json<'a>) -> Read<Tokens<'a>> {
        let ty = parameter.string("type")?;
        let ty = ty.ok_or_else(|| error(parameter.span, "this parameter has no `type`"))?;
        let mut tokens = ty.words();
        let is_dimension = |it: &Token<'_>| {
            it.text
                .chars()
                .all(|c| c.is_ascii_digit() || "[]".contains(c))
        };
        let is_tuple = tokens.first().is_some_and(|first| first.text == "tuple");
        let is_elementary = tokens
            .first()
            .is_some_and(|first| elementary_type(first.text).is_some());
        if !is_tuple && !is_elementary || !tokens[1..].iter().all(is_dimension) {
            return Err(error(
                ty.span,
                format!("the type {} is not supported", quoted(ty.text)),
            ));
        }
        if is_tuple {
            let fields = self.parameters(parameter.array("components")?)?;
            let name = parameter.string("internalType")?.and_then(struct_name);
            match name.filter(|name| self.define(*name, &fields)) {
                Some(name) => tokens[0] = name,
                None => drop(tokens.splice(..1, listed(fields, ty.span))),
            }
        }
        Ok(tokens)
    }

    /// Writes the struct `name`, and tells whether that name now stands for these fields.
    fn define(&mut self, name: Token<'a>, fields: &[(Tokens<'a>, bool)]) -> bool {
        if fields.is_empty() || fields.iter().any(|(_, is_named)| !is_named) {
            return false;
        }
        let words = |text| spell(text, name.span);
        let body = fields
            .iter()
            .flat_map(|(tokens, _)| tokens.iter().copied().chain(words(";")));
        let text = Vec::from_iter(body.clone().map(|token| token.text));
        if let Some(earlier) = self.structs.get(name.text) {
            return *earlier == text;
        }
        self.structs.insert(name.text, text);
        let header = words("struct").chain([name]).chain(words("{"));
        self.tokens.extend(header.chain(body).chain(words("}")));
        true
    }
}

/// `Order` in `struct Market.Order[]`.
fn struct_name(internal_type: Token<'_>) -> Option<Token<'_>> {
    let words = internal_type.words();
    let name = *words.get(1..)?.iter().rfind(|word| word.is_name())?;
    let is_free = name.text != "tuple" && elementary_type(name.text).is_none();
    (words[0].text == "struct" && is_free).then_some(name)
}

/// The parameters in parentheses. A list may end in a comma.
fn listed(parameters: Vec<(Tokens<'_>, bool)>, span: Span) -> Tokens<'_> {
    let inner =
        (parameters.into_iter()).flat_map(|(tokens, _)| tokens.into_iter().chain(spell(",", span)));
    spell("(", span)
        .chain(inner)
        .chain(spell(")", span))
        .collect()
}

//! Parses JSON, keeping the place of each value. A crate for it would be built by every user of the
//! macro, and would give no places.

use super::reader::{Read, Reader, error};
use super::token::Token;
use crate::Span;

/// Values are read by recursion on the caller's stack. The rest of an artifact, which may nest
/// deeper, is skipped without recursion.
const MAX_DEPTH: usize = 100;

pub(super) struct Json<'a> {
    /// Its first token.
    pub span: Span,
    pub value: Value<'a>,
}

pub(super) enum Value<'a> {
    /// Without its quotes. Escapes stay as they are, as no name or type has one.
    String(Token<'a>),
    Array(Vec<Json<'a>>),
    Object(Vec<(&'a str, Json<'a>)>),
    /// A number, `true`, `false` or `null`, by its first token.
    Other(&'a str),
}

impl<'a> Json<'a> {
    /// Reads the whole of `tokens`. Of an outermost object only the member `wanted` is kept.
    pub fn parse(tokens: Vec<Token<'a>>, wanted: &str) -> Read<Self> {
        let mut reader = Reader::of_tokens(tokens);
        let json = Self::read(&mut reader, 0, Some(wanted))?;
        if !reader.at_end() {
            return Err(reader.expected("the end of the JSON"));
        }
        Ok(json)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Object(members) = &self.value else {
            return None;
        };
        members
            .iter()
            .find(|(name, _)| *name == key)
            .map(|(_, value)| value)
    }

    pub fn is_true(&self, key: &str) -> bool {
        matches!(
            self.get(key).map(|it| &it.value),
            Some(Value::Other("true"))
        )
    }

    /// The member `key`, which may be missing but is a string otherwise.
    pub fn string(&self, key: &str) -> Read<Option<Token<'a>>> {
        match self.get(key).map(|it| (&it.value, it.span)) {
            None | Some((Value::Other("null"), _)) => Ok(None),
            Some((Value::String(token), _)) => Ok(Some(*token)),
            Some((_, span)) => Err(error(span, format!("`{key}` must be a string"))),
        }
    }

    /// The member `key`, which is empty if it is missing.
    pub fn array(&self, key: &str) -> Read<&[Self]> {
        match self.get(key).map(|it| (&it.value, it.span)) {
            None | Some((Value::Other("null"), _)) => Ok(&[]),
            Some((Value::Array(elements), _)) => Ok(elements),
            Some((_, span)) => Err(error(span, format!("`{key}` must be an array"))),
        }
    }

    fn read(reader: &mut Reader<'a>, depth: usize, wanted: Option<&str>) -> Read<Self> {
        let first = reader.peek();
        if depth > MAX_DEPTH {
            let message = format!("the JSON is nested more than {MAX_DEPTH} levels deep");
            return Err(error(first.span, message));
        }
        let value = if reader.accept("[") {
            Value::Array(separated(reader, "]", |reader| {
                Self::read(reader, depth + 1, None)
            })?)
        } else if reader.accept("{") {
            let members = separated(reader, "}", |reader| {
                let key = reader.peek().string();
                let key = key.ok_or_else(|| reader.expected("a key in quotes"))?.text;
                reader.take();
                reader.expect(":")?;
                if wanted.is_some_and(|wanted| wanted != key) {
                    skip_value(reader);
                    return Ok(None);
                }
                Ok(Some((key, Self::read(reader, depth + 1, None)?)))
            })?;
            Value::Object(members.into_iter().flatten().collect())
        } else if let Some(string) = first.string() {
            reader.take();
            Value::String(string)
        } else if matches!(first.text, "true" | "false" | "null" | "-")
            || first.text.starts_with(|c: char| c.is_ascii_digit())
        {
            skip_value(reader);
            Value::Other(first.text)
        } else {
            return Err(reader.expected("a JSON value"));
        };
        Ok(Self {
            span: first.span,
            value,
        })
    }
}

fn separated<'a, T>(
    reader: &mut Reader<'a>,
    closing: &str,
    mut element: impl FnMut(&mut Reader<'a>) -> Read<T>,
) -> Read<Vec<T>> {
    let mut elements = Vec::new();
    while !reader.accept(closing) {
        if !elements.is_empty() && !reader.accept(",") {
            return Err(reader.expected(&format!("`,` or `{closing}`")));
        }
        elements.push(element(reader)?);
    }
    Ok(elements)
}

/// Goes up to what follows a value. A string there is a key whose comma was forgotten.
fn skip_value(reader: &mut Reader<'_>) {
    let (start, mut depth) = (reader.position, 0usize);
    while !reader.at_end() {
        let token = reader.peek();
        match token.text {
            "," | "]" | "}" if depth == 0 => return,
            _ if depth == 0 && reader.position > start && token.string().is_some() => return,
            "[" | "{" => depth += 1,
            "]" | "}" => depth -= 1,
            _ => {}
        }
        reader.take();
    }
}

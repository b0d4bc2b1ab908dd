//! The request's `sources`: given as `content`, or read from `urls`.

use serde_json::Value;
use yul_compiler::source::Lines;

use super::error;
use super::fields::Fields;
use crate::files::Roots;
use crate::libraries::hash;

pub struct Source<'a> {
    pub name: &'a str,
    /// The text, or the errors that say why there is none.
    pub text: Result<String, Vec<Value>>,
}

/// Reads every source, in the order of the names. Fails if the request is malformed.
pub fn read<'a>(sources: &Fields<'a>, roots: &Roots) -> Result<Vec<Source<'a>>, String> {
    let mut result = Vec::new();
    for (name, source) in sources.objects()? {
        source.allow(&["content", "keccak256", "urls"])?;
        let expected = source.string("keccak256")?;
        let text = if let Some(content) = source.string("content")? {
            let verdict = check_hash(content.as_bytes(), expected, name);
            let verdict = verdict.map_err(|message| vec![error::general("IOError", &message)]);
            verdict.map(|()| content.to_owned())
        } else if let Some(urls) = source.strings("urls")?.filter(|urls| !urls.is_empty()) {
            read_first(name, &urls, expected, roots)
        } else {
            let path = sources.path(name);
            return Err(format!("{path} needs \"content\" or \"urls\"."));
        };
        result.push(Source { name, text });
    }
    result.sort_by_key(|source| source.name);
    Ok(result)
}

/// The text at the first of `urls` that can be read and has the expected hash.
fn read_first(
    name: &str,
    urls: &[&str],
    expected: Option<&str>,
    roots: &Roots,
) -> Result<String, Vec<Value>> {
    let mut errors = Vec::new();
    for url in urls {
        let bytes = roots.read_url(url);
        match bytes.and_then(|bytes| check_hash(&bytes, expected, name).map(|()| bytes)) {
            Ok(bytes) => {
                let decoded = yul_compiler::source::decode(&bytes);
                let decoded =
                    decoded.map_err(|it| vec![error::from_diagnostic(&it, name, &Lines::new(""))]);
                return decoded.map(|decoded| decoded.text);
            }
            Err(cause) => {
                let message = format!("Cannot import url ({url:?}): {cause}");
                errors.push(error::general("IOError", &message));
            }
        }
    }
    Err(errors)
}

fn check_hash(bytes: &[u8], expected: Option<&str>, name: &str) -> Result<(), String> {
    match expected.map(|digits| digits.strip_prefix("0x").unwrap_or(digits)) {
        Some(digits) if !digits.is_empty() && !digits.eq_ignore_ascii_case(&hash(bytes)) => Err(
            format!("Mismatch between content and supplied hash for {name:?}"),
        ),
        _ => Ok(()),
    }
}

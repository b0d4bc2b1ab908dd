//! The request's `sources`: given as `content` or as `hex`, or read from `urls`.

use serde_json::Value;
use yul_compiler::source::{Sources, decode};

use super::error;
use super::fields::Fields;
use crate::export::parse_hex;
use crate::files::Roots;
use crate::libraries::hash;

pub struct Source<'a> {
    pub name: &'a str,
    /// The text, or the errors that say why there is none.
    pub text: Result<String, Vec<Value>>,
    /// What `hex` or `urls` gave, for `include_bytes!`.
    pub bytes: Option<Vec<u8>>,
}

/// Reads every source, in the order of the names. Fails if the request is malformed.
pub fn read<'a>(sources: &Fields<'a>, roots: &Roots) -> Result<Vec<Source<'a>>, String> {
    let mut result = Vec::new();
    for (name, source) in sources.objects()? {
        source.allow(&["content", "hex", "keccak256", "urls"])?;
        let expected = source.string("keccak256")?;
        let checked = |bytes: &[u8]| {
            check_hash(bytes, expected, name).map_err(|it| vec![error::general("IOError", &it)])
        };
        let bytes = source.string("hex")?.map(parse_hex).transpose();
        let mut bytes =
            bytes.map_err(|cause| format!("{} is invalid: {cause}.", source.path("hex")))?;
        let text = if let Some(content) = source.string("content")? {
            checked(content.as_bytes()).map(|()| content.to_owned())
        } else {
            let urls = source.strings("urls")?.filter(|urls| !urls.is_empty());
            let read = match (bytes.take(), urls) {
                (Some(given), _) => checked(&given).map(|()| given),
                (None, Some(urls)) => read_first(name, &urls, expected, roots),
                (None, None) => {
                    let path = sources.path(name);
                    return Err(format!("{path} needs \"content\" or \"urls\"."));
                }
            };
            read.and_then(|read| text_of(name, bytes.insert(read)))
        };
        result.push(Source { name, text, bytes });
    }
    result.sort_by_key(|source| source.name);
    Ok(result)
}

fn text_of(name: &str, bytes: &[u8]) -> Result<String, Vec<Value>> {
    let describe = |it| vec![error::from_diagnostic(&it, &Sources::new(name, "").lines())];
    Ok(decode(bytes).map_err(describe)?.text)
}

/// The bytes at the first of `urls` that can be read and has the expected hash.
fn read_first(
    name: &str,
    urls: &[&str],
    expected: Option<&str>,
    roots: &Roots,
) -> Result<Vec<u8>, Vec<Value>> {
    let mut errors = Vec::new();
    for url in urls {
        let bytes = roots.read_url(url);
        match bytes.and_then(|bytes| check_hash(&bytes, expected, name).map(|()| bytes)) {
            Ok(bytes) => return Ok(bytes),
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

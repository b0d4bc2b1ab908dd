//! Reads the documentation comments by which generated Yul points back at its own source.
//!
//! ```yul
//! /// @use-src 0:"token.sol"
//! object "Token" { code { /** @src 0:120:134 "total += value" */ sstore(0, 1) } }
//! ```
//!
//! As in solc, only the last documentation comment before a token counts, and `@src` means
//! something only in an object that has its own `@use-src`.

use rustc_hash::FxHashSet;

use crate::diagnostic::Errors;
use crate::{Diagnostic, Span};

/// A range of bytes in one of the files of `@use-src`. Each part is -1 where it is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SourceOrigin {
    pub file: i32,
    pub start: i32,
    pub end: i32,
}

const UNKNOWN: SourceOrigin = SourceOrigin {
    file: -1,
    start: -1,
    end: -1,
};

/// Where each part of a source was generated from.
#[derive(Debug, Default)]
pub(crate) struct SourceOrigins {
    /// Ascending offsets, each with what holds from there on.
    marks: Vec<(u32, Option<SourceOrigin>)>,
}

impl SourceOrigins {
    /// The origin of the token at `offset`, or `None` if its object has no `@use-src`.
    pub fn at(&self, offset: u32) -> Option<SourceOrigin> {
        let passed = self.marks.partition_point(|&(start, _)| start <= offset);
        self.marks[..passed].last()?.1
    }

    /// Adds the origins of another file, which starts at `start`.
    pub fn merge(&mut self, start: u32, other: Self) {
        let place = self.marks.partition_point(|mark| mark.0 < start);
        let marks = [(start, None)].into_iter().chain(other.marks);
        self.marks.splice(place..place, marks);
    }
}

/// Whether a comment opens with exactly `///` or `/**`.
pub(super) fn is_documentation(comment: &[u8]) -> bool {
    match comment {
        [_, b'/', b'/', b'/', ..] | [_, b'*', b'*', b'*' | b'/', ..] => false,
        [_, b'/', b'/', ..] | [_, b'*', b'*', ..] => true,
        _ => false,
    }
}

/// `headers` holds, for each object in source order, the gap before its first token.
pub(super) fn read(
    source: &str,
    comments: &[Span],
    headers: &[Span],
    errors: &mut Errors,
) -> SourceOrigins {
    let mut marks = Vec::new();
    let mut files = None;
    let mut headers = headers.iter().peekable();
    for comment in attached_comments(source.as_bytes(), comments) {
        while let Some(header) = headers.next_if(|header| header.end <= comment.start) {
            if marks.last().is_none_or(|&(start, _)| start != header.end) {
                marks.push((header.end, None));
                files = None;
            }
        }
        let mut cursor = Cursor::new(source.as_bytes(), comment);
        let outcome = match (headers.peek(), &files) {
            (Some(header), _) if header.start <= comment.start => cursor.use_src().map(|listed| {
                marks.push((header.end, listed.as_ref().map(|_| UNKNOWN)));
                files = listed;
            }),
            (_, Some(files)) => cursor.src(files).map(|origin| {
                marks.extend(origin.map(|origin| (comment.end, Some(origin))));
            }),
            (_, None) => Ok(()),
        };
        if let Err(message) = outcome {
            let error = Diagnostic::error("invalid_annotation", comment, message);
            errors.push(error.with_help("correct it, or make it an ordinary comment"));
        }
    }
    for header in headers {
        if marks.last().is_none_or(|&(start, _)| start != header.end) {
            marks.push((header.end, None));
        }
    }
    SourceOrigins { marks }
}

/// The last documentation comment before each token. `///` comments on adjacent lines are one.
fn attached_comments(source: &[u8], comments: &[Span]) -> Vec<Span> {
    let mut attached = Vec::new();
    let mut pending = None;
    let mut previous_end = 0;
    for &comment in comments {
        let gap = &source[previous_end..comment.start as usize];
        if !gap.trim_ascii_start().is_empty() {
            attached.extend(pending.take());
        }
        let text = &source[comment.range()];
        if is_documentation(text) {
            let is_next_line = |earlier: &Span| {
                let indentation = gap.strip_prefix(b"\r\n").or(gap.get(1..));
                earlier.end as usize == previous_end
                    && (source[earlier.start as usize + 1], text[1]) == (b'/', b'/')
                    && indentation
                        .is_some_and(|rest| rest.iter().all(|b| matches!(b, b' ' | b'\t')))
            };
            pending = Some(pending.filter(is_next_line).unwrap_or(comment).to(comment));
        }
        previous_end = comment.end as usize;
    }
    attached.extend(pending);
    attached
}

/// The unread part of a documentation comment.
struct Cursor<'a> {
    rest: &'a [u8],
    /// What may decorate the start of each further line.
    margin: &'static [u8],
}

impl<'a> Cursor<'a> {
    fn new(source: &'a [u8], comment: Span) -> Self {
        let (rest, margin): (_, &[u8]) = match &source[comment.range()] {
            [_, b'*', _, rest @ .., b'*', b'/'] => (rest, b"*"),
            text => (&text[3..], b"///"),
        };
        Self { rest, margin }
    }

    fn skip_space(&mut self) {
        while let [space @ (b' ' | b'\t' | b'\n' | b'\r'), rest @ ..] = self.rest {
            self.rest = rest;
            if matches!(space, b'\n' | b'\r') {
                let line = rest.trim_ascii_start();
                self.rest = line.strip_prefix(self.margin).unwrap_or(line);
            }
        }
    }

    /// The next run of bytes without white space; empty at the end.
    fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        let start = self.rest;
        while let [first, rest @ ..] = self.rest
            && !matches!(first, b' ' | b'\t' | b'\n' | b'\r')
        {
            self.rest = rest;
        }
        &start[..start.len() - self.rest.len()]
    }

    fn eat(&mut self, wanted: u8) -> Option<()> {
        let [first, rest @ ..] = self.rest else {
            return None;
        };
        (*first == wanted).then(|| self.rest = rest)
    }

    fn natural(&mut self) -> Option<i32> {
        if matches!(self.rest, [b'0', b'0'..=b'9', ..]) {
            return None;
        }
        let mut value = None::<i32>;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            let tens = value.unwrap_or(0).checked_mul(10)?;
            value = Some(tens.checked_add((digit - b'0') as i32)?);
            self.rest = rest;
        }
        value
    }

    fn natural_or_unknown(&mut self) -> Option<i32> {
        match self.eat(b'-') {
            Some(()) => (self.natural()? == 1).then_some(-1),
            None => self.natural(),
        }
    }

    fn colon(&mut self) -> Option<()> {
        self.skip_space();
        self.eat(b':')?;
        self.skip_space();
        Some(())
    }

    fn open_quote(&mut self) -> Option<u8> {
        [b'"', b'\'']
            .into_iter()
            .find(|&quote| self.eat(quote).is_some())
    }

    /// Skips the rest of a text whose opening quote was just taken.
    fn close_quote(&mut self, quote: u8) -> Option<()> {
        loop {
            match self.rest {
                [b'\\', _, rest @ ..] => self.rest = rest,
                [first, rest @ ..] if *first != quote => self.rest = rest,
                _ => return self.eat(quote),
            }
        }
    }

    /// The indices that a `@use-src` lists, if there is one.
    fn use_src(&mut self) -> Result<Option<FxHashSet<i32>>, &'static str> {
        loop {
            match self.word() {
                b"" => return Ok(None),
                b"@use-src" => break,
                _ => {}
            }
        }
        let files = self.file_list();
        files
            .map(Some)
            .ok_or(r#"`@use-src` takes a list such as `0:"a.sol", 1:"b.sol"`"#)
    }

    fn file_list(&mut self) -> Option<FxHashSet<i32>> {
        let mut files = FxHashSet::default();
        self.skip_space();
        while !matches!(self.rest, [] | [b'/', b'/', ..]) {
            if !files.is_empty() {
                self.eat(b',')?;
                self.skip_space();
            }
            files.insert(self.natural()?);
            self.colon()?;
            let quote = self.open_quote()?;
            self.close_quote(quote)?;
            self.skip_space();
        }
        Some(files)
    }

    /// The comment's last `@src`, if it has one.
    fn src(&mut self, files: &FxHashSet<i32>) -> Result<Option<SourceOrigin>, &'static str> {
        let mut last = None;
        loop {
            match self.word() {
                b"" => return Ok(last),
                b"@src" => {
                    self.skip_space();
                    let origin = self.origin();
                    let origin = origin.ok_or("`@src` takes `file:start:end`, as in `0:12:34`")?;
                    if origin.file != -1 && !files.contains(&origin.file) {
                        return Err("this `@src` names a file that `@use-src` does not list");
                    }
                    last = Some(origin);
                    self.skip_space();
                    if let Some(quote) = self.open_quote()
                        && self.close_quote(quote).is_none()
                    {
                        return Err("the quotation after this `@src` never ends");
                    }
                }
                b"@ast-id" => {
                    self.skip_space();
                    if self.natural().is_none() || matches!(self.rest, [b'!'..=u8::MAX, ..]) {
                        return Err("`@ast-id` takes a number");
                    }
                }
                _ => {}
            }
        }
    }

    fn origin(&mut self) -> Option<SourceOrigin> {
        let file = self.natural_or_unknown()?;
        self.colon()?;
        let start = self.natural_or_unknown()?;
        self.colon()?;
        let end = self.natural_or_unknown()?;
        let runs_on = matches!(self.rest, [b':' | b'a'..=b'z' | b'A'..=b'Z', ..]);
        (!runs_on).then_some(SourceOrigin { file, start, end })
    }
}

#[cfg(test)]
mod tests {
    use super::{SourceOrigin, UNKNOWN};
    use crate::syntax::parse;

    #[test]
    fn an_origin_holds_until_the_next_one_or_the_next_object() {
        let source = r#"/// @use-src 0:"a.sol",
            /// 2:"b.sol"
            object "A" {
                code { first() /** @src 2:5:9 "x @src 0:0:0" */ second() /* @src 0:1:1 */ third() }
                object "B" { code { /** @src 0:1:2 */ fourth() } }
                /// @use-src 7:"c.sol"
                object "C" { code { /** @src 7:1:2 */ /** @src 7:3:4 */ fifth() } }
                object "D" { code { sixth() } }
            }"#;
        let parsed = parse(source);
        assert!(parsed.errors.is_empty());
        let at = |name| parsed.origins.at(source.find(name).unwrap() as u32);
        let origin = |file, start, end| Some(SourceOrigin { file, start, end });
        assert_eq!(at("first"), Some(UNKNOWN));
        assert_eq!(at("second"), origin(2, 5, 9));
        assert_eq!(at("third"), origin(2, 5, 9));
        assert_eq!(at("fourth"), None);
        assert_eq!(at("fifth"), origin(7, 3, 4));
        assert_eq!(at("sixth"), None);
    }
}

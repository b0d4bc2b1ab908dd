//! solc's `start:length:source` locations, and its source maps.

use crate::artifact::Requests;
use crate::evm::byte::decode;
use crate::source::Sources;
use crate::syntax::SourceOrigins;
use crate::{Bytecode, EvmVersion, Span};

/// A start, a length and a source; each is -1 where it is unknown.
pub(super) type Location = [i64; 3];

const UNKNOWN: Location = [-1; 3];

pub(super) struct Locations<'a> {
    pub origins: &'a SourceOrigins,
    pub sources: &'a Sources,
    pub requests: &'a Requests,
}

impl Locations<'_> {
    /// The place in the Yul text.
    pub fn native(&self, span: Span) -> Location {
        let index = self.sources.index_at(span.start);
        let file = &self.sources.files()[index];
        let listed = (self.requests.imported_ids.get(&file.name)).filter(|_| index > 0);
        let id = listed.copied().unwrap_or(self.requests.source_id + index);
        let (start, length) = (span.start - file.span.start, span.end - span.start);
        [start.into(), length.into(), id as i64]
    }

    /// The place that the text was generated from, or else the place in the text.
    pub fn original(&self, span: Span) -> Location {
        let Some(origin) = self.origins.at(span.start) else {
            return self.native(span);
        };
        let (start, end) = (i64::from(origin.start), i64::from(origin.end));
        let is_known = (0..=end).contains(&start);
        let length = if is_known { end - start } else { -1 };
        [start, length, origin.file.into()]
    }

    /// An entry `start:length:source:jump:modifiers` for each instruction, where a field that
    /// equals the one in the entry before is left empty.
    pub fn source_map(&self, bytecode: &Bytecode, fork: EvmVersion) -> String {
        let map = &bytecode.source_map;
        let mut entries = Vec::new();
        let mut previous: [String; 5] = Default::default();
        for decoded in decode(&bytecode.bytes[..bytecode.code_length], fork) {
            let instruction = map.instruction_at(decoded.offset);
            let frames = instruction.map(|it| map.first_candidate(it.origin));
            let frame = frames.as_ref().and_then(|frames| frames.first());
            let location = frame.map_or(UNKNOWN, |frame| self.original(frame.span));
            let jump = instruction.and_then(|it| it.mark).unwrap_or('-');
            let [start, length, source] = location.map(|number| number.to_string());
            let fields = [start, length, source, jump.into(), "0".to_owned()];
            let changed: Vec<&str> = (fields.iter().zip(&previous))
                .map(|(new, old)| if new == old { "" } else { new })
                .collect();
            entries.push(changed.join(":").trim_end_matches(':').to_owned());
            previous = fields;
        }
        entries.join(";")
    }
}

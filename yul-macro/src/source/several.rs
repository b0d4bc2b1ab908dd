//! A program of several files: the invocation's Yul, its `abi` block, and all that they import.

use std::collections::BTreeMap;
use std::path::PathBuf;

use proc_macro2::TokenStream;
use quote::quote;
use yul_compiler::source::{Resolver, Sources};
use yul_compiler::{Diagnostic, Span};

use super::file::{self, File};
use super::{LineTable, Origin, Row, Source, text};
use crate::extensions::Extensions;
use crate::report::{Place, Report};

/// The names of the texts that stand in a Rust file. They have no directory, so what they import
/// is relative to the crate's manifest.
const INLINE: &str = "<inline>";
const ABI: &str = "<abi>";

pub(super) struct Several {
    sources: Sources,
    /// By index into the files of `sources`.
    parts: Vec<Source>,
    pub lines: LineTable,
}

/// Reads files relative to the crate's manifest.
struct Disk<'a> {
    extensions: &'a mut Extensions,
    report: &'a mut Report,
    /// Where the invocation's Yul is. The Rust names in an imported `const!` are looked up there.
    place: Place,
    /// The name under which each file was first reached, by its path with all links followed.
    names: BTreeMap<PathBuf, String>,
    prepared: BTreeMap<String, Source>,
    dependencies: TokenStream,
}

impl Resolver for Disk<'_> {
    fn true_name(&mut self, name: &str) -> String {
        match file::in_crate(name).canonicalize() {
            Ok(path) => self.names.entry(path).or_insert(name.to_owned()).clone(),
            Err(_) => name.to_owned(),
        }
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        let path = std::path::absolute(file::in_crate(name)).map_err(|error| error.to_string())?;
        let bytes = file::contents(&path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
            _ => error.to_string(),
        })?;
        let path = path.to_str().ok_or("its path is not UTF-8")?;
        // rustc tells cargo of each file that it includes.
        (self.dependencies).extend(quote!(
            const _: &[u8] = ::core::include_bytes!(#path);
        ));
        Ok(bytes)
    }

    fn prepare(&mut self, name: &str, text: String) -> String {
        let part = self.part(file::display_name(&file::in_crate(name), name), text);
        let text = part.text.clone();
        self.prepared.insert(name.to_owned(), part);
        text
    }
}

impl Disk<'_> {
    fn part(&mut self, shown_name: String, text: String) -> Source {
        let file = File {
            name: shown_name,
            path: String::new(),
            text,
            place: self.place,
            dependencies: TokenStream::new(),
        };
        text::from_file(file, self.extensions, self.report)
    }
}

impl Source {
    /// Adds the text of the module's `abi` block, and every file that either imports.
    pub fn with_imports(
        self,
        abi: Option<Self>,
        extensions: &mut Extensions,
        report: &mut Report,
    ) -> (Self, Sources) {
        let mut disk = Disk {
            extensions,
            report,
            place: self.place(Span::default()),
            names: BTreeMap::new(),
            prepared: BTreeMap::new(),
            dependencies: self.dependencies.clone(),
        };
        let name = match &self.origin {
            Origin::Text(written) if !written.path.is_empty() => disk.true_name(&written.path),
            _ => INLINE.to_owned(),
        };
        let block = abi.as_ref().map(|abi| (ABI, &abi.text[..]));
        let sources = Sources::load_with_abi(&name, &self.text, block, &mut disk);
        let mut parts = Vec::from_iter([self].into_iter().chain(abi));
        for file in &sources.files()[parts.len()..] {
            let prepared = (!file.is_standard).then(|| disk.prepared.remove(&file.name));
            let text = || sources.text()[file.span.range()].to_owned();
            parts
                .push((prepared.flatten()).unwrap_or_else(|| disk.part(file.name.clone(), text())));
        }
        let mut lines = LineTable::default();
        for (part, file) in parts.iter().zip(sources.files()) {
            lines.append(part.lines(), file.span.start);
        }
        let whole = Self {
            text: sources.text().to_owned(),
            dependencies: disk.dependencies,
            origin: Origin::Several(Several {
                sources: sources.clone(),
                parts,
                lines,
            }),
        };
        (whole, sources)
    }
}

impl Several {
    /// The index of the part in which `span` starts, and the span within that part.
    fn localize(&self, span: Span) -> (usize, Span) {
        let index = self.sources.index_at(span.start);
        let file = self.sources.files()[index].span;
        let [start, end] = [span.start, span.end].map(|it| it.min(file.end) - file.start);
        (index, Span { start, end })
    }

    pub fn position(&self, span: Span) -> String {
        let (index, span) = self.localize(span);
        self.parts[index].position(span)
    }

    /// No Rust span can point into an imported file, so its tokens are those of the `import`.
    pub fn place(&self, mut span: Span) -> Place {
        while let Some(import) = self.sources.file_at(span.start).imported_at {
            span = import;
        }
        let (index, span) = self.localize(span);
        self.parts[index].place(span)
    }

    /// Each part explains what lies in it. A note in another part gives only its position.
    pub fn explain(&self, diagnostics: &[&Diagnostic]) -> Vec<(Place, String)> {
        let mut by_part: BTreeMap<usize, Vec<(usize, Diagnostic, String)>> = BTreeMap::new();
        for (order, &diagnostic) in diagnostics.iter().enumerate() {
            let (mut local, mut foreign) = (diagnostic.clone(), String::new());
            let index;
            (index, local.span) = self.localize(diagnostic.span);
            local.notes.clear();
            for (span, note) in &diagnostic.notes {
                match self.localize(*span) {
                    (part, span) if part == index => local.notes.push((span, note.clone())),
                    _ => foreign += &format!("\nnote: {note}: {}", self.position(*span)),
                }
            }
            (by_part.entry(index).or_default()).push((order, local, foreign));
        }
        let mut explained = BTreeMap::new();
        for (index, entries) in by_part {
            let (part, locals) = (&self.parts[index], entries.iter().map(|entry| &entry.1));
            let messages = part.explain(&Vec::from_iter(locals), part);
            for ((order, _, foreign), (_, message)) in entries.into_iter().zip(messages) {
                let place = self.place(diagnostics[order].span);
                explained.insert(order, (place, message + &foreign));
            }
        }
        explained.into_values().collect()
    }
}

impl LineTable {
    /// Adds the table of a text that starts at `base`.
    fn append(&mut self, other: &Self, base: u32) {
        let first_file = self.files.len() as u32;
        self.files.extend_from_slice(&other.files);
        self.rows.extend(other.rows.iter().map(|row| Row {
            offset: base + row.offset,
            file: first_file + row.file,
            line: row.line,
        }));
    }
}

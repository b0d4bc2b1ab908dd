//! All the files of one program.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Lines, Span};
use crate::Diagnostic;
use crate::diagnostic::quoted_path;

/// A program's root file and all that it imports.
///
/// The files stand one after another in one [`text`](Self::text), the root first, so a [`Span`]
/// names a file as well as a place in it. A clone shares the text.
///
/// ```
/// use std::collections::BTreeMap;
/// use yul_compiler::source::Sources;
///
/// let mut files = BTreeMap::from([("src/fees.yul", "const FEE := 30")]);
/// let sources = Sources::load("src/main.yul", r#"{ import "fees.yul" sstore(0, FEE) }"#, &mut files);
/// let artifact = yul_compiler::compile_sources(&sources, &Default::default()).unwrap();
/// assert_eq!(artifact.bytecode.bytes().unwrap(), [0x60, 30, 0x5f, 0x55, 0x00]);
/// assert_eq!(sources.files()[1].name, "src/fees.yul");
/// ```
#[derive(Clone, Debug)]
pub struct Sources(pub(crate) Arc<Loaded>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Loaded {
    pub text: String,
    pub files: Vec<SourceFile>,
    /// The file that holds the declarations of an `abi` block which was given apart from the root.
    pub abi: Option<Span>,
    pub data: BTreeMap<String, Vec<u8>>,
    pub aliases: BTreeMap<String, String>,
    /// By the importing file and the path as it is written there: the imported file, or why there
    /// is none.
    pub imports: BTreeMap<(usize, String), Result<usize, Diagnostic>>,
    /// Likewise for `include_bytes!`, with a key of `data`.
    pub inclusions: BTreeMap<(usize, String), Result<String, Diagnostic>>,
}

/// One text file of [`Sources`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its path, joined to that of the root file, with `/` between the parts.
    pub name: String,
    /// Where it stands in [`Sources::text`].
    pub span: Span,
    /// The path in the first `import` that reached it; `None` if none did.
    pub imported_at: Option<Span>,
    /// Whether it ships with the compiler.
    pub is_standard: bool,
    /// Whether it holds an object, and not a bare block, a library or declarations.
    pub is_object: bool,
}

/// Gives the compiler the files that a program names, since it does no I/O itself.
pub trait Resolver {
    /// The contents of the file `name`: the written path, joined to the directory of the file that
    /// holds it. It has `/` between its parts, no `.`, and `..` only at its start.
    ///
    /// # Errors
    /// Why there is no such file, as a phrase that can follow a colon.
    fn read(&mut self, name: &str) -> Result<Vec<u8>, String>;

    /// Like [`read`](Self::read), for `include_bytes!`.
    ///
    /// # Errors
    /// Likewise.
    fn read_data(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.read(name)
    }

    /// The one name of a file that has several, as through a link. It is passed to
    /// [`read`](Self::read) in place of `name`.
    fn true_name(&mut self, name: &str) -> String {
        name.to_owned()
    }

    /// Lets the caller rewrite an imported file's decoded text before it is compiled.
    fn prepare(&mut self, _name: &str, text: String) -> String {
        text
    }
}

/// Files in memory, by name.
impl<N: std::borrow::Borrow<str> + Ord, B: AsRef<[u8]>> Resolver for BTreeMap<N, B> {
    fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        let bytes = self.get(name).ok_or("there is no such file")?;
        Ok(bytes.as_ref().to_vec())
    }
}

impl Sources {
    /// The texts of all files, with a line break between them.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The root, and then the imported files in the order of their texts.
    pub fn files(&self) -> &[SourceFile] {
        &self.0.files
    }

    /// The files that `include_bytes!` names, by name.
    pub fn data(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.0.data
    }

    /// Each name for which [`Resolver::true_name`] gave another, with that other.
    pub fn aliases(&self) -> &BTreeMap<String, String> {
        &self.0.aliases
    }

    /// The index into [`files`](Self::files) of the file that holds an offset.
    pub fn index_at(&self, offset: u32) -> usize {
        self.0.files[1..].partition_point(|file| file.span.start <= offset)
    }

    /// The file that holds an offset.
    pub fn file_at(&self, offset: u32) -> &SourceFile {
        &self.0.files[self.index_at(offset)]
    }

    /// The file's name, the line and the column of an offset. Each call reads the whole file; for
    /// many look-ups make the [`lines`](Self::lines) once.
    pub fn position(&self, offset: u32) -> (&str, usize, usize) {
        let file = self.file_at(offset);
        let lines = Lines::new(file.span.text(self.text()));
        let (line, column) = lines.position(offset - file.span.start);
        (&file.name, line, column)
    }

    /// An index of the lines of all files.
    pub fn lines(&self) -> SourceLines<'_> {
        let lines = |file: &SourceFile| Lines::new(file.span.text(self.text()));
        SourceLines {
            sources: self,
            by_file: self.files().iter().map(lines).collect(),
        }
    }

    /// The file that `import "path"` names at `span`.
    pub(crate) fn imported(&self, span: Span, path: &str) -> Result<&SourceFile, Diagnostic> {
        let found = self.look_up(&self.0.imports, span, path);
        found.map(|&index| &self.0.files[index])
    }

    /// The bytes that `include_bytes!("path")` names at `span`.
    pub(crate) fn included(&self, span: Span, path: &str) -> Result<&[u8], Diagnostic> {
        let found = self.look_up(&self.0.inclusions, span, path);
        found.map(|name| &self.0.data[name][..])
    }

    fn look_up<'a, T>(
        &self,
        table: &'a BTreeMap<(usize, String), Result<T, Diagnostic>>,
        span: Span,
        path: &str,
    ) -> Result<&'a T, Diagnostic> {
        match table.get(&(self.index_at(span.start), path.to_owned())) {
            Some(Ok(found)) => Ok(found),
            Some(Err(error)) => Err(Diagnostic {
                span,
                ..error.clone()
            }),
            None => {
                let message = format!("{} is not a path", quoted_path(path));
                Err(Diagnostic::error("missing_file", span, message)
                    .with_help("write it as a string of UTF-8, right after `import`"))
            }
        }
    }

    /// Adds the imports that lead from the root to the file of `diagnostic`, innermost first.
    pub(crate) fn add_import_chain(&self, diagnostic: &mut Diagnostic) {
        let mut file = self.file_at(diagnostic.span.start);
        while let Some(import) = file.imported_at {
            let note = format!("{} is imported here", quoted_path(&file.name));
            diagnostic.notes.push((import, note));
            file = self.file_at(import.start);
        }
    }
}

/// Finds files, lines and columns in [`Sources`].
#[derive(Clone, Debug)]
pub struct SourceLines<'a> {
    sources: &'a Sources,
    by_file: Vec<Lines<'a>>,
}

impl<'a> SourceLines<'a> {
    pub(crate) fn sources(&self) -> &'a Sources {
        self.sources
    }

    /// The file's name, the line and the column of an offset.
    pub fn position(&self, offset: u32) -> (&'a str, usize, usize) {
        let (name, lines, span) = self.locate(Span {
            start: offset,
            end: offset,
        });
        let (line, column) = lines.position(span.start);
        (name, line, column)
    }

    /// The name and the lines of the file in which `span` starts, and the span within that file.
    pub fn locate(&self, span: Span) -> (&'a str, &Lines<'a>, Span) {
        let index = self.sources.index_at(span.start);
        let file = &self.sources.files()[index];
        let within = |offset: u32| offset.clamp(file.span.start, file.span.end) - file.span.start;
        let span = Span {
            start: within(span.start),
            end: within(span.end),
        };
        (&file.name, &self.by_file[index], span)
    }
}

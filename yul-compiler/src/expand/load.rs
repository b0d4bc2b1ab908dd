//! Gathers a program's files before anything is parsed, so that the rest of the compiler needs no
//! resolver and may run on another thread. A failure is kept, and reported at the `import`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::standard;
use crate::diagnostic::quoted_path;
use crate::source::{Loaded, MAX_SOURCE_BYTES, Resolver, SourceFile, Sources, decode};
use crate::syntax::{PathUse, find_paths, starts_object};
use crate::{Diagnostic, Span};

impl Sources {
    /// A program that imports nothing but the standard library.
    pub fn new(name: &str, text: &str) -> Self {
        Self::load(name, text, &mut NoFiles)
    }

    /// The root file `name` with its `text`, and all that it imports. A file that cannot be read
    /// is an error when the program is compiled.
    pub fn load(name: &str, text: &str, resolver: &mut dyn Resolver) -> Self {
        Self::load_with_abi(name, text, None, resolver)
    }

    /// Like [`load`](Self::load), for a root whose `abi` block stands elsewhere. `abi` is a name
    /// for that place, and the text between the block's braces.
    pub fn load_with_abi(
        name: &str,
        text: &str,
        abi: Option<(&str, &str)>,
        resolver: &mut dyn Resolver,
    ) -> Self {
        let mut loader = Loader {
            resolver,
            loaded: Loaded::default(),
            indices: BTreeMap::from([((false, joined("", name)), 0)]),
            data_bytes: 0,
        };
        loader.add(name.to_owned(), text, None, false);
        if let Some((name, text)) = abi {
            loader.add(name.to_owned(), text, None, false);
            loader.loaded.abi = Some(loader.loaded.files[1].span);
        }
        let mut file = 0;
        while file < loader.loaded.files.len() && text.len() <= MAX_SOURCE_BYTES {
            loader.follow_paths(file);
            file += 1;
        }
        Self(Arc::new(loader.loaded))
    }
}

struct NoFiles;

impl Resolver for NoFiles {
    fn read(&mut self, _: &str) -> Result<Vec<u8>, String> {
        Err("the compiler was given no files; pass a resolver to `Sources::load`".to_owned())
    }
}

struct Loader<'a> {
    resolver: &'a mut dyn Resolver,
    loaded: Loaded,
    /// Each file's index, by whether it is standard and by its name.
    indices: BTreeMap<(bool, String), usize>,
    data_bytes: usize,
}

impl Loader<'_> {
    fn add(&mut self, name: String, text: &str, imported_at: Option<Span>, is_standard: bool) {
        let all = &mut self.loaded.text;
        if !self.loaded.files.is_empty() {
            all.push('\n');
        }
        let span = Span::new(all.len(), all.len() + text.len());
        all.push_str(text);
        self.loaded.files.push(SourceFile {
            name,
            span,
            imported_at,
            is_standard,
            is_object: starts_object(text),
        });
    }

    fn follow_paths(&mut self, file: usize) {
        for (kind, path, span) in find_paths(&self.loaded.text, self.loaded.files[file].span) {
            let key = (file, path.clone());
            if kind == PathUse::Data {
                if !self.loaded.inclusions.contains_key(&key) {
                    let included = self.include(file, &path);
                    self.loaded.inclusions.insert(key, included);
                }
            } else if !self.loaded.imports.contains_key(&key) {
                let imported = self.import(file, &path, span);
                self.loaded.imports.insert(key, imported);
            }
        }
    }

    fn import(&mut self, importer: usize, path: &str, span: Span) -> Result<usize, Diagnostic> {
        let standard = standard::find(path).transpose()?;
        let name = match standard {
            Some((name, _)) => name.to_owned(),
            None => self.name_of(importer, path),
        };
        let key = (standard.is_some(), joined("", &name));
        if let Some(&index) = self.indices.get(&key) {
            return Ok(index);
        }
        let text = match standard {
            Some((_, text)) => text.to_owned(),
            None => {
                let bytes = (self.resolver.read(&name)).map_err(|it| missing(&name, path, &it))?;
                let decoded = decode(&bytes).map_err(|mut error| {
                    error.message =
                        format!("cannot read {}: {}", quoted_path(&name), error.message);
                    error
                })?;
                self.resolver.prepare(&name, decoded.text)
            }
        };
        self.check_size(&name, text.len() + 1)?;
        let index = self.loaded.files.len();
        self.indices.insert(key, index);
        self.add(name, &text, Some(span), standard.is_some());
        Ok(index)
    }

    fn include(&mut self, importer: usize, path: &str) -> Result<String, Diagnostic> {
        let name = self.name_of(importer, path);
        if !self.loaded.data.contains_key(&name) {
            let bytes = (self.resolver.read_data(&name)).map_err(|it| missing(&name, path, &it))?;
            self.check_size(&name, bytes.len())?;
            self.data_bytes += bytes.len();
            self.loaded.data.insert(name.clone(), bytes);
        }
        Ok(name)
    }

    fn name_of(&mut self, importer: usize, path: &str) -> String {
        let name = joined(&self.loaded.files[importer].name, path);
        let true_name = self.resolver.true_name(&name);
        if true_name != name {
            self.loaded.aliases.insert(name, true_name.clone());
        }
        true_name
    }

    fn check_size(&self, name: &str, added: usize) -> Result<(), Diagnostic> {
        let total = self.loaded.text.len() + self.data_bytes + added;
        if total <= MAX_SOURCE_BYTES {
            return Ok(());
        }
        let name = quoted_path(name);
        let message = format!("with {name} the source has {total} bytes, over the limit of 16 MiB");
        Err(
            Diagnostic::error("source_too_large", Span::default(), message)
                .with_help("imported files count too; compile some objects separately"),
        )
    }
}

/// The error for the file `name`, which `path` leads to.
fn missing(name: &str, path: &str, reason: &str) -> Diagnostic {
    let message = format!("cannot read {}: {reason}", quoted_path(name));
    let help = match standard::find(&format!("std/{path}")) {
        Some(Ok((name, _))) => format!("the standard library's file is \"{name}\""),
        _ => "a path is relative to the file that holds it; in inline Yul, to the crate's \
              `Cargo.toml`"
            .to_owned(),
    };
    Diagnostic::error("missing_file", Span::default(), message).with_help(help)
}

/// `path` as seen from the directory of the file `holder`, without `.` and inner `..`.
fn joined(holder: &str, path: &str) -> String {
    const SEPARATORS: [char; 2] = ['/', '\\'];
    let has_drive = matches!(path.as_bytes(), [_, b':', b'/' | b'\\', ..]);
    let directory = match holder.rfind(SEPARATORS) {
        Some(end) if !path.starts_with(SEPARATORS) && !has_drive => &holder[..=end],
        _ => "",
    };
    let whole = format!("{directory}{path}");
    let is_absolute = whole.starts_with(SEPARATORS);
    let mut parts = Vec::new();
    for part in whole.split(SEPARATORS) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            ".." if is_absolute => {}
            _ => parts.push(part),
        }
    }
    "/".repeat(usize::from(is_absolute)) + &parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::joined;

    #[test]
    fn a_path_is_joined_to_the_directory_of_its_file() {
        for (holder, path, expected) in [
            ("a.yul", "b.yul", "b.yul"),
            ("src/a.yul", "./lib//b.yul", "src/lib/b.yul"),
            ("src/a.yul", "../../b.yul", "../b.yul"),
            ("../a.yul", "../b.yul", "../../b.yul"),
            ("/src/a.yul", "../../b.yul", "/b.yul"),
            ("src/a.yul", "/b.yul", "/b.yul"),
            ("src\\a.yul", "C:\\b.yul", "C:/b.yul"),
        ] {
            assert_eq!(joined(holder, path), expected);
        }
    }
}

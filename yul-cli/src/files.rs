//! Finding and reading input files.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use yul_compiler::source::Resolver;

use crate::arguments::Paths;
use crate::console;

/// What solc calls standard input.
const STDIN_NAME: &str = "<stdin>";

/// Well above the compiler's own limit in any encoding, so that only an endless stream reaches it.
const MAX_INPUT_BYTES: u64 = 256 << 20;

/// One file of the command line.
pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

/// The directories that names are relative to, and the places that `urls` may lead to.
pub struct Roots {
    /// Empty for the working directory.
    base: PathBuf,
    included: Vec<PathBuf>,
    /// `None` if nothing may be read.
    allowed: Option<Vec<PathBuf>>,
    ignore_missing: bool,
}

impl Roots {
    pub fn new(paths: &Paths) -> Result<Self, String> {
        let base = PathBuf::from(paths.base_path.as_deref().unwrap_or_default());
        if base.as_os_str().is_empty() {
            if !paths.include_path.is_empty() {
                return Err("--include-path needs a --base-path".into());
            }
        } else if !base.is_dir() {
            return Err(format!("the base path {base:?} is not a directory"));
        }
        let further = paths.allow_paths.iter().filter(|path| !path.is_empty());
        Ok(Self {
            allowed: (!paths.no_import_callback).then(|| further.map(PathBuf::from).collect()),
            base,
            included: paths.include_path.clone(),
            ignore_missing: paths.ignore_missing,
        })
    }

    fn all(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.base).chain(&self.included)
    }

    /// Reads the files of the command line, by the names that outputs give them.
    pub fn read_inputs(&self, paths: &[PathBuf]) -> Result<BTreeMap<String, Input>, String> {
        if paths.is_empty() {
            return Err("no input files; give `-` to read standard input".into());
        }
        let mut inputs: BTreeMap<String, Input> = BTreeMap::new();
        for given in paths {
            let path = (given != "-").then_some(given.as_path());
            let name = path.map_or_else(|| STDIN_NAME.to_owned(), |path| self.name_of(path));
            if let Some(earlier) = inputs.get(&name) {
                if earlier.path.as_deref().map(normalized) != path.map(normalized) {
                    return Err(format!(
                        "the base and include paths give two input files the name {name:?}"
                    ));
                }
            } else if self.ignore_missing && path.is_some_and(|path| !path.exists()) {
                console::report(&format!("warning: {given:?} is not found; skipping it\n"));
            } else {
                let bytes = read(path)?;
                let path = path.map(Path::to_path_buf);
                inputs.insert(name, Input { path, bytes });
            }
        }
        if inputs.is_empty() {
            return Err("none of the input files exists".into());
        }
        Ok(inputs)
    }

    /// The path relative to the first root that holds it, or else the absolute path.
    fn name_of(&self, path: &Path) -> String {
        let path = normalized(path);
        let relative = self
            .all()
            .find_map(|root| path.strip_prefix(normalized(root)).ok());
        let name = relative.unwrap_or(&path).to_string_lossy();
        name.replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// Reads a file that standard JSON names. With every symbolic link followed, it must lie in a
    /// root or in an allowed path.
    pub fn read_url(&self, url: &str) -> Result<Vec<u8>, String> {
        read(Some(
            &self.find(url.strip_prefix("file://").unwrap_or(url), true)?,
        ))
    }

    /// The file that `name` leads to from one of the roots, with every symbolic link followed.
    fn find(&self, name: &str, is_confined: bool) -> Result<PathBuf, String> {
        let Some(allowed) = &self.allowed else {
            return Err("--no-import-callback forbids reading files".into());
        };
        let mut found: Vec<PathBuf> = self
            .all()
            .filter_map(|root| root.join(name).canonicalize().ok())
            .collect();
        found.sort();
        found.dedup();
        let path = match &found[..] {
            [path] => path,
            [] => return Err("File not found.".into()),
            _ => return Err("More than one of the base and include paths has this file.".into()),
        };
        let holds = |place: &PathBuf| {
            let place = Path::new(".").join(place).canonicalize();
            place.is_ok_and(|place| path.starts_with(place))
        };
        if is_confined && !self.all().chain(allowed).any(holds) {
            return Err("File outside of allowed directories; see --allow-paths.".into());
        }
        if !path.is_file() {
            return Err("Not a regular file.".into());
        }
        Ok(path.clone())
    }
}

/// Gives the compiler the files that a program imports.
pub struct Disk<'a> {
    roots: &'a Roots,
    /// Whether only the roots and the allowed paths may be read.
    is_confined: bool,
    /// The name under which each file was first reached.
    names: BTreeMap<PathBuf, String>,
}

impl<'a> Disk<'a> {
    /// For a file of the command line, which its user has chosen to compile.
    pub fn open(roots: &'a Roots) -> Self {
        Self {
            roots,
            is_confined: false,
            names: BTreeMap::new(),
        }
    }

    /// For standard JSON, which may come from anyone.
    pub fn confined(roots: &'a Roots) -> Self {
        Self {
            is_confined: true,
            ..Self::open(roots)
        }
    }
}

impl Resolver for Disk<'_> {
    fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        read(Some(&self.roots.find(name, self.is_confined)?))
    }

    fn true_name(&mut self, name: &str) -> String {
        match self.roots.find(name, self.is_confined) {
            Ok(path) => self.names.entry(path).or_insert(name.to_owned()).clone(),
            Err(_) => name.to_owned(),
        }
    }
}

/// Reads a file, or standard input for `None`.
pub fn read(path: Option<&Path>) -> Result<Vec<u8>, String> {
    let Some(path) = path else {
        let bytes = read_bounded(io::stdin().lock(), 0);
        return bytes.map_err(|error| format!("cannot read standard input: {error}"));
    };
    let bytes = File::open(path).and_then(|file| read_bounded(&file, file.metadata()?.len()));
    bytes.map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("{path:?} is not found"),
        _ => format!("cannot read {path:?}: {error}"),
    })
}

fn read_bounded(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected.min(MAX_INPUT_BYTES) as usize);
    if expected > MAX_INPUT_BYTES
        || reader.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_INPUT_BYTES
    {
        let limit: u64 = MAX_INPUT_BYTES >> 20;
        return Err(io::Error::other(format!("it is larger than {limit} MiB")));
    }
    Ok(bytes)
}

/// The absolute path without `.` and `..`. Symbolic links stay, so that a file keeps the name
/// that its user knows it by.
fn normalized(path: &Path) -> PathBuf {
    let absolute = std::env::current_dir().unwrap_or_default().join(path);
    let mut result = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

//! Which of the request's sources are programs, and what each imports.

use std::collections::{BTreeMap, BTreeSet};

use yul_compiler::source::{Resolver, Sources};

use super::export::Export;
use super::sources::Source;
use crate::files::{Disk, Roots};

/// Looks among the request's sources, and then in the allowed paths.
struct Files<'a> {
    entries: &'a BTreeMap<String, &'a Source<'a>>,
    export: Option<&'a Export<'a>>,
    disk: Disk<'a>,
}

/// The compiler asks for names without `./`.
fn key(name: &str) -> String {
    name.trim_start_matches("./").to_owned()
}

impl Files<'_> {
    fn read_as(&mut self, name: &str, is_data: bool) -> Result<Vec<u8>, String> {
        let Some(entry) = self.entries.get(&key(name)) else {
            return match self.export {
                Some(_) => Err("it is not among the sources of this exported request".to_owned()),
                None => self.disk.read(name),
            };
        };
        let text = entry.text.as_ref().ok().map(String::as_bytes);
        let bytes = entry.bytes.as_deref();
        let found = if is_data {
            bytes.or(text)
        } else {
            text.or(bytes)
        };
        Ok(found.ok_or("its entry in `sources` has an error")?.to_vec())
    }
}

impl Resolver for Files<'_> {
    fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.read_as(name, false)
    }

    fn read_data(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.read_as(name, true)
    }

    fn true_name(&mut self, name: &str) -> String {
        match (self.entries.get(&key(name)), self.export) {
            (Some(entry), _) => entry.name.to_owned(),
            (None, Some(export)) => export.aliases.get(name).map_or(name, |it| it).to_owned(),
            (None, None) => self.disk.true_name(name),
        }
    }
}

/// Each source that is compiled by itself, with its imports. A library, declarations or data that
/// such a source uses are not: they are checked as a part of it.
pub fn load(
    sources: &[Source<'_>],
    export: Option<&Export<'_>>,
    roots: &Roots,
) -> Result<Vec<Sources>, String> {
    let entries = BTreeMap::from_iter(sources.iter().map(|source| (key(source.name), source)));
    let mut files = Files {
        entries: &entries,
        export,
        disk: Disk::confined(roots),
    };
    if let Some(export) = export {
        let text_of = |name: &str| {
            let text = entries
                .get(&key(name))
                .and_then(|it| it.text.as_deref().ok());
            text.ok_or_else(|| format!("\"settings.export\" names {name:?}, which is no source."))
        };
        let abi = export
            .abi
            .map(|name| text_of(name).map(|text| (name, text)));
        let (name, text) = (export.source, text_of(export.source)?);
        return Ok(vec![Sources::load_with_abi(
            name,
            text,
            abi.transpose()?,
            &mut files,
        )]);
    }
    // A link to one of the sources is that source.
    for source in sources {
        files.disk.true_name(source.name);
    }
    let mut programs = Vec::new();
    for source in sources {
        if let Ok(text) = &source.text {
            programs.push(Sources::load(source.name, text, &mut files));
        }
    }
    let used = names_used_by(programs.iter());
    let is_object = |program: &Sources| program.files()[0].is_object;
    let is_outside = |program: &Sources, used: &BTreeSet<String>| {
        is_object(program) || !used.contains(&program.files()[0].name)
    };
    // Libraries that only import each other are used by no program, and must still be checked.
    let reached = names_used_by(programs.iter().filter(|it| is_outside(it, &used)));
    programs.retain(|program| is_outside(program, &reached));
    Ok(programs)
}

pub fn names_used_by<'a>(programs: impl Iterator<Item = &'a Sources>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for program in programs {
        names.extend(program.files()[1..].iter().map(|file| file.name.clone()));
        names.extend(program.data().keys().cloned());
    }
    names
}

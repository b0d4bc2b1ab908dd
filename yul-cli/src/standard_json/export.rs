//! `settings.export`, by which a request says what it was exported from.

use std::collections::BTreeMap;

use yul_compiler::Artifact;

use super::fields::Fields;
use crate::export::{REQUEST_FORMAT, VERSION, prefixed};

pub struct Export<'a> {
    /// The one entry of `sources` to compile.
    pub source: &'a str,
    /// The entry that holds the inside of its `abi` block, if that stood apart.
    pub abi: Option<&'a str>,
    /// Further names of entries.
    pub aliases: BTreeMap<&'a str, &'a str>,
    pub prefer_typed: bool,
    compiler: &'a str,
    init_code_hash: Option<&'a str>,
}

impl<'a> Export<'a> {
    pub fn read(export: &Fields<'a>) -> Result<Self, String> {
        let missing = |key: &str| format!("{} is missing.", export.path(key));
        let compiler = export
            .string("compiler")?
            .ok_or_else(|| missing("compiler"))?;
        let format = export
            .unsigned("format")?
            .ok_or_else(|| missing("format"))?;
        if format != REQUEST_FORMAT {
            return Err(format!(
                "This request has format {format} and comes from yulc {}, but yulc {VERSION} reads \
                 format {REQUEST_FORMAT}.",
                compiler.escape_debug()
            ));
        }
        export.allow(&[
            "abi",
            "aliases",
            "compiler",
            "format",
            "initCodeHash",
            "preferTyped",
            "source",
        ])?;
        let mut aliases = BTreeMap::new();
        if let Some(listed) = export.object("aliases")? {
            for name in listed.keys() {
                aliases.extend(listed.string(name)?.map(|target| (name, target)));
            }
        }
        Ok(Self {
            source: export.string("source")?.ok_or_else(|| missing("source"))?,
            abi: export.string("abi")?,
            aliases,
            prefer_typed: export.boolean("preferTyped")?.unwrap_or(false),
            compiler,
            init_code_hash: export.string("initCodeHash")?,
        })
    }

    /// What to tell the user if another version of the compiler wrote the request.
    pub fn other_version(&self) -> Option<String> {
        let theirs = self.compiler.escape_debug();
        (self.compiler != VERSION).then(|| {
            format!(
                "the request was exported by yulc {theirs}, and this is yulc {VERSION}; bytecode \
                 differs between versions, so use yulc {theirs}"
            )
        })
    }

    /// What to tell the user if `artifact` is not what was exported.
    pub fn other_bytes(&self, artifact: &Artifact) -> Option<String> {
        let is_same =
            (self.init_code_hash?).eq_ignore_ascii_case(&prefixed(&artifact.bytecode.hash()));
        let cause = match self.compiler == VERSION {
            true => ": the request was edited, or this is another build of the compiler",
            false => "",
        };
        (!is_same).then(|| format!("the rebuilt bytecode is not the one that was exported{cause}"))
    }
}

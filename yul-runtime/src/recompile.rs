//! Compiling an artifact again, for the test kit.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use yul_compiler::source::{Resolver, Sources};
use yul_compiler::{Diagnostic, Options};

use crate::parts::Recipe;
use crate::{Artifact, Linked, Location, SourceMap};

impl Artifact {
    /// The user's file and line for an offset into the compiled text.
    pub(crate) fn locate(&self, offset: u32) -> Option<Location> {
        SourceMap::new(self.parts.recipe.lines, self.parts.files)
            .locations(offset as usize)
            .next()
    }
}

/// The files that the macro read.
impl Resolver for &Recipe {
    fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
        Ok(self.text_of(name).ok_or(NOT_KEPT)?.into())
    }

    fn read_data(&mut self, name: &str) -> Result<Vec<u8>, String> {
        let file = self.data.iter().find(|file| file.0 == name);
        Ok(file.ok_or(NOT_KEPT)?.1.to_vec())
    }

    fn true_name(&mut self, name: &str) -> String {
        let alias = self.aliases.iter().find(|alias| alias.0 == name);
        alias.map_or(name, |alias| alias.1).to_string()
    }
}

const NOT_KEPT: &str = "the artifact does not hold it";

impl Recipe {
    fn text_of(&self, name: &str) -> Option<&'static str> {
        let (_, range) = self.sources.iter().find(|file| file.0 == name)?;
        Some(&self.text[range.clone()])
    }
}

impl Linked {
    /// The files and the options that give this bytecode, with all addresses and constants.
    pub(crate) fn compiler_input(&self) -> (Sources, Options) {
        const ACCEPTED: &str = "the macro accepted this option";
        let parts = self.artifact().parts;
        let mut recipe = &parts.recipe;
        let mut options = Options::default();
        options.evm_version = parts.evm_version.parse().expect(ACCEPTED);
        options.optimize = recipe.optimize;
        options.runs = recipe.runs;
        options.size_limit = recipe.size_limit;
        options.steps = recipe.steps.map(|steps| steps.parse().expect(ACCEPTED));
        options.defines = self.artifact().defines().collect();
        for (name, address) in recipe.libraries.iter().chain(self.libraries()) {
            options.libraries.insert(name.to_string(), *address);
        }
        let (name, range) = recipe.sources[0].clone();
        let abi = recipe
            .abi
            .and_then(|name| Some((name, recipe.text_of(name)?)));
        let sources = Sources::load_with_abi(name, &recipe.text[range], abi, &mut recipe);
        (sources, options)
    }

    /// Compiles the same files with the same options. With no `entry_function` this gives the same
    /// bytes again.
    pub(crate) fn recompile(
        &self,
        entry_function: Option<&str>,
    ) -> Result<yul_compiler::Artifact, Vec<Diagnostic>> {
        let (sources, mut options) = self.compiler_input();
        options.entry_function = entry_function.map(str::to_string);
        yul_compiler::compile_sources(&sources, &options)
    }
}

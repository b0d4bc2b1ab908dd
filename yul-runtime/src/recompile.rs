//! Compiling an artifact again, for the test kit.

use alloc::string::ToString;
use alloc::vec::Vec;

use yul_compiler::{Diagnostic, Options, U256};

use crate::{Artifact, Linked, Location, SourceMap};

impl Artifact {
    /// The user's file and line for an offset into the compiled text.
    pub(crate) fn locate(&self, offset: u32) -> Option<Location> {
        SourceMap::new(self.parts.recipe.lines, self.parts.files)
            .locations(offset as usize)
            .next()
    }
}

impl Linked {
    /// Compiles the same text with the same options, and fills in all addresses and constants.
    /// With no `entry_function` this gives the same bytes again.
    pub(crate) fn recompile(
        &self,
        entry_function: Option<&str>,
    ) -> Result<yul_compiler::Artifact, Vec<Diagnostic>> {
        const ACCEPTED: &str = "the macro accepted this option";
        let parts = self.artifact().parts;
        let recipe = &parts.recipe;
        let mut options = Options::default();
        options.evm_version = parts.evm_version.parse().expect(ACCEPTED);
        options.optimize = recipe.optimize;
        options.runs = recipe.runs;
        options.size_limit = recipe.size_limit;
        options.steps = recipe.steps.map(|steps| steps.parse().expect(ACCEPTED));
        options.entry_function = entry_function.map(str::to_string);
        for (name, address) in recipe.libraries.iter().chain(self.libraries()) {
            options.libraries.insert(name.to_string(), *address);
        }
        let mut artifact = yul_compiler::compile(recipe.text, &options)?;
        for (name, word) in recipe.constants {
            artifact.set_constant(name, U256::from_be_bytes(*word));
        }
        Ok(artifact)
    }
}

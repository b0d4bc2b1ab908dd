//! What the benchmarks and the comparisons with solc share.

mod solc;

use std::fs;
use std::path::{Path, PathBuf};

pub use solc::{Solc, install};

/// A failure, as a message for whoever ran the command.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The folder of this package, which holds `node_modules`.
pub fn directory() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The path of Foundry's `forge` or `anvil`, after [`install`]. npm's launcher drops exit codes and
/// leaves its child running when it is killed, so this is the platform's own binary.
///
/// # Errors
/// If npm fails, or has no such program for this platform.
pub fn foundry_program(name: &str) -> Result<PathBuf> {
    install()?;
    let packages = fs::read_dir(directory().join("node_modules/@foundry-rs"))?;
    let mut paths = packages
        .flatten()
        .map(|it| it.path().join("bin").join(name));
    let found = paths.find(|path| path.exists());
    Ok(found.ok_or(format!("npm has no `{name}` for this platform"))?)
}

//! What the benchmarks and the comparisons with solc share.

mod solc;

use std::path::Path;

pub use solc::{Solc, install};

/// A failure, as a message for whoever ran the command.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The folder of this package, which holds `node_modules`.
pub fn directory() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

//! Tests through alloy's provider, each on an anvil of its own.
//!
//! They need Node.js: `cargo test -p yul-anvil --features provider`.

mod contract;
mod fork;
mod node;

//! Holds `yulc` against the programs around it: npm's solc, and Foundry and py-solc-x as clients.
//!
//! These tests need Node.js and Python: `cargo test -p yul-bench --test yulc -- --ignored`.

mod forge;
mod python;
mod standard_json;
mod twins;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

/// The path of an up-to-date `yulc`. Cargo builds no other package's binary for a test by itself.
fn yulc() -> &'static Path {
    static PATH: OnceLock<PathBuf> = OnceLock::new();
    PATH.get_or_init(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--package=yul-cli", "--message-format=json"]);
        let messages = output_of(cargo.current_dir(yul_bench::directory()));
        let executable = |line: &str| {
            let message: Value = serde_json::from_str(line).ok()?;
            message["executable"].as_str().map(PathBuf::from)
        };
        messages.lines().rev().find_map(executable).unwrap()
    })
}

#[track_caller]
fn output_of(command: &mut Command) -> String {
    let result = command.output().unwrap();
    let [output, errors] = [&result.stdout, &result.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(result.status.success(), "{command:?}:\n{output}{errors}");
    output.into_owned()
}

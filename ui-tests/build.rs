//! Tells the cases where `files` is, since trybuild compiles them in a crate of its own, and writes
//! the deepest program that is allowed.

use std::path::Path;
use std::{env, fs};

/// With the outermost block and the call, this many levels make the limit of 1,000.
const LEVELS: usize = 998;

fn main() -> std::io::Result<()> {
    let variable = |name: &str| env::var(name).expect("cargo sets this");
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-env=FILES={}/files",
        variable("CARGO_MANIFEST_DIR")
    );

    let nested = |opening: &str, core: &str, closing: &str| {
        opening.repeat(LEVELS) + core + &closing.repeat(LEVELS)
    };
    let blocks: String = nested("if caller() {\n", "log0(0, 0)", "}\n");
    let blocks: String = blocks.replacen("if caller() {\nlog0", "{\nlog0", 1);
    let calls: String = format!("sstore(0, {})", nested("not(\n", "1", ")\n"));
    let directory: String = variable("OUT_DIR");
    let mut rust = String::new();
    for (name, yul) in [("blocks", blocks), ("calls", calls)] {
        let file = Path::new(&directory).join(format!("{name}.yul"));
        fs::write(&file, format!("{{ {yul} }}"))?;
        rust += &format!(
            "yul! {{ mod {name} {{ {yul} }} }}
            const {}: [&[u8]; 4] =
                [{name}::BYTECODE, yul! {{ {yul} }}, yul!(\"{{ {yul} }}\"), include_yul!({file:?})];",
            name.to_uppercase()
        );
    }
    fs::write(Path::new(&directory).join("deep.rs"), rust)
}

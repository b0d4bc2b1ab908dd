//! Compiles a contract, and links it with the addresses in a file of deployments.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use yul_compiler::{Options, U256, compile, source};

const CONTRACT: &str = "contracts/forwarder.yul";
/// Each line holds a symbol, a space and an address.
const DEPLOYMENTS: &str = "deployments.txt";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed={CONTRACT}");
    println!("cargo::rerun-if-changed={DEPLOYMENTS}");
    build().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn build() -> Result<()> {
    let decoded = source::decode(&fs::read(CONTRACT)?);
    let text = decoded.map_err(|error| error.message)?.text;
    let mut artifact = compile(&text, &Options::default()).map_err(|errors| {
        let rendered = errors.iter().map(|e| e.render(CONTRACT, &text, false));
        rendered.collect::<Vec<String>>().join("\n\n")
    })?;
    for warning in &artifact.warnings {
        for line in warning.render(CONTRACT, &text, false).lines() {
            println!("cargo::warning={line}");
        }
    }

    for line in fs::read_to_string(DEPLOYMENTS)?.lines() {
        let (symbol, address) = deployment(line).ok_or_else(|| {
            format!("{DEPLOYMENTS}: expected a symbol and an address, found {line:?}")
        })?;
        artifact.link(symbol, address);
    }
    // This fails if a symbol is still open.
    let bytes = artifact.bytecode.bytes()?;
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("forwarder.bin"),
        bytes,
    )?;
    Ok(())
}

fn deployment(line: &str) -> Option<(&str, [u8; 20])> {
    let (symbol, digits) = line.rsplit_once(" 0x")?;
    let is_address = digits.len() == 40 && digits.bytes().all(|b| b.is_ascii_hexdigit());
    let word = U256::from_str_radix(digits, 16)
        .ok()
        .filter(|_| is_address)?;
    Some((symbol, *word.to_be_bytes::<32>().last_chunk()?))
}

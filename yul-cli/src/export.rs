//! The two files that hand a contract over: the request that rebuilds it, and its artifact.
//!
//! A module's `ARTIFACT` writes the same JSON, and a test holds that.

use serde_json::{Value, json};
use yul_compiler::diagnostic::readable_name;
use yul_compiler::inspect::hex;
use yul_compiler::{Artifact, Bytecode, Options};

use crate::libraries::hex_with_placeholders;
use crate::standard_json::{immutable_references, link_references};
use crate::unit;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The version of `settings.export`.
pub const REQUEST_FORMAT: u64 = 1;

/// `steps` is the text of `options.steps`.
pub fn request(artifact: &Artifact, options: &Options, steps: Option<&str>) -> Value {
    let (all, mut sources, mut libraries) = (&artifact.sources, json!({}), json!({}));
    for file in all.files().iter().filter(|file| !file.is_standard) {
        sources[&file.name]["content"] = all.text()[file.span.range()].into();
    }
    for (name, bytes) in all.data() {
        sources[name]["hex"] = prefixed(bytes).into();
    }
    for (symbol, address) in &options.libraries {
        let (file, name) = symbol.rsplit_once(':').unwrap_or(("", symbol));
        libraries[file][name] = prefixed(address).into();
    }
    let root = &all.files()[0].name;
    let mut settings = json!({
        "export": {
            "format": REQUEST_FORMAT,
            "compiler": VERSION,
            "source": root,
            "aliases": all.aliases(),
            "initCodeHash": prefixed(&artifact.bytecode.hash()),
        },
        "evmVersion": options.evm_version.name(),
        "optimizer": { "enabled": options.optimize, "runs": options.runs },
        "libraries": libraries,
        "defines": options.defines,
        "outputSelection": { root: { "*": ["abi", "evm.bytecode", "evm.deployedBytecode"] } },
    });
    if let Some(steps) = steps {
        settings["optimizer"]["details"]["yulDetails"]["optimizerSteps"] = steps.into();
    }
    if let Some(bytes) = options.size_limit {
        settings["sizeLimit"] = bytes.into();
    }
    if options.prefer_typed {
        settings["export"]["preferTyped"] = true.into();
    }
    json!({ "language": "Yul", "settings": settings, "sources": sources })
}

/// It has the shape of Hardhat's artifacts, which Foundry and viem read.
pub fn artifact(artifact: &Artifact) -> Value {
    let nothing = Bytecode::default();
    let deployed = match &artifact.deployed {
        Some(deployed) => deployed,
        // A bare block is run-time code.
        None if artifact.name == "object" => &artifact.bytecode,
        None => &nothing,
    };
    let abi = unit::interface(artifact).unwrap_or_default().to_json();
    json!({
        "_format": "yulc-artifact-1",
        "contractName": readable_name(&artifact.name),
        "sourceName": artifact.sources.files()[0].name,
        "compiler": { "name": "yulc", "version": VERSION },
        "evmVersion": artifact.evm_version.name(),
        "abi": serde_json::from_str::<Value>(&abi).expect("the ABI is JSON"),
        "bytecode": format!("0x{}", hex_with_placeholders(&artifact.bytecode)),
        "deployedBytecode": format!("0x{}", hex_with_placeholders(deployed)),
        "linkReferences": link_references(&artifact.bytecode),
        "deployedLinkReferences": link_references(deployed),
        "immutableReferences": immutable_references(deployed),
    })
}

pub fn prefixed(bytes: &[u8]) -> String {
    format!("0x{}", hex(bytes))
}

/// Reads hex digits, with or without `0x`.
pub fn parse_hex(text: &str) -> Result<Vec<u8>, String> {
    let digits = text.strip_prefix("0x").unwrap_or(text).chars();
    let value = |digit: char| digit.to_digit(16).ok_or(digit);
    let values: Result<Vec<u32>, char> = digits.map(value).collect();
    let values = values.map_err(|digit| format!("{digit:?} is no hex digit"))?;
    match values.as_chunks() {
        (pairs, []) => Ok(Vec::from_iter(
            pairs.iter().map(|[high, low]| (high << 4 | low) as u8),
        )),
        _ => Err("it has an odd number of digits".to_owned()),
    }
}

//! `--verify`: tells whether deployed code is what a standard-JSON request compiles to.

use std::path::Path;

use yul_compiler::diagnostic::readable_name;
use yul_compiler::{Artifact, Bytecode, source};

use crate::arguments::Arguments;
use crate::console::{self, Failure};
use crate::export::{parse_hex, prefixed};
use crate::files::{self, Roots};
use crate::standard_json;

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let [request, code] = &arguments.files[..] else {
        let usage =
            "--verify takes a standard-JSON request, and the deployed code: hex, or a file of it";
        return Err(usage.to_owned().into());
    };
    let code = deployed_code(code)?;
    let request = files::read((request != "-").then_some(request))?;
    let rebuilt = standard_json::rebuild(&request, &Roots::new(&arguments.paths)?)?;
    for doubt in &rebuilt.doubts {
        console::report(&format!("warning: {doubt}\n"));
    }
    let mut differences = Vec::new();
    for artifact in &rebuilt.artifacts {
        let source = &artifact.sources.files()[0].name;
        let name = format!("{:?} in {source:?}", readable_name(&artifact.name));
        match compare(artifact, &code) {
            Ok(values) => return console::print(&format!("The code matches {name}.\n{values}")),
            Err(difference) => differences.push(format!("{name}: {difference}")),
        }
    }
    if differences.is_empty() {
        return Err(String::from("the request holds no contract").into());
    }
    let causes = Vec::from_iter(differences.into_iter().chain(rebuilt.doubts));
    Err(format!("the code does not match {}", causes.join("; ")).into())
}

fn deployed_code(argument: &Path) -> Result<Vec<u8>, String> {
    let given = argument.to_string_lossy();
    let is_hex = given.starts_with("0x") || given.bytes().all(|it| it.is_ascii_hexdigit());
    let text = if is_hex && !argument.is_file() {
        given.into_owned()
    } else {
        let bytes = files::read((argument != "-").then_some(argument))?;
        let decoded = source::decode(&bytes);
        (decoded.map_err(|error| format!("cannot read the code: {}", error.message))?).text
    };
    // A node's answer comes in quotes.
    let digits = String::from_iter(text.split_whitespace());
    match parse_hex(digits.trim_matches('"')) {
        Ok(code) if code.is_empty() => {
            Err("the code is empty: no contract is deployed there".into())
        }
        Ok(code) => Ok(code),
        Err(cause) => Err(format!("the code is not hex: {cause}")),
    }
}

/// A line for each value that the request leaves open, or else the first difference.
fn compare(artifact: &Artifact, code: &[u8]) -> Result<String, String> {
    let expected: &Bytecode = artifact.deployed.as_ref().unwrap_or(&artifact.bytecode);
    let mut bytes = expected.unlinked_bytes().to_vec();
    if bytes.len() != code.len() {
        let is_creation = code.starts_with(artifact.bytecode.unlinked_bytes());
        return Err(match is_creation && artifact.deployed.is_some() {
            true => "this is its creation code; give the code that was deployed".to_owned(),
            false => format!("it has {} bytes, not {}", code.len(), bytes.len()),
        });
    }
    let mut values = String::new();
    for (kind, references) in [
        ("immutable", &expected.immutable_references),
        ("library", &expected.link_references),
    ] {
        for reference in references {
            let Some(&first) = reference.offsets.first() else {
                continue;
            };
            // Every place gets the value of the first, so code whose places differ does not match.
            let value = &code[first..first + reference.width];
            for &offset in &reference.offsets {
                bytes[offset..offset + value.len()].copy_from_slice(value);
            }
            let name = readable_name(&reference.name);
            values += &format!("{kind} {name:?} = {}\n", prefixed(value));
        }
    }
    match bytes.iter().zip(code).position(|(own, given)| own != given) {
        None => Ok(values),
        Some(offset) => Err(format!(
            "the byte at offset {offset} is {:#04x}, not {:#04x}",
            code[offset], bytes[offset]
        )),
    }
}

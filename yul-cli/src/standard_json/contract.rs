//! The outputs of one object, in the shapes that solc gives them.

use serde_json::{Map, Value, json};
use yul_compiler::abi::Interface;
use yul_compiler::diagnostic::readable_name;
use yul_compiler::inspect::{Requests, hex, opcodes};
use yul_compiler::{Artifact, Bytecode, Reference};

use super::selection::Wanted;
use crate::libraries::hex_with_placeholders;

/// Asks the compiler for the views that `wanted` needs, and for no others.
pub fn request_views(wanted: &Wanted<'_>, requests: &mut Requests) {
    requests.assembly = wanted.has("evm.assembly");
    requests.optimized_yul = wanted.has("irOptimized");
    requests.plain_source = wanted.has("ir");
    requests.syntax_tree = wanted.has("ast");
    requests.dispatcher = wanted.has("abi") || wanted.has("evm.methodIdentifiers");
    requests.source_maps =
        wanted.has("evm.bytecode.sourceMap") || wanted.has("evm.deployedBytecode.sourceMap");
}

/// The wanted outputs; null if there are none.
pub fn outputs(artifact: &Artifact, wanted: &Wanted<'_>) -> Value {
    let mut outputs = Value::Null;
    let mut offer = |path: &str, make: &dyn Fn() -> Value| {
        if wanted.has(path) {
            *path.split('.').fold(&mut outputs, |it, key| &mut it[key]) = make();
        }
    };
    if let Some(interface) = crate::unit::interface(artifact) {
        offer("abi", &|| {
            serde_json::from_str(&interface.to_json()).expect("the ABI is JSON")
        });
        offer("evm.methodIdentifiers", &|| method_identifiers(&interface));
    }
    let reports = &artifact.reports;
    offer("ir", &|| json!(reports.plain_source));
    offer("irOptimized", &|| json!(reports.optimized_yul));
    offer("evm.assembly", &|| json!(reports.assembly));
    let objects = [
        ("evm.bytecode", Some(&artifact.bytecode)),
        ("evm.deployedBytecode", deployed(artifact)),
    ];
    for (group, bytecode) in objects {
        let Some(bytecode) = bytecode else { continue };
        let mut offer = |field: &str, make: &dyn Fn() -> Value| {
            offer(&format!("{group}.{field}"), make);
        };
        offer("object", &|| hex_with_placeholders(bytecode).into());
        offer("opcodes", &|| {
            opcodes(bytecode.unlinked_bytes(), artifact.evm_version).into()
        });
        offer("sourceMap", &|| {
            json!(reports.source_maps.get(&bytecode.name))
        });
        offer("linkReferences", &|| link_references(bytecode));
        if group == "evm.deployedBytecode" {
            offer("immutableReferences", &|| immutable_references(bytecode));
        }
    }
    outputs
}

/// solc takes an only sub-object for the deployed code, whatever its parent does with it.
fn deployed(artifact: &Artifact) -> Option<&Bytecode> {
    match (&artifact.deployed, &artifact.bytecode.objects[..]) {
        (Some(known), _) => Some(known),
        (None, [(_, only)]) => Some(only),
        _ => None,
    }
}

fn method_identifiers(interface: &Interface) -> Value {
    let entries = interface.method_identifiers().into_iter();
    Map::from_iter(entries.map(|(signature, selector)| (signature, hex(&selector).into()))).into()
}

pub fn link_references(bytecode: &Bytecode) -> Value {
    let mut files = json!({});
    for reference in used(&bytecode.link_references) {
        let name = &readable_name(&reference.name);
        let (file, library) = name.rsplit_once(':').unwrap_or(("", name));
        files[file][library] = places(reference, 20);
    }
    files
}

pub fn immutable_references(bytecode: &Bytecode) -> Value {
    let entries =
        used(&bytecode.immutable_references).map(|it| (readable_name(&it.name), places(it, 32)));
    Map::from_iter(entries).into()
}

fn used(references: &[Reference]) -> impl Iterator<Item = &Reference> {
    references.iter().filter(|it| !it.offsets.is_empty())
}

fn places(reference: &Reference, length: usize) -> Value {
    let offsets = reference.offsets.iter();
    (offsets.map(|start| json!({ "start": start, "length": length }))).collect()
}

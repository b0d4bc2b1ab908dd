//! Builds the code that calls one Yul function of a contract.

use std::format;
use std::prelude::rust_2024::*;
use std::sync::Arc;

use alloy_primitives::Address;
use revm::bytecode::Bytecode;
use yul_compiler::Diagnostic;

use super::Reason;
use super::program::{Harness, Object, Program};
use super::world::World;

/// Run-time code that calls `function` of the contract at `address`, with that contract's immutables.
pub(super) fn build(
    world: &World,
    address: Address,
    function: &str,
    arguments: usize,
) -> Result<(Arc<Program>, Bytecode), Reason> {
    let directory = &world.directory;
    let deployed = world
        .state
        .code(address)
        .map_err(|error| Reason::Database(error.0))?;
    let owner = directory.owners.get(&address);
    let find_object = || directory.objects(owner, &deployed).into_iter().next();
    let harness = match owner.filter(|_| !directory.created.contains_key(&address)) {
        Some(program) => program.harness(function),
        None => {
            let name = || directory.name(address);
            let object = find_object().ok_or_else(|| {
                Reason::Refused(format!("{} was not deployed from an artifact", name()))
            })?;
            within(&object, function)
        }
    };
    let harness = harness.map_err(|errors| Reason::Refused(describe(errors)))?;
    let expected = harness.parameters;
    if expected != arguments {
        let plural = if expected == 1 { "" } else { "s" };
        return Err(Reason::Refused(format!(
            "`{function}` takes {expected} argument{plural}, not {arguments}"
        )));
    }
    let code = harness.bytecode.bytes();
    let mut code = code
        .map_err(|unlinked| Reason::Refused(unlinked.to_string()))?
        .to_vec();
    for immutable in &harness.bytecode.immutable_references {
        let name = &immutable.name;
        let value = find_object().and_then(|object| object.immutable(name, &deployed));
        for &offset in &immutable.offsets {
            let missing = || {
                Reason::Refused(format!(
                    "the deployed code does not hold the immutable `{name}`"
                ))
            };
            code[offset..offset + 32].copy_from_slice(value.ok_or_else(missing)?);
        }
    }
    Ok((harness.program, Bytecode::new_legacy(code.into())))
}

/// The harness of a function of `object`, or of the object that deployed it, or of one that the name
/// starts with. A factory's own functions are not its children's.
fn within(object: &Object, function: &str) -> Result<Harness, Vec<Diagnostic>> {
    let in_first = |count: usize| {
        let mut path: Vec<&str> = object.path[..count].iter().map(String::as_str).collect();
        path.push(function);
        object.program.harness(&path.join("."))
    };
    let contract = object.path.len() - usize::from(object.is_deployed);
    let is_qualified = function.starts_with(&format!("{}.", object.contract));
    let outer = contract - usize::from(is_qualified);
    in_first(object.path.len()).or_else(|errors| in_first(outer).map_err(|_| errors))
}

fn describe(errors: Vec<Diagnostic>) -> String {
    let describe_one = |error: Diagnostic| match error.help {
        Some(help) => format!("{}; {help}", error.message),
        None => error.message,
    };
    let errors: Vec<String> = errors.into_iter().map(describe_one).collect();
    errors.join("\n")
}

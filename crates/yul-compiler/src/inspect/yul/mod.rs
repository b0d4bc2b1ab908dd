//! Prints the optimized program as structured Yul that behaves the same.
//!
//! Each function goes through these steps:
//!
//! 1. [`endings`] copies the small blocks that end it, so that no jump leads to a shared one.
//! 2. [`expressions`] nests instructions into their only use.
//! 3. [`variables`] turns values and block parameters into assignable variables.
//! 4. [`structure`] turns the graph into `if`, `switch` and `for`, by the plan of [`nesting`].
//! 5. [`tidy`] gives those the forms that people write.
//! 6. [`declarations`] places each `let`.
//! 7. [`text`] chooses names and writes lines.

mod declarations;
mod endings;
mod expressions;
mod live_ranges;
mod nesting;
mod spelling;
mod structure;
#[cfg(test)]
mod tests;
mod text;
mod tidy;
mod tree;
mod variables;

use super::hex;
use crate::analysis::tree::Child;
use crate::driver::Built;
use crate::ir::{Cfg, FunctionId, Module};
use spelling::{Spelling, string_literal};
use text::Text;
use variables::Variables;

pub(super) fn print(root: &Built<'_>) -> String {
    let mut text = Text::default();
    object(&mut text, root);
    text.finish()
}

fn object(text: &mut Text, built: &Built<'_>) {
    let spelling = Spelling::new(built);
    text.open(&format!("object {}", string_literal(&built.object.name)));
    text.open("code");
    if let Some(size) = built.module.memory_guard {
        // Offsets are folded with its value, so another compiler must not choose a different one.
        text.line(&format!(
            "// memoryguard({size:#x}) is folded into constants"
        ));
    }
    text.reserve(spelling.function_names());
    for &id in &spelling.functions {
        function(text, &spelling, &built.module, id);
    }
    text.close();
    for (child, built) in built.object.children.iter().zip(&built.children) {
        match (child, built) {
            (Child::Data { name, bytes }, _) => {
                text.line(&format!(
                    "data {} hex\"{}\"",
                    string_literal(name),
                    hex(bytes)
                ));
            }
            (Child::Object(_), Some(built)) => object(text, built),
            (Child::Object(_), None) => {}
        }
    }
    text.close();
}

fn function(text: &mut Text, spelling: &Spelling<'_>, module: &Module, id: FunctionId) {
    let mut function = module.functions[id].clone();
    endings::copy_shared(&mut function);
    let cfg = Cfg::new(&function);
    let mut blocks = expressions::build(&function, &cfg, module, spelling);
    let mut variables = Variables::assign(&function, &cfg, &mut blocks, spelling);
    let (body, flags) = structure::build(&function, &cfg, blocks, &mut variables);
    let mut body = tidy::run(body, &flags, variables.hints.len());
    if id == Module::MAIN {
        body.extend(spelling.dropped_immutables());
    }
    let body = declarations::place(body, &variables);
    let name = (id != Module::MAIN).then(|| spelling.function(id));
    text.function(name, &variables, &body);
}

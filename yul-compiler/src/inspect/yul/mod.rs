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

mod cells;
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
use crate::expand::LateValues;
use crate::inspect::Built;
use crate::ir::{Function, FunctionId, Module, drop_unused};
use crate::sema::tree::Child;
use spelling::{Spelling, string_literal};
use text::Text;
use tree::Statement;
use variables::Variables;

pub(super) fn print(root: &Built<'_>, late: &LateValues) -> String {
    let mut text = Text::default();
    object(&mut text, root, late);
    text.finish()
}

fn object(text: &mut Text, built: &Built<'_>, late: &LateValues) {
    let spelling = Spelling::new(built, late);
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
    let late_data = built.object.late_data.iter();
    let open = late_data.filter(|(_, name, _)| late.open_data.contains(name));
    for (index, child) in built.object.children.iter().enumerate() {
        match (child, &built.children[index]) {
            (Child::Data { name, bytes }, _) => {
                let value = match open.clone().find(|open| open.0 == index) {
                    Some((_, constant, _)) => format!("const!({})", string_literal(constant)),
                    None => format!("hex\"{}\"", hex(bytes)),
                };
                text.line(&format!("data {} {value}", string_literal(name)));
            }
            (Child::Object(_), Some(built)) => object(text, built, late),
            (Child::Object(_), None) => {}
        }
    }
    text.close();
}

fn function(text: &mut Text, spelling: &Spelling<'_>, module: &Module, id: FunctionId) {
    let mut function = module.functions[id].clone();
    // A block parameter that nothing needs gets no variable.
    drop_unused(&mut function, |_| false);
    endings::copy_failures(&mut function);
    let mut draft = Draft::new(&function, module, spelling);
    if endings::copy_others(&mut function) {
        let flatter = Draft::new(&function, module, spelling);
        draft = std::cmp::min_by_key(draft, flatter, |it| it.complexity);
    }
    if id == Module::MAIN {
        draft.body.extend(spelling.dropped_immutables());
    }
    cells::declare(&mut draft.body, &mut draft.variables);
    let body = declarations::place(draft.body, &draft.variables);
    let name = (id != Module::MAIN).then(|| spelling.function(id));
    text.function(name, &draft.variables, &body);
}

/// One way to write a function, before its variables are declared.
struct Draft<'a> {
    body: Vec<Statement>,
    variables: Variables<'a>,
    /// How hard it is to follow: its flags, and the depth of its deepest body.
    complexity: usize,
}

impl<'a> Draft<'a> {
    fn new(function: &Function, module: &Module, spelling: &Spelling<'a>) -> Self {
        let cfg = function.cfg();
        let mut blocks = expressions::build(function, &cfg, module, spelling);
        let mut variables = Variables::assign(function, &cfg, &mut blocks, spelling);
        let count_without_flags = variables.hints.len();
        let (body, idle_flags) = structure::build(function, &cfg, blocks, &mut variables);
        let flags = variables.hints.len() - count_without_flags - idle_flags.len();
        let mut body = tidy::run(body, &idle_flags, variables.hints.len());
        Self {
            complexity: flags + depth(&mut body),
            body,
            variables,
        }
    }
}

fn depth(body: &mut [Statement]) -> usize {
    let inner = body.iter_mut().flat_map(Statement::bodies);
    inner.map(|body| 1 + depth(body)).max().unwrap_or(0)
}

//! Views of the compiler's work.
//!
//! Ask for them in [`Options::inspect`](crate::Options::inspect), and read them from
//! [`Artifact::reports`](crate::Artifact::reports). A view that is not asked for costs nothing.
//!
//! ```
//! let mut options = yul_compiler::Options::default();
//! options.inspect.optimized_yul = true;
//! let artifact = yul_compiler::compile("{ sstore(0, add(1, 2)) }", &options).unwrap();
//! assert!(artifact.reports.optimized_yul.unwrap().contains("sstore(0, 3)"));
//! ```

mod assembly;
mod expanded_source;
mod graph;
mod locations;
mod opcodes;
mod plain_source;
mod sizes;
mod syntax_json;
mod yul;

use std::fmt::Write;

pub use crate::artifact::{Reports, Requests};
pub use opcodes::opcodes;

use crate::abi::Dispatcher;
use crate::diagnostic::quoted_name;
use crate::sema::{Checked, tree};
use crate::source::Sources;
use crate::{Bytecode, EvmVersion, ir};
use locations::Locations;

/// One compiled object, with what the views need.
pub(crate) struct Built<'a> {
    pub object: &'a tree::Object,
    /// After the optimizer, and before anything that the back end adds.
    pub module: ir::Module,
    pub bytecode: Bytecode,
    /// By index into `object.children`: `None` for data, and for objects that were not compiled.
    pub children: Vec<Option<Built<'a>>>,
    /// For each of the source map's instructions the running function's stack after it, bottom
    /// first, where known. Empty unless assembly was asked for.
    pub stacks: Vec<Option<Vec<String>>>,
    /// The index of the child that the object deploys.
    pub deployed: Option<usize>,
    /// The name of each strategy that was tried, with what came of it.
    pub strategies: Vec<(&'static str, String)>,
}

/// Gathers the views that were asked for, while the compiler works.
pub(crate) struct Recorder<'a> {
    requests: &'a Requests,
    reports: Reports,
    /// The quoted name of the object that is being optimized.
    object: String,
    /// Its SSA form as it was last shown.
    last_form: String,
}

impl<'a> Recorder<'a> {
    pub fn new(requests: &'a Requests) -> Self {
        Self {
            requests,
            reports: Reports::default(),
            object: String::new(),
            last_form: String::new(),
        }
    }

    /// Called before an object is optimized. Spilling can make the compiler start an object again.
    pub fn begin_object(&mut self, object: &tree::Object) {
        self.object = quoted_name(&object.name);
        self.last_form.clear();
    }

    /// Called after lowering, with the name `lower`, and after each pass.
    pub fn after_pass(&mut self, pass: &str, module: &ir::Module) {
        let wanted = self.requests.ir_after.as_deref();
        if wanted != Some(pass) && wanted != Some("all") {
            return;
        }
        let form = ir::print_module(module);
        if wanted == Some(pass) || form != self.last_form {
            let text = self.reports.ir.get_or_insert_default();
            let _ = writeln!(text, "// object {} after {pass}\n{form}", self.object);
            self.last_form = form;
        }
    }

    /// Called once, with the outermost object.
    pub fn finish(
        self,
        sources: &Sources,
        checked: &Checked,
        fork: EvmVersion,
        built: &Built<'_>,
    ) -> Reports {
        let (requests, mut reports, source) = (self.requests, self.reports, sources.text());
        reports.assembly = (requests.assembly).then(|| assembly::print(sources, built, fork));
        reports.optimized_yul = requests
            .optimized_yul
            .then(|| yul::print(built, &checked.findings.late_values));
        reports.dispatcher = requests
            .dispatcher
            .then(|| Dispatcher::in_tree(source, &checked.object));
        reports.graph = requests.graph.then(|| graph::print(built));
        reports.sizes = requests.sizes.then(|| sizes::print(built));
        reports.strategies = requests.strategies.then(|| strategies(built));
        if let Some(pass) = &requests.ir_after {
            let text = reports.ir.get_or_insert_default();
            if pass == "final" {
                for built in all_objects(built) {
                    let form = ir::print_module(&built.module);
                    let _ = writeln!(
                        text,
                        "// object {}\n{form}",
                        quoted_name(&built.object.name)
                    );
                }
            } else if text.is_empty() {
                let _ = writeln!(text, "// the pass {pass:?} did not run");
            }
        }
        let locations = Locations {
            origins: &checked.origins,
            sources,
            requests,
        };
        reports.plain_source = requests
            .plain_source
            .then(|| match checked.findings.is_rewritten {
                true => expanded_source::print(checked),
                false => plain_source::print(source, checked),
            });
        reports.syntax_tree =
            (requests.syntax_tree).then(|| syntax_json::print(source, checked, &locations));
        if requests.source_maps {
            let children = built.children.iter().flatten();
            for built in children.chain([built]) {
                let map = locations.source_map(&built.bytecode, fork);
                reports.source_maps.insert(built.object.name.clone(), map);
            }
        }
        reports
    }
}

fn strategies(root: &Built<'_>) -> String {
    let mut text = String::new();
    for built in all_objects(root) {
        let _ = writeln!(text, "object {}", quoted_name(&built.object.name));
        for (name, outcome) in &built.strategies {
            let _ = writeln!(text, "    {name:<17}{outcome}");
        }
    }
    text
}

/// `root` and every compiled object in it, in source order.
fn all_objects<'b, 'a>(root: &'b Built<'a>) -> Vec<&'b Built<'a>> {
    let mut objects = Vec::new();
    let mut open = vec![root];
    while let Some(built) = open.pop() {
        objects.push(built);
        open.extend(built.children.iter().flatten().rev());
    }
    objects
}

/// Bytes as lower-case hex digits, with no prefix.
pub fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.map(digit).collect()
}

//! Views of the compiler's work.
//!
//! Ask for them in [`Options::inspect`], and read them from
//! [`Artifact::reports`](crate::Artifact::reports). A view that is not asked for costs nothing.
//!
//! ```
//! let mut options = yul_compiler::Options::default();
//! options.inspect.optimized_yul = true;
//! let artifact = yul_compiler::compile("{ sstore(0, add(1, 2)) }", &options).unwrap();
//! assert!(artifact.reports.optimized_yul.unwrap().contains("sstore(0, 3)"));
//! ```

mod assembly;
mod graph;
mod locations;
mod opcodes;
mod plain_source;
mod sizes;
mod syntax_json;
mod yul;

use std::collections::BTreeMap;
use std::fmt::Write;

pub use opcodes::opcodes;

use crate::abi::Dispatcher;
use crate::driver::Built;
use crate::sema::{Checked, tree};
use crate::{EvmVersion, Options, ir};
use locations::Locations;

/// Which views to make.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requests {
    /// Assembly, annotated with offsets, source lines and the stack's contents.
    pub assembly: bool,
    /// The source as plain Yul: an object, with extensions expanded and no type annotations.
    pub plain_source: bool,
    /// The optimized program, as plain Yul.
    pub optimized_yul: bool,
    /// The syntax tree, as solc's JSON.
    pub syntax_tree: bool,
    /// Source maps in solc's format, which follow `@use-src` and `@src` comments.
    pub source_maps: bool,
    /// The SSA form after each run of the pass of this name. `lower` is the form before the first
    /// pass, `final` the form after the last, and `all` each form that differs from the one before.
    pub ir_after: Option<String>,
    /// The control-flow graph, for Graphviz.
    pub graph: bool,
    /// Bytes by function.
    pub sizes: bool,
    /// The run-time code's dispatcher, from which its ABI can be read and checked.
    pub dispatcher: bool,
    /// The number that stands for this source in solc's `start:length:source` locations.
    pub source_id: usize,
}

/// The views that were asked for. Only the formats that are solc's are meant for programs to read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reports {
    /// See [`Requests::assembly`].
    pub assembly: Option<String>,
    /// See [`Requests::plain_source`].
    pub plain_source: Option<String>,
    /// See [`Requests::optimized_yul`].
    pub optimized_yul: Option<String>,
    /// See [`Requests::syntax_tree`].
    pub syntax_tree: Option<String>,
    /// See [`Requests::source_maps`]. By name: the outermost object and those directly in it.
    pub source_maps: BTreeMap<String, String>,
    /// See [`Requests::ir_after`].
    pub ir: Option<String>,
    /// See [`Requests::graph`].
    pub graph: Option<String>,
    /// See [`Requests::sizes`].
    pub sizes: Option<String>,
    /// See [`Requests::dispatcher`].
    pub dispatcher: Option<Dispatcher>,
    /// The name of the object that is being optimized.
    object: String,
    /// Its SSA form as it was last shown.
    last_form: String,
}

impl Reports {
    /// Called before an object is optimized. Spilling can make the compiler start an object again.
    pub(crate) fn begin_object(&mut self, object: &tree::Object) {
        self.object.clone_from(&object.name);
        self.last_form.clear();
    }

    /// Called after lowering, with the name `lower`, and after each pass.
    pub(crate) fn after_pass(&mut self, options: &Options, pass: &str, module: &ir::Module) {
        let wanted: Option<&str> = options.inspect.ir_after.as_deref();
        if wanted != Some(pass) && wanted != Some("all") {
            return;
        }
        let form: String = ir::print_module(module);
        if wanted == Some(pass) || form != self.last_form {
            let text: &mut String = self.ir.get_or_insert_default();
            let _ = writeln!(text, "// object {:?} after {pass}\n{form}", self.object);
            self.last_form = form;
        }
    }

    /// Called once, with the outermost object.
    pub(crate) fn finish(
        &mut self,
        source: &str,
        checked: &Checked,
        options: &Options,
        built: &Built<'_>,
    ) {
        let requests: &Requests = &options.inspect;
        let fork: EvmVersion = options.evm_version;
        self.last_form = String::new();
        self.assembly = (requests.assembly).then(|| assembly::print(source, built, fork));
        self.optimized_yul = requests.optimized_yul.then(|| yul::print(built));
        self.dispatcher = requests
            .dispatcher
            .then(|| Dispatcher::in_tree(source, &checked.object));
        self.graph = requests.graph.then(|| graph::print(built));
        self.sizes = requests.sizes.then(|| sizes::print(built));
        if let Some(pass) = &requests.ir_after {
            let text: &mut String = self.ir.get_or_insert_default();
            if pass == "final" {
                for built in all_objects(built) {
                    let form: String = ir::print_module(&built.module);
                    let _ = writeln!(text, "// object {:?}\n{form}", built.object.name);
                }
            } else if text.is_empty() {
                let _ = writeln!(text, "// the pass {pass:?} did not run");
            }
        }
        let locations = Locations {
            origins: &checked.origins,
            source_id: requests.source_id,
        };
        self.plain_source = (requests.plain_source).then(|| plain_source::print(source, checked));
        self.syntax_tree =
            (requests.syntax_tree).then(|| syntax_json::print(source, &checked.syntax, &locations));
        if requests.source_maps {
            let children = built.children.iter().flatten();
            for built in children.chain([built]) {
                let map: String = locations.source_map(&built.bytecode);
                self.source_maps.insert(built.object.name.clone(), map);
            }
        }
    }
}

/// `root` and every compiled object in it, in source order.
fn all_objects<'b, 'a>(root: &'b Built<'a>) -> Vec<&'b Built<'a>> {
    let mut objects: Vec<&Built<'_>> = Vec::new();
    let mut open: Vec<&Built<'_>> = vec![root];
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

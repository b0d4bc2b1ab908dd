//! A contract's source and source map, and finding the object that some code was compiled from.

use std::collections::{BTreeMap, HashSet};
use std::prelude::rust_2024::*;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{fmt, format, ops, ptr, vec};

use yul_compiler::abi::Interface;
use yul_compiler::interpret::replay::{Operation, SourceObject};
use yul_compiler::source::Sources;
use yul_compiler::{Bytecode, Diagnostic, EvmVersion, Span, interpret};

use super::abi::Abi;
use super::directory::Directory;
use crate::{Artifact, Linked, Location};

/// The most characters of a source line that a trace or a profile shows: room for a usual line,
/// but not for a generated file that is all one line.
const SHOWN_CHARACTERS: usize = 72;
/// How many programs are kept for later chains once no chain uses them.
const KEPT_PROGRAMS: usize = 256;

/// Each part is made on first use, so a test that asks nothing never pays for it.
pub(super) struct Program {
    pub linked: Linked,
    /// For a harness, whose top-level code is not the user's, the function that it calls.
    pub entry: Option<String>,
    source: OnceLock<interpret::Program>,
    objects: OnceLock<Vec<Arc<Compiled>>>,
    sources: OnceLock<Sources>,
    abi: OnceLock<Abi>,
    other_abi: OnceLock<Abi>,
    has_debug: OnceLock<bool>,
    harnesses: Mutex<BTreeMap<String, Harness>>,
}

/// Run-time code that calls one function.
#[derive(Clone)]
pub(super) struct Harness {
    pub program: Arc<Program>,
    pub bytecode: Arc<Bytecode>,
    pub parameters: usize,
}

/// One object of a program.
#[derive(Clone)]
pub(super) struct Object {
    pub program: Arc<Program>,
    compiled: Arc<Compiled>,
}

pub(super) struct Compiled {
    pub bytecode: Arc<Bytecode>,
    /// The bytes that get deployed, if they are the artifact's own.
    shipped: Option<Vec<u8>>,
    /// The names of the objects around it, and then its own.
    pub path: Vec<String>,
    /// The name of the object that deploys it, or else its own.
    pub contract: String,
    pub is_deployed: bool,
    /// The functions that helpers such as `emit!` wrote.
    pub generated: HashSet<String>,
    pub has_debug: bool,
    pub operations: HashSet<(Span, Operation)>,
    /// The functions that the call at each place calls: several where a helper wrote the calls.
    pub callees: BTreeMap<Span, Vec<String>>,
}

impl ops::Deref for Object {
    type Target = Compiled;

    fn deref(&self) -> &Compiled {
        &self.compiled
    }
}

impl Object {
    /// Whether the user wrote a function, or with `None` the top-level code.
    pub fn is_written(&self, function: Option<&str>) -> bool {
        function.map_or(self.program.entry.is_none(), |name| {
            !self.generated.contains(name)
        })
    }

    /// The arguments of its constructor, if the ABI of its module or of its own file declares one.
    pub fn constructor_arguments(&self, data: &[u8], directory: &Directory) -> Option<String> {
        let sources = self.program.sources();
        if self.path.len() == 1 {
            return self.program.abi().constructor_arguments(data, directory);
        }
        let file = sources.file_at(self.bytecode.layout.object.start);
        let mut abi = Abi::default();
        abi.add(
            &file
                .imported_at
                .and_then(|_| Interface::of_file(sources, file.span))?,
        );
        abi.constructor_arguments(data, directory)
    }
}

impl Program {
    /// One for all chains, so that the tests of a binary compile each artifact again at most once.
    pub fn shared(linked: Linked) -> Arc<Self> {
        static PROGRAMS: Mutex<Vec<Arc<Program>>> = Mutex::new(Vec::new());
        let mut programs = PROGRAMS.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |known: &&Arc<Self>| {
            ptr::eq(known.artifact().parts, linked.artifact().parts)
                && known.linked.libraries() == linked.libraries()
        };
        if let Some(known) = programs.iter().find(is_same) {
            return Arc::clone(known);
        }
        if programs.len() >= KEPT_PROGRAMS {
            programs.retain(|program| Arc::strong_count(program) > 1);
        }
        let program = Arc::new(Self::new(linked, None));
        programs.push(Arc::clone(&program));
        program
    }

    fn new(linked: Linked, entry: Option<String>) -> Self {
        Self {
            linked,
            entry,
            source: OnceLock::new(),
            objects: OnceLock::new(),
            sources: OnceLock::new(),
            abi: OnceLock::new(),
            other_abi: OnceLock::new(),
            has_debug: OnceLock::new(),
            harnesses: Mutex::default(),
        }
    }

    pub fn artifact(&self) -> Artifact {
        self.linked.artifact()
    }

    pub fn fork(&self) -> EvmVersion {
        let fork = self.artifact().evm_version().parse();
        fork.expect("the macro accepted this fork")
    }

    /// The text that spans index.
    pub fn text(&self) -> &str {
        self.artifact().parts.recipe.text
    }

    pub fn sources(&self) -> &Sources {
        self.sources.get_or_init(|| self.linked.compiler_input().0)
    }

    pub fn source(&self) -> &interpret::Program {
        self.source.get_or_init(|| {
            let (sources, options) = self.linked.compiler_input();
            interpret::Program::from_sources(
                &sources,
                self.fork(),
                &options.defines,
                self.entry.as_deref(),
            )
            .expect("the macro accepted this source")
        })
    }

    pub fn has_debug(&self) -> bool {
        *self.has_debug.get_or_init(|| {
            let objects = || self.source().objects();
            self.text().contains("debug") && objects().iter().any(|object| object.has_debug())
        })
    }

    /// The module's own ABI.
    pub fn abi(&self) -> &Abi {
        self.abi
            .get_or_init(|| Abi::parse(self.artifact().abi()).unwrap_or_default())
    }

    /// What else the sources declare: imported objects, other contracts' interfaces, and signatures.
    pub fn other_abi(&self) -> &Abi {
        self.other_abi.get_or_init(|| {
            let (mut abi, sources) = (Abi::default(), self.sources());
            let imported = sources.files()[1..]
                .iter()
                .filter_map(|file| Interface::of_file(sources, file.span));
            for block in Interface::from_sources(sources)
                .map(|(own, _)| own)
                .into_iter()
                .chain(imported)
            {
                abi.add(&block);
            }
            abi.add_signatures_in(self.text());
            abi
        })
    }

    pub fn harness(&self, function: &str) -> Result<Harness, Vec<Diagnostic>> {
        let harnesses = || {
            self.harnesses
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(known) = harnesses().get(function) {
            return Ok(known.clone());
        }
        let compiled = self.linked.recompile(Some(function))?;
        let program = Self::new(self.linked.clone(), Some(function.to_owned()));
        let bytecode = Arc::new(compiled.bytecode);
        program
            .objects
            .get_or_init(|| program.describe(vec![(Arc::clone(&bytecode), None)]));
        let harness = Harness {
            program: Arc::new(program),
            bytecode,
            parameters: compiled.entry_parameters.unwrap_or_default(),
        };
        harnesses().insert(function.to_owned(), harness.clone());
        Ok(harness)
    }

    /// Every object whose bytes `code` starts with. What follows them may be constructor arguments.
    pub fn objects_matching(self: &Arc<Self>, code: &[u8]) -> Vec<Object> {
        let objects = self.objects.get_or_init(|| {
            let Ok(compiled) = self.linked.recompile(None) else {
                return vec![];
            };
            // Should these bytes differ from what compiling again gives, a replay is to find it out.
            let shipped = |bytes: &[u8]| Some(bytes.to_vec());
            let deployed = compiled.deployed.map(Arc::new);
            let mut roots = vec![(Arc::new(compiled.bytecode), shipped(self.linked.bytecode()))];
            roots.extend(deployed.map(|code| (code, shipped(self.linked.deployed_bytecode()))));
            self.describe(roots)
        });
        let object = |compiled: &Arc<Compiled>| Object {
            program: Arc::clone(self),
            compiled: Arc::clone(compiled),
        };
        objects
            .iter()
            .filter(|it| it.is_start_of(code))
            .map(object)
            .collect()
    }

    /// These objects and all in them, each once.
    fn describe(&self, mut open: Vec<(Arc<Bytecode>, Option<Vec<u8>>)>) -> Vec<Arc<Compiled>> {
        let mut sources = self.source().objects();
        let mut objects = Vec::new();
        while let Some((bytecode, shipped)) = open.pop() {
            let is_its = |source: &SourceObject<'_>| source.name_span() == bytecode.layout.object;
            let Some(source) = sources
                .iter()
                .position(is_its)
                .map(|index| sources.remove(index))
            else {
                continue;
            };
            open.extend(
                bytecode
                    .objects
                    .iter()
                    .map(|(_, inner)| (Arc::clone(inner), None)),
            );
            let mut callees: BTreeMap<Span, Vec<String>> = BTreeMap::new();
            for (span, callee) in source.calls() {
                callees.entry(span).or_default().push(callee.to_owned());
            }
            objects.push(Arc::new(Compiled {
                bytecode,
                shipped,
                path: source.path.iter().map(|&name| name.to_owned()).collect(),
                contract: source.path[source.path.len() - 1 - usize::from(source.is_deployed)]
                    .to_owned(),
                is_deployed: source.is_deployed,
                generated: source.generated_functions().map(str::to_owned).collect(),
                has_debug: source.has_debug(),
                operations: source.operations().into_iter().collect(),
                callees,
            }));
        }
        objects
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = self.artifact().name();
        let location = self.artifact().locate(span.start);
        location.unwrap_or(Location { file, line: 0 })
    }

    /// The line on which `span` starts, without its indentation.
    pub fn line(&self, span: Span) -> String {
        let text = self.text();
        let before = text.get(..span.start as usize).unwrap_or_default();
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line = text[start..].split(['\n', '\r']).next();
        let line = line.unwrap_or_default().trim();
        match line.char_indices().nth(SHOWN_CHARACTERS) {
            Some((cut, _)) => format!("{}…", &line[..cut]),
            None => line.to_owned(),
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.artifact().fmt(f)
    }
}

impl Compiled {
    fn bytes(&self) -> &[u8] {
        self.shipped
            .as_deref()
            .unwrap_or(self.bytecode.unlinked_bytes())
    }

    pub fn len(&self) -> usize {
        self.bytes().len()
    }

    fn is_start_of(&self, code: &[u8]) -> bool {
        let Some(start) = code.get(..self.len()) else {
            return false;
        };
        let mut start = start.to_vec();
        for immutable in &self.bytecode.immutable_references {
            for &offset in &immutable.offsets {
                start
                    .iter_mut()
                    .skip(offset)
                    .take(32)
                    .for_each(|byte| *byte = 0);
            }
        }
        !start.is_empty() && start == self.bytes()
    }

    /// The value that `code`, which was compiled from this object, holds for an immutable.
    pub fn immutable<'a>(&self, name: &str, code: &'a [u8]) -> Option<&'a [u8]> {
        let mut references = self.bytecode.immutable_references.iter();
        let &offset = references
            .find(|known| known.name == name)?
            .offsets
            .first()?;
        code.get(offset..offset + 32)
    }

    /// Whether the call at `site` may enter `function`. Top-level code is entered by no call.
    pub fn calls(&self, site: Option<Span>, function: Option<&str>) -> bool {
        let (Some(site), Some(function)) = (site, function) else {
            return site.is_none() && function.is_none();
        };
        // A harness's call stands at the name of its function, where the source has none.
        let callees = self.callees.get(&site);
        callees.is_none_or(|callees| callees.iter().any(|callee| callee == function))
    }
}

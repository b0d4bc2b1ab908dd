//! Compiles one object, and the sub-objects that its code needs.

use std::rc::Rc;

use super::back_end::{BackEnd, Generated};
use super::contents::{Contents, Uses};
use super::deployment;
use super::strategy::{Obstacle, StrategySearch, Tuning};
use crate::inspect::{Built, Recorder};
use crate::ir::{self, CostModel, Lowering, Module, SelfCheck};
use crate::sema::tree::{self, Child, Object, Symbol};
use crate::{Bytecode, Diagnostic, Options, opt, verify};

/// What an object is used as. Only a harness has other bytes for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Outermost,
    /// Its parent deploys it.
    Deployed,
    /// Its parent holds it for another use.
    Embedded,
    /// A call of this function takes the place of its top-level code.
    Harness(tree::FunctionId),
}

pub(super) struct ObjectCompiler<'a> {
    pub options: &'a Options,
    pub recorder: Recorder<'a>,
    pub warnings: Vec<Diagnostic>,
}

impl ObjectCompiler<'_> {
    pub fn build<'t>(&mut self, object: &'t Object, role: Role) -> Result<Built<'t>, Diagnostic> {
        let fork = self.options.evm_version;
        let entry = if let Role::Harness(entry) = role {
            Some(entry)
        } else {
            None
        };
        let deployed = object.deployed_child().filter(|_| entry.is_none());
        // The parent has no say here: `create2` addresses rest on an object having the same bytes
        // alone and nested.
        let cost = if deployed.is_some() && object.runs_once() {
            CostModel::for_constructor(fork)
        } else {
            CostModel::for_runtime(fork, self.options.runs)
        };
        let lowering = |tuning: &Tuning| Lowering {
            cost,
            entry,
            reserved_bytes: tuning.reserved_bytes,
        };
        let mut search = StrategySearch::new(self.options.optimize);
        let mut built = Built {
            object,
            module: self.module(object, lowering(&search.tuning), &search.tuning),
            bytecode: Bytecode::default(),
            children: object.children.iter().map(|_| None).collect(),
            stacks: Vec::new(),
            deployed,
            strategies: Vec::new(),
        };
        loop {
            let outcome = self.generate(&mut built, lowering(&search.tuning), &search.tuning)?;
            let (Ok(text) | Err(text)) = outcome
                .as_ref()
                .map(String::clone)
                .map_err(Obstacle::to_string);
            built.strategies.push((search.name, text));
            let Err(obstacle) = outcome else { break };
            if search.overcome(obstacle)? {
                built.module = self.module(object, lowering(&search.tuning), &search.tuning);
            }
        }
        let size = built.bytecode.bytes.len();
        self.warnings.extend(match role {
            Role::Harness(_) => None,
            Role::Deployed => deployment::code_size_warning(object, size, fork),
            Role::Outermost if deployed.is_none() => {
                deployment::code_size_warning(object, size, fork)
            }
            Role::Outermost | Role::Embedded => {
                deployment::init_code_size_warning(object, size, fork)
            }
        });
        Ok(built)
    }

    fn module(&mut self, object: &Object, lowering: Lowering, tuning: &Tuning) -> Module {
        let mut module = ir::lower(object, lowering);
        tuning.restrain(&mut module);
        module.self_check = self.options.self_check.clone().map(|calls| {
            Rc::new(SelfCheck {
                calls: calls.into(),
                check: verify::facts::check,
            })
        });
        self.recorder.begin_object(object);
        self.recorder.after_pass("lower", &module);
        if tuning.runs_passes {
            let mut show = |pass: &str, module: &Module| self.recorder.after_pass(pass, module);
            let observe = self
                .options
                .inspect
                .ir_after
                .as_ref()
                .map(|_| &mut show as _);
            opt::optimize(&mut module, self.options.steps.as_ref(), observe);
        }
        module
    }

    /// Fills in `built`'s bytecode, and describes it. No strategy can cure the outer error.
    fn generate(
        &mut self,
        built: &mut Built<'_>,
        lowering: Lowering,
        tuning: &Tuning,
    ) -> Result<Result<String, Obstacle>, Diagnostic> {
        let uses = Uses::new(&built.module);
        let mut paths = Vec::from_iter(built.deployed.map(|index| vec![index]));
        for &symbol in &uses.symbols {
            if let Symbol::DataOffset(path) | Symbol::DataSize(path) =
                &built.module.symbols[symbol].0
            {
                paths.push(path.clone());
            }
        }
        if !uses.immutables.is_empty() {
            paths.extend((0..built.children.len()).map(|index| vec![index]));
        }
        for path in paths {
            self.build_along(built, &path)?;
        }
        let contents = Contents::new(built, &uses)?;
        contents.check_size(built)?;
        let back_end = BackEnd {
            built,
            contents: &contents,
            lowering,
            tuning,
            names_stacks: self.options.inspect.assembly,
        };
        let Generated {
            bytecode,
            stacks,
            warnings,
            summary,
            ..
        } = match back_end.generate() {
            Ok(generated) => generated,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        self.warnings.extend(warnings);
        (built.bytecode, built.stacks) = (bytecode, stacks);
        built.bytecode.link_libraries(&self.options.libraries);
        Ok(Ok(summary))
    }

    /// Compiles each object on `path` that is not compiled yet.
    fn build_along(&mut self, mut built: &mut Built<'_>, path: &[usize]) -> Result<(), Diagnostic> {
        for &index in path {
            let Child::Object(child) = &built.object.children[index] else {
                break;
            };
            let role = if built.deployed == Some(index) {
                Role::Deployed
            } else {
                Role::Embedded
            };
            built = match &mut built.children[index] {
                Some(known) => known,
                empty => empty.insert(self.build(child, role)?),
            };
        }
        Ok(())
    }
}

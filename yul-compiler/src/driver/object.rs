//! Compiles one object, and the sub-objects that its code needs.

use super::attempt::Attempt;
use super::contents::{Contents, Uses};
use super::{Built, deployment};
use crate::codegen::{self, Failure, Generated, Target};
use crate::inspect::Reports;
use crate::ir::{self, CostModel, Lowering, Module};
use crate::sema::tree::{self, Child, Object, Symbol};
use crate::{Bytecode, Diagnostic, Options, opt};

/// What an object is used as. Only a harness has other bytes for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Outermost,
    /// Its parent deploys it.
    Deployed,
    /// Its parent holds it for another use.
    Held,
    /// A call of this function takes the place of its top-level code.
    Harness(tree::FunctionId),
}

pub(super) struct Builder<'a> {
    pub options: &'a Options,
    pub reports: Reports,
    pub warnings: Vec<Diagnostic>,
}

impl Builder<'_> {
    pub fn build<'t>(&mut self, object: &'t Object, role: Role) -> Result<Built<'t>, Diagnostic> {
        let fork = self.options.evm_version;
        let entry: Option<tree::FunctionId> = if let Role::Harness(entry) = role {
            Some(entry)
        } else {
            None
        };
        let deployed: Option<usize> = object.deployed_child().filter(|_| entry.is_none());
        // The parent has no say here: `create2` addresses rest on an object having the same bytes
        // alone and nested.
        let cost = if deployed.is_some() && object.runs_once() {
            CostModel::for_constructor(fork)
        } else {
            CostModel::for_runtime(fork, self.options.runs)
        };
        let lowering = |attempt: &Attempt| Lowering {
            cost,
            entry,
            reserved_bytes: attempt.reserved_bytes,
        };
        let mut attempt = Attempt::first(self.options.optimize);
        let mut built = Built {
            object,
            module: self.module(object, lowering(&attempt), &attempt),
            bytecode: Bytecode::default(),
            children: object.children.iter().map(|_| None).collect(),
            stacks: Vec::new(),
            deployed,
        };
        while let Err(failure) = self.generate(&mut built, lowering(&attempt), &attempt)? {
            attempt.follow(failure)?;
            built.module = self.module(object, lowering(&attempt), &attempt);
        }
        let size: usize = built.bytecode.bytes.len();
        self.warnings.extend(match role {
            Role::Harness(_) => None,
            Role::Deployed => deployment::code_size_warning(object, size, fork),
            Role::Outermost if deployed.is_none() => {
                deployment::code_size_warning(object, size, fork)
            }
            Role::Outermost | Role::Held => deployment::init_code_size_warning(object, size, fork),
        });
        Ok(built)
    }

    fn module(&mut self, object: &Object, lowering: Lowering, attempt: &Attempt) -> Module {
        let (options, reports) = (self.options, &mut self.reports);
        let mut module: Module = ir::lower(object, lowering);
        attempt.restrain(&mut module);
        reports.begin_object(object);
        reports.after_pass(options, "lower", &module);
        if attempt.runs_passes {
            let mut show = |pass: &str, module: &Module| reports.after_pass(options, pass, module);
            let observe = options.inspect.ir_after.as_ref().map(|_| &mut show as _);
            opt::optimize(&mut module, options.steps.as_ref(), observe);
        }
        module
    }

    /// Fills in `built`'s bytecode. The outer error is a sub-object's, which no retry can cure.
    fn generate(
        &mut self,
        built: &mut Built<'_>,
        lowering: Lowering,
        attempt: &Attempt,
    ) -> Result<Result<(), Failure>, Diagnostic> {
        let uses = Uses::new(&built.module);
        let mut paths: Vec<Vec<usize>> = Vec::from_iter(built.deployed.map(|index| vec![index]));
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
        let target = Target {
            resolved: &contents.resolved,
            data_offsets: &contents.offsets,
            data: &contents.indices,
            as_written: &|| ir::lower(built.object, lowering),
            optimize: attempt.optimizes_back_end,
            is_resigned: attempt.is_resigned,
            may_overflow: attempt.may_overflow,
            names_stacks: self.options.inspect.assembly,
        };
        let Generated {
            mut assembled,
            warnings,
        } = match codegen::generate(&built.module, &target) {
            Ok(generated) => generated,
            Err(failure) => return Ok(Err(failure)),
        };
        self.warnings.extend(warnings);
        let stacks: Vec<Option<Vec<String>>> = std::mem::take(&mut assembled.stacks);
        (built.bytecode, built.stacks) = (contents.join(built, assembled), stacks);
        built.bytecode.link_libraries(&self.options.libraries);
        Ok(Ok(()))
    }

    /// Compiles each object on `path` that is not compiled yet.
    fn build_along(&mut self, mut built: &mut Built<'_>, path: &[usize]) -> Result<(), Diagnostic> {
        for &index in path {
            let Child::Object(child) = &built.object.children[index] else {
                break;
            };
            let role: Role = if built.deployed == Some(index) {
                Role::Deployed
            } else {
                Role::Held
            };
            built = match &mut built.children[index] {
                Some(known) => known,
                empty => empty.insert(self.build(child, role)?),
            };
        }
        Ok(())
    }
}

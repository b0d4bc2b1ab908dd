//! Compiles one object, and the sub-objects that its code needs.

use std::rc::Rc;

use super::back_end::{BackEnd, Generated};
use super::contents::{Arrangement, Contents, Uses};
use super::late_sizes;
use super::size_limit::SizeLimit;
use super::strategy::{Obstacle, StrategySearch, Tuning};
use crate::inspect::{Built, Recorder};
use crate::ir::{self, CostModel, Lowering, Module, SelfCheck};
use crate::sema::tree::{self, Child, Object, Symbol};
use crate::{Bytecode, Diagnostic, Options, Steps, opt, verify};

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
    /// And notes.
    pub warnings: Vec<Diagnostic>,
}

/// By child, its code if that has been needed so far.
type Children<'t> = Vec<Option<Built<'t>>>;

impl ObjectCompiler<'_> {
    pub fn build<'t>(&mut self, object: &'t Object, role: Role) -> Result<Built<'t>, Diagnostic> {
        let (options, fork) = (self.options, self.options.evm_version);
        let entry = if let Role::Harness(entry) = role {
            Some(entry)
        } else {
            None
        };
        let deployed = object.deployed_child().filter(|_| entry.is_none());
        // The parent has no say in the cost or the limit: `create2` addresses rest on an object
        // having the same bytes alone and nested.
        let is_constructor = deployed.is_some() && object.runs_once();
        let (cost, runs) = if is_constructor {
            // Only one run weighs bytes more than a constructor does.
            (CostModel::for_constructor(fork), 2)
        } else {
            (CostModel::for_runtime(fork, options.runs), options.runs)
        };
        let mut children = object.children.iter().map(|_| None).collect();
        let mut result = self.build_at(object, entry, cost, &mut children)?;

        let size = result.0.bytecode.bytes.len();
        if let Some(limit) = SizeLimit::new(options, is_constructor).filter(|_| entry.is_none())
            && limit.may_fit_smaller(&result.0, runs)
            && let Some((runs, fitted)) = limit.fit(runs, |runs| {
                let cost = match runs {
                    0 => CostModel::for_size(fork),
                    _ => CostModel::for_runtime(fork, runs),
                };
                let result = self.build_at(object, None, cost, &mut children).ok()?;
                let size = result.0.bytecode.bytes.len();
                Some((result, size))
            })
        {
            result = fitted;
            let fitted = result.0.bytecode.bytes.len();
            self.warnings.push(limit.note(object, size, runs, fitted));
        }
        let (mut built, warnings) = result;
        built.children = children;
        self.warnings.extend(warnings);

        let is_creation = role == Role::Embedded || role == Role::Outermost && deployed.is_some();
        if let Some(limit) = SizeLimit::new(options, is_creation).filter(|_| entry.is_none()) {
            let size = built.bytecode.bytes.len();
            self.warnings
                .extend(limit.warning(object, size, options.optimize));
        }
        Ok(built)
    }

    /// Compiles the object for one `cost`, and gives it with its own warnings. Its children stay in
    /// `children`, since they are the same for any.
    fn build_at<'t>(
        &mut self,
        object: &'t Object,
        entry: Option<tree::FunctionId>,
        cost: CostModel,
        children: &mut Children<'t>,
    ) -> Result<(Built<'t>, Vec<Diagnostic>), Diagnostic> {
        // Authors of tests for the EVM ask for this with the empty sequence, as they do in solc.
        let keeps_builtins = self.options.steps.as_ref().is_some_and(Steps::is_empty);
        let lowering = |tuning: &Tuning| Lowering {
            cost,
            entry,
            reserved_bytes: tuning.reserved_bytes,
            keeps_builtins,
        };
        let mut search = StrategySearch::new(self.options.optimize && !keeps_builtins, cost.fork);
        let mut built = Built {
            object,
            module: self.module(object, lowering(&search.tuning), &search.tuning),
            bytecode: Bytecode::default(),
            children: std::mem::take(children),
            stacks: Vec::new(),
            deployed: object.deployed_child().filter(|_| entry.is_none()),
            strategies: Vec::new(),
        };
        let mut try_strategies = || loop {
            match self.generate(&mut built, lowering(&search.tuning), &search.tuning)? {
                Ok((summary, warnings)) => {
                    built.strategies.push((search.name, summary));
                    return Ok::<_, Diagnostic>(warnings);
                }
                Err(obstacle) => {
                    built.strategies.push((search.name, obstacle.to_string()));
                    if search.overcome(obstacle)? {
                        built.module =
                            self.module(object, lowering(&search.tuning), &search.tuning);
                    }
                }
            }
        };
        let warnings = try_strategies();
        *children = std::mem::take(&mut built.children);
        Ok((built, warnings?))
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

    /// Fills in `built`'s bytecode, and gives its description and its warnings. No strategy can cure
    /// the outer error.
    fn generate(
        &mut self,
        built: &mut Built<'_>,
        lowering: Lowering,
        tuning: &Tuning,
    ) -> Result<Result<(String, Vec<Diagnostic>), Obstacle>, Diagnostic> {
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
        let arrangement = Arrangement::new(built, &uses);
        let late = arrangement.late_sizes(built, &uses);
        let disguised = late_sizes::disguise(&mut built.module, &late);
        let contents = Contents::new(built, &uses, &arrangement)?;
        contents.check_size(built)?;
        let back_end = BackEnd {
            built,
            contents: &contents,
            lowering,
            tuning,
            names_stacks: self.options.inspect.assembly,
        };
        let generated = back_end.generate();
        late_sizes::restore(&mut built.module, &late, disguised);
        let Generated {
            bytecode,
            stacks,
            warnings,
            summary,
            ..
        } = match generated {
            Ok(generated) => generated,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        (built.bytecode, built.stacks) = (bytecode, stacks);
        built.bytecode.layout.entry = lowering.entry.map(|function| function.0);
        late_sizes::settle(&mut built.bytecode, &built.module, &late)?;
        built.bytecode.link_libraries(&self.options.libraries);
        Ok(Ok((summary, warnings)))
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

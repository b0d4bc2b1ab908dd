//! Checks the rules that every stage may assume of the IR.

use std::rc::Rc;

use super::{Arena, Block, Cfg, Definition, Function, Inst, Module, Operation, Terminator, Value};
use crate::evm::Opcode;

/// Checks every function that the top-level code reaches, and describes the first fault.
pub(crate) fn validate(module: &Module) -> Result<(), String> {
    let mut reached = Arena::filled(false, module.functions.len());
    let mut returns = Arena::filled(false, module.functions.len());
    let mut final_callees = Vec::new();
    let mut open = vec![Module::MAIN];
    while let Some(id) = open.pop() {
        let function = &module.functions[id];
        let describe = |fault: String| format!("in function `{}`: {fault}", function.name);
        let validator = Validator::new(module, function).map_err(describe)?;
        validator.check().map_err(describe)?;
        for &block in &validator.cfg.order {
            let data = &function.blocks[block];
            returns[id] |= matches!(data.terminator, Terminator::Return(_));
            for inst in &data.insts {
                let Operation::Call(callee) = function.insts[*inst].operation else {
                    continue;
                };
                if !std::mem::replace(&mut reached[callee], true) {
                    open.push(callee);
                }
                if data.terminator == Terminator::Unreachable && data.insts.last() == Some(inst) {
                    final_callees.push(callee);
                }
            }
        }
    }
    if let Some(&callee) = final_callees.iter().find(|&&callee| returns[callee]) {
        let name = &module.functions[callee].name;
        return Err(format!(
            "`{name}` can return, but nothing follows a call to it"
        ));
    }
    let main = &module.functions[Module::MAIN];
    require(
        !reached[Module::MAIN] && !returns[Module::MAIN] && main.parameters().is_empty(),
        || "the top-level code is called, returns or has parameters".to_owned(),
    )
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

struct Validator<'a> {
    module: &'a Module,
    function: &'a Function,
    cfg: Rc<Cfg>,
    /// Where each value is defined: its block, and how many instructions must have run there.
    places: Arena<Value, Option<(Block, usize)>>,
}

impl<'a> Validator<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Result<Self, String> {
        require(function.blocks.len() > 0, || "it has no blocks".to_owned())?;
        let cfg = function.cfg();
        let mut places = Arena::filled(None, function.values.len());
        let mut placed = Arena::filled(false, function.insts.len());
        let mut define = |value: Value, definition: Definition, place: (Block, usize)| {
            let is_first = Option::replace(&mut places[value], place).is_none();
            require(is_first && function.values[value] == definition, || {
                format!("{value:?} is defined twice, or not as {definition:?}")
            })
        };
        for &block in &cfg.order {
            for &parameter in &function.blocks[block].parameters {
                define(parameter, Definition::Parameter(block), (block, 0))?;
            }
            for (index, &inst) in function.blocks[block].insts.iter().enumerate() {
                let is_first = !std::mem::replace(&mut placed[inst], true);
                require(is_first, || format!("{inst:?} stands in two places"))?;
                for &result in &function.insts[inst].results {
                    define(result, Definition::Result(inst), (block, index + 1))?;
                }
            }
        }
        Ok(Self {
            module,
            function,
            cfg,
            places,
        })
    }

    fn check(&self) -> Result<(), String> {
        for &block in &self.cfg.order {
            for (index, &inst) in self.function.blocks[block].insts.iter().enumerate() {
                let data = &self.function.insts[inst];
                self.check_inst(block, index, inst)
                    .map_err(|fault| format!("{:?} in {block:?}: {fault}", data.operation))?;
            }
            self.check_terminator(block)
                .map_err(|fault| format!("the end of {block:?}: {fault}"))?;
        }
        Ok(())
    }

    fn check_uses(&self, values: &[Value], block: Block, index: usize) -> Result<(), String> {
        for &value in values {
            let is_defined = match self.places[value] {
                Some((home, position)) if home == block => position <= index,
                Some((home, _)) => self.cfg.dominators().dominates(home, block),
                None => self.function.is_literal(value),
            };
            require(is_defined, || {
                format!("{value:?} is not defined on every path")
            })?;
        }
        Ok(())
    }

    fn check_inst(&self, block: Block, index: usize, inst: Inst) -> Result<(), String> {
        let data = &self.function.insts[inst];
        self.check_uses(&data.arguments, block, index)?;
        let expected = match data.operation {
            Operation::Opcode(opcode) => {
                let exists = opcode != Opcode::Pop && opcode.exists_in(self.module.cost.fork);
                require(exists, || "the opcode is not available".to_owned())?;
                let home = &self.function.blocks[block];
                let is_final =
                    index + 1 == home.insts.len() && home.terminator == Terminator::Unreachable;
                require(opcode.halts() == is_final, || {
                    "an opcode ends its block if and only if it halts".to_owned()
                })?;
                (opcode.facts().inputs, opcode.facts().outputs)
            }
            Operation::Call(callee) => {
                let callee = &self.module.functions[callee];
                require(callee.blocks.len() > 0, || "the callee is empty".to_owned())?;
                (callee.parameters().len(), callee.result_count)
            }
            Operation::SetImmutable(_) => (2, 0),
            Operation::LoadCell(_) => (0, 1),
            Operation::StoreCell(_) => (1, 0),
            Operation::Verbatim(id) => (data.arguments.len(), self.module.verbatims[id].outputs),
            Operation::Copy => return Err("only the back end makes copies".to_owned()),
        };
        let found = (data.arguments.len(), data.results.len());
        require(found == expected, || {
            format!("it has {found:?} arguments and results, not {expected:?}")
        })?;
        let missing = self
            .module
            .effects(data.operation)
            .without(self.function.effects);
        require(missing.is_pure(), || {
            format!("the function's effects lack {missing:?}")
        })
    }

    fn check_terminator(&self, block: Block) -> Result<(), String> {
        let data = &self.function.blocks[block];
        self.check_uses(data.terminator.operands(), block, data.insts.len())?;
        for edge in data.terminator.edges() {
            let target = edge.target;
            self.check_uses(&edge.arguments, block, data.insts.len())?;
            require(target != Function::ENTRY, || {
                "it leads to the entry".to_owned()
            })?;
            require(
                edge.arguments.len() == self.function.blocks[target].parameters.len(),
                || format!("its arguments do not match the parameters of {target:?}"),
            )?;
            let is_reducible = !self.cfg.is_back_edge(block, target)
                || self.cfg.dominators().dominates(target, block);
            require(is_reducible, || {
                format!("the loop at {target:?} has a second entry")
            })?;
        }
        match &data.terminator {
            Terminator::Switch { cases, edges, .. } => {
                let mut distinct = cases.clone();
                distinct.sort_unstable();
                distinct.dedup();
                require(
                    distinct.len() == cases.len() && edges.len() == cases.len() + 1,
                    || "the cases repeat, or do not match the edges".to_owned(),
                )
            }
            Terminator::Return(values) => {
                require(values.len() == self.function.result_count, || {
                    "it returns the wrong number of values".to_owned()
                })
            }
            Terminator::Unreachable => {
                let last = data
                    .insts
                    .last()
                    .map(|&inst| self.function.insts[inst].operation);
                require(
                    matches!(last, Some(Operation::Opcode(_) | Operation::Call(_))),
                    || "execution can run off the block".to_owned(),
                )
            }
            Terminator::Jump(_) | Terminator::Branch(..) => Ok(()),
            Terminator::JumpTable(..) => Err("only the back end makes jump tables".to_owned()),
        }
    }
}

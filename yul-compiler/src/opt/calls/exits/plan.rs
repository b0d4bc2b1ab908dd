//! One way to share an ending: what it gains, and the function that it makes.

use super::ending::{Ending, OUTSIDE};
use crate::analysis::CallGraph;
use crate::cost::estimate::{operand_bytes, operation_bytes};
use crate::cost::prices::{
    CALL_GAS, ENDING_PARAMETER_BYTES, FINAL_CALL_BYTES, JUMP_GAS, SHUFFLE_GAS,
};
use crate::evm::Effects;
use crate::ir::{Definition, Function, FunctionId, Inst, Module, Operation, Value, Values};
use crate::opt::calls::signatures::literal_in;

const MAX_PARAMETERS: usize = 5;
/// The back end shares endings too. This pass takes only those where it expects to do better.
const MIN_GAIN: f32 = 4.0;

/// Where an operand of the shared ending comes from.
#[derive(Clone, Copy)]
enum Source {
    Inst(usize),
    Literal(Definition),
    Parameter(usize),
}

/// Shares the last `length` instructions of some endings.
pub(super) struct Plan {
    pub length: usize,
    /// Indices of endings.
    pub members: Vec<usize>,
    sources: Vec<Source>,
    /// For each parameter, what each member passes.
    arguments: Vec<Vec<Value>>,
    pub gain: f32,
}

/// What plans are made from.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub module: &'a Module,
    pub calls: &'a CallGraph,
    pub endings: &'a [Ending],
}

impl Planner<'_> {
    /// `None` unless it pays. Members for which the jump costs more than they save are left out.
    pub fn plan(self, mut members: Vec<usize>, length: usize) -> Option<Plan> {
        let (plan, gains) = self.plan_for_all(members.clone(), length)?;
        let mut pays = gains.iter().map(|&gain| gain > 0.0);
        members.retain(|_| pays.next() == Some(true));
        let plan = if members.len() == gains.len() {
            plan
        } else {
            self.plan_for_all(members, length)?.0
        };
        (plan.gain >= MIN_GAIN).then_some(plan)
    }

    /// Also gives what each member gains.
    fn plan_for_all(self, members: Vec<usize>, length: usize) -> Option<(Plan, Vec<f32>)> {
        let Self {
            module, endings, ..
        } = self;
        let [first, _, ..] = *members.as_slice() else {
            return None;
        };
        let function_of = |index: usize| &module.functions[endings[index].function];
        let (model, wiring) = (function_of(first), endings[first].wiring(module, length));
        let mut plan = Plan {
            length,
            members,
            sources: Vec::new(),
            arguments: Vec::new(),
            gain: 0.0,
        };
        let (mut bytes, mut gas) = (0.0, JUMP_GAS);
        for position in 0..length {
            let data = endings[first].inst(module, position);
            bytes += operation_bytes(module, data, position == 0);
            // A callee that is left with one call will be inlined.
            if let Operation::Call(callee) = data.operation
                && self.calls.call_count[callee] as usize == plan.members.len()
            {
                gas -= if position == 0 { JUMP_GAS } else { CALL_GAS };
            }
            for (operand, &value) in data.arguments.iter().enumerate() {
                let value_in =
                    |&index: &usize| endings[index].inst(module, position).arguments[operand];
                let agrees = |index: &usize| {
                    function_of(*index).values[value_in(index)] == model.values[value]
                };
                let source = match wiring[plan.sources.len()] {
                    OUTSIDE if model.is_literal(value) && plan.members.iter().all(agrees) => {
                        Source::Literal(model.values[value])
                    }
                    OUTSIDE => plan.parameter(plan.members.iter().map(value_in).collect())?,
                    inside => Source::Inst(inside.into()),
                };
                if !matches!(source, Source::Parameter(_)) {
                    bytes += operand_bytes(model, value);
                }
                plan.sources.push(source);
            }
        }
        let count = plan.arguments.len() as f32;
        gas += SHUFFLE_GAS * count;
        let call =
            |index: usize| (module.cost).cost(FINAL_CALL_BYTES, gas, endings[index].frequency);
        let gains: Vec<f32> = plan
            .members
            .iter()
            .map(|&index| bytes - call(index))
            .collect();
        // One member can fall into the function.
        plan.gain = gains.iter().sum::<f32>() - bytes - 1.0 - ENDING_PARAMETER_BYTES * count
            + FINAL_CALL_BYTES;
        Some((plan, gains))
    }
}

impl Plan {
    /// The parameter for which the members pass `column`, unless there would be too many.
    fn parameter(&mut self, column: Vec<Value>) -> Option<Source> {
        let known = self.arguments.iter().position(|other| *other == column);
        if known.is_none() {
            self.arguments.push(column);
        }
        let index = known.unwrap_or(self.arguments.len() - 1);
        (index < MAX_PARAMETERS).then_some(Source::Parameter(index))
    }

    /// Gives the new function.
    pub fn apply(&self, module: &mut Module, endings: &[Ending]) -> FunctionId {
        let fragment = self.fragment(module, endings);
        let id = module.functions.push(fragment);
        for (row, &index) in self.members.iter().enumerate() {
            let ending = &endings[index];
            let function = &mut module.functions[ending.function];
            let columns = self.arguments.iter().rev();
            let arguments: Values = columns.map(|column| column[row]).collect();
            let origin = function.insts[ending.insts[0]].origin;
            let call = function.add_inst(Operation::Call(id), arguments, 0, origin);
            let insts = &mut function.blocks[ending.block].insts;
            insts.truncate(insts.len() - self.length);
            insts.push(call);
        }
        id
    }

    fn fragment(&self, module: &mut Module, endings: &[Ending]) -> Function {
        let model = &endings[self.members[0]];
        let name = format!("shared_exit_{}", module.functions.len());
        let mut function = Function::new(name, module.functions[model.function].name_span, 0);
        function.is_fragment = true;
        function.effects = Effects::NONE;
        let block = function.add_block(Default::default());
        let mut parameters: Vec<Value> = (self.arguments.iter())
            .map(|_| function.add_parameter(block))
            .collect();
        parameters.reverse();
        // Instructions are made last first, so they have the numbers that the wiring gives them.
        for position in 0..self.length {
            let data = model.inst(module, position).clone();
            let moved = |module: &mut Module, ending: &Ending| {
                let call = ending.inst(module, 0).origin;
                module
                    .origins
                    .moved(ending.inst(module, position).origin, call)
            };
            let mut origin = moved(module, model);
            for &index in &self.members[1..] {
                let other = moved(module, &endings[index]);
                origin = module.origins.shared(origin, other);
            }
            function.effects |= module.effects(data.operation);
            function.add_inst(data.operation, data.arguments, data.results.len(), origin);
        }
        let mut sources = self.sources.iter();
        for inst in function.insts.indices() {
            let count = function.insts[inst].arguments.len();
            for (operand, source) in sources.by_ref().take(count).enumerate() {
                function.insts[inst].arguments[operand] = match *source {
                    Source::Inst(position) => function.insts[Inst(position as u32)].results[0],
                    Source::Literal(definition) => literal_in(&mut function, definition),
                    Source::Parameter(index) => parameters[index],
                };
            }
        }
        function.blocks[block].insts = function.insts.indices().rev().collect();
        function.blocks[block].origin = function.insts[Inst(0)].origin;
        function
    }
}

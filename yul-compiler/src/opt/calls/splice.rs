//! Puts copies of callees' bodies in the place of calls.

use crate::ir::{
    Arena, Block, Definition, Edge, Function, FunctionId, Inst, InstData, Module, Operation,
    Replacements, Restraint, Terminator, Value,
};
use crate::source_map::{Origin, Origins};

/// Inlines each call in `function` that `wanted` picks, those that inlining brings in included.
/// `wanted` must never pick `function` itself, nor all the functions of a cycle. No call is inlined
/// if either side has the restraint `refused_from`, or more.
pub(super) fn inline_calls(
    function: &mut Function,
    module: &mut Module,
    refused_from: Restraint,
    mut wanted: impl FnMut(Inst, FunctionId) -> bool,
) {
    let mut replacements = Replacements::default();
    let mut open = function.cfg().order.clone();
    while let Some(mut block) = open.pop() {
        // What remains of the block, last first.
        let mut pending = std::mem::take(&mut function.blocks[block].insts);
        pending.reverse();
        while let Some(inst) = pending.pop() {
            let callee = match function.insts[inst].operation {
                Operation::Call(callee)
                    if function.restraint.max(module.functions[callee].restraint)
                        < refused_from
                        && wanted(inst, callee) =>
                {
                    &module.functions[callee]
                }
                _ => {
                    function.blocks[block].insts.push(inst);
                    continue;
                }
            };
            let InstData {
                arguments,
                results,
                origin,
                ..
            } = function.insts[inst].clone();
            let mut copy = Copy::new(function, callee, &mut module.origins, &arguments, origin);
            let entry = &callee.blocks[Function::ENTRY];
            if let Terminator::Return(values) = &entry.terminator {
                let start = pending.len();
                pending.extend(entry.insts.iter().map(|&inst| copy.inst(inst)));
                pending[start..].reverse();
                for (&result, &value) in results.iter().zip(values) {
                    let value = copy.value(value);
                    copy.inherit_name(value, result);
                    replacements.replace(result, value);
                }
                continue;
            }
            let after = copy.function.add_block(copy.function.blocks[block].origin);
            let (body, returns) = copy.blocks(after);
            let data = &mut function.blocks[block];
            let terminator =
                std::mem::replace(&mut data.terminator, Terminator::Jump(Edge::to(body[0])));
            data.origin = origin;
            for &result in &results {
                function.values[result] = Definition::Parameter(after);
            }
            function.blocks[after].parameters = results;
            function.blocks[after].terminator = terminator;
            open.extend(body);
            if !returns {
                break;
            }
            block = after;
        }
    }
    replacements.apply(function);
}

/// One copy of one callee.
struct Copy<'a> {
    function: &'a mut Function,
    callee: &'a Function,
    origins: &'a mut Origins,
    site: Origin,
    /// For each of the callee's values its copy, once there is one.
    values: Arena<Value, Option<Value>>,
}

impl<'a> Copy<'a> {
    fn new(
        function: &'a mut Function,
        callee: &'a Function,
        origins: &'a mut Origins,
        arguments: &[Value],
        site: Origin,
    ) -> Self {
        let mut values = Arena::filled(None, callee.values.len());
        for (&parameter, &argument) in callee.parameters().iter().zip(arguments) {
            values[parameter] = Some(argument);
        }
        Self {
            function,
            callee,
            origins,
            site,
            values,
        }
    }

    /// The caller's name for a result says more than the callee's.
    fn inherit_name(&mut self, value: Value, result: Value) {
        if matches!(self.function.values[value], Definition::Result(_))
            && self.function.names[result].is_some()
            && value > result
        {
            self.function.names[value] = self.function.names[result];
        }
    }

    fn value(&mut self, value: Value) -> Value {
        if let Some(copy) = self.values[value] {
            return copy;
        }
        let copy = match self.callee.values[value] {
            Definition::Constant(word) => self.function.constant(word),
            Definition::Symbol(symbol) => self.function.symbol(symbol),
            _ => unreachable!("definitions are copied before their uses"),
        };
        self.values[value] = Some(copy);
        copy
    }

    fn origin(&mut self, inner: Origin) -> Origin {
        if self.callee.is_fragment {
            inner
        } else {
            self.origins.inlined(inner, self.site)
        }
    }

    fn define(&mut self, original: Value, copy: Value) {
        self.values[original] = Some(copy);
        self.function.names[copy] = self.callee.names[original];
    }

    fn inst(&mut self, inst: Inst) -> Inst {
        let data = &self.callee.insts[inst];
        let mut arguments = data.arguments.clone();
        for argument in &mut arguments {
            *argument = self.value(*argument);
        }
        let origin = self.origin(data.origin);
        let copy = self
            .function
            .add_inst(data.operation, arguments, data.results.len(), origin);
        for (index, &result) in data.results.iter().enumerate() {
            self.define(result, self.function.insts[copy].results[index]);
        }
        copy
    }

    /// Copies all blocks, with a jump to `after` for each return. Gives the copies, the entry's
    /// first, and whether there was a return.
    fn blocks(&mut self, after: Block) -> (Vec<Block>, bool) {
        let callee = self.callee;
        let cfg = callee.cfg();
        let first = self.function.blocks.len() as u32;
        let mut copies = Vec::with_capacity(cfg.order.len());
        let mut returns = false;
        for &block in &cfg.order {
            let data = &callee.blocks[block];
            let origin = self.origin(data.origin);
            let copy = self.function.add_block(origin);
            copies.push(copy);
            if block != Function::ENTRY {
                for &parameter in &data.parameters {
                    let value = self.function.add_parameter(copy);
                    self.define(parameter, value);
                }
            }
            self.function.blocks[copy].insts =
                data.insts.iter().map(|&inst| self.inst(inst)).collect();
            let mut terminator = data.terminator.clone();
            terminator.map_uses(|value| self.value(value));
            for edge in terminator.edges_mut() {
                edge.target = Block(first + cfg.position[edge.target]);
            }
            if let Terminator::Return(arguments) = terminator {
                terminator = Terminator::Jump(Edge {
                    target: after,
                    arguments,
                });
                returns = true;
            }
            self.function.blocks[copy].terminator = terminator;
        }
        (copies, returns)
    }
}

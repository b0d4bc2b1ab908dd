//! Shares what all callers of a function do just before the call.
//!
//! ```text
//! if gt(a, MAX) { revert(0, 0) }  f(add(a, 4))         g(a)  g(b)
//! if gt(b, MAX) { revert(0, 0) }  f(add(b, 4))   =>    function g(x) {
//!                                                          if gt(x, MAX) { revert(0, 0) }
//!                                                          f(add(x, 4)) }
//! ```
//!
//! `inline-single` then makes one function of the two. Only pure opcodes move, and only such stand
//! between a check and the call, so nothing that can be seen changes its order. A check moves if it
//! fails by an ending that uses no variable.

use super::prune::live_calls;
use super::signatures::literal_in;
use crate::analysis::count_uses;
use crate::cost::estimate::operand_bytes;
use crate::cost::prices::BRANCH_BYTES;
use crate::ir::{
    Arena, Block, Definition, Edge, Function, FunctionId, Inst, Module, Operation, Restraint,
    Terminator, Value, Values,
};
use crate::opt::changes::Changes;
use crate::source_map::Origin;

/// How many instructions and checks move for one parameter.
const MAX_MOVES: usize = 4;
/// How many instructions may stand between a check and the call, and in the ending of a check.
const MAX_INSTS: usize = 8;
/// A stack trace can no longer tell the calls apart, which is not worth fewer bytes than this.
const MIN_GAIN: f32 = 6.0;

/// An instruction in terms that mean the same in every function.
#[derive(PartialEq)]
struct Recipe {
    operation: Operation,
    operands: Vec<Operand>,
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Literal(Definition),
    Input,
}

impl Recipe {
    /// That of the pure opcode that gives `result` from one input, and that input.
    fn of(function: &Function, result: Value) -> Option<(Self, Value)> {
        let (opcode, operands) = function.as_opcode(result)?;
        let is_input = |value: &Value| operands.len() == 1 || !function.is_literal(*value);
        let mut inputs = operands.iter().copied().filter(is_input);
        let (Some(input), None) = (inputs.next(), inputs.next()) else {
            return None;
        };
        let operand = |&value: &Value| match value == input {
            true => Operand::Input,
            false => Operand::Literal(function.values[value]),
        };
        let recipe = Self {
            operation: Operation::Opcode(opcode),
            operands: operands.iter().map(operand).collect(),
        };
        (opcode.facts().effects.is_pure()).then_some((recipe, input))
    }

    /// Those of a block that halts, and whose instructions take literals and give nothing.
    fn of_ending(function: &Function, block: Block) -> Option<Vec<Self>> {
        let data = &function.blocks[block];
        if data.terminator != Terminator::Unreachable || data.insts.len() > MAX_INSTS {
            return None;
        }
        let literal = |&value: &Value| {
            (function.is_literal(value)).then(|| Operand::Literal(function.values[value]))
        };
        let recipe = |&inst: &Inst| {
            let data = Some(&function.insts[inst]).filter(|data| data.results.is_empty())?;
            Some(Self {
                operation: data.operation,
                operands: data.arguments.iter().map(literal).collect::<Option<_>>()?,
            })
        };
        data.insts.iter().map(recipe).collect()
    }

    fn arguments(&self, function: &mut Function, input: Value) -> Vec<Value> {
        let argument = |operand: &Operand| match *operand {
            Operand::Literal(definition) => literal_in(function, definition),
            Operand::Input => input,
        };
        self.operands.iter().map(argument).collect()
    }
}

/// What is done with a value on its way to the call.
#[derive(PartialEq)]
struct Move {
    recipe: Recipe,
    /// With this the recipe gives a condition; without, the value's successor.
    failure: Option<Failure>,
}

#[derive(PartialEq)]
struct Failure {
    edge: usize,
    ending: Vec<Recipe>,
}

/// One call, and what would become of it.
struct Prologue {
    caller: FunctionId,
    block: Block,
    inst: Inst,
    arguments: Values,
    /// The block whose branch moves, the block where that fails, and the value that it tests.
    check: Option<(Block, Block, Value)>,
    /// For each move the origin of its instruction.
    origins: Vec<Origin>,
}

/// What is known of a function as a caller.
#[derive(Clone, Default)]
struct Caller {
    uses: Arena<Value, u32>,
    /// For a block with one predecessor, that block.
    before: Arena<Block, Option<Block>>,
}

impl Caller {
    fn new(function: &Function) -> Self {
        let cfg = function.cfg();
        let mut before = Arena::filled(None, function.blocks.len());
        for &block in &cfg.order {
            if let &[only] = cfg.predecessors(block) {
                before[block] = Some(only.block);
            }
        }
        let uses = count_uses(function);
        Self { uses, before }
    }
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let mut sites = Arena::default();
    sites.items.resize_with(module.functions.len(), Vec::new);
    let mut callers = Arena::filled(Caller::default(), module.functions.len());
    for &caller in &calls.bottom_up {
        let function = &module.functions[caller];
        for &(block, inst) in &calls.sites[caller] {
            let (callee, arguments) = (function.callee(inst), &function.insts[inst].arguments);
            // A wrapper pays only if the callee can be inlined into it.
            let is_free = module.functions[callee].restraint == Restraint::None;
            if !is_free
                || calls.call_count[callee] < 2
                || calls.is_recursive(callee)
                || arguments.is_empty()
            {
                continue;
            }
            if callers[caller].uses.items.is_empty() {
                callers[caller] = Caller::new(function);
            }
            sites[callee].push(Prologue {
                caller,
                block,
                inst,
                arguments: arguments.clone(),
                check: None,
                origins: Vec::new(),
            });
        }
    }
    for &id in &calls.bottom_up {
        let mut sites = std::mem::take(&mut sites[id]);
        let (moves, bytes) = plan(module, &callers, &mut sites);
        if bytes * (sites.len() as f32 - 1.0) >= MIN_GAIN {
            let wrapper = wrapper(module, id, &moves, &sites);
            let wrapper = module.functions.push(wrapper);
            changes.mark(wrapper);
            for site in sites {
                changes.mark(site.caller);
                site.redirect(module, wrapper);
            }
        }
    }
}

/// The moves on which all sites agree, last first, each with the index of its argument, and their
/// bytes at one site.
fn plan(
    module: &Module,
    callers: &Arena<FunctionId, Caller>,
    sites: &mut [Prologue],
) -> (Vec<(usize, Move)>, f32) {
    let (mut moves, mut bytes) = (Vec::new(), 0.0);
    for index in 0..sites.first().map_or(0, |site| site.arguments.len()) {
        for _ in 0..MAX_MOVES {
            let find = |site: &Prologue| {
                let (function, caller) = (&module.functions[site.caller], &callers[site.caller]);
                (site.step(function, caller, index)).or_else(|| site.check(function, caller, index))
            };
            let Some(mut found) = sites.iter().map(find).collect::<Option<Vec<Found>>>() else {
                break;
            };
            if found.iter().any(|other| other.change != found[0].change) {
                break;
            }
            for (site, found) in sites.iter_mut().zip(&found) {
                site.arguments[index] = found.input;
                site.origins.push(found.origin);
                if let Some((block, failure)) = found.branch {
                    site.check = Some((block, failure, found.input));
                }
            }
            let first = found.swap_remove(0);
            bytes += first.bytes;
            moves.push((index, first.change));
        }
    }
    (moves, bytes)
}

/// A move that one site could make.
struct Found {
    change: Move,
    input: Value,
    origin: Origin,
    bytes: f32,
    /// For a check, the block that branches and the one where it fails.
    branch: Option<(Block, Block)>,
}

impl Found {
    fn new(function: &Function, result: Value) -> Option<Self> {
        let (recipe, input) = Recipe::of(function, result)?;
        let Definition::Result(inst) = function.values[result] else {
            return None;
        };
        let data = &function.insts[inst];
        let literals = data.arguments.iter().filter(|&&value| value != input);
        Some(Self {
            change: Move {
                recipe,
                failure: None,
            },
            input,
            origin: data.origin,
            bytes: 1.0 + literals.map(|&it| operand_bytes(function, it)).sum::<f32>(),
            branch: None,
        })
    }
}

impl Prologue {
    /// The instruction that gives an argument, if nothing else needs it.
    fn step(&self, function: &Function, caller: &Caller, index: usize) -> Option<Found> {
        let argument = self.arguments[index];
        let tests = u32::from(self.check.is_some_and(|check| check.2 == argument));
        Found::new(function, argument).filter(|_| caller.uses[argument] == 1 + tests)
    }

    /// The branch on an argument that comes just before the call.
    fn check(&self, function: &Function, caller: &Caller, index: usize) -> Option<Found> {
        let is_pure = |inst: Inst| match function.insts[inst].operation {
            Operation::Opcode(opcode) => opcode.facts().effects.is_pure(),
            _ => false,
        };
        let mut insts = function.blocks[self.block].insts.iter().take(MAX_INSTS);
        if self.check.is_some() || insts.find(|&&inst| !is_pure(inst)) != Some(&self.inst) {
            return None;
        }
        let block = caller.before[self.block]?;
        let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else {
            return None;
        };
        let mut found = Found::new(function, *condition)?;
        let edge = usize::from(edges[0].target == self.block);
        let ending = Recipe::of_ending(function, edges[edge].target)?;
        found.change.failure = Some(Failure { edge, ending });
        found.branch = Some((block, edges[edge].target));
        found.bytes += 1.0 + BRANCH_BYTES;
        (found.input == self.arguments[index]).then_some(found)
    }

    fn redirect(self, module: &mut Module, wrapper: FunctionId) {
        let function = &mut module.functions[self.caller];
        function.insts[self.inst].operation = Operation::Call(wrapper);
        function.insts[self.inst].arguments = self.arguments;
        if let Some((block, ..)) = self.check {
            let terminator = &mut function.blocks[block].terminator;
            let edges = terminator.edges();
            let onward = edges[usize::from(edges[0].target != self.block)].clone();
            *terminator = Terminator::Jump(onward);
        }
    }
}

/// A fragment that makes the `moves` and then calls `id`.
fn wrapper(
    module: &mut Module,
    id: FunctionId,
    moves: &[(usize, Move)],
    sites: &[Prologue],
) -> Function {
    let callee = &module.functions[id];
    let mut function = Function::new(callee.name.clone(), callee.name_span, callee.result_count);
    function.is_fragment = true;
    function.effects = callee.effects;
    let (origins, functions) = (&mut module.origins, &module.functions);
    let mut shared = |origin: &dyn Fn(&Prologue, &Function) -> Origin| {
        let moved = |site: &Prologue| {
            let caller = &functions[site.caller];
            origins.moved(origin(site, caller), caller.insts[site.inst].origin)
        };
        let all: Vec<Origin> = sites.iter().map(moved).collect();
        all.into_iter()
            .reduce(|first, second| origins.shared(first, second))
            .unwrap_or_default()
    };
    let call_origin = shared(&|site, caller| caller.insts[site.inst].origin);
    let mut block = function.add_block(call_origin);
    let mut values: Vec<Value> = (sites[0].arguments.iter())
        .map(|_| function.add_parameter(block))
        .collect();
    for (position, (index, change)) in moves.iter().enumerate().rev() {
        let origin = shared(&|site, _| site.origins[position]);
        let arguments = change.recipe.arguments(&mut function, values[*index]);
        let inst = function.add_inst(change.recipe.operation, arguments, 1, origin);
        function.blocks[block].insts.push(inst);
        let result = function.insts[inst].results[0];
        let Some(failure) = &change.failure else {
            values[*index] = result;
            continue;
        };
        let (fails, goes_on) = (function.add_block(origin), function.add_block(call_origin));
        for (position, recipe) in failure.ending.iter().enumerate() {
            let origin = shared(&|site, caller| {
                let ending = site.check.map_or(site.block, |check| check.1);
                caller.insts[caller.blocks[ending].insts[position]].origin
            });
            let arguments = recipe.arguments(&mut function, result);
            let inst = function.add_inst(recipe.operation, arguments, 0, origin);
            function.blocks[fails].insts.push(inst);
        }
        let mut edges = [Edge::to(fails), Edge::to(goes_on)];
        edges.swap(0, failure.edge);
        function.blocks[block].terminator = Terminator::Branch(result, edges);
        function.blocks[block].origin = origin;
        block = goes_on;
    }
    let call = function.add_inst(
        Operation::Call(id),
        values,
        function.result_count,
        call_origin,
    );
    function.blocks[block].insts.push(call);
    let halts = |site: &Prologue| {
        let data = &functions[site.caller].blocks[site.block];
        data.terminator == Terminator::Unreachable && data.insts.last() == Some(&site.inst)
    };
    if !sites.iter().any(halts) {
        function.blocks[block].terminator =
            Terminator::Return(function.insts[call].results.clone());
    }
    for data in &function.insts.items {
        function.effects |= module.effects(data.operation);
    }
    function
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_load_its_check_and_a_sum_move_in,
        "{simplify}{share-prologues}{inline-single}{simplify}",
        "{
            function decode(at) -> r { r := sload(at) }
            let a := calldataload(4)
            if gt(a, 0xffff) { revert(0, 0) }
            sstore(0, decode(add(a, 4)))
            let b := calldataload(36)
            if gt(b, 0xffff) { revert(0, 0) }
            sstore(1, decode(add(b, 4)))
        }"
    );
    snapshot!(
        a_check_does_not_pass_a_store,
        "{simplify}{share-prologues}{inline-single}{simplify}",
        "{
            function use(at) { sstore(at, 1) }
            if gt(caller(), 0xffff) { stop() }
            use(caller())
            if gt(origin(), 0xffff) { stop() }
            sstore(0, 2)
            use(origin())
        }"
    );
}

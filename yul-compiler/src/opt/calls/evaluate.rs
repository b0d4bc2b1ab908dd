//! Runs calls with constant arguments while compiling.
//!
//! ```text
//! v0 = @power(10, 18)     =>     1000000000000000000
//! ```
//!
//! The call is replaced only if the run returns within its budget of steps, having done nothing
//! but arithmetic. That run is the only one that these arguments can lead to.

use crate::U256;
use crate::evm::word;
use crate::ir::{Arena, Function, FunctionId, Module, Operation, Replacements, Terminator, Value};

/// Enough for a loop over the bits of a word.
const STEPS_PER_CALL: usize = 4_000;
/// A function's calls share this, and a little more for each, so that time stays linear.
const STEPS_PER_FUNCTION: usize = 4_000;
const EXTRA_STEPS_PER_CALL: usize = 50;
const MAX_DEPTH: u32 = 64;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let mut replacements = Replacements::default();
    let mut steps_left = STEPS_PER_FUNCTION;
    let mut changed = false;
    for block in function.blocks.indices() {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain(|&inst| {
            let data = &function.insts[inst];
            let Operation::Call(callee) = data.operation else {
                return true;
            };
            let constant =
                |&value: &Value| function.as_constant(replacements.resolve(value)).copied();
            let Some(arguments) = data
                .arguments
                .iter()
                .map(constant)
                .collect::<Option<Vec<U256>>>()
            else {
                return true;
            };
            steps_left += EXTRA_STEPS_PER_CALL;
            let allowed = steps_left.min(STEPS_PER_CALL);
            let mut evaluator = Evaluator {
                module,
                steps: allowed,
            };
            let words = evaluator.call(callee, arguments, 0);
            steps_left -= allowed - evaluator.steps;
            let Some(words) = words else {
                return true;
            };
            for (result, word) in data.results.clone().into_iter().zip(words) {
                replacements.replace(result, function.constant(word));
            }
            changed = true;
            false
        });
        function.blocks[block].insts = insts;
    }
    replacements.apply(function);
    changed
}

struct Evaluator<'a> {
    module: &'a Module,
    steps: usize,
}

impl Evaluator<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.checked_sub(steps)?;
        Some(())
    }

    fn call(&mut self, id: FunctionId, mut arguments: Vec<U256>, depth: u32) -> Option<Vec<U256>> {
        /// Clearing this many values takes about as long as one instruction.
        const VALUES_PER_STEP: usize = 16;
        let function = &self.module.functions[id];
        // The function that is being edited has no blocks here.
        let mut block = function
            .blocks
            .items
            .first()
            .filter(|_| depth < MAX_DEPTH)?;
        self.spend(function.values.len() / VALUES_PER_STEP)?;
        let mut words = Arena::filled(None, function.values.len());
        let read = |words: &Arena<Value, Option<U256>>, values: &[Value]| -> Option<Vec<U256>> {
            values
                .iter()
                .map(|&value| words[value].or(function.as_constant(value).copied()))
                .collect()
        };
        loop {
            self.spend(block.terminator.edges().len())?;
            for (&parameter, word) in block.parameters.iter().zip(arguments) {
                words[parameter] = Some(word);
            }
            for &inst in &block.insts {
                self.spend(1)?;
                let data = &function.insts[inst];
                let operands = read(&words, &data.arguments)?;
                let results = match data.operation {
                    Operation::Opcode(opcode) => vec![word::fold(opcode, &operands)?],
                    Operation::Call(callee) => self.call(callee, operands, depth + 1)?,
                    Operation::SetImmutable(_)
                    | Operation::Verbatim(_)
                    | Operation::LoadCell(_)
                    | Operation::StoreCell(_) => return None,
                    Operation::Copy => operands,
                };
                for (&result, word) in data.results.iter().zip(results) {
                    words[result] = Some(word);
                }
            }
            let operands = read(&words, block.terminator.operands())?;
            let edge = match &block.terminator {
                Terminator::Return(_) => return Some(operands),
                Terminator::Unreachable => return None,
                Terminator::Jump(edge) => edge,
                other => &other.edges()[other.edge_for(&operands[0])],
            };
            arguments = read(&words, &edge.arguments)?;
            block = &function.blocks[edge.target];
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        runs_arithmetic_but_not_for_ever,
        "{evaluate-calls}",
        "{
            function factorial(n) -> r { r := 1 if n { r := mul(n, factorial(sub(n, 1))) } }
            function spin(n) { for {} n {} {} }
            sstore(0, factorial(5))
            spin(0)
            spin(1)
        }"
    );
}

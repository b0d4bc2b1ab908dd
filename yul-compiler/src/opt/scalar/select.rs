//! Picks the cheapest spelling of each expression, which undoes the canonical forms.
//!
//! ```text
//! v1 = add(v0, ~3)                       v1 = sub(v0, 4)
//! v2 = lt(0xffffffffffffffff, v1)   =>   v2 = shr(64, v1)
//! branch v2, b1, b2                      branch v2, b1, b2
//! ```
//!
//! The spellings are rewrite rules. Those that keep only the truth of a value apply where every use
//! is a branch, an `iszero`, or an `or` whose own uses are such.

use crate::analysis::count_uses;
use crate::cost::block_frequencies;
use crate::cost::estimate::constant_cost;
use crate::cost::instructions::{INDEX_STEP, SHUFFLE};
use crate::cost::prices::SHUFFLE_GAS;
use crate::evm::{Opcode, word};
use crate::ir::{
    Arena, Block, Cfg, CostModel, Function, Inst, Module, Operation, Replacements, Terminator,
    Value, Values,
};
use crate::opt::dead_code;
use crate::opt::rules::{Bindings, Rule, SPELLINGS, TESTS, Term};
use crate::source_map::Origin;

/// How much of a value its uses need.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Need {
    /// Only branches use it, and they negate it for free.
    Branch,
    Truth,
    Word,
}

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let cfg = function.cfg();
    let frequencies = block_frequencies(module, function);
    let mut selector = Selector {
        needs: needs(function, &cfg),
        uses: count_uses(function),
        function,
        cost: module.cost,
        replacements: Replacements::default(),
        has_shifted: false,
    };
    for &block in &cfg.order {
        for inst in std::mem::take(&mut selector.function.blocks[block].insts) {
            selector.inst(block, inst, frequencies[block]);
        }
    }
    let changed = selector.has_shifted | selector.replacements.apply(function);
    if changed {
        dead_code::run(function, module);
    }
    changed
}

fn needs(function: &Function, cfg: &Cfg) -> Arena<Value, Need> {
    let mut needs = Arena::filled(Need::Branch, function.values.len());
    // Uses come before definitions this way, but for a loop's arguments, which need the word.
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        if !matches!(data.terminator, Terminator::Branch(..)) {
            data.terminator
                .operands()
                .iter()
                .for_each(|&value| needs[value] = Need::Word);
        }
        for edge in data.terminator.edges() {
            edge.arguments
                .iter()
                .for_each(|&value| needs[value] = Need::Word);
        }
        for &inst in data.insts.iter().rev() {
            let data = &function.insts[inst];
            let need = match data.operation {
                Operation::Opcode(Opcode::IsZero) => Need::Truth,
                Operation::Opcode(Opcode::Or) if needs[data.results[0]] != Need::Word => {
                    Need::Truth
                }
                _ => Need::Word,
            };
            for &value in &data.arguments {
                if needs[value] != Need::Word {
                    needs[value] = need;
                }
            }
        }
    }
    needs
}

struct Selector<'a> {
    function: &'a mut Function,
    cost: CostModel,
    needs: Arena<Value, Need>,
    uses: Arena<Value, u32>,
    replacements: Replacements,
    has_shifted: bool,
}

impl Selector<'_> {
    fn inst(&mut self, block: Block, inst: Inst, frequency: f32) {
        self.replacements
            .resolve_all(&mut self.function.insts[inst].arguments);
        self.shift_masked_load(block, inst, frequency);
        let Some((rule, bindings)) = self.cheapest(inst, frequency) else {
            return self.function.blocks[block].insts.push(inst);
        };
        let (result, origin) = (
            self.function.insts[inst].results[0],
            self.function.insts[inst].origin,
        );
        let value = self.build(block, origin, &rule.replacement, &bindings);
        self.uses.items.resize(self.function.values.len(), 0);
        self.uses[value] += self.uses[result];
        self.function.names[value] = self.function.names[value].or(self.function.names[result]);
        self.replacements.replace(result, value);
    }

    /// Turns the low bytes of a word of call data into the high bytes of a later word, which one
    /// shift selects. Both loads read zeros beyond the end. The offset is small, so it cannot wrap.
    fn shift_masked_load(&mut self, block: Block, inst: Inst, frequency: f32) -> Option<()> {
        let (function, cost) = (&mut *self.function, &self.cost);
        let data = &function.insts[inst];
        let (Operation::Opcode(Opcode::And), &[load, mask]) = (data.operation, &*data.arguments)
        else {
            return None;
        };
        let (Opcode::CallDataLoad, &[offset]) = function.as_opcode(load)? else {
            return None;
        };
        let (mask, offset) = (function.as_constant(mask)?, function.as_constant(offset)?);
        let distance = mask.leading_zeros();
        let is_low_bytes = distance % 8 == 0 && mask.trailing_ones() + distance == 256;
        let offset = word::small(offset)?.checked_add(distance as u64 / 8)?;
        let step = cost.of(INDEX_STEP, frequency);
        let masking = constant_cost(mask, cost, frequency) + cost.of(SHUFFLE, frequency);
        // A load with other uses stays, and the new one takes the place of a `DUP`.
        let reloading = f32::from(self.uses[load] > 1) * (step - cost.of(SHUFFLE, frequency));
        if !is_low_bytes
            || !Opcode::Shr.exists_in(cost.fork)
            || step + reloading >= masking.min(2.0 * step)
        {
            return None;
        }
        let origin = data.origin;
        let [offset, distance] =
            [offset, distance as u64].map(|it| function.constant(word::from_u64(it)));
        let load = function.add_opcode(Opcode::CallDataLoad, &[offset], origin);
        function.blocks[block].insts.push(load);
        let operands = [distance, function.insts[load].results[0]];
        let data = &mut function.insts[inst];
        (data.operation, data.arguments) = (Operation::Opcode(Opcode::Shr), operands.into());
        self.uses.items.resize(function.values.len(), 1);
        self.has_shifted = true;
        Some(())
    }

    fn cheapest(&self, inst: Inst, frequency: f32) -> Option<(&'static Rule, Bindings)> {
        let data = &self.function.insts[inst];
        let (Operation::Opcode(opcode), &[result]) = (data.operation, data.results.as_slice())
        else {
            return None;
        };
        let need = self.needs[result];
        let price = |term: &Term, bindings: &Bindings| match term {
            Term::Apply {
                opcode: Opcode::IsZero,
                operands,
                ..
            } if need == Need::Branch => self.price(&operands[0], bindings, frequency),
            _ => self.price(term, bindings, frequency),
        };
        let mut best = None;
        let mut most_saved = 0.0;
        let mut consider = |rule: &'static Rule, bindings: &Bindings| {
            let saved = price(&rule.pattern, bindings) - price(&rule.replacement, bindings);
            if saved > most_saved && rule.replacement.exists_in(self.cost.fork) {
                (best, most_saved) = (Some((rule, *bindings)), saved);
            }
            false
        };
        if need != Need::Word {
            TESTS.find(
                self.function,
                &self.uses.items,
                (opcode, &data.arguments),
                &mut consider,
            );
        }
        SPELLINGS.find(
            self.function,
            &self.uses.items,
            (opcode, &data.arguments),
            &mut consider,
        );
        best
    }

    /// Each variable counts as a `DUP`.
    fn price(&self, term: &Term, bindings: &Bindings, frequency: f32) -> f32 {
        match term {
            _ if term.is_constant() => constant_cost(
                &bindings.evaluate(self.function, term),
                &self.cost,
                frequency,
            ),
            Term::Apply {
                opcode, operands, ..
            } => {
                let inner: f32 = operands
                    .iter()
                    .map(|term| self.price(term, bindings, frequency))
                    .sum();
                inner + self.cost.cost(1.0, opcode.facts().gas as f32, frequency)
            }
            _ => self.cost.cost(1.0, SHUFFLE_GAS, frequency),
        }
    }

    fn build(&mut self, block: Block, origin: Origin, term: &Term, bindings: &Bindings) -> Value {
        match term {
            Term::Variable(index, _) => bindings.0[*index],
            Term::Apply {
                opcode, operands, ..
            } if !term.is_constant() => {
                let arguments: Values = operands
                    .iter()
                    .map(|term| self.build(block, origin, term, bindings))
                    .collect();
                let inst = self
                    .function
                    .add_inst(Operation::Opcode(*opcode), arguments, 1, origin);
                self.function.blocks[block].insts.push(inst);
                self.function.insts[inst].results[0]
            }
            _ => self
                .function
                .constant(bindings.evaluate(self.function, term)),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_test_may_lose_the_value_but_a_stored_word_may_not,
        "{simplify}{select}",
        "{
            if gt(sub(calldataload(0), 4), 0xffffffffffffffff) { revert(0, 0) }
            sstore(0, iszero(eq(caller(), origin())))
        }"
    );
}

//! The switch checker: each lowered `switch` sends a value where the `Switch` did.
//!
//! The lowering leaves an [`Excerpt`] of the blocks that it touches, from before and from after.
//! Both are walked with each case, its neighbours, and other values. A lowering may join other
//! branches with its own. Their conditions are terms, and are tried with each outcome.

use rustc_hash::FxHashMap;

use super::terms::{Term, Terms};
use super::{Proof, ensure};
use crate::U256;
use crate::codegen::plan::{Excerpt, LoweredSwitch};
use crate::codegen::{Prepared, title};
use crate::evm::{Opcode, word};
use crate::ir::{
    Definition, Edge, Function, Inst, Operation, SLOT_BYTES, TableKind, Terminator, Value,
};

pub(crate) fn check(prepared: &Prepared) -> Proof {
    let mut terms = Terms::new(1024);
    for (id, switch) in &prepared.switches {
        let function = &prepared.module.functions[*id];
        check_switch(
            function,
            switch,
            8 * prepared.table_entry_bytes as u64,
            &mut terms,
        )
        .map_err(|fault| format!("switch check of {}: {fault}", title(function)))?;
    }
    Ok(())
}

fn check_switch(
    function: &Function,
    switch: &LoweredSwitch,
    entry_bits: u64,
    terms: &mut Terms,
) -> Proof {
    let mut terminators = switch.before.blocks.values().map(|block| &block.1);
    let Some(Terminator::Switch { value, cases, .. }) =
        terminators.find(|it| matches!(it, Terminator::Switch { .. }))
    else {
        return Err("there was no `switch`".to_owned());
    };
    let mut walker = Walker {
        function,
        switch,
        terms,
        entry_bits,
        value: *value,
        cases: cases.iter().copied().zip(0..).collect(),
        word: U256::ZERO,
        outcomes: Vec::new(),
        evaluated: FxHashMap::default(),
    };
    for word in samples(function, switch, *value, cases) {
        walker.word = word;
        walker
            .compare()
            .map_err(|fault| format!("for {word:#x}, {fault}"))?;
    }
    Ok(())
}

/// The words to try, all of which `value` can be.
fn samples(function: &Function, switch: &LoweredSwitch, value: Value, cases: &[U256]) -> Vec<U256> {
    if let Some(&constant) = function.as_constant(value) {
        return vec![constant];
    }
    let has_table =
        (switch.after.blocks.values()).any(|block| matches!(block.1, Terminator::JumpTable(..)));
    let mut words = vec![U256::ZERO, U256::MAX];
    for (index, &case) in cases.iter().enumerate() {
        let far = case ^ U256::ONE << (255 - 37 * index % 256);
        words.extend([
            case.wrapping_sub(U256::ONE),
            case,
            case.wrapping_add(U256::ONE),
            far,
        ]);
    }
    if let (true, Some(&lowest), Some(&highest)) =
        (has_table, cases.iter().min(), cases.iter().max())
    {
        for step in (0..=16).map(word::from_u64) {
            words.extend([step, lowest.wrapping_add(step), highest.wrapping_add(step)]);
        }
        // Scattered words, for the entries of a hashed table that no case has.
        let scattered = (1..128).map(|index: u64| index.pow(3).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        words.extend(scattered.map(|word| word::from_u64(word >> 32)));
    }
    // Each slot of a padded table, and the one after the last.
    for (_, terminator) in switch.after.blocks.values() {
        if let Terminator::JumpTable(_, edges, TableKind::Padded) = terminator {
            words.extend((0..=edges.len() as u64).map(|slot| word::from_u64(slot * SLOT_BYTES)));
        }
    }
    // The lowering may leave out a range check where the opcode that gives the value bounds it.
    if let Some((opcode, operands)) = definition(function, &switch.before, value) {
        let constant = |index: usize| function.as_constant(*operands.get(index)?).copied();
        for word in &mut words {
            *word = match (opcode, constant(0), constant(1)) {
                (Opcode::And, Some(mask), _) | (Opcode::And, _, Some(mask)) => *word & mask,
                (Opcode::Mod, _, Some(modulus)) => word.checked_rem(modulus).unwrap_or_default(),
                (Opcode::Shr, Some(bits), _) => *word & U256::MAX >> bits.saturating_to::<usize>(),
                (Opcode::Byte, ..) => *word & word::from_u64(0xff),
                _ => break,
            };
        }
    }
    words.sort_unstable();
    words.dedup();
    words
}

/// The pure opcode of the excerpt that gives `value`, with its operands.
fn definition<'a>(
    function: &Function,
    excerpt: &'a Excerpt,
    value: Value,
) -> Option<(Opcode, &'a [Value])> {
    let Definition::Result(inst) = function.values[value] else {
        return None;
    };
    let data = excerpt.insts.get(&inst)?;
    match data.operation {
        Operation::Opcode(opcode) if opcode.facts().effects.is_pure() => {
            Some((opcode, &data.arguments))
        }
        _ => None,
    }
}

/// How a walk ends.
#[derive(Debug, PartialEq)]
enum End<'a> {
    /// By this edge out of the excerpt, after blocks with these instructions that are not pure.
    Leaves(&'a Edge, Vec<&'a [Inst]>),
    /// At a branch on this test, whose outcome is not chosen yet.
    Undecided(Term),
}

struct Walker<'a> {
    function: &'a Function,
    switch: &'a LoweredSwitch,
    terms: &'a mut Terms,
    entry_bits: u64,
    /// What the `switch` decides by, and the word that it is taken to be.
    value: Value,
    word: U256,
    /// The index of each case.
    cases: FxHashMap<U256, usize>,
    /// The tests whose outcomes are chosen.
    outcomes: Vec<(Term, bool)>,
    evaluated: FxHashMap<Value, Term>,
}

impl<'a> Walker<'a> {
    fn compare(&mut self) -> Proof {
        let expected = self.walk(&self.switch.before)?;
        let End::Undecided(test) = expected else {
            let found = self.walk(&self.switch.after)?;
            return ensure(found == expected, || {
                format!("expected {expected:?}, found {found:?}")
            });
        };
        for outcome in [true, false] {
            self.outcomes.push((test, outcome));
            self.compare()?;
            self.outcomes.pop();
        }
        Ok(())
    }

    fn walk(&mut self, excerpt: &'a Excerpt) -> Result<End<'a>, String> {
        self.evaluated.clear();
        let (mut block, mut effects) = (self.switch.entry, Vec::new());
        for _ in 0..excerpt.blocks.len() {
            let (insts, terminator) = &excerpt.blocks[&block];
            effects.extend((!insts.is_empty()).then_some(&insts[..]));
            let index = match *terminator {
                Terminator::Jump(_) => 0,
                Terminator::Branch(condition, _) => {
                    let condition = self.evaluate(excerpt, condition);
                    match self.truth(condition) {
                        Some(is_true) => usize::from(!is_true),
                        None => return Ok(End::Undecided(self.terms.condition(condition).0)),
                    }
                }
                Terminator::Switch { .. } => {
                    *self.cases.get(&self.word).unwrap_or(&self.cases.len())
                }
                Terminator::JumpTable(value, _, kind) => {
                    match (self.evaluate(excerpt, value), kind) {
                        (Term::Small(bit), TableKind::Packed)
                            if bit.is_multiple_of(self.entry_bits) =>
                        {
                            (bit / self.entry_bits) as usize
                        }
                        (Term::Small(at), TableKind::Padded)
                            if at % SLOT_BYTES == SLOT_BYTES - 1 =>
                        {
                            (at / SLOT_BYTES) as usize
                        }
                        _ => usize::MAX,
                    }
                }
                Terminator::Return(_) | Terminator::Unreachable => usize::MAX,
            };
            let edge = terminator
                .edges()
                .get(index)
                .ok_or("there is no edge to take")?;
            block = edge.target;
            if block == self.switch.entry || !excerpt.blocks.contains_key(&block) {
                return Ok(End::Leaves(edge, effects));
            }
        }
        Err("it goes round in a circle".to_owned())
    }

    fn evaluate(&mut self, excerpt: &Excerpt, value: Value) -> Term {
        if let Some(&word) = self
            .function
            .as_constant(value)
            .or((value == self.value).then_some(&self.word))
        {
            return self.terms.constant(word);
        }
        if let Some(&term) = self.evaluated.get(&value) {
            return term;
        }
        let Some((opcode, arguments)) = definition(self.function, excerpt, value) else {
            return Term::Input(value.0);
        };
        let mut operands = [Term::ZERO; 3];
        for (operand, &argument) in operands.iter_mut().zip(arguments) {
            *operand = self.evaluate(excerpt, argument);
        }
        let term = match (opcode == Opcode::IsZero).then(|| self.truth(operands[0])) {
            Some(Some(is_true)) => Term::Small((!is_true).into()),
            _ => self.terms.apply(opcode, operands),
        };
        self.evaluated.insert(value, term);
        term
    }

    /// Whether `term` is other than zero, if the chosen outcomes tell.
    fn truth(&mut self, term: Term) -> Option<bool> {
        self.truth_within(term, 3)
    }

    /// Looks into `depth` levels of `or`: a check gains at most a guard and a comparison.
    fn truth_within(&mut self, term: Term, depth: usize) -> Option<bool> {
        let (test, sense) = self.terms.condition(term);
        let chosen = self.outcomes.iter().find(|outcome| outcome.0 == test);
        let outcome = match (chosen, self.terms.parts(test)) {
            _ if test == Term::ONE => true,
            (Some(&(_, outcome)), _) => outcome,
            (None, Some((Opcode::Or, [a, b, _]))) if depth > 0 => {
                match [a, b].map(|side| self.truth_within(side, depth - 1)) {
                    [Some(true), _] | [_, Some(true)] => true,
                    [first, second] => first? || second?,
                }
            }
            _ => return None,
        };
        Some(outcome == sense)
    }
}

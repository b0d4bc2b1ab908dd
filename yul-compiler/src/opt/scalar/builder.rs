//! Builds expressions in their simplest form: folded, rewritten by the rules and numbered.

use super::numbering::Numbering;
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Dominators, Function, Inst, Operation, Value};
use crate::opt::rules::{Bindings, CONDITIONS, Rule, Table, Term, VALUES, is_commutative};
use crate::source_map::Origin;
use crate::{EvmVersion, U256};

/// How many rules may fire for one instruction. It ends any cycle among the rules.
const FUEL: u32 = 24;

/// Appends to one block at a time. Blocks must come in the dominator tree's preorder.
pub(super) struct ExpressionBuilder<'a> {
    pub function: &'a mut Function,
    dominators: &'a Dominators,
    fork: EvmVersion,
    numbering: Numbering,
    /// By value, about how many uses it has. Only the choice of rules depends on it.
    pub uses: Arena<Value, u32>,
    pub block: Block,
    /// The instructions of `block` so far.
    pub insts: Vec<Inst>,
    origin: Origin,
    fuel: u32,
}

impl<'a> ExpressionBuilder<'a> {
    pub fn new(
        function: &'a mut Function,
        dominators: &'a Dominators,
        fork: EvmVersion,
        uses: Arena<Value, u32>,
    ) -> Self {
        let count = dominators
            .preorder
            .iter()
            .map(|&block| function.blocks[block].insts.len());
        Self {
            numbering: Numbering::with_room_for(count.sum()),
            function,
            dominators,
            fork,
            uses,
            block: Function::ENTRY,
            insts: Vec::new(),
            origin: Origin::default(),
            fuel: 0,
        }
    }

    /// Starts on the instruction or terminator at `origin`.
    pub fn begin(&mut self, origin: Origin) {
        self.origin = origin;
        self.fuel = FUEL;
    }

    pub fn constant(&mut self, word: U256) -> Value {
        let value = self.function.constant(word);
        self.uses.items.resize(self.function.values.len(), 0);
        value
    }

    /// Appends an instruction whose results depend on its operands alone.
    pub fn push_numbered(&mut self, inst: Inst) {
        self.insts.push(inst);
        self.numbering.record(self.function, inst, self.block);
    }

    /// An instruction for this expression that has run on every path to here.
    pub fn available(&self, operation: Operation, arguments: &[Value]) -> Option<Inst> {
        let (inst, block) = self.numbering.get(self.function, operation, arguments)?;
        self.dominators.dominates(block, self.block).then_some(inst)
    }

    /// A simpler value that equals the pure `opcode` on `operands`, which it may put in order.
    pub fn simplified(&mut self, opcode: Opcode, operands: &mut [Value]) -> Option<Value> {
        if let Some(&first) = operands
            .first()
            .and_then(|&first| self.function.as_constant(first))
        {
            let mut words = [first; 3];
            let mut known = 1;
            while known < operands.len()
                && let Some(word) = self.function.as_constant(operands[known])
            {
                words[known] = *word;
                known += 1;
            }
            if known == operands.len()
                && let Some(word) = word::fold(opcode, &words[..known])
            {
                return Some(self.constant(word));
            }
            if known == 1 && is_commutative(opcode) {
                operands.swap(0, 1);
            }
        }
        if let Some(value) = self.rewritten(&VALUES, (opcode, operands), true) {
            return Some(value);
        }
        if opcode as u8 == Opcode::IsZero as u8
            && let Some(condition) = self.simplified_condition(operands[0])
        {
            return Some(self.expression(opcode, &mut [condition]));
        }
        let inst = self.available(Operation::Opcode(opcode), operands)?;
        Some(self.function.insts[inst].results[0])
    }

    /// A simpler value that is zero exactly when `value` is.
    pub fn simplified_condition(&mut self, value: Value) -> Option<Value> {
        let (opcode, found) = self.function.as_opcode(value)?;
        let operands = match *found {
            [first] => [first, first],
            [first, second] => [first, second],
            _ => return None,
        };
        let is_used_once = self.uses[value] <= 1;
        self.rewritten(
            &CONDITIONS,
            (opcode, &operands[..found.len()]),
            is_used_once,
        )
    }

    fn rewritten(
        &mut self,
        table: &Table,
        expression: (Opcode, &[Value]),
        is_used_once: bool,
    ) -> Option<Value> {
        if self.fuel == 0 {
            return None;
        }
        let mut accept = |rule: &Rule, _: &Bindings| {
            (is_used_once
                || !matches!(
                    rule.pattern,
                    Term::Apply {
                        used_once: true,
                        ..
                    }
                ))
                && rule.replacement.exists_in(self.fork)
        };
        let (rule, bindings) =
            table.find(self.function, &self.uses.items, expression, &mut accept)?;
        self.fuel -= 1;
        Some(self.term(&rule.replacement, &bindings))
    }

    fn term(&mut self, term: &Term, bindings: &Bindings) -> Value {
        match term {
            Term::Variable(index, _) => bindings.0[*index],
            Term::Apply {
                opcode, operands, ..
            } if !term.is_constant() => {
                let mut values = [Value(0); 3];
                for (index, operand) in operands.iter().enumerate().rev() {
                    values[index] = self.term(operand, bindings);
                }
                self.expression(*opcode, &mut values[..operands.len()])
            }
            _ => self.constant(bindings.evaluate(self.function, term)),
        }
    }

    /// The value of the pure `opcode` on `operands`, with as few new instructions as can be.
    pub fn expression(&mut self, opcode: Opcode, operands: &mut [Value]) -> Value {
        if let Some(value) = self.simplified(opcode, operands) {
            return value;
        }
        let inst = self
            .function
            .add_inst(Operation::Opcode(opcode), &*operands, 1, self.origin);
        self.uses.items.resize(self.function.values.len(), 0);
        for operand in operands {
            self.uses[*operand] += 1;
        }
        self.push_numbered(inst);
        self.function.insts[inst].results[0]
    }
}

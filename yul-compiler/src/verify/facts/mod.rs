//! Runs the IR, and asserts at each place all that the analysis of values says of it.
//!
//! That catches a false fact before a rewrite uses it, and even if none does. It takes far longer
//! than compiling, so it runs only when [`Options::self_check`](crate::Options::self_check) asks.

mod claims;
mod state;
#[cfg(test)]
mod tests;

use claims::{Claim, Claims, Point};
use state::{State, made_up};

use crate::U256;
use crate::analysis::memory::Space;
use crate::analysis::memory::model::{AFFORDABLE, SLACK};
use crate::analysis::propagation::propagate;
use crate::analysis::values::{Bits, Fact, Term};
use crate::evm::Effects;
use crate::ir::{
    Arena, Definition, Function, FunctionId, InstData, Module, Operation, Terminator, Value,
};
use crate::sema::tree::Symbol;

/// A run ends after this many instructions and blocks, or this many nested calls.
const MAX_STEPS: usize = 4_000;
const MAX_DEPTH: usize = 64;

/// Makes each of `calls`, and describes the first fact that proves false.
pub(crate) fn check(module: &Module, calls: &[Vec<u8>]) -> Result<(), String> {
    check_claims(module, &propagate(module, Claims::default()), calls)
}

type AllClaims = Arena<FunctionId, Option<Claims>>;

fn check_claims(module: &Module, claims: &AllClaims, calls: &[Vec<u8>]) -> Result<(), String> {
    for call in calls {
        let mut run = Run {
            module,
            claims,
            state: State::new(call),
            steps: 0,
        };
        if let Err(End::False(fault)) = run.call(Module::MAIN, Vec::new(), 0) {
            return Err(fault);
        }
    }
    Ok(())
}

enum End {
    Halt,
    False(String),
}

struct Run<'a> {
    module: &'a Module,
    claims: &'a AllClaims,
    state: State<'a>,
    steps: usize,
}

/// The word of each value that has one so far, and last the size of the call data.
struct Frame(Vec<Option<U256>>);

impl Frame {
    fn words(&self, values: &[Value]) -> Vec<U256> {
        let word = |value: &Value| self.0[value.0 as usize].expect("definitions dominate uses");
        values.iter().map(word).collect()
    }

    fn define(&mut self, values: &[Value], words: Vec<U256>) {
        for (value, word) in values.iter().zip(words) {
            self.0[value.0 as usize] = Some(word);
        }
    }

    fn base(&self, term: Term) -> Option<U256> {
        if term.is_constant() {
            Some(U256::ZERO)
        } else {
            self.0[term.base.0 as usize]
        }
    }

    fn term(&self, term: Term) -> Option<U256> {
        Some(
            self.base(term)?
                .wrapping_add(Bits::signed(term.offset).word()),
        )
    }
}

impl Run<'_> {
    fn call(
        &mut self,
        id: FunctionId,
        mut passed: Vec<U256>,
        depth: usize,
    ) -> Result<Vec<U256>, End> {
        let function = &self.module.functions[id];
        let literals = function.values.items.iter().map(|it| self.literal(it));
        let size = U256::from(self.state.call_data.len());
        let mut frame = Frame(literals.chain([Some(size)]).collect());
        let mut block = Function::ENTRY;
        loop {
            let data = &function.blocks[block];
            self.steps += 1 + data.insts.len();
            if self.steps > MAX_STEPS || depth > MAX_DEPTH {
                return Err(End::Halt);
            }
            frame.define(&data.parameters, passed);
            self.assert(id, &frame, Point::Start(block))?;
            for &inst in &data.insts {
                let data = &function.insts[inst];
                self.assert(id, &frame, Point::Before(inst))?;
                let results = self.step(data, frame.words(&data.arguments), depth)?;
                frame.define(&data.results, results);
                self.assert(id, &frame, Point::After(inst))?;
            }
            let operands = frame.words(data.terminator.operands());
            let index = match &data.terminator {
                Terminator::Return(_) => return Ok(operands),
                Terminator::Unreachable => return Err(End::Halt),
                Terminator::Jump(_) => 0,
                other => other.edge_for(&operands[0]),
            };
            self.assert(id, &frame, Point::Edge(block, index))?;
            let edge = &data.terminator.edges()[index];
            (block, passed) = (edge.target, frame.words(&edge.arguments));
        }
    }

    fn literal(&self, definition: &Definition) -> Option<U256> {
        match *definition {
            Definition::Constant(word) => Some(word),
            Definition::Symbol(id) => Some(match self.module.symbols[id].0 {
                Symbol::DataSize(_) | Symbol::DataOffset(_) => {
                    U256::from(id.0 + 1) * U256::from(37)
                }
                Symbol::Library(_) => made_up(id, 160),
                Symbol::Immutable(_) => made_up(id, 256),
                Symbol::Constant(_, width) => made_up(id, 8 * usize::from(width)),
            }),
            Definition::Parameter(_) | Definition::Result(_) => None,
        }
    }

    fn step(
        &mut self,
        data: &InstData,
        operands: Vec<U256>,
        depth: usize,
    ) -> Result<Vec<U256>, End> {
        let (state, noise) = (&mut self.state, made_up(self.steps, 256));
        let results = match data.operation {
            Operation::Call(callee) => return self.call(callee, operands, depth + 1),
            Operation::Opcode(opcode) => state.run(opcode, &operands).map(|result| vec![result]),
            Operation::Copy => Some(operands),
            Operation::LoadCell(cell) => state.cells.get(&cell).map(|&word| vec![word]),
            Operation::StoreCell(cell) => {
                state.cells.insert(cell, operands[0]);
                Some(Vec::new())
            }
            Operation::SetImmutable(_) => {
                let place = operands[0].wrapping_add(U256::ONE);
                (state.write(place, &operands[1].to_be_bytes::<32>())).map(|()| Vec::new())
            }
            Operation::Verbatim(_) => {
                state.call_out(Effects::ALL, &operands);
                let place = U256::from(32 * (self.steps % 2));
                (state.write(place, &[0xff; 32])).map(|()| vec![noise; data.results.len()])
            }
        };
        results.ok_or(End::Halt)
    }

    fn assert(&self, id: FunctionId, frame: &Frame, point: Point) -> Result<(), End> {
        let fault = match self.claims[id].as_ref().and_then(|it| it.0.get(&point)) {
            None => "it is never reached".to_owned(),
            Some(claims) => match claims
                .iter()
                .find(|it| self.is_true(frame, it) != Some(true))
            {
                Some(claim) => format!("{claim:x?}"),
                None => return Ok(()),
            },
        };
        let name = &self.module.functions[id].name;
        Err(End::False(format!(
            "a false fact in function `{name}`, at {point:?}: {fault}"
        )))
    }

    /// `None` if the claim speaks of a value that has not been computed.
    fn is_true(&self, frame: &Frame, claim: &Claim) -> Option<bool> {
        let state = &self.state;
        let is_within = |word: U256, fact: &Fact| {
            let [start, end, mask] = [fact.start, fact.end, fact.mask].map(Bits::word);
            word.wrapping_sub(start) <= end.wrapping_sub(start) && word & mask == word
        };
        Some(match *claim {
            Claim::Within(term, ref fact) => is_within(frame.term(term)?, fact),
            Claim::Equal(first, second) => frame.term(first)? == frame.term(second)?,
            Claim::AtMost(lower, upper) => {
                let (low, high) = (frame.base(lower)?, frame.base(upper)?);
                let distance = U256::from(upper.offset.abs_diff(lower.offset));
                match lower.offset <= upper.offset {
                    true => low <= high.saturating_add(distance),
                    false => low.checked_add(distance).is_some_and(|sum| sum <= high),
                }
            }
            Claim::Word(address, content, intact) => {
                let difference = state.word(frame.term(address)?) ^ frame.term(content)?;
                (0..32).all(|index| intact >> index & 1 == 0 || difference.byte(31 - index) == 0)
            }
            Claim::FreePointer(ref fact) => is_within(state.word(U256::from(0x40)), fact),
            Claim::Dirty(words) => state.dirty & !words == 0,
            Claim::Slot(Space::ReturnData, _, size) => {
                frame.term(size)? == U256::from(state.return_data_size)
            }
            Claim::Slot(space, key, content) => {
                state.slot(space == Space::Transient, frame.term(key)?) == frame.term(content)?
            }
            Claim::Touches(index, ref access) => {
                let (offset, length) = (state.ranges[index].0, state.ranges[index].1 as u64);
                let is_inside =
                    || access.start <= offset.to() && offset.to::<u64>() + length <= access.end;
                (access.shortest..=access.longest).contains(&length)
                    && frame.term(access.address)? == offset
                    && (length == 0 || is_inside())
            }
            Claim::PaidFor(offset) => {
                let paid = AFFORDABLE.max(state.paid as u64) + SLACK as u64;
                frame.term(Term::of(offset))? <= U256::from(paid)
            }
            Claim::ChangedNothing => !state.has_changed,
            Claim::Stored(offset, word) => state.word(frame.term(Term::of(offset))?) == word.word(),
        })
    }
}

//! The byte checker: proves that the final bytes do what the scheduler's plans do.
//!
//! It so covers the emitter, every assembly pass and the assembler. The plans and the bytes are
//! each read as code, and two [`Machine`]s run them side by side on terms. They must make the same
//! effects in the same order on the same operands, and branch on the same conditions. A read of
//! memory counts as an effect. Jumps to known addresses are simply followed, so it does not matter how
//! code was shared, copied or laid out.
//!
//! After a branch, at a call, and at the first effect after a jump, the comparison is *cut*: the
//! two stacks must agree, their slots are renamed to fresh inputs, and the pair of places is
//! compared once for all ways that lead to it. That makes loops and recursion an induction.
//!
//! - The bytes may have more constants on the stack than the plan, such as the return address of
//!   outlined code. Those keep their values across a cut, and tell [`Cut`]s apart.
//! - Where the plan has a return address and the bytes have a constant, the two are noted as a pair
//!   of places. The stack checker has proved that only a return uses such a slot, so each return
//!   is taken to reach every such pair.
//! - Optimized code may rest on a constant that is on the stack, on the size of memory, or on
//!   return data being empty. A cut keeps these as far as all ways to it agree.
//!
//! The source map's calls and the offsets of `verbatim` blocks are hints. A wrong one can make the
//! proof fail, never succeed.

mod decode;
mod machine;
mod planned;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Term, Terms};
use super::{Proof, SPARE_SLOTS, ensure};
use crate::codegen::Scheduled;
use crate::evm::Opcode;
use crate::ir::{Module, SLOT_BYTES, SymbolId, VerbatimId};
use crate::{Bytecode, U256};
use machine::{Code, Facts, Instruction, Machine, Stop, World};

/// What the back end has made of the plans.
pub(crate) struct Output<'a> {
    /// With no library linked yet.
    pub bytecode: &'a Bytecode,
    /// Each `verbatim` block with its offset, in order.
    pub verbatims: &'a [(VerbatimId, usize)],
    /// For each `dataoffset` symbol, the offset and the bytes that should be there.
    pub pieces: FxHashMap<SymbolId, (usize, &'a [u8])>,
    pub spill_base: usize,
    /// Unoptimized code rests on nothing that is known, so its comparison need not iterate.
    pub is_optimized: bool,
}

/// An index into a pair of things, one for each side.
const PLAN: usize = 0;
const BYTES: usize = 1;

/// A slot that only one side has: how many common slots lie above it, the side, and the term.
type Extra = (usize, usize, Term);

/// Where a comparison starts.
struct Cut {
    places: [usize; 2],
    /// From the bottom up.
    extras: Vec<Extra>,
    known: Known,
    /// Whether it is still to be compared from, with what is now known.
    is_open: bool,
}

/// What holds on every way to a cut.
#[derive(Clone, Default)]
struct Known {
    /// The constants among the common slots, each with its depth, deepest first.
    constants: Vec<(usize, Term)>,
    facts: Facts,
}

impl Known {
    /// Keeps what `other` knows too, and tells whether anything went.
    fn meet(&mut self, other: &Self) -> bool {
        let (count, facts) = (self.constants.len(), self.facts);
        let mut others = other.constants.iter().peekable();
        self.constants.retain(|own| {
            while others.next_if(|next| next.0 > own.0).is_some() {}
            others.peek() == Some(&own)
        });
        self.facts
            .memory_size
            .take_if(|size| Some(*size) != other.facts.memory_size);
        self.facts.has_no_return_data &= other.facts.has_no_return_data;
        (count, facts) != (self.constants.len(), self.facts)
    }
}

struct Checker<'a> {
    module: &'a Module,
    sides: [Machine<'a>; 2],
    /// How many slots the plan's stack has at least, before each of its instructions.
    heights: &'a [u32],
    world: World,
    operands: Vec<Term>,
    is_optimized: bool,
    cuts: Vec<Cut>,
    /// The indices of the cuts at each pair of places.
    cuts_at: FxHashMap<[usize; 2], Vec<usize>>,
    /// The open cuts, each after its place. In the plan's order, most are met by all their ways in first.
    open: BinaryHeap<Reverse<(usize, usize)>>,
    /// The pairs of places that calls return to.
    continuations: FxHashSet<[usize; 2]>,
    /// What is known at every return.
    at_returns: Option<Known>,
    /// The word that the bytes push for each jump table.
    table_words: FxHashMap<u32, Term>,
}

pub(crate) fn check(scheduled: &Scheduled, output: &Output<'_>) -> Proof {
    let module = &scheduled.prepared.module;
    let mut terms = Terms::new(output.bytecode.code_length);
    let in_bytes = |fault| format!("byte check of `{}`: {fault}", output.bytecode.name);
    let (bytes, offsets) = decode::read(module, output, &mut terms).map_err(in_bytes)?;
    let (plan, heights) = planned::read(scheduled, output, &mut terms);
    let size = 256 + plan.instructions.len() + bytes.instructions.len();
    let fuel = 1024 * size as u64;
    let mut checker = Checker {
        module,
        sides: [machine(&plan), machine(&bytes)],
        heights: &heights,
        world: World {
            terms,
            effects: 0,
            fuel,
        },
        is_optimized: output.is_optimized,
        operands: Vec::new(),
        cuts: Vec::new(),
        cuts_at: FxHashMap::default(),
        open: BinaryHeap::new(),
        continuations: FxHashSet::default(),
        at_returns: None,
        table_words: FxHashMap::default(),
    };
    let facts = Facts {
        memory_size: Some(0),
        has_no_return_data: true,
    };
    checker.reach(
        [0, 0],
        Vec::new(),
        &Known {
            constants: Vec::new(),
            facts,
        },
    );
    while let Some(Reverse((_, cut))) = checker.open.pop() {
        ensure(checker.cuts.len() < 4 * size, || {
            in_bytes("the comparison does not end".to_owned())
        })?;
        checker.start(cut);
        if let Err(fault) = checker.compare() {
            let [from, to] = [
                checker.cuts[cut].places[BYTES],
                checker.sides[BYTES].at.saturating_sub(1),
            ]
            .map(|at| offsets[at]);
            return Err(in_bytes(format!("between {from:#x} and {to:#x}, {fault}")));
        }
    }
    Ok(())
}

fn machine(code: &Code) -> Machine<'_> {
    Machine {
        code,
        at: 0,
        stack: Vec::new(),
        inputs: 0,
        facts: Facts::default(),
        has_jumped: false,
    }
}

impl Checker<'_> {
    /// Notes one more way to a cut.
    fn reach(&mut self, places: [usize; 2], extras: Vec<Extra>, known: &Known) {
        let (cuts, here) = (&mut self.cuts, self.cuts_at.entry(places).or_default());
        let is_same = |cut: &Cut| cut.extras == extras;
        let index = match here.iter().find(|&&index| is_same(&cuts[index])) {
            Some(&index) if cuts[index].known.meet(known) && !cuts[index].is_open => index,
            Some(_) => return,
            None => {
                here.push(cuts.len());
                cuts.push(Cut {
                    places,
                    extras,
                    known: known.clone(),
                    is_open: true,
                });
                cuts.len() - 1
            }
        };
        cuts[index].is_open = true;
        self.open.push(Reverse((places[PLAN], index)));
    }

    /// Sets both machines to a cut.
    fn start(&mut self, index: usize) {
        self.cuts[index].is_open = false;
        let Cut {
            places,
            extras,
            known,
            ..
        } = &self.cuts[index];
        let deepest = known.constants.first().map_or(0, |&(depth, _)| depth + 1);
        let common = deepest.max(extras.first().map_or(0, |extra| extra.0));
        for (side, machine) in self.sides.iter_mut().enumerate() {
            (machine.at, machine.facts) = (places[side], known.facts);
            (machine.inputs, machine.has_jumped) = (0, false);
            machine.stack.clear();
            machine.reach(common);
            for &(depth, constant) in &known.constants {
                machine.stack[common - 1 - depth] = constant;
            }
            for &(above, _, term) in extras.iter().filter(|extra| extra.1 == side) {
                machine.stack.insert(machine.stack.len() - above, term);
            }
        }
    }

    /// Runs both machines to the next cut, or to the end.
    fn compare(&mut self) -> Proof {
        // The bytes' stop, if they have got there while the plan was at a call.
        let mut waiting = None;
        loop {
            let expected = self.sides[PLAN].run(&mut self.world)?;
            if let Stop::Infeasible = expected {
                return Ok(());
            }
            // While the plan is at a call, the bytes may be ahead of it. Their fault counts only once
            // the plan has caught up, for it may yet prove this way infeasible.
            let found = match waiting.take() {
                Some(stop) => stop,
                None => self.sides[BYTES].run(&mut self.world),
            };
            if let Stop::Call = expected {
                // A cut here only saves work, so a call that does not line up is just followed.
                if found == Ok(Stop::Call)
                    && let Some(known) = self.match_slots()?
                {
                    self.reach(self.places(), Vec::new(), &known);
                    return Ok(());
                }
                waiting = Some(found);
                continue;
            }
            let mut found = found?;
            while let Stop::Call = found {
                found = self.sides[BYTES].run(&mut self.world)?;
            }
            match (expected, found) {
                (Stop::Spin, Stop::Spin) => return Ok(()),
                (Stop::Effect(expected), Stop::Effect(found)) => {
                    ensure(expected == found, || {
                        format!("expected {expected:?}, found {found:?}")
                    })?;
                    self.effect(expected)?;
                    if expected.halts() {
                        return self.check_depth();
                    }
                }
                (Stop::Verbatim(id, inputs), Stop::Verbatim(other, _)) if id == other => {
                    self.take_operands(inputs)?;
                    self.finish_effect(self.module.verbatims[id].outputs, Facts::default());
                }
                (Stop::Branch(expected, first), Stop::Branch(found, second)) => {
                    return self.branch([expected, found], [first, second]);
                }
                (Stop::Table(table, word, bit), Stop::Jump(address)) => {
                    return self.jump_table(table, word, bit, address);
                }
                (Stop::Slots(table, expected), Stop::Jump(found)) if expected == found => {
                    return self.padded_table(table);
                }
                (Stop::Jump(expected), Stop::Jump(found)) if expected == found => {
                    return self.leave();
                }
                _ => return Err(format!("expected {expected:?}, found {found:?}")),
            }
            // Without this cut a loop that has no branch would never end. Where the stacks differ,
            // as by the constant of a comparison that was inverted, it is put off.
            if self.sides[PLAN].has_jumped
                && let Some((extras, known)) = self.match_with_extras()?
            {
                self.reach(self.places(), extras, &known);
                return Ok(());
            }
        }
    }

    fn places(&self) -> [usize; 2] {
        [self.sides[PLAN].at, self.sides[BYTES].at]
    }

    /// Pops the same operands from both stacks. They are left in `operands`, the first first.
    fn take_operands(&mut self, count: usize) -> Proof {
        self.operands.clear();
        while self.operands.len() < count {
            let (expected, found) = (self.sides[PLAN].pop(), self.sides[BYTES].pop());
            if expected != found {
                return Err(format!(
                    "expected the operand {expected:?}, found {found:?}"
                ));
            }
            self.operands.push(expected);
        }
        Ok(())
    }

    /// Runs an opcode that both sides have stopped at.
    fn effect(&mut self, opcode: Opcode) -> Proof {
        self.take_operands(opcode.facts().inputs)?;
        let [plan, bytes] = &self.sides;
        if let Instruction::GasForCall = plan.code.instructions.as_slice()[plan.at - 1] {
            let is_next = plan.code.instructions[plan.at] == bytes.code.instructions[bytes.at];
            ensure(is_next, || "`GAS` is parted from its call".to_owned())?;
        }
        let mut facts = plan.facts;
        facts.note(opcode, &self.operands);
        self.finish_effect(opcode.facts().outputs, facts);
        Ok(())
    }

    fn finish_effect(&mut self, outputs: usize, facts: Facts) {
        self.world.effects += 1;
        let ([plan, bytes], mut index) = (&mut self.sides, 0);
        while index < outputs as u32 {
            plan.stack.push(Term::Result(self.world.effects, index));
            bytes.stack.push(Term::Result(self.world.effects, index));
            index += 1;
        }
        (plan.facts, bytes.facts) = (facts, facts);
    }

    fn branch(&mut self, conditions: [Term; 2], targets: [usize; 2]) -> Proof {
        let tests = conditions.map(|condition| self.world.terms.condition(condition));
        ensure(tests[PLAN].0 == tests[BYTES].0, || {
            "they branch on other conditions".to_owned()
        })?;
        let (extras, known) = match self.match_slots()? {
            Some(known) => (Vec::new(), known),
            None => self
                .match_with_extras()?
                .ok_or("the stacks differ at a branch")?,
        };
        // A constant condition has one outcome.
        for &outcome in &[true, false][..2 - usize::from(tests[PLAN].0 == Term::ONE)] {
            let place = |side: usize| {
                if tests[side].1 == outcome {
                    targets[side]
                } else {
                    self.sides[side].at
                }
            };
            self.reach([place(PLAN), place(BYTES)], extras.clone(), &known);
        }
        Ok(())
    }

    /// The bytes must jump to `and(shr(bit, word), mask)`. That `bit` starts an entry is for the
    /// check of the `switch` to show.
    fn jump_table(&mut self, table: usize, word: Term, bit: Term, address: Term) -> Proof {
        let [plan, bytes] = [self.sides[PLAN].code, self.sides[BYTES].code];
        let (terms, mask) = (&self.world.terms, (1 << plan.entry_bits) - 1);
        let shifted = match terms.parts(address) {
            Some((Opcode::And, [shifted, Term::Small(found), _])) if found == mask => {
                terms.parts(shifted)
            }
            _ => None,
        };
        let is_lookup = match shifted {
            Some((Opcode::Shr, [found, packed, _])) if found == bit => {
                packed == word || is_address(word, packed) && self.pair(word, packed).is_ok()
            }
            _ => false,
        };
        let packed = self.table_words.get(&(table as u32)).filter(|_| is_lookup);
        let mut packed = packed
            .and_then(|&it| self.world.terms.word(it))
            .ok_or("a jump table is read wrongly")?;
        let known = self
            .match_slots()?
            .ok_or("the stacks differ at a jump table")?;
        for &place in &plan.tables[table] {
            let target = bytes.jumpdest(Term::Small(packed.as_limbs()[0] & mask))?;
            self.reach([place, target], Vec::new(), &known);
            packed >>= U256::from(plan.entry_bits);
        }
        Ok(())
    }

    /// Both sides jump to the same address, which the check of the `switch` has shown to be a slot's.
    fn padded_table(&mut self, table: usize) -> Proof {
        let [plan, bytes] = [self.sides[PLAN].code, self.sides[BYTES].code];
        let known = self
            .match_slots()?
            .ok_or("the stacks differ at a jump table")?;
        for (&place, slots) in plan.tables[table].iter().zip(1..) {
            let target = bytes.jumpdest(Term::Small(slots * SLOT_BYTES - 1))?;
            self.reach([place, target], Vec::new(), &known);
        }
        Ok(())
    }

    /// Both sides return from a function.
    fn leave(&mut self) -> Proof {
        let mut known = self.match_slots()?.ok_or("the stacks differ at a return")?;
        if let Some(earlier) = &mut self.at_returns {
            if !earlier.meet(&known) {
                return Ok(());
            }
            known.clone_from(earlier);
        }
        for places in self.continuations.clone() {
            self.reach(places, Vec::new(), &known);
        }
        self.at_returns = Some(known);
        Ok(())
    }

    /// The bytes must not touch a slot that may not exist, nor keep more than the driver leaves
    /// room for.
    fn check_depth(&self) -> Proof {
        let [plan, bytes] = &self.sides;
        let surplus = (bytes.stack.len() + plan.inputs as usize)
            .saturating_sub(plan.stack.len() + bytes.inputs as usize);
        ensure(surplus < SPARE_SLOTS, || {
            "the stack may overflow".to_owned()
        })?;
        let unnamed = self.heights[plan.at].saturating_sub(plan.stack.len() as u32);
        ensure(bytes.inputs <= plan.inputs + unnamed, || {
            "the stack may underflow".to_owned()
        })
    }

    /// Names the same inputs on both sides, so that the stacks have one bottom.
    fn level(&mut self) -> Proof {
        self.check_depth()?;
        let inputs = self.sides[PLAN].inputs.max(self.sides[BYTES].inputs);
        for side in &mut self.sides {
            side.reach(side.stack.len() + (inputs - side.inputs) as usize);
        }
        Ok(())
    }

    /// What is known, if the stacks agree slot for slot.
    fn match_slots(&mut self) -> Result<Option<Known>, String> {
        self.level()?;
        let [plan, bytes] = [&self.sides[PLAN].stack, &self.sides[BYTES].stack];
        if plan.len() != bytes.len() {
            return Ok(None);
        }
        let mut differing = Vec::new();
        for (&own, &other) in plan.iter().zip(bytes) {
            if is_address(own, other) {
                differing.push((own, other));
            } else if own != other {
                return Ok(None);
            }
        }
        let known = match self.is_optimized {
            true => self.known(plan),
            false => Known::default(),
        };
        for (own, other) in differing {
            self.pair(own, other)?;
        }
        Ok(Some(known))
    }

    /// The same, if they agree but for the plan's addresses and the bytes' constants.
    fn match_with_extras(&mut self) -> Result<Option<(Vec<Extra>, Known)>, String> {
        self.level()?;
        let (mut common, mut extras) = (Vec::new(), Vec::new());
        let [mut plan, mut bytes] = [&self.sides[PLAN].stack[..], &self.sides[BYTES].stack[..]];
        loop {
            match (plan, bytes) {
                ([], []) => break,
                ([own, rest @ ..], [other, others @ ..]) if own == other => {
                    common.push(*own);
                    (plan, bytes) = (rest, others);
                }
                ([own @ (Term::Label(_) | Term::Table(_)), rest @ ..], _) => {
                    extras.push((common.len(), PLAN, *own));
                    plan = rest;
                }
                (_, [other, others @ ..]) if other.is_constant() => {
                    extras.push((common.len(), BYTES, *other));
                    bytes = others;
                }
                _ => return Ok(None),
            }
        }
        for extra in &mut extras {
            extra.0 = common.len() - extra.0;
        }
        // A return address may equal the constant beside it, and the two may have been taken for each
        // other. That does no harm as long as the constant is kept, in unoptimized code too.
        Ok(Some((extras, self.known(&common))))
    }

    fn known(&self, common: &[Term]) -> Known {
        let slots = (0..common.len()).rev().zip(common.iter().copied());
        let constants = slots.filter(|slot| slot.1.is_constant()).collect();
        Known {
            constants,
            facts: self.sides[PLAN].facts,
        }
    }

    /// Notes that the bytes have the constant `other` for the plan's return address or table `own`.
    fn pair(&mut self, own: Term, other: Term) -> Proof {
        if let Term::Table(table) = own {
            let word = *self.table_words.entry(table).or_insert(other);
            return ensure(word == other, || "a jump table has two forms".to_owned());
        }
        if let Term::Label(place) = own {
            let places = [place as usize, self.sides[BYTES].code.jumpdest(other)?];
            if self.continuations.insert(places)
                && let Some(known) = self.at_returns.clone()
            {
                self.reach(places, Vec::new(), &known);
            }
        }
        Ok(())
    }
}

/// Whether the plan has a return address or a table, and the bytes a constant that may stand for it.
fn is_address(own: Term, other: Term) -> bool {
    matches!(own, Term::Label(_) | Term::Table(_)) && other.is_constant()
}

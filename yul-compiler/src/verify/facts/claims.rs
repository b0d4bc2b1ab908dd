//! Writes down all that the analysis of values says of a function, place by place.

use crate::analysis::memory::{Access, Space};
use crate::analysis::propagation::{Observer, Propagator, Redundancy, Step};
use crate::analysis::values::{Bits, Fact, Term};
use crate::ir::{Block, Inst, Operation, Value};
use rustc_hash::FxHashMap;

/// Something that is said to hold in every run that gets to some place.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    Within(Term, Fact),
    Equal(Term, Term),
    /// As whole numbers, without wrapping.
    AtMost(Term, Term),
    /// The word of memory at the first term equals the second in the bytes that the mask has bits for.
    Word(Term, Term, u32),
    FreePointer(Fact),
    /// Only the words of memory that have a bit here are other than zero.
    Dirty(u64),
    /// The slot with the first term as its key holds the second.
    Slot(Space, Term, Term),
    /// The instruction's range of memory with this index is as described.
    Touches(usize, Access),
    /// The offset is small, or close to the memory that writes and outputs have paid for.
    PaidFor(Value),
    ChangedNothing,
    Stored(Value, Bits),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Point {
    /// A block that has no such point is said never to run, and likewise an edge.
    Start(Block),
    Edge(Block, usize),
    Before(Inst),
    After(Inst),
}

#[derive(Clone, Default)]
pub(super) struct Claims(pub FxHashMap<Point, Vec<Claim>>);

fn of_values(at: &Propagator, values: &[Value], claims: &mut Vec<Claim>) {
    for &value in values
        .iter()
        .filter(|&&it| !at.known.function.is_literal(it))
    {
        let (own, entry) = (Term::of(value), at.known.entry(value));
        claims.push(Claim::Within(own, at.known.fact(value)));
        claims.extend((entry.term != own).then_some(Claim::Equal(own, entry.term)));
        claims.extend((entry.floors.iter().flatten()).map(|&floor| Claim::AtMost(floor, own)));
        claims.extend(entry.ceiling.map(|ceiling| Claim::AtMost(own, ceiling)));
    }
}

fn of_contents(at: &Propagator, claims: &mut Vec<Claim>) {
    claims.push(Claim::FreePointer(at.contents.free_pointer()));
    claims.push(Claim::Dirty(at.dirty()));
    for cell in &at.contents.cells {
        claims.push(Claim::Word(
            cell.access.address,
            cell.content.term,
            cell.intact,
        ));
    }
    for slot in &at.contents.slots {
        claims.push(Claim::Slot(slot.space, slot.key, slot.content.term));
    }
}

impl Observer for Claims {
    fn block(&mut self, at: &Propagator) {
        let (known, claims) = (&at.known, self.0.entry(Point::Start(at.block)).or_default());
        let size = known.call_data_size();
        claims.push(Claim::Within(Term::of(size), known.fact(size)));
        of_values(at, &known.function.blocks[at.block].parameters, claims);
        of_contents(at, claims);
        let orders = known.orders.iter().rev().take(16);
        claims.extend(orders.map(|order| Claim::AtMost(order.lower, Term::of(order.upper))));
    }

    fn before(&mut self, at: &Propagator, inst: Inst) {
        let claims = self.0.entry(Point::Before(inst)).or_default();
        of_values(at, &at.known.function.insts[inst].arguments, claims);
    }

    fn after(&mut self, at: &Propagator, inst: Inst, step: &Step) {
        let data = &at.known.function.insts[inst];
        let claims = self.0.entry(Point::After(inst)).or_default();
        of_values(at, &data.results, claims);
        if !at.module.effects(data.operation).is_pure() {
            of_contents(at, claims);
        }
        claims.extend(step.redundancy.map(|redundancy| match redundancy {
            Redundancy::Equals(value) | Redundancy::Repeats(value) => {
                Claim::Equal(Term::of(data.results[0]), Term::of(value))
            }
            Redundancy::ChangesNothing => Claim::ChangedNothing,
            Redundancy::StoresWord(word) => Claim::Stored(data.arguments[0], word),
        }));
        if let Operation::Opcode(opcode) = data.operation {
            let accesses = step.accesses.iter().flatten().enumerate();
            claims.extend(accesses.map(|(index, &access)| Claim::Touches(index, access)));
            if step.is_paid_for {
                let offset = data.arguments[opcode.memory_ranges()[0].offset];
                let before = self.0.entry(Point::Before(inst)).or_default();
                before.push(Claim::PaidFor(offset));
            }
        }
    }

    fn terminator(&mut self, at: &Propagator, taken: &[usize]) {
        let terminator = &at.known.function.blocks[at.block].terminator;
        for &index in taken {
            let claims = self.0.entry(Point::Edge(at.block, index)).or_default();
            of_values(at, terminator.operands(), claims);
        }
    }
}

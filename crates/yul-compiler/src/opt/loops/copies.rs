//! Replaces a loop that copies words by one instruction.
//!
//! ```text
//! for {} lt(s, end) { s := add(s, 32)  d := add(d, 32) } {   =>   calldatacopy(d, s, sub(end, s))
//!     mstore(d, calldataload(s))
//! }
//! ```
//!
//! The loop must do nothing else. From call data, its addresses must be known not to wrap. From
//! memory, it differs from `mcopy` if the target starts within the source, so a test for that comes
//! first, and the loop stays for such runs.

use super::counted::{Counted, Variable, set_test, times};
use super::survey::{Survey, block_on};
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{Block, Edge, Function, Inst, LOOP_TURNS, Module, Operation, Terminator, Value};
use crate::opt::ranges::Limit;

const WORD: U256 = word::from_u64(32);
/// What the test, the `mcopy` and the way round the loop add in bytes and gas, and the gas of the
/// turn that they save.
const GUARDED_COPY: (f32, f32) = (26.0, 75.0);
const TURN_GAS: f32 = 60.0;
/// How many sums deep the distance between two addresses is sought.
const MAX_DEPTH: u32 = 3;

/// The one load and the one store of a loop.
struct Copy {
    load: Opcode,
    store: Inst,
    source: Variable,
    target: Variable,
}

impl Copy {
    fn find(function: &Function, counted: &Counted, uses: &[u32]) -> Option<Self> {
        let (header, body) = (
            &function.blocks[counted.header],
            &function.blocks[counted.latch.block],
        );
        let is_plain = header.insts.len() == 1
            && uses[counted.test.0 as usize] == 1
            && header.terminator.edges()[0] == Edge::to(counted.latch.block)
            && matches!(body.terminator, Terminator::Jump(_))
            && body.insts.len() == counted.variables.len() + 2
            && (0..counted.variables.len()).all(|index| {
                index == counted.counter || counted.variables[index].step == Some(WORD)
            });
        if !is_plain {
            return None;
        }
        let mut insts = body.insts.iter().copied();
        let store = insts
            .find(|&inst| function.insts[inst].operation == Operation::Opcode(Opcode::MStore))?;
        let arguments = &function.insts[store].arguments;
        let (load @ (Opcode::MLoad | Opcode::CallDataLoad), &[source]) =
            function.as_opcode(arguments[1])?
        else {
            return None;
        };
        let pointer = |value: Value| {
            let mut variables = counted.variables.iter().copied();
            variables.find(|it| it.value == value && it.step == Some(WORD))
        };
        let is_own = |value: Value| {
            body.insts
                .iter()
                .any(|&inst| function.insts[inst].results == [value])
        };
        let mut nexts = counted.variables.iter().map(|it| it.next);
        (is_own(arguments[1]) && nexts.all(is_own)).then_some(Self {
            load,
            store,
            source: pointer(source)?,
            target: pointer(arguments[0])?,
        })
    }

    /// Appends the copy of `length` bytes, in whole words, and gives what each variable ends as.
    fn emit(
        &self,
        function: &mut Function,
        counted: &Counted,
        block: Block,
        length: Value,
        uses: &[u32],
    ) -> Vec<Value> {
        let opcode = if self.load == Opcode::MLoad {
            Opcode::MCopy
        } else {
            Opcode::CallDataCopy
        };
        let arguments = vec![self.target.start, self.source.start, length];
        let copy = function.add_inst(
            Operation::Opcode(opcode),
            arguments,
            0,
            function.insts[self.store].origin,
        );
        function.blocks[block].insts.push(copy);
        let mut ends = Vec::new();
        for (index, variable) in counted.variables.iter().enumerate() {
            let is = |other: &Variable| u32::from(other.value == variable.value);
            let own_uses = 1 + is(&self.source) + is(&self.target);
            ends.push(if index == counted.counter && variable.step != Some(WORD) {
                counted.limit
            } else if index == counted.counter || uses[variable.value.0 as usize] > own_uses {
                function.append(block, Opcode::Add, &[variable.start, length])
            } else {
                variable.start
            });
        }
        ends
    }
}

/// Says whether the loop was such a copy. `uses` counts each value's uses.
pub(super) fn replace(
    function: &mut Function,
    module: &Module,
    survey: &Survey,
    counted: &Counted,
    limit: Limit,
    uses: &[u32],
) -> bool {
    let Some(copy) = Copy::find(function, counted, uses) else {
        return false;
    };
    if copy.load == Opcode::CallDataLoad {
        // The source counts up to the limit, so it does not wrap.
        let is_exact = counted.variables[counted.counter].value == copy.source.value
            && limit.starts_below
            && limit.width < 256;
        if is_exact {
            let before = block_on(function, counted.entrance);
            let length = rounded_distance(function, before, copy.source.start, counted.limit);
            let ends = copy.emit(function, counted, before, length, uses);
            function.blocks[before].terminator.edges_mut()[0].arguments = ends;
            let never = function.constant(U256::ZERO);
            set_test(function, counted.header, never);
        }
        return is_exact;
    }

    let (bytes, gas) = GUARDED_COPY;
    let entries = survey.entries(counted.header);
    if !counted.counts_turns(function)
        || !Opcode::MCopy.exists_in(module.cost.fork)
        || module
            .cost
            .cost(bytes, gas - TURN_GAS * LOOP_TURNS, entries)
            >= 0.0
    {
        return false;
    }
    // A target below the source is a huge distance above it. Either way the length cannot wrap.
    let before = block_on(function, counted.entrance);
    let distance = function.append(before, Opcode::Sub, &[copy.target.start, copy.source.start]);
    let five = function.constant(word::from_u64(5));
    let room = function.append(before, Opcode::Shr, &[five, distance]);
    let overlaps = function.append(before, Opcode::Lt, &[room, counted.limit]);
    let quick = function.add_block(function.blocks[before].origin);
    let length = times(function, quick, counted.limit, WORD);
    let arguments = copy.emit(function, counted, quick, length, uses);
    function.blocks[quick].terminator = Terminator::Jump(Edge {
        target: counted.header,
        arguments,
    });
    let slow = function.blocks[before].terminator.edges()[0].clone();
    function.blocks[before].terminator = Terminator::Branch(overlaps, [slow, Edge::to(quick)]);
    true
}

/// Appends the distance from `start` to `end`, rounded up to whole words.
fn rounded_distance(function: &mut Function, block: Block, start: Value, end: Value) -> Value {
    let mut terms: [Vec<Value>; 2] = Default::default();
    let rest = summands(function, end, MAX_DEPTH, &mut terms[0]).wrapping_sub(summands(
        function,
        start,
        MAX_DEPTH,
        &mut terms[1],
    ));
    let [mut added, mut taken] = terms;
    taken.retain(|term| {
        let twin = added.iter().position(|other| other == term);
        twin.map(|position| added.remove(position)).is_none()
    });
    let is_whole = |&term: &Value| match function.as_opcode(term) {
        Some((Opcode::Shl, &[count, _])) => function.as_constant(count) >= Some(&word::from_u64(5)),
        _ => false,
    };
    let mut distance;
    if taken.is_empty() && added.iter().all(is_whole) && rest.trailing_zeros() >= 5 {
        distance = function.constant(rest);
        for term in added {
            distance = function.append(block, Opcode::Add, &[distance, term]);
        }
    } else {
        let rounding = word::from_u64(31);
        let (rounding, mask) = (function.constant(rounding), function.constant(!rounding));
        distance = function.append(block, Opcode::Sub, &[end, start]);
        distance = function.append(block, Opcode::Add, &[distance, rounding]);
        distance = function.append(block, Opcode::And, &[distance, mask]);
    }
    distance
}

/// Takes a sum apart: gives its constant, and lists the rest in `terms`.
fn summands(function: &Function, value: Value, depth: u32, terms: &mut Vec<Value>) -> U256 {
    match (function.as_constant(value), function.as_opcode(value)) {
        (Some(&word), _) => word,
        (_, Some((Opcode::Add, &[a, b]))) if depth > 0 => summands(function, a, depth - 1, terms)
            .wrapping_add(summands(function, b, depth - 1, terms)),
        _ => {
            terms.push(value);
            U256::ZERO
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        call_data_is_copied_at_once,
        "{simplify}{induction}{simplify}",
        "{
            let source := and(calldataload(0), 0xffff)
            let end := add(source, shl(5, and(calldataload(32), 0xffff)))
            let target := 128
            for {} lt(source, end) { source := add(source, 32) } {
                mstore(target, calldataload(source))
                target := add(target, 32)
            }
            return(0, target)
        }"
    );

    snapshot!(
        memory_is_copied_at_once_unless_it_overlaps,
        "{simplify}{induction}{simplify}",
        "{
            let source := calldataload(0)
            let target := calldataload(32)
            let n := calldataload(64)
            for { let i } lt(i, n) { i := add(i, 1) } {
                mstore(target, mload(source))
                source := add(source, 32)
                target := add(target, 32)
            }
            return(0, target)
        }"
    );
}

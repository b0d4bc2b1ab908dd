//! Replaces a loop that copies words by one instruction.
//!
//! ```text
//! for {} lt(s, end) { s := add(s, 32)  d := add(d, 32) } {   =>   calldatacopy(d, s, sub(end, s))
//!     mstore(d, calldataload(s))
//! }
//! ```
//!
//! From call data, the addresses must be known not to wrap; a loop that also checks each word stays
//! for that alone. From memory, a loop differs from `mcopy` if the target starts within the source,
//! so a test for that comes first, and the loop stays for such runs.

use super::counted::{Counted, Limit, Variable, set_test, times};
use super::survey::{Survey, block_on};
use crate::U256;
use crate::cost::LOOP_TURNS;
use crate::cost::prices::{COPY_TURN_GAS, GUARDED_COPY_BYTES, GUARDED_COPY_GAS};
use crate::evm::{Opcode, word};
use crate::ir::{
    Arena, Block, Edge, Function, Inst, Module, Operation, Predecessor, Terminator, Value, Values,
};

const WORD: U256 = word::from_u64(32);
/// A longer loop is no copy.
const MAX_INSTS: usize = 12;
/// How many sums deep the distance between two addresses is sought.
const MAX_DEPTH: u32 = 3;

/// The one load and the one store of a loop.
struct Copy {
    load: Opcode,
    store: Inst,
    source: Variable,
    target: Variable,
    /// Whether each turn first makes a check that may lead to `revert(0, 0)`.
    is_checked: bool,
}

impl Copy {
    fn find(function: &Function, counted: &Counted, uses: &Arena<Value, u32>) -> Option<Self> {
        let [header, latch] = [counted.header, counted.latch.block].map(|it| &function.blocks[it]);
        let into_latch = Edge::to(counted.latch.block);
        let first = &header.terminator.edges()[0];
        let is_checked = *first != into_latch;
        let mut insts = latch.insts.clone();
        if is_checked {
            let check = &function.blocks[first.target];
            let Terminator::Branch(_, edges) = &check.terminator else {
                return None;
            };
            let passes = edges.iter().position(|edge| *edge == into_latch)?;
            if !check.parameters.is_empty() || !function.is_bare_revert(edges[1 - passes].target) {
                return None;
            }
            insts.extend(&check.insts);
        }
        let steps_by_words = |(index, variable): (usize, &Variable)| {
            index == counted.counter || variable.step == Some(WORD)
        };
        if header.insts.len() > 1
            || uses[counted.test] > 1
            || !matches!(latch.terminator, Terminator::Jump(_))
            || insts.len() > MAX_INSTS
            || !counted.variables.iter().enumerate().all(steps_by_words)
        {
            return None;
        }

        let is = |inst: Inst, opcode| function.insts[inst].operation == Operation::Opcode(opcode);
        let store = *latch.insts.iter().find(|&&inst| is(inst, Opcode::MStore))?;
        let arguments = &function.insts[store].arguments;
        let (load @ (Opcode::MLoad | Opcode::CallDataLoad), &[source]) =
            function.as_opcode(arguments[1])?
        else {
            return None;
        };
        let is_idle = |&inst: &Inst| {
            let data = &function.insts[inst];
            inst == store
                || *data.results == [arguments[1]]
                || matches!(data.operation, Operation::Opcode(it) if it.facts().effects.is_pure())
        };
        let pointer = |value: Value| {
            let mut variables = counted.variables.iter().copied();
            variables.find(|it| it.value == value && it.step == Some(WORD))
        };
        insts.iter().all(is_idle).then_some(Self {
            load,
            store,
            source: pointer(source)?,
            target: pointer(arguments[0])?,
            is_checked,
        })
    }

    fn emit(&self, function: &mut Function, block: Block, length: Value) {
        let opcode = if self.load == Opcode::MLoad {
            Opcode::MCopy
        } else {
            Opcode::CallDataCopy
        };
        let arguments = vec![self.target.start, self.source.start, length];
        let origin = function.insts[self.store].origin;
        let copy = function.add_inst(Operation::Opcode(opcode), arguments, 0, origin);
        function.blocks[block].insts.push(copy);
    }

    /// What each variable ends as after `length` bytes, if anything uses it.
    fn ends(
        &self,
        function: &mut Function,
        counted: &Counted,
        block: Block,
        length: Value,
        uses: &Arena<Value, u32>,
    ) -> Values {
        let mut ends = Values::new();
        for (index, variable) in counted.variables.iter().enumerate() {
            let is = |other: &Variable| u32::from(other.value == variable.value);
            let own_uses = 1 + is(&self.source) + is(&self.target);
            ends.push(if index == counted.counter && variable.step != Some(WORD) {
                counted.limit
            } else if index == counted.counter || uses[variable.value] > own_uses {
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
    uses: &Arena<Value, u32>,
) -> bool {
    let Some(copy) = Copy::find(function, counted, uses) else {
        return false;
    };
    // A run that fails the check would skip stores, and `msize` keeps every access.
    if copy.is_checked && !module.memory().may_change_accesses() {
        return false;
    }
    if copy.load == Opcode::CallDataLoad {
        // The source counts up to the limit, so it does not wrap.
        let is_exact = counted.variables[counted.counter].value == copy.source.value
            && limit.starts_below
            && limit.width < 256;
        if is_exact {
            let before = block_on(function, counted.entrance);
            let length = rounded_distance(function, before, copy.source.start, counted.limit);
            // After the loop, so that a run which fails a check makes no new access.
            let after = block_on(
                function,
                Predecessor {
                    block: counted.header,
                    edge: 1,
                },
            );
            copy.emit(function, after, length);
            function.blocks[counted.latch.block]
                .insts
                .retain(|&inst| inst != copy.store);
            if !copy.is_checked {
                let ends = copy.ends(function, counted, before, length, uses);
                function.blocks[before].terminator.edges_mut()[0].arguments = ends;
                let never = function.constant(U256::ZERO);
                set_test(function, counted.header, never);
            }
        }
        return is_exact;
    }

    let entries = survey.entries(counted.header);
    if copy.is_checked
        || !counted.counts_turns(function)
        || !Opcode::MCopy.exists_in(module.cost.fork)
        || module.cost.cost(
            GUARDED_COPY_BYTES,
            GUARDED_COPY_GAS - COPY_TURN_GAS * LOOP_TURNS,
            entries,
        ) >= 0.0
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
    copy.emit(function, quick, length);
    let arguments = copy.ends(function, counted, quick, length, uses);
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
        "{simplify}{copies}{induction}{simplify}",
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
        a_check_of_each_word_stays_in_the_loop,
        "{simplify}{copies}{induction}{simplify}",
        "{
            let end := and(calldataload(0), 0xffff)
            let target := 128
            for { let source } lt(source, end) { source := add(source, 32) } {
                let word := calldataload(source)
                if shr(160, word) { revert(0, 0) }
                mstore(target, word)
                target := add(target, 32)
            }
            return(0, end)
        }"
    );

    snapshot!(
        memory_is_copied_at_once_unless_it_overlaps,
        "{simplify}{copies}{induction}{simplify}",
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

    snapshot!(
        a_checked_copy_stays_a_loop_beside_msize,
        "{simplify}{copies}{induction}{simplify}",
        "{
            let to := calldataload(0)
            let end := and(calldataload(32), 0xffff)
            for { let from := 0 } lt(from, end) { from := add(from, 32) to := add(to, 32) } {
                let word := calldataload(from)
                if shr(160, word) { revert(0, 0) }
                mstore(to, word)
            }
            sstore(0, msize())
        }"
    );
}

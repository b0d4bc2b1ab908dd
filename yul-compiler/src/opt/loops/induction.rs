//! Gets rid of a loop's counter, if all that it does is to count turns and to index.
//!
//! ```text
//! for { let i } lt(i, n) { i := add(i, 1) } {   =>   let end := add(a, shl(5, n))
//!     mstore(add(a, shl(5, i)), 1)                   for { let p := a } xor(p, end) { p := add(p, 32) } {
//! }                                                      mstore(p, 1) }
//! ```
//!
//! The test passes to the addresses that are derived from the counter, or to another variable
//! with a constant step. That reaches its end after exactly `n` turns if its step is odd, or if `n`
//! steps cannot wrap. Failing both, the counter counts down to zero and needs no comparison.
//!
//! Loops that only copy words are left to [`super::copies`].

use super::copies;
use super::counted::{Counted, Limit, Limits, set_test, times};
use super::survey::{Survey, block_on, edge_of, surveys};
use crate::U256;
use crate::analysis::count_uses;
use crate::analysis::propagation::propagate;
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Definition, Function, Module, Operation, Value};
use crate::opt::changes::Changes;
use crate::opt::passes::Chosen;

/// How many sums in a row an index is followed through.
const MAX_TERMS: usize = 3;
/// A counter with more values derived from it stays, which bounds the work for each instruction.
const MAX_INDICES: usize = 32;

/// The two passes over counted loops.
pub(crate) fn run(module: &mut Module, changes: &mut Changes, chosen: Chosen) {
    let mut found = Vec::new();
    for (id, survey) in surveys(module) {
        let headers = survey.cfg.loops().headers.iter();
        let loops: Vec<Counted> = headers
            .filter_map(|&header| Counted::find(&module.functions[id], &survey, header))
            .collect();
        if !loops.is_empty() {
            found.push((id, survey, loops));
        }
    }
    if found.is_empty() {
        return;
    }
    let functions = propagate(module, Limits::default());
    for (id, survey, loops) in found {
        let Some(Limits(seen)) = &functions[id] else {
            continue;
        };
        let mut limits = Arena::filled(None, module.functions[id].blocks.len());
        for &(header, limit) in seen {
            limits[header] = Some(limit);
        }
        if module.edit(id, |function, module| {
            reduce(function, module, &survey, loops, &limits, chosen)
        }) {
            changes.mark(id);
        }
    }
}

fn reduce(
    function: &mut Function,
    module: &Module,
    survey: &Survey,
    loops: Vec<Counted>,
    limits: &Arena<Block, Option<Limit>>,
    [copies, induction, _]: Chosen,
) -> bool {
    // By value, at least its uses. A value that seems unused may lose its meaning, so each change
    // adds its own: the length of a copy may be made from parts of an outer loop's index.
    let mut uses = count_uses(function);
    let mut members = Arena::filled(Vec::new(), function.blocks.len());
    for (header, blocks) in survey.members() {
        members[header] = blocks;
    }
    let mut changed = false;
    // A later loop's entrance may be an earlier one's exit, so it is changed before it is split.
    for counted in loops.into_iter().rev() {
        let Some(limit) = limits[counted.header] else {
            continue;
        };
        let first_new = function.insts.len();
        if copies && copies::replace(function, module, survey, &counted, limit, &uses) {
            changed = true;
        } else if induction
            && limit.starts_below
            && let Some(indices) =
                indices(function, survey, &counted, &members[counted.header], &uses)
        {
            changed |= drop_counter(function, &counted, limit, &indices, &uses);
        }
        let added = function.insts.items[first_new..].iter();
        for argument in added.flat_map(|inst| &inst.arguments) {
            if let Some(count) = uses.items.get_mut(argument.0 as usize) {
                *count += 1;
            }
        }
    }
    changed
}

/// A value that is the counter times `scale`, plus `offset` and `terms` from before the loop.
#[derive(Clone)]
struct Index {
    value: Value,
    scale: U256,
    offset: U256,
    terms: Vec<Value>,
    /// How many of its uses are not by another index, the test or the back edge.
    uses: u32,
}

impl Index {
    /// The index that `opcode` makes of this one and `other`, which does not change in the loop.
    fn with(&self, function: &Function, opcode: Opcode, other: Value) -> Option<Self> {
        let mut next = self.clone();
        match (opcode, function.as_constant(other)) {
            (Opcode::Add, Some(&word)) => next.offset = self.offset.wrapping_add(word),
            (Opcode::Add, None) if self.terms.len() < MAX_TERMS => next.terms.push(other),
            (Opcode::Mul | Opcode::Shl, Some(&word)) if self.terms.is_empty() => {
                next.scale = word::fold(opcode, &[word, self.scale])?;
                next.offset = word::fold(opcode, &[word, self.offset])?;
            }
            _ => return None,
        }
        Some(next)
    }

    /// Appends all but the counter's part, less `less`.
    fn rest(&self, function: &mut Function, block: Block, less: U256) -> Value {
        let mut sum = function.constant(self.offset.wrapping_sub(less));
        for &term in &self.terms {
            sum = function.append(block, Opcode::Add, &[sum, term]);
        }
        sum
    }
}

/// The indices that other code uses, if the counter steps by one and is needed only through them.
fn indices(
    function: &Function,
    survey: &Survey,
    counted: &Counted,
    blocks: &[Block],
    uses: &Arena<Value, u32>,
) -> Option<Vec<Index>> {
    let counter = counted.variables[counted.counter];
    if counter.step != Some(U256::ONE) || uses[counted.test] > 1 {
        return None;
    }
    let mut all = vec![Index {
        value: counter.value,
        scale: U256::ONE,
        offset: U256::ZERO,
        terms: Vec::new(),
        uses: uses[counter.value] - 1,
    }];
    for &inst in blocks
        .iter()
        .flat_map(|&block| &function.blocks[block].insts)
    {
        let data = &function.insts[inst];
        let (Operation::Opcode(opcode @ (Opcode::Add | Opcode::Mul | Opcode::Shl)), &[a, b]) =
            (data.operation, data.arguments.as_slice())
        else {
            continue;
        };
        let is_operand = |it: &Index| it.value == b || (it.value == a && opcode != Opcode::Shl);
        // What an inner loop's change has added is not in the counts.
        let value = data.results[0];
        let (Some(from), Some(&count)) = (
            all.iter_mut().find(|it| is_operand(it)),
            uses.items.get(value.0 as usize),
        ) else {
            continue;
        };
        let other = if from.value == b { a } else { b };
        let is_fixed = !survey.is_inside(function, counted.header, other);
        if let Some(index) = from.with(function, opcode, other).filter(|_| is_fixed) {
            from.uses -= 1;
            let uses = count - u32::from(value == counter.next);
            all.push(Index {
                value,
                uses,
                ..index
            });
            if all.len() > MAX_INDICES {
                return None;
            }
        }
    }
    let is_whole = all[0].uses == 0 && all.iter().any(|it| it.value == counter.next);
    all.retain(|index| index.uses > 0);
    is_whole.then_some(all)
}

/// Whether adding `step` again and again comes back to no word within `limit` turns.
fn never_repeats(step: &U256, limit: Limit) -> bool {
    step.trailing_zeros() as u32 + limit.width <= 256 && !step.is_zero()
}

fn drop_counter(
    function: &mut Function,
    counted: &Counted,
    limit: Limit,
    indices: &[Index],
    uses: &Arena<Value, u32>,
) -> bool {
    let counter = counted.variables[counted.counter];
    let is_split = edge_of(function, counted.latch).target != counted.header;
    let is_worthwhile = match indices {
        [] => true,
        [only] => only.value != counter.next && never_repeats(&only.scale, limit),
        [first, ..] => {
            let are_alike = indices.iter().all(|it| it.scale == first.scale);
            are_alike && first.scale != U256::ONE && never_repeats(&first.scale, limit)
        }
    };
    if is_split || !is_worthwhile {
        return false;
    }

    let before = block_on(function, counted.entrance);
    let restart = |function: &mut Function, start: Value, step: U256| {
        function.blocks[before].terminator.edges_mut()[0].arguments[counted.counter] = start;
        let step = function.constant(step);
        let next = function.append(counted.latch.block, Opcode::Add, &[counter.value, step]);
        edge_of(function, counted.latch).arguments[counted.counter] = next;
    };
    let (runner, end) = if let [first, others @ ..] = indices {
        // The variable becomes the only index, or else the part that they all share.
        let base = match others {
            [] => first.rest(function, before, U256::ZERO),
            _ => function.constant(first.offset),
        };
        for index in indices {
            let rest = match others {
                [] => function.constant(U256::ZERO),
                _ => index.rest(function, before, first.offset),
            };
            if let Definition::Result(inst) = function.values[index.value] {
                let data = &mut function.insts[inst];
                data.operation = Operation::Opcode(Opcode::Add);
                data.arguments = [counter.value, rest].into();
            }
        }
        let [start, end] = [counter.start, counted.limit].map(|count| {
            let scaled = times(function, before, count, first.scale);
            function.append(before, Opcode::Add, &[base, scaled])
        });
        restart(function, start, first.scale);
        (counter.value, end)
    } else {
        let turns = function.append(before, Opcode::Sub, &[counted.limit, counter.start]);
        let other = counted.variables.iter().find_map(|it| {
            let is_used = it.value != counter.value && uses[it.value] > 1;
            Some((
                it,
                it.step
                    .filter(|step| is_used && never_repeats(step, limit))?,
            ))
        });
        let Some((other, step)) = other else {
            restart(function, turns, U256::MAX);
            set_test(function, counted.header, counter.value);
            return true;
        };
        let span = times(function, before, turns, step);
        (
            other.value,
            function.append(before, Opcode::Add, &[other.start, span]),
        )
    };
    let differs = function.append(counted.header, Opcode::Xor, &[runner, end]);
    set_test(function, counted.header, differs);
    true
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        an_index_replaces_the_counter_if_it_cannot_wrap,
        "{simplify}{induction}{simplify}",
        "{
            let a := calldataload(0)
            let n := calldataload(32)
            for { let i } lt(i, n) { i := add(i, 1) } { sstore(add(a, shl(5, i)), 1) }
            n := and(n, 0xffff)
            for { let i } lt(i, n) { i := add(i, 1) } { sstore(add(a, shl(5, i)), 2) }
        }"
    );

    snapshot!(
        indices_with_one_scale_share_a_variable,
        "{simplify}{induction}{simplify}",
        "{
            for { let i := 2 } lt(i, 64) { i := add(i, 1) } {
                mstore(mul(i, 32), add(mload(mul(sub(i, 1), 32)), mload(mul(sub(i, 2), 32))))
            }
        }"
    );

    snapshot!(
        a_bare_counter_counts_down,
        "{simplify}{induction}{simplify}",
        "{
            let n := calldataload(0)
            for { let i } lt(i, n) { i := add(i, 1) } { log0(0, 0) }
        }"
    );
}

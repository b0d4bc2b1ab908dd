//! Gets rid of a loop's counter, if all that it does is to count turns and to index.
//!
//! ```text
//! for { let i } lt(i, n) { i := add(i, 1) } {   =>   let end := add(a, shl(5, n))
//!     mstore(add(a, shl(5, i)), 1)                   for { let p := a } xor(p, end) { p := add(p, 32) } {
//! }                                                      mstore(p, 1) }
//! ```
//!
//! The test passes to the one address that is derived from the counter, or to another variable
//! with a constant step. That reaches its end after exactly `n` turns if its step is odd, or if `n`
//! steps cannot wrap. Failing both, the counter counts down to zero and needs no comparison.
//!
//! Loops that only copy words are left to [`super::copies`].

use super::copies;
use super::counted::{Counted, set_test, times};
use super::survey::{Survey, block_on, surveys};
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Definition, Function, Inst, Module, Operation, Value};
use crate::opt::changes::{Changes, edit};
use crate::opt::ranges::{Limit, analyze};
use crate::opt::replacements::Replacements;
use crate::opt::uses::count_uses;

/// How many sums in a row an index is followed through.
const MAX_TERMS: usize = 3;

pub(in crate::opt) fn run(module: &mut Module, changes: &mut Changes) {
    let mut found = Vec::new();
    for (id, survey) in surveys(module) {
        let headers = survey.shape.loops.headers.iter();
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
    let functions = analyze(module);
    for (id, survey, loops) in found {
        let Some(reached) = &functions[id] else {
            continue;
        };
        let mut limits = Arena::filled(None, module.functions[id].blocks.len());
        for &(header, limit) in &reached.findings.limits {
            limits[header] = Some(limit);
        }
        if edit(module, id, |function, module| {
            reduce(function, module, &survey, loops, &limits)
        }) {
            changes.mark(id);
        }
    }
}

/// How each value was used before the pass. A loop that changes gains uses only of values that it
/// used already, none of which another loop can then take for unused.
struct Uses {
    counts: Vec<u32>,
    /// The first instruction that adds to it or scales it.
    indexers: Arena<Value, Option<Inst>>,
}

impl Uses {
    fn new(function: &Function, survey: &Survey) -> Self {
        let order = &survey.shape.cfg.order;
        let mut indexers = Arena::filled(None, function.values.len());
        for &inst in order
            .iter()
            .flat_map(|&block| &function.blocks[block].insts)
        {
            let data = &function.insts[inst];
            if let Operation::Opcode(Opcode::Add | Opcode::Mul | Opcode::Shl) = data.operation {
                for &argument in &data.arguments {
                    indexers[argument].get_or_insert(inst);
                }
            }
        }
        Self {
            counts: count_uses(function, order),
            indexers,
        }
    }

    fn count(&self, value: Value) -> u32 {
        self.counts[value.0 as usize]
    }
}

fn reduce(
    function: &mut Function,
    module: &Module,
    survey: &Survey,
    loops: Vec<Counted>,
    limits: &Arena<Block, Option<Limit>>,
) -> bool {
    let uses = Uses::new(function, survey);
    let mut replacements = Replacements::default();
    let mut changed = false;
    // A later loop's entrance may be an earlier one's exit, so it is changed before it is split.
    for counted in loops.into_iter().rev() {
        if let Some(limit) = limits[counted.header] {
            changed |= copies::replace(function, module, survey, &counted, limit, &uses.counts)
                || drop_counter(function, survey, &counted, limit, &uses, &mut replacements);
        }
    }
    replacements.apply(function);
    changed
}

/// A value that is the counter times `scale`, plus `terms` from before the loop.
struct Index {
    value: Value,
    scale: U256,
    terms: Vec<Value>,
}

impl Index {
    /// Follows the value into its only user, if that gives an index too.
    fn extend(
        &mut self,
        function: &Function,
        survey: &Survey,
        counted: &Counted,
        uses: &Uses,
    ) -> Option<()> {
        let user = function.insts[uses.indexers[self.value]?].results[0];
        let (opcode, &[a, b]) = function.as_opcode(user)? else {
            return None;
        };
        let other = if a == self.value { b } else { a };
        if user == counted.variables[counted.counter].next
            || !survey.is_inside(function, counted.header, user)
            || survey.is_inside(function, counted.header, other)
        {
            return None;
        }
        match opcode {
            Opcode::Add if self.terms.len() < MAX_TERMS => self.terms.push(other),
            Opcode::Mul | Opcode::Shl
                if self.terms.is_empty() && (opcode == Opcode::Mul || b == self.value) =>
            {
                self.scale = word::fold(opcode, &[*function.as_constant(other)?, self.scale])?;
            }
            _ => return None,
        }
        self.value = user;
        Some(())
    }
}

/// Whether adding `step` again and again comes back to no word within `limit` turns.
fn never_repeats(step: &U256, limit: Limit) -> bool {
    step.trailing_zeros() as u32 + limit.width <= 256 && !step.is_zero()
}

fn drop_counter(
    function: &mut Function,
    survey: &Survey,
    counted: &Counted,
    limit: Limit,
    uses: &Uses,
    replacements: &mut Replacements,
) -> bool {
    let counter = counted.variables[counted.counter];
    let Definition::Result(increment) = function.values[counter.next] else {
        return false;
    };
    if !counted.counts_turns(function)
        || uses.count(counter.next) > 1
        || uses.count(counted.test) > 1
    {
        return false;
    }
    let mut index = Index {
        value: counter.value,
        scale: U256::ONE,
        terms: Vec::new(),
    };
    // The test and the increment are two of its uses.
    let is_index = uses.count(counter.value) > 2;
    if is_index {
        if uses.count(counter.value) > 3 || index.extend(function, survey, counted, uses).is_none()
        {
            return false;
        }
        while uses.count(index.value) == 1
            && index.extend(function, survey, counted, uses).is_some()
        {}
        if !never_repeats(&index.scale, limit) {
            return false;
        }
    }

    let before = block_on(function, counted.entrance);
    let restart = |function: &mut Function, start: Value, step: U256| {
        function.blocks[before].terminator.edges_mut()[0].arguments[counted.counter] = start;
        function.insts[increment].arguments[1] = function.constant(step);
    };
    let mut others = counted
        .variables
        .iter()
        .filter(|it| it.value != counter.value);
    let (runner, start, step) = if is_index {
        let mut start = counter.start;
        for &term in &index.terms {
            start = function.append(before, Opcode::Add, &[start, term]);
        }
        restart(function, start, index.scale);
        replacements.replace(index.value, counter.value);
        (counter.value, start, index.scale)
    } else if let Some((other, step)) = others.find_map(|it| {
        let is_used = uses.count(it.value) > 1;
        Some((
            it,
            it.step
                .filter(|step| is_used && never_repeats(step, limit))?,
        ))
    }) {
        (other.value, other.start, step)
    } else {
        restart(function, counted.limit, U256::MAX);
        set_test(function, counted.header, counter.value);
        return true;
    };
    let span = times(function, before, counted.limit, step);
    let end = function.append(before, Opcode::Add, &[start, span]);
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
        a_bare_counter_counts_down,
        "{simplify}{induction}{simplify}",
        "{
            let n := calldataload(0)
            for { let i } lt(i, n) { i := add(i, 1) } { log0(0, 0) }
        }"
    );
}

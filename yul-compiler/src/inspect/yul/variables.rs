//! Leaves SSA form: each block parameter becomes a variable that the edges into its block assign.
//!
//! A parameter and its argument share a variable wherever they are never needed at once, so that
//! the assignment vanishes:
//!
//! ```text
//! let next := add(i, 1)   i := next              i := add(i, 1)
//! ```
//!
//! A function's results count as the parameters of a block that every `leave` goes to.

use std::collections::BTreeMap;

use super::expressions::Code;
use super::live_ranges::{self, Ranges};
use super::spelling::Spelling;
use super::tree::{Expression, Statement, Variable};
use crate::analysis::count_uses;
use crate::ir::{Arena, Block, Cfg, Function, Terminator, Value};

pub(super) struct Variables<'a> {
    /// For each variable the name that it would like, or an empty one.
    pub hints: Vec<&'a str>,
    pub parameters: Vec<Variable>,
    pub results: Vec<Variable>,
}

/// One argument on one way out of a block.
struct Transfer {
    from: Block,
    /// An index into [`Code::copies`].
    way: usize,
    /// `None` for the function's end.
    to: Option<Block>,
    target: Variable,
    source: Value,
}

/// Sets of values that share a variable.
struct Classes {
    /// Each block's last point.
    ends: Arena<Block, usize>,
    leaders: Vec<Variable>,
    /// For leaders.
    ranges: Vec<Ranges>,
}

impl<'a> Variables<'a> {
    /// Renames the values in `blocks` to variables, and fills in the blocks' copies.
    pub fn assign(
        function: &Function,
        cfg: &Cfg,
        blocks: &mut Arena<Block, Code>,
        spelling: &Spelling<'a>,
    ) -> Self {
        let name = |value| spelling.name_of(function, value).unwrap_or_default();
        let mut variables = Self {
            hints: function.values.indices().map(name).collect(),
            parameters: (function.parameters().iter().map(|it| it.0 as usize)).collect(),
            results: Vec::new(),
        };
        for index in 0..function.result_count {
            let result = variables.add(spelling.result_name(function, index).unwrap_or_default());
            variables.results.push(result);
        }
        let mut transfers = transfers(function, cfg, &variables.results);
        let mut classes = Classes::new(function, blocks, &variables);
        // A loop's counter matters most, and then the values that the source held in one variable.
        transfers.sort_by_key(|it| {
            let is_back_edge = it.to.is_some_and(|to| cfg.is_back_edge(it.from, to));
            let hints = &variables.hints;
            (
                !is_back_edge,
                hints[it.target] != hints[it.source.0 as usize],
            )
        });
        for transfer in &transfers {
            if variables.should_share(transfer, function, cfg) {
                classes.try_join(transfer.target, transfer.source.0 as usize);
            }
        }
        variables.follow(&mut classes);

        let mut copies: BTreeMap<(Block, Option<usize>), Vec<_>> = BTreeMap::new();
        for transfer in &transfers {
            let target = classes.leader(transfer.target);
            let mut source = spelling.value(function, transfer.source);
            source.for_each_variable(&mut |it| *it = classes.leader(*it));
            if !matches!(source, Expression::Variable(same) if same == target) {
                let is_early = skips_body(transfer, function, cfg) && classes.try_claim(transfer);
                let way = (!is_early).then_some(transfer.way);
                (copies.entry((transfer.from, way)).or_default()).push((target, source));
            }
        }
        for &block in &cfg.order {
            let code = &mut blocks[block];
            let rename = &mut |variable: &mut Variable| *variable = classes.leader(*variable);
            (code.statements.iter_mut()).for_each(|it| it.for_each_variable(rename));
            (code.tested.iter_mut()).for_each(|it| it.for_each_variable(rename));
            let ways = function.blocks[block].terminator.edges().len().max(1);
            code.copies.resize_with(ways, Vec::new);
        }
        for ((block, way), parallel) in copies {
            let code = &mut blocks[block];
            let place = way.map_or(&mut code.statements, |way| &mut code.copies[way]);
            variables.write_in_turn(parallel, place);
        }
        variables
    }

    pub fn add(&mut self, hint: &'a str) -> Variable {
        self.hints.push(hint);
        self.hints.len() - 1
    }

    /// In `for { let i := start }` both names should stay.
    fn should_share(&self, transfer: &Transfer, function: &Function, cfg: &Cfg) -> bool {
        let (target, source) = (transfer.target, transfer.source.0 as usize);
        let enters_loop = (transfer.to)
            .is_some_and(|to| cfg.is_loop_header(to) && !cfg.is_back_edge(transfer.from, to));
        let names = [self.hints[target], self.hints[source]];
        let names_differ = names[0] != names[1] && !names.contains(&"");
        !(function.is_literal(transfer.source) || enters_loop && names_differ)
    }

    /// Lets each class's leader stand for it. It takes the name that the signature has for it, or
    /// else that of its latest member: a join comes after the values that flow into it.
    fn follow(&mut self, classes: &mut Classes) {
        let mut is_named = vec![false; self.hints.len()];
        let signature = self.parameters.iter().chain(&self.results).copied();
        for member in signature.chain((0..is_named.len()).rev()) {
            let leader = classes.leader(member);
            if !is_named[leader] && !self.hints[member].is_empty() {
                (is_named[leader], self.hints[leader]) = (true, self.hints[member]);
            }
        }
        for variable in self.parameters.iter_mut().chain(&mut self.results) {
            *variable = classes.leader(*variable);
        }
    }

    /// Orders assignments that happen at once, so that none overwrites what another has to read.
    fn write_in_turn(&mut self, parallel: Vec<(Variable, Expression)>, out: &mut Vec<Statement>) {
        let mut readers = BTreeMap::new();
        for (_, source) in &parallel {
            if let Expression::Variable(source) = source {
                *readers.entry(*source).or_default() += 1;
            }
        }
        let targets = parallel.iter().rev().map(|copy| copy.0);
        let mut free: Vec<Variable> = targets.filter(|it| !readers.contains_key(it)).collect();
        let mut waiting: BTreeMap<Variable, Expression> = parallel.into_iter().collect();
        let mut saved = None;
        while let Some((&first, _)) = waiting.first_key_value() {
            // When no target is free only cycles remain: save one member to open its cycle.
            let target = free.pop().unwrap_or_else(|| {
                let spare = self.add(self.hints[first]);
                out.push(Statement::Assign(vec![spare], Expression::Variable(first)));
                saved = Some((first, spare));
                first
            });
            let mut source = waiting.remove(&target).expect("a target is written once");
            source.for_each_variable(&mut |read| {
                let remaining: &mut usize = readers.get_mut(read).expect("counted above");
                *remaining -= 1;
                match saved {
                    Some((original, spare)) if original == *read => *read = spare,
                    _ if *remaining == 0 && waiting.contains_key(read) => free.push(*read),
                    _ => {}
                }
            });
            out.push(Statement::Assign(vec![target], source));
        }
    }
}

fn transfers(function: &Function, cfg: &Cfg, results: &[Variable]) -> Vec<Transfer> {
    let uses = count_uses(function);
    let mut transfers = Vec::new();
    for &from in &cfg.order {
        let mut add = |way, to, target, source| {
            transfers.push(Transfer {
                from,
                way,
                to,
                target,
                source,
            });
        };
        let terminator = &function.blocks[from].terminator;
        if let Terminator::Return(values) = terminator {
            for (&result, &value) in results.iter().zip(values) {
                add(0, None, result, value);
            }
        }
        for (way, edge) in terminator.edges().iter().enumerate() {
            let parameters = &function.blocks[edge.target].parameters;
            for (&parameter, &argument) in parameters.iter().zip(&edge.arguments) {
                if uses[parameter] > 0 {
                    add(way, Some(edge.target), parameter.0 as usize, argument);
                }
            }
        }
    }
    transfers
}

/// Whether the edge goes around the body of an `if` or past the cases of a `switch`. Its
/// assignments read better before that: `let x := 0  if c { x := 1 }` needs no second body.
fn skips_body(transfer: &Transfer, function: &Function, cfg: &Cfg) -> bool {
    let is_skip = match &function.blocks[transfer.from].terminator {
        Terminator::Branch(..) => !cfg.is_loop_header(transfer.from),
        Terminator::Switch { cases, .. } => transfer.way == cases.len(),
        _ => false,
    };
    let is_join = |to| cfg.predecessors(to).len() > 1 && !cfg.is_loop_header(to);
    is_skip && transfer.to.is_some_and(is_join)
}

impl Classes {
    fn new(
        function: &Function,
        blocks: &mut Arena<Block, Code>,
        variables: &Variables<'_>,
    ) -> Self {
        let count = variables.hints.len();
        let (mut ranges, ends) = live_ranges::find(function, blocks, count);
        // Results are declared beside the parameters, so none may be one of those or another result.
        for &result in &variables.results {
            ranges[result] = Ranges::new(0, 0);
        }
        Self {
            ends,
            leaders: (0..count).collect(),
            ranges,
        }
    }

    fn leader(&mut self, mut variable: Variable) -> Variable {
        while self.leaders[variable] != variable {
            self.leaders[variable] = self.leaders[self.leaders[variable]];
            variable = self.leaders[variable];
        }
        variable
    }

    fn try_join(&mut self, first: Variable, second: Variable) {
        let leaders = [self.leader(first), self.leader(second)];
        if leaders[0] == leaders[1] {
            return;
        }
        let mut classes = leaders.map(|leader| (leader, std::mem::take(&mut self.ranges[leader])));
        classes.sort_by_key(|(_, ranges)| ranges.len());
        let [(small, few), (large, mut many)] = classes;
        if many.overlaps(&few) {
            self.ranges[small] = few;
        } else {
            many.absorb(few);
            self.leaders[small] = large;
        }
        self.ranges[large] = many;
    }

    /// Reserves the target's variable from before the branch on, if it is free there.
    fn try_claim(&mut self, transfer: &Transfer) -> bool {
        let end = self.ends[transfer.from];
        let test_and_edges = Ranges::new(end - 1, end);
        let leader = self.leader(transfer.target);
        let ranges = &mut self.ranges[leader];
        let is_free = !ranges.overlaps(&test_and_edges);
        if is_free {
            ranges.absorb(test_and_edges);
        }
        is_free
    }
}

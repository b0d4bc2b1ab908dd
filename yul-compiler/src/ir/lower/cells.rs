//! Picks the variables that live in memory from the start, and not in SSA form.
//!
//! A loop around a `switch` of N cases, each of which assigns another of N variables, would pass N²
//! arguments, and the back end would move each. So many variables must be spilled anyway. Each gets a
//! [cell](crate::ir::Cell) of the spill area, which is loaded and stored where the source reads and assigns it.

use rustc_hash::FxHashSet;

use crate::EvmVersion;
use crate::evm::byte::REACH;
use crate::evm::deep::DEEP_REACH;
use crate::sema::tree::{
    Block, Callee, Code, ExpressionKind, FunctionId, Statement, StatementKind, VariableId,
};

/// By how many the variables must exceed the stack's reach.
const FEWEST_OUT_OF_REACH: usize = 16;
/// On average, each way through the construct leaves all but one in so many variables as they are.
const SPARSENESS: usize = 8;

pub(super) fn choose(code: &Code, fork: EvmVersion) -> FxHashSet<VariableId> {
    let fewest = FEWEST_OUT_OF_REACH
        + if fork.has_deep_stack() {
            DEEP_REACH
        } else {
            REACH
        };
    let mut cells = FxHashSet::default();
    if code.variables.len() < fewest {
        return cells;
    }
    let functions =
        (code.functions.iter().zip(0..)).map(|(it, id)| (&it.body, Some(FunctionId(id))));
    for (body, id) in functions.chain([(&code.body, None)]) {
        let mut assignments = 0;
        body.for_each_statement(&mut |statement| {
            if let StatementKind::Assign(targets, _) = &statement.kind {
                assignments += targets.len();
            }
        });
        if assignments < fewest {
            continue;
        }
        let mut chosen = Vec::new();
        body.for_each_statement(&mut |statement| {
            chosen.extend(sparse_variables(statement).filter(|it| it.len() >= fewest));
        });
        // All activations of a function would share its cells.
        if !chosen.is_empty() && !id.is_some_and(|id| is_recursive(code, id)) {
            cells.extend(chosen.into_iter().flatten());
        }
    }
    // Such an object may have no place for spills, and these variables may prove to need none.
    if !cells.is_empty() {
        code.for_each_expression(&mut |expression| {
            if let ExpressionKind::Call(Callee::Verbatim { .. }, _) = expression.kind {
                cells.clear();
            }
        });
    }
    cells
}

/// The outer variables that a loop or a `switch` assigns, if each way through it assigns few.
fn sparse_variables(statement: &Statement) -> Option<Vec<VariableId>> {
    let (bodies, mut ways): (Vec<&Block>, _) = match &statement.kind {
        StatementKind::For { post, body, .. } => (vec![post, body], 1),
        StatementKind::Switch { cases, default, .. } => {
            let bodies = cases.iter().map(|case| &case.body).chain(default);
            (bodies.collect(), cases.len())
        }
        _ => return None,
    };
    let (mut assigned, mut inner) = (Vec::new(), FxHashSet::default());
    for body in bodies {
        body.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Let(variables, _) => inner.extend(variables.iter().copied()),
            StatementKind::Assign(targets, _) => {
                assigned.extend(targets.iter().filter(|it| !inner.contains(it)));
            }
            StatementKind::If(..) => ways += 1,
            StatementKind::Switch { cases, .. } => ways += cases.len(),
            _ => {}
        });
    }
    let assignments = assigned.len();
    assigned.sort_unstable_by_key(|variable: &VariableId| variable.0);
    assigned.dedup();
    (assignments * SPARSENESS <= assigned.len() * ways).then_some(assigned)
}

fn is_recursive(code: &Code, id: FunctionId) -> bool {
    let (mut open, mut reached) = (vec![id], FxHashSet::default());
    while let Some(caller) = open.pop() {
        let body = &code.functions[caller.0 as usize].body;
        body.for_each_statement(&mut |statement| {
            statement.expression().into_iter().for_each(|expression| {
                expression.for_each(&mut |inner| {
                    if let ExpressionKind::Call(Callee::Function(callee), _) = inner.kind {
                        open.extend(reached.insert(callee).then_some(callee));
                    }
                });
            });
        });
    }
    reached.contains(&id)
}

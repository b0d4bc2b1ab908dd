//! Gives structured code the forms that people write.
//!
//! ```text
//! for { } 1 { } {                                for { } lt(i, n) { i := add(i, 1) } {
//!     if iszero(lt(i, n)) { break }                  sstore(i, 1)
//!     sstore(i, 1)  i := add(i, 1)  continue     }
//! }
//! ```

use super::tree::{Expression, For, Statement, Variable};

/// Also drops the assignments to `idle_flags`.
pub(super) fn run(
    mut body: Vec<Statement>,
    idle_flags: &[Variable],
    variable_count: usize,
) -> Vec<Statement> {
    let mut is_idle = vec![false; variable_count];
    for &flag in idle_flags {
        is_idle[flag] = true;
    }
    drop_last(&mut body, |last| matches!(last, Statement::Leave));
    sequence(&mut body, &is_idle);
    body
}

/// Drops the jumps to where control would fall anyway.
fn drop_last(body: &mut Vec<Statement>, is_needless: fn(&Statement) -> bool) {
    if body.pop_if(|last| is_needless(last)).is_none()
        && let Some(last @ (Statement::If(..) | Statement::Switch(..))) = body.last_mut()
    {
        for inner in last.bodies() {
            drop_last(inner, is_needless);
        }
    }
}

fn sequence(body: &mut Vec<Statement>, is_idle: &[bool]) {
    for mut statement in std::mem::take(body) {
        if let Statement::For(repeat) = &mut statement {
            drop_last(&mut repeat.body, |last| matches!(last, Statement::Continue));
        }
        for inner in statement.bodies() {
            sequence(inner, is_idle);
        }
        body.extend(match statement {
            Statement::Assign(targets, _) if targets.iter().any(|&it| is_idle[it]) => None,
            Statement::If(condition, then, otherwise) => choice(condition, then, otherwise),
            Statement::Switch(value, cases, default) if cases.is_empty() => {
                body.push(Statement::discarding(value));
                body.extend(default);
                continue;
            }
            Statement::For(mut repeat) => {
                heading(&mut repeat);
                Some(Statement::For(repeat))
            }
            other => Some(other),
        });
    }
}

fn choice(value: Expression, then: Vec<Statement>, otherwise: Vec<Statement>) -> Option<Statement> {
    match (then.is_empty(), otherwise.is_empty(), value) {
        (true, true, call @ Expression::Call(..)) => Some(Statement::discarding(call)),
        (true, true, _) => None,
        (true, false, value) => Some(Statement::If(value.negated(), otherwise, then)),
        (false, _, value) => Some(Statement::If(value, then, otherwise)),
    }
}

/// Moves a first test and a last step of a counter into the loop's heading.
fn heading(repeat: &mut For) {
    let is_test = matches!(
        repeat.body.first(),
        Some(Statement::If(_, then, otherwise))
            if matches!(then[..], [Statement::Break]) && otherwise.is_empty()
    );
    if !is_test {
        return;
    }
    if let Statement::If(condition, ..) = repeat.body.remove(0) {
        repeat.condition = condition.negated();
    }
    // A `continue` would now run the step, where before it went around it.
    if repeat.post.is_empty() && !continues(&mut repeat.body) {
        repeat.post.extend(repeat.body.pop_if(is_step));
    }
}

fn continues(body: &mut [Statement]) -> bool {
    body.iter_mut().any(|statement| match statement {
        Statement::Continue => true,
        Statement::For(_) => false,
        other => other.bodies().into_iter().any(|inner| continues(inner)),
    })
}

/// Whether it computes one variable from that variable alone.
fn is_step(statement: &mut Statement) -> bool {
    let mut mentioned = Vec::new();
    statement.for_each_variable(&mut |&mut variable| mentioned.push(variable));
    matches!(statement, Statement::Assign(targets, _) if targets.len() == 1)
        && matches!(mentioned[..], [read, written] if read == written)
}

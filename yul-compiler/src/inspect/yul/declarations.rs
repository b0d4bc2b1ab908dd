//! Declares each variable as late as possible, in the innermost body that holds all its mentions.
//!
//! A value that passes from one round of a loop to the next is also assigned before the loop, so
//! its variable is declared outside. A flag is declared within the round that uses it, and so
//! starts each round as zero.

use super::tree::{Statement, Variable};
use super::variables::Variables;

/// Statements are numbered in the order of a walk, from 1.
struct Placer {
    /// For each variable, the last statement that mentions it.
    last_mention: Vec<usize>,
    /// For each body, in the order of the walk, its last statement at any depth.
    ends: Vec<usize>,
    is_declared: Vec<bool>,
    /// The bodies around the walk: the end of each, and what to declare before its statement.
    open: Vec<(usize, Vec<Variable>)>,
    statements: usize,
    bodies: usize,
}

pub(super) fn place(mut body: Vec<Statement>, variables: &Variables<'_>) -> Vec<Statement> {
    let count = variables.hints.len();
    let mut placer = Placer {
        last_mention: vec![0; count],
        ends: Vec::new(),
        is_declared: vec![false; count],
        open: Vec::new(),
        statements: 0,
        bodies: 0,
    };
    for &variable in variables.parameters.iter().chain(&variables.results) {
        placer.is_declared[variable] = true;
    }
    placer.survey(&mut body);
    placer.statements = 0;
    placer.declare(&mut body);
    body
}

impl Placer {
    fn survey(&mut self, body: &mut [Statement]) {
        let index = self.ends.len();
        self.ends.push(0);
        for statement in body {
            self.statements += 1;
            statement.for_each_variable(&mut |&mut it| self.last_mention[it] = self.statements);
            for inner in statement.bodies() {
                self.survey(inner);
            }
        }
        self.ends[index] = self.statements;
    }

    fn declare(&mut self, body: &mut Vec<Statement>) {
        let level = self.open.len();
        self.open.push((self.ends[self.bodies], Vec::new()));
        self.bodies += 1;
        for mut statement in std::mem::take(body) {
            self.statements += 1;
            statement.for_each_variable(&mut |&mut variable| {
                if !std::mem::replace(&mut self.is_declared[variable], true) {
                    let last = self.last_mention[variable];
                    let holding = self.open.partition_point(|&(end, _)| end >= last);
                    self.open[holding - 1].1.push(variable);
                }
            });
            for inner in statement.bodies() {
                self.declare(inner);
            }
            let fresh = std::mem::take(&mut self.open[level].1);
            match statement {
                Statement::Assign(targets, value) if !fresh.is_empty() && targets == fresh => {
                    body.push(Statement::Let(targets, Some(value)));
                    continue;
                }
                Statement::For(ref mut repeat) if fresh.is_empty() => {
                    repeat.init.extend(body.pop_if(|it| self.ends_here(it)));
                }
                _ if fresh.is_empty() => {}
                _ => body.push(Statement::Let(fresh, None)),
            }
            body.push(statement);
        }
        self.open.pop();
    }

    /// Whether it declares a variable that nothing mentions after the statements walked so far.
    fn ends_here(&self, statement: &Statement) -> bool {
        matches!(statement, Statement::Let(declared, _)
            if matches!(declared[..], [only] if self.last_mention[only] <= self.statements))
    }
}

//! Turns the loads and stores of cells into a variable's reads and assignments. Until the body is
//! tidy they are calls, which keeps them in their order. Only one function's code uses a cell.

use std::collections::BTreeMap;

use super::tree::{Expression, Statement, Variable};
use super::variables::Variables;
use crate::ir::Cell;

/// No Yul name starts so.
const MARK: &str = "#";

pub(super) fn name(cell: Cell) -> String {
    format!("{MARK}{}", cell.0)
}

pub(super) fn declare(body: &mut [Statement], variables: &mut Variables<'_>) {
    let mut known = BTreeMap::new();
    statements(body, &mut |name| {
        *(known.entry(name.to_owned())).or_insert_with(|| variables.add("cell"))
    });
}

fn statements(body: &mut [Statement], variable: &mut dyn FnMut(&str) -> Variable) {
    for statement in body {
        if let Statement::Assign(_, Expression::Call(name, arguments)) = statement
            && name.starts_with(MARK)
            && let Some(value) = arguments.pop()
        {
            *statement = Statement::Assign(vec![variable(name)], value);
        }
        match statement {
            Statement::Let(_, Some(value))
            | Statement::Assign(_, value)
            | Statement::If(value, ..)
            | Statement::Switch(value, ..) => loads(value, variable),
            Statement::For(repeat) => {
                loads(&mut repeat.condition, variable);
                statements(&mut repeat.init, variable);
            }
            _ => {}
        }
        for inner in statement.bodies() {
            statements(inner, variable);
        }
    }
}

fn loads(expression: &mut Expression, variable: &mut dyn FnMut(&str) -> Variable) {
    match expression {
        Expression::Call(name, _) if name.starts_with(MARK) => {
            *expression = Expression::Variable(variable(name));
        }
        Expression::Call(_, arguments) => arguments.iter_mut().for_each(|it| loads(it, variable)),
        Expression::Fixed(_) | Expression::Variable(_) => {}
    }
}

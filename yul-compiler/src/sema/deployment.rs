//! Tells which sub-object an object deploys. It reads the checked tree, so that the answer does not
//! depend on the optimizer.

use super::tree::{Callee, Child, Code, ExpressionKind, Object, Symbol};
use crate::evm::Opcode;

impl Object {
    /// The index of the child whose name ends in `_deployed`, or else whose size `return` is given,
    /// or else of the only one that is copied by code that creates no contracts.
    pub fn deployed_child(&self) -> Option<usize> {
        let is_object = |index: &usize| matches!(self.children[*index], Child::Object(_));
        (0..self.children.len()).find(is_object)?;
        let named = self.children.iter().position(is_named_deployed);
        let returned = || {
            returned_sizes(&self.code)
                .into_iter()
                .filter(is_object)
                .min()
        };
        named.or_else(returned).or_else(|| {
            let mut copied = Vec::new();
            self.code.for_each_expression(&mut |expression| {
                if let ExpressionKind::Symbol(Symbol::DataOffset(path)) = &expression.kind
                    && let [child] = path[..]
                    && is_object(&child)
                {
                    copied.push(child);
                }
            });
            copied.dedup();
            (copied.len() == 1 && !uses(&self.code, &[Opcode::Create, Opcode::Create2]))
                .then(|| copied[0])
        })
    }

    /// The object that it deploys, or else itself.
    pub fn runtime_object(&self) -> &Self {
        match self.deployed_child().map(|index| &self.children[index]) {
            Some(Child::Object(deployed)) => deployed,
            _ => self,
        }
    }

    /// Whether an object with a [deployed child](Self::deployed_child) is a constructor. Run-time
    /// code may copy a sub-object too, to hash it or to hand it out, but only run-time code has
    /// call data to read.
    pub fn runs_once(&self) -> bool {
        self.children.iter().any(is_named_deployed) || !uses(&self.code, &[Opcode::CallDataLoad])
    }
}

fn is_named_deployed(child: &Child) -> bool {
    matches!(child, Child::Object(child) if child.name.ends_with("_deployed"))
}

fn uses(code: &Code, opcodes: &[Opcode]) -> bool {
    let mut found = false;
    code.for_each_expression(&mut |expression| {
        found |= expression
            .as_opcode()
            .is_some_and(|(opcode, _)| opcodes.contains(&opcode));
    });
    found
}

/// The children whose `datasize` can reach the length of a `return`, through variables and sums.
fn returned_sizes(code: &Code) -> Vec<usize> {
    let mut lengths = Vec::new();
    code.for_each_expression(&mut |expression| {
        if let Some((Opcode::Return, [_, length])) = expression.as_opcode() {
            lengths.push(length);
        }
    });
    let mut definitions = code.definitions();
    let mut found = Vec::new();
    while let Some(expression) = lengths.pop() {
        match &expression.kind {
            // `append` empties the list, so each variable is followed once.
            ExpressionKind::Variable(variable) => {
                lengths.append(&mut definitions[variable.0 as usize])
            }
            ExpressionKind::Call(Callee::Function(id), _) => {
                for result in &code.functions[id.0 as usize].results {
                    lengths.append(&mut definitions[result.0 as usize]);
                }
            }
            ExpressionKind::Call(Callee::Opcode(Opcode::Add), terms) => lengths.extend(terms),
            ExpressionKind::Symbol(Symbol::DataSize(path)) if path.len() == 1 => {
                found.push(path[0])
            }
            _ => {}
        }
    }
    found
}

//! Tells which sub-object an object deploys, and warns of code that is too large to deploy.

use crate::evm::Opcode;
use crate::sema::tree::{
    Block, Callee, Child, Code, Expression, ExpressionKind, Object, StatementKind, Symbol,
    VariableId,
};
use crate::{Diagnostic, EvmVersion};

/// EIP-170's limit on a contract's code.
const CODE_LIMIT: usize = 24_576;
/// EIP-3860's limit on a constructor.
const INIT_CODE_LIMIT: usize = 2 * CODE_LIMIT;

/// The index of the child whose name ends in `_deployed`, or else whose size `return` is given, or
/// else of the only one that is copied by code that creates no contracts.
///
/// It reads the source's tree, so that the answer does not depend on the optimizer.
pub(crate) fn deployed_child(object: &Object) -> Option<usize> {
    let is_object = |index: &usize| matches!(object.children[*index], Child::Object(_));
    if !object
        .children
        .iter()
        .any(|child| matches!(child, Child::Object(_)))
    {
        return None;
    }
    object
        .children
        .iter()
        .position(is_named_deployed)
        .or_else(|| {
            let mut survey: Survey<'_> = Survey::new(&object.code);
            let returned: Option<usize> =
                survey.returned_sizes().into_iter().filter(is_object).min();
            survey.copied.retain(is_object);
            let is_alone: bool = survey.copied.windows(2).all(|pair| pair[0] == pair[1]);
            returned.or(survey
                .copied
                .first()
                .copied()
                .filter(|_| is_alone && !survey.creates))
        })
}

fn is_named_deployed(child: &Child) -> bool {
    matches!(child, Child::Object(child) if child.name.ends_with("_deployed"))
}

/// Whether an object with a [`deployed_child`] is a constructor. Run-time code may copy a
/// sub-object too, to hash it or to hand it out, but only run-time code has call data to read.
pub(super) fn runs_once(object: &Object) -> bool {
    object.children.iter().any(is_named_deployed) || !Survey::new(&object.code).reads_call_data
}

/// How values flow through an object's code, without regard to the order of statements.
struct Survey<'a> {
    code: &'a Code,
    /// The expressions that each variable may get its value from.
    sources: Vec<Vec<&'a Expression>>,
    /// The second argument of each `return`.
    lengths: Vec<&'a Expression>,
    /// The children whose `dataoffset` is taken.
    copied: Vec<usize>,
    creates: bool,
    reads_call_data: bool,
}

impl<'a> Survey<'a> {
    fn new(code: &'a Code) -> Self {
        let mut survey = Self {
            code,
            sources: vec![Vec::new(); code.variables.len()],
            lengths: Vec::new(),
            copied: Vec::new(),
            creates: false,
            reads_call_data: false,
        };
        survey.block(&code.body);
        code.functions
            .iter()
            .for_each(|function| survey.block(&function.body));
        survey
    }

    fn block(&mut self, block: &'a Block) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Block(inner) => self.block(inner),
                StatementKind::Let(variables, Some(value))
                | StatementKind::Assign(variables, value) => {
                    variables
                        .iter()
                        .for_each(|variable| self.sources[variable.0 as usize].push(value));
                    self.expression(value);
                }
                StatementKind::Expression(expression) => self.expression(expression),
                StatementKind::If(condition, body) => {
                    self.expression(condition);
                    self.block(body);
                }
                StatementKind::Switch {
                    value,
                    cases,
                    default,
                } => {
                    self.expression(value);
                    cases
                        .iter()
                        .map(|case| &case.body)
                        .chain(default)
                        .for_each(|body| self.block(body));
                }
                StatementKind::For {
                    init,
                    condition,
                    post,
                    body,
                } => {
                    self.expression(condition);
                    [init, post, body]
                        .into_iter()
                        .for_each(|part| self.block(part));
                }
                StatementKind::Let(_, None)
                | StatementKind::Break
                | StatementKind::Continue
                | StatementKind::Leave => {}
            }
        }
    }

    fn expression(&mut self, expression: &'a Expression) {
        match &expression.kind {
            ExpressionKind::Symbol(Symbol::DataOffset(path)) if path.len() == 1 => {
                self.copied.push(path[0])
            }
            ExpressionKind::Call(callee, arguments) => {
                match callee {
                    Callee::Opcode(Opcode::Return) => self.lengths.push(&arguments[1]),
                    Callee::Opcode(Opcode::Create | Opcode::Create2) => self.creates = true,
                    Callee::Opcode(Opcode::CallDataLoad) => self.reads_call_data = true,
                    Callee::Function(id) => {
                        for (parameter, argument) in self.code.functions[id.0 as usize]
                            .parameters
                            .iter()
                            .zip(arguments)
                        {
                            self.sources[parameter.0 as usize].push(argument);
                        }
                    }
                    _ => {}
                }
                arguments
                    .iter()
                    .for_each(|argument| self.expression(argument));
            }
            _ => {}
        }
    }

    /// The children whose `datasize` can reach the length of a `return`, through sums.
    fn returned_sizes(&mut self) -> Vec<usize> {
        let mut found: Vec<usize> = Vec::new();
        while let Some(expression) = self.lengths.pop() {
            let variables: &[VariableId] = match &expression.kind {
                ExpressionKind::Variable(variable) => std::slice::from_ref(variable),
                ExpressionKind::Call(Callee::Function(id), _) => {
                    &self.code.functions[id.0 as usize].results
                }
                ExpressionKind::Call(Callee::Opcode(Opcode::Add), arguments) => {
                    self.lengths.extend(arguments);
                    &[]
                }
                ExpressionKind::Symbol(Symbol::DataSize(path)) if path.len() == 1 => {
                    found.push(path[0]);
                    &[]
                }
                _ => &[],
            };
            for variable in variables {
                self.lengths.append(&mut self.sources[variable.0 as usize]);
            }
        }
        found
    }
}

/// The warning for a contract's code of `size` bytes, if it needs one.
pub(super) fn code_size_warning(
    object: &Object,
    size: usize,
    fork: EvmVersion,
) -> Option<Diagnostic> {
    (size > CODE_LIMIT && fork >= EvmVersion::SpuriousDragon).then(|| {
        let message: String =
            format!("the run-time code takes {size} bytes, and EIP-170 allows {CODE_LIMIT}");
        Diagnostic::warning("code_size", object.name_span, message)
            .with_help("optimize for fewer runs, or move code into another contract")
    })
}

/// The warning for a constructor of `size` bytes, if it needs one.
pub(super) fn init_code_size_warning(
    object: &Object,
    size: usize,
    fork: EvmVersion,
) -> Option<Diagnostic> {
    (size > INIT_CODE_LIMIT && fork >= EvmVersion::Shanghai).then(|| {
        let message: String =
            format!("the creation code takes {size} bytes, and EIP-3860 allows {INIT_CODE_LIMIT}");
        Diagnostic::warning("init_code_size", object.name_span, message)
            .with_help("optimize for fewer runs, or move code and data into another contract")
    })
}

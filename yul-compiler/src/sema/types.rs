//! Typed Yul, the dialect of `solc --yul` up to 0.8.26: its builtins and its type rules.
//!
//! The checked tree has no types. A `bool` is the word 0 or 1, and the logical `not` is `iszero`.

use rustc_hash::FxHashMap;

use super::builtin::{Builtin, Meaning};
use super::checker::Checker;
use super::scope::Binding;
use crate::diagnostic::Errors;
use crate::evm::Opcode;
use crate::syntax::tree::{Call, Expression, Literal, LiteralKind, Type};
use crate::{Diagnostic, Span};

/// A builtin that plain Yul lacks, or spells otherwise.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TypedBuiltin {
    Opcode(Opcode),
    BoolToU256,
    U256ToBool,
}

impl TypedBuiltin {
    pub(super) fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "bitand" => Self::Opcode(Opcode::And),
            "bitnot" => Self::Opcode(Opcode::Not),
            "bitor" => Self::Opcode(Opcode::Or),
            "bitxor" => Self::Opcode(Opcode::Xor),
            "popbool" => Self::Opcode(Opcode::Pop),
            "bool_to_u256" => Self::BoolToU256,
            "u256_to_bool" => Self::U256ToBool,
            _ => return None,
        })
    }
}

/// What the checker learns of a source's types.
#[derive(Default)]
pub(super) struct Typing {
    /// Whether the source is read as typed Yul. If not, no type is checked.
    pub is_typed: bool,
    /// Kept apart from other errors, since the source may yet be read as plain Yul.
    pub errors: Errors,
    /// Each call of a typed builtin, and each logical `not`, by the span of its name.
    pub calls: FxHashMap<Span, TypedBuiltin>,
    /// The first call that only typed Yul allows.
    pub first_builtin: Option<Span>,
}

impl Builtin {
    /// The type of all its arguments, and of all its results.
    pub fn types(self) -> (Type, Type) {
        use Opcode::{And, Eq, Gt, IsZero, Lt, Not, Or, Pop, SGt, SLt, Xor};
        match self {
            Self::Opcode(Not | And | Or | Xor) => (Type::Bool, Type::Bool),
            Self::Opcode(Lt | Gt | SLt | SGt | Eq | IsZero)
            | Self::Typed(TypedBuiltin::U256ToBool) => (Type::U256, Type::Bool),
            Self::Typed(TypedBuiltin::Opcode(Pop) | TypedBuiltin::BoolToU256) => {
                (Type::Bool, Type::U256)
            }
            _ => (Type::U256, Type::U256),
        }
    }
}

impl Checker<'_> {
    /// The type that a declaration or an annotation gives to the expression's value at `index`.
    fn declared_type(&self, expression: &Expression, index: usize) -> Option<Type> {
        let name = match expression {
            Expression::Literal(literal) => return literal.annotation,
            Expression::Name(name) => name,
            Expression::Call(call) => &call.callee,
            Expression::Constant(..) | Expression::Helper(_) | Expression::Invalid(..) => {
                return None;
            }
        };
        match self.scopes.bindings[name.id.0 as usize] {
            Binding::Variable(variable) => Some(self.code.variable_types[variable.0 as usize]),
            Binding::Function(signature) => {
                let types = &self.code.function_types[signature.id.0 as usize];
                types.get(signature.parameters as usize + index).copied()
            }
            _ => None,
        }
    }

    /// The type of the expression's value at `index`, unless an error has left it unknown.
    pub(super) fn type_of(&self, expression: &Expression, index: usize) -> Option<Type> {
        self.declared_type(expression, index)
            .or_else(|| match expression {
                Expression::Literal(literal) => literal_type(literal),
                Expression::Constant(..) => Some(Type::U256),
                Expression::Call(call) => match self.meanings[call.callee.id.0 as usize] {
                    Meaning::Builtin(builtin) if index < builtin.arity().1 => {
                        Some(builtin.types().1)
                    }
                    _ => None,
                },
                Expression::Name(_) | Expression::Helper(_) | Expression::Invalid(..) => None,
            })
    }

    /// In typed Yul, reports it unless the expression's value at `index` has the type `wanted`.
    pub(super) fn expect_type(&mut self, expression: &Expression, index: usize, wanted: Type) {
        if self.typing.is_typed
            && self
                .type_of(expression, index)
                .is_some_and(|found| found != wanted)
        {
            let help = match wanted {
                Type::Bool => {
                    "compare it, as in `not(eq(x, 0))`, or declare it `:bool`; on a `u256` use `bitnot`, `bitand`, `bitor` and `bitxor`"
                }
                Type::U256 => {
                    "convert it with `bool_to_u256`, drop it with `popbool`, or declare what takes it `:bool`"
                }
            };
            let message = format!("a `{}` is needed here", wanted.name());
            self.type_error(expression.span(), message, help);
        }
    }

    /// In typed Yul, reports it unless the literal has the type of the `switch`.
    pub(super) fn expect_case_type(&mut self, literal: &Literal, switched: Option<Type>) {
        if let (true, Some(wanted), Some(found)) =
            (self.typing.is_typed, switched, literal_type(literal))
            && found != wanted
        {
            let message = format!("this `switch` is on a `{}`", wanted.name());
            self.type_error(
                literal.span,
                message,
                "`true` and `false` are `bool`, and numbers are `u256`",
            );
        }
    }

    pub(super) fn check_annotation(&mut self, literal: &Literal) {
        if let (true, LiteralKind::Bool(_), Some(Type::U256)) =
            (self.typing.is_typed, &literal.kind, literal.annotation)
        {
            self.type_error(literal.span, "this literal is not a `u256`", "write 0 or 1");
        }
    }

    /// Checks the types of a builtin's arguments, and gives the builtin that the call stands for.
    pub(super) fn resolve_types(&mut self, call: &Call, builtin: Builtin) -> Builtin {
        let (is_typed, span) = (self.typing.is_typed, call.callee.span);
        if is_typed && matches!(builtin, Builtin::Opcode(Opcode::IsZero)) {
            self.type_error(
                span,
                "typed Yul has no `iszero`",
                "write `not(b)` for a `bool`, and `eq(x, 0)` for a `u256`",
            );
        } else if is_typed {
            for argument in &call.arguments {
                self.expect_type(argument, 0, builtin.types().0);
            }
        }
        let typed = match builtin {
            Builtin::Typed(typed) => {
                self.typing.first_builtin.get_or_insert(span);
                typed
            }
            // A `:bool` says what its author meant by `not`, even if other types do not check.
            Builtin::Opcode(Opcode::Not)
                if is_typed || self.declared_type(&call.arguments[0], 0) == Some(Type::Bool) =>
            {
                TypedBuiltin::Opcode(Opcode::IsZero)
            }
            _ => return builtin,
        };
        self.typing.calls.insert(span, typed);
        Builtin::Typed(typed)
    }

    fn type_error(&mut self, span: Span, message: impl Into<String>, help: &str) {
        if self.is_well_nested {
            let error = Diagnostic::error("type_mismatch", span, message).with_help(help);
            self.typing.errors.push(error);
        }
    }
}

/// The error for a program with a `:bool` or a typed builtin, and an import or a helper at `span`.
pub(super) fn typed_and_composed(span: Span) -> Diagnostic {
    let message = "typed Yul cannot be combined with imports or helpers";
    Diagnostic::error("typed_composition", span, message).with_help(
        "remove each `:bool`, write `iszero` for a logical `not`, and `and` for `bitand` and so on",
    )
}

fn literal_type(literal: &Literal) -> Option<Type> {
    literal.annotation.or(match literal.kind {
        LiteralKind::Bool(_) => Some(Type::Bool),
        LiteralKind::Invalid => None,
        _ => Some(Type::U256),
    })
}

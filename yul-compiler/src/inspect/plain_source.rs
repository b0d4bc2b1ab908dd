//! The source in the form that solc reads: an object, with each hash extension replaced by its
//! value, and typed Yul written as plain Yul. Layout and comments stay, so `@src` keeps its meaning.

use crate::Span;
use crate::sema::{Checked, TypedBuiltin};
use crate::syntax::tree::{Block, Call, Child, Expression, Literal, LiteralKind, Name};
use crate::syntax::tree::{Object, StatementKind};

/// Copies the source, visiting the places to change in ascending order.
struct Copier<'a> {
    source: &'a str,
    checked: &'a Checked,
    /// Whether the code that is being copied calls `u256_to_bool`.
    converts_to_bool: bool,
    /// How much of the source is dealt with.
    done: usize,
    text: String,
}

pub(super) fn print(source: &str, checked: &Checked) -> String {
    let mut copier = Copier {
        source,
        checked,
        converts_to_bool: false,
        done: source.len() - source.trim_start_matches('\u{feff}').len(),
        text: String::with_capacity(source.len()),
    };
    copier.object(&checked.syntax);
    copier.copy_to(source.len() as u32);
    copier.text.trim_end().to_owned() + "\n"
}

impl Copier<'_> {
    fn copy_to(&mut self, offset: u32) {
        self.text += &self.source[self.done..offset as usize];
        self.done = offset as usize;
    }

    fn object(&mut self, object: &Object) {
        if object.name.is_none() {
            self.copy_to(object.code.span.start);
            self.text += "object \"object\" { code ";
            self.code(&object.code);
            self.copy_to(object.code.span.end);
            self.text += " }";
            return;
        }
        self.code(&object.code);
        for child in &object.children {
            match child {
                Child::Object(object) => self.object(object),
                Child::Data { value, .. } => self.literal(value),
                Child::Import(_) => unreachable!("such a program is printed from its tree"),
            }
        }
    }

    /// Copies an object's code, and defines `u256_to_bool` at its end if it is needed.
    fn code(&mut self, code: &Block) {
        self.block(code);
        if std::mem::take(&mut self.converts_to_bool) {
            // Yul allows no shadowing, so the variables' names must be new to the source.
            let underscores = self
                .source
                .split(|character| character != '_')
                .map(str::len)
                .max();
            let [word, flag] =
                ["word", "flag"].map(|name| "_".repeat(underscores.unwrap_or(0) + 1) + name);
            self.copy_to(code.span.end - 1);
            self.text += &format!(
                " function u256_to_bool({word}) -> {flag} {{ if gt({word}, 1) {{ invalid() }} {flag} := {word} }} "
            );
        }
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            self.statement(&statement.kind);
        }
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Block(body) => self.block(body),
            StatementKind::Function(function) => {
                self.names(&function.parameters);
                self.names(&function.results);
                self.block(&function.body);
            }
            StatementKind::Let(names, value) => {
                self.names(names);
                value.iter().for_each(|value| self.expression(value));
            }
            StatementKind::Assign(_, value) | StatementKind::Expression(value) => {
                self.expression(value);
            }
            StatementKind::If(condition, body) => {
                self.expression(condition);
                self.block(body);
            }
            StatementKind::Switch(value, cases) => {
                self.expression(value);
                for case in cases {
                    case.value.iter().for_each(|value| self.literal(value));
                    self.block(&case.body);
                }
            }
            StatementKind::For(repeat) => {
                self.block(&repeat.init);
                self.expression(&repeat.condition);
                self.block(&repeat.post);
                self.block(&repeat.body);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Leave => {}
            StatementKind::Import(_) | StatementKind::Constant(_) => {
                unreachable!("such a program is printed from its tree")
            }
        }
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Literal(literal) => self.literal(literal),
            Expression::Call(call) => self.call(call),
            _ => {}
        }
    }

    fn call(&mut self, call: &Call) {
        match self.checked.typed_calls.get(&call.callee.span) {
            Some(TypedBuiltin::Opcode(opcode)) => {
                self.replace(call.callee.span, opcode.facts().name)
            }
            Some(TypedBuiltin::BoolToU256) => {
                let (span, argument) = (call.span, &call.arguments[0]);
                self.replace(
                    Span {
                        end: argument.span().start,
                        ..span
                    },
                    "",
                );
                self.expression(argument);
                return self.replace(
                    Span {
                        start: span.end - 1,
                        ..span
                    },
                    "",
                );
            }
            Some(TypedBuiltin::U256ToBool) => self.converts_to_bool = true,
            None => {}
        }
        call.arguments.iter().for_each(|it| self.expression(it));
    }

    fn replace(&mut self, span: Span, text: &str) {
        self.copy_to(span.start);
        self.text += text;
        self.done = span.end as usize;
        // A name may stand right after a parenthesis, but not right after a name or a number.
        if self.text.ends_with(is_name_character)
            && self.source[self.done..].starts_with(is_name_character)
        {
            self.text.push(' ');
        }
    }

    fn literal(&mut self, literal: &Literal) {
        if let LiteralKind::Hash(value) = literal.kind {
            self.replace(literal.span, &format!("{value:#x}"));
        }
        self.drop_annotation(literal.span);
    }

    fn names(&mut self, names: &[Name]) {
        for name in names {
            self.drop_annotation(name.span);
        }
    }

    fn drop_annotation(&mut self, annotated: Span) {
        let rest = next_token(&self.source[annotated.end as usize..]);
        if let Some(rest) = rest.strip_prefix(':').filter(|it| !it.starts_with('=')) {
            self.copy_to(annotated.end);
            let rest = next_token(rest).trim_start_matches(is_name_character);
            self.done = self.source.len() - rest.len();
        }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$')
}

/// `text` without the white space and comments that it starts with.
fn next_token(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let after = match text.split_at_checked(2) {
            Some(("//", comment)) => comment.split_once(['\n', '\r']),
            Some(("/*", comment)) => comment.split_once("*/"),
            _ => return text,
        };
        text = after.map_or("", |(_, rest)| rest);
    }
}

//! The source in the form that solc reads: an object, with each hash extension replaced by its
//! value and without type annotations. Layout and comments stay, so `@src` keeps its meaning.

use crate::Span;
use crate::syntax::tree::{Block, Child, Expression, Literal, LiteralKind, Name};
use crate::syntax::tree::{Object, StatementKind};

/// Copies the source, visiting the places to change in ascending order.
struct Copier<'a> {
    source: &'a str,
    /// How much of the source is dealt with.
    done: usize,
    text: String,
}

pub(super) fn print(source: &str, root: &Object) -> String {
    let mut copier = Copier {
        source,
        done: source.len() - source.trim_start_matches('\u{feff}').len(),
        text: String::with_capacity(source.len()),
    };
    copier.object(root);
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
            self.block(&object.code);
            self.copy_to(object.code.span.end);
            self.text += " }";
            return;
        }
        self.block(&object.code);
        for child in &object.children {
            match child {
                Child::Object(object) => self.object(object),
                Child::Data { value, .. } => self.literal(value),
            }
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
        }
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Literal(literal) => self.literal(literal),
            Expression::Call(call) => call.arguments.iter().for_each(|it| self.expression(it)),
            _ => {}
        }
    }

    fn literal(&mut self, literal: &Literal) {
        if let LiteralKind::Hash(value) = literal.kind {
            self.copy_to(literal.span.start);
            // A name may stand right after its parenthesis, but not right after a number.
            self.text += &format!("{value:#x}");
            self.done = literal.span.end as usize;
            if self.source[self.done..].starts_with(is_name_character) {
                self.text.push(' ');
            }
        }
        self.drop_annotation(literal.span);
    }

    fn names(&mut self, names: &[Name]) {
        for name in names {
            self.drop_annotation(name.span);
        }
    }

    fn drop_annotation(&mut self, annotated: Span) {
        let rest: &str = next_token(&self.source[annotated.end as usize..]);
        if let Some(rest) = rest.strip_prefix(':').filter(|it| !it.starts_with('=')) {
            self.copy_to(annotated.end);
            let rest: &str = next_token(rest).trim_start_matches(is_name_character);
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
        let after: Option<(&str, &str)> = match text.split_at_checked(2) {
            Some(("//", comment)) => comment.split_once(['\n', '\r']),
            Some(("/*", comment)) => comment.split_once("*/"),
            _ => return text,
        };
        text = after.map_or("", |(_, rest)| rest);
    }
}

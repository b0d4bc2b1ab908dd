//! The syntax tree as solc's compact JSON.

use std::fmt::Write;

use super::hex;
use super::locations::Locations;
use crate::Span;
use crate::diagnostic::readable_name;
use crate::sema::Checked;
use crate::syntax::name_from_bytes;
use crate::syntax::tree::{Block, Case, Child, Expression, Literal, LiteralKind, Name};
use crate::syntax::tree::{Object, Statement, StatementKind, Type};

struct Writer<'a> {
    source: &'a str,
    /// See [`Checked::names`].
    names: &'a [(String, bool)],
    locations: &'a Locations<'a>,
    text: String,
}

pub(super) fn print(source: &str, checked: &Checked, locations: &Locations<'_>) -> String {
    let mut writer = Writer {
        source,
        names: &checked.names,
        locations,
        text: String::new(),
    };
    writer.object(&checked.syntax);
    writer.text
}

impl Writer<'_> {
    /// Starts a member of the open node, which always has one already.
    fn key(&mut self, key: &str) -> &mut Self {
        let _ = write!(self.text, ",\"{key}\":");
        self
    }

    fn string(&mut self, text: &str) {
        self.text.push('"');
        for character in text.chars() {
            match character {
                '"' | '\\' => self.text.extend(['\\', character]),
                ..' ' => self.text += &format!("\\u{:04x}", character as u32),
                _ => self.text.push(character),
            }
        }
        self.text.push('"');
    }

    fn list<T>(&mut self, items: &[T], write: fn(&mut Self, &T)) {
        self.text.push('[');
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.text.push(',');
            }
            write(self, item);
        }
        self.text.push(']');
    }

    fn node(&mut self, kind: &str, span: Option<Span>, members: impl FnOnce(&mut Self)) {
        let _ = write!(self.text, "{{\"nodeType\":\"Yul{kind}\"");
        if let Some(span) = span {
            let native = self.locations.native(span);
            // In the tree, unlike in a source map, solc gives an unknown place a source too.
            let original = match self.locations.original(span) {
                [start, length, -1] => [start, length, native[2]],
                known => known,
            };
            for (key, [start, length, source]) in [("nativeSrc", native), ("src", original)] {
                self.key(key).string(&format!("{start}:{length}:{source}"));
            }
        }
        members(self);
        self.text.push('}');
    }

    fn object(&mut self, object: &Object) {
        let name = object.name.as_ref().and_then(Literal::bytes);
        self.node("Object", None, |node| {
            (node.key("name")).string(&readable_name(&name_from_bytes(name.unwrap_or(b"object"))));
            (node.key("code")).node("Code", None, |code| code.key("block").block(&object.code));
            node.key("subObjects").list(&object.children, Self::child);
        });
    }

    fn child(&mut self, child: &Child) {
        match child {
            Child::Object(object) => self.object(object),
            Child::Data { value, .. } => self.node("Data", None, |node| {
                let bytes = match &value.kind {
                    LiteralKind::LateData(_, bytes) => bytes,
                    _ => value.bytes().unwrap_or_default(),
                };
                node.key("value").string(&hex(bytes));
            }),
            Child::Import(_) => unreachable!("imports have been expanded"),
        }
    }

    fn block(&mut self, block: &Block) {
        self.node("Block", Some(block.span), |node| {
            (node.key("statements")).list(&block.statements, Self::statement);
        });
    }

    fn statement(&mut self, statement: &Statement) {
        let span = Some(statement.span);
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Function(function) => self.node("FunctionDefinition", span, |node| {
                node.name(&function.name);
                // solc leaves out an empty list here, and nowhere else.
                for (key, names) in [
                    ("parameters", &function.parameters),
                    ("returnVariables", &function.results),
                ] {
                    if !names.is_empty() {
                        node.key(key).list(names, Self::declared);
                    }
                }
                node.key("body").block(&function.body);
            }),
            StatementKind::Let(names, value) => self.node("VariableDeclaration", span, |node| {
                node.key("variables").list(names, Self::declared);
                match value {
                    Some(value) => node.key("value").expression(value),
                    None => node.key("value").text += "null",
                }
            }),
            StatementKind::Assign(names, value) => self.node("Assignment", span, |node| {
                node.key("variableNames").list(names, Self::identifier);
                node.key("value").expression(value);
            }),
            StatementKind::Expression(value) => self.node("ExpressionStatement", span, |node| {
                node.key("expression").expression(value);
            }),
            StatementKind::If(condition, body) => self.node("If", span, |node| {
                node.key("condition").expression(condition);
                node.key("body").block(body);
            }),
            StatementKind::Switch(value, cases) => self.node("Switch", span, |node| {
                node.key("expression").expression(value);
                node.key("cases").list(cases, Self::case);
            }),
            StatementKind::For(repeat) => self.node("ForLoop", span, |node| {
                node.key("pre").block(&repeat.init);
                node.key("condition").expression(&repeat.condition);
                node.key("post").block(&repeat.post);
                node.key("body").block(&repeat.body);
            }),
            StatementKind::Break => self.node("Break", span, |_| {}),
            StatementKind::Continue => self.node("Continue", span, |_| {}),
            StatementKind::Leave => self.node("Leave", span, |_| {}),
            StatementKind::Import(_) | StatementKind::Constant(_) => {
                unreachable!("imports and constants have been expanded")
            }
        }
    }

    fn case(&mut self, case: &Case) {
        self.node("Case", Some(case.span), |node| {
            match &case.value {
                Some(value) => node.key("value").literal(value),
                None => node.key("value").string("default"),
            }
            node.key("body").block(&case.body);
        });
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Literal(literal) => self.literal(literal),
            Expression::Name(name) => self.identifier(name),
            Expression::Call(call) => self.node("FunctionCall", Some(call.span), |node| {
                node.key("functionName").identifier(&call.callee);
                (node.key("arguments")).list(&call.arguments, Self::expression);
            }),
            // Like a name in inline assembly, `const!(…)` stands for a value from outside.
            Expression::Constant(..) | Expression::Helper(_) | Expression::Invalid(..) => {
                let (span, text) = (expression.span(), expression.span().text(self.source));
                self.node("Identifier", Some(span), |it| it.key("name").string(text));
            }
        }
    }

    fn literal(&mut self, literal: &Literal) {
        let written = literal.span.text(self.source);
        let (kind, value) = match &literal.kind {
            // The text of a constant or a helper is its name.
            LiteralKind::Number(_) if written.starts_with(|it: char| it.is_ascii_digit()) => {
                ("number", Some(written.to_owned()))
            }
            LiteralKind::Number(value) | LiteralKind::Hash(value) => {
                ("number", Some(format!("{value:#x}")))
            }
            LiteralKind::Bool(value) => ("bool", Some(value.to_string())),
            LiteralKind::String(bytes) | LiteralKind::HexString(bytes) => {
                ("string", String::from_utf8(bytes.clone()).ok())
            }
            _ => unreachable!("the program has been checked"),
        };
        self.node("Literal", Some(literal.span), |node| {
            node.key("kind").string(kind);
            node.annotation(literal.annotation);
            if let Some(bytes) = literal.bytes() {
                node.key("hexValue").string(&hex(bytes));
            }
            if let Some(value) = value {
                node.key("value").string(&value);
            }
        });
    }

    fn name(&mut self, name: &Name) {
        let expanded = self.names.get(name.id.0 as usize);
        let text = expanded.map_or(name.span.text(self.source), |name| &name.0);
        self.key("name").string(text);
    }

    fn identifier(&mut self, name: &Name) {
        self.node("Identifier", Some(name.span), |node| node.name(name));
    }

    fn declared(&mut self, name: &Name) {
        self.node("TypedName", Some(name.span), |node| {
            node.name(name);
            node.annotation(name.annotation);
        });
    }

    fn annotation(&mut self, annotation: Option<Type>) {
        self.key("type").string(annotation.map_or("", Type::name));
    }
}

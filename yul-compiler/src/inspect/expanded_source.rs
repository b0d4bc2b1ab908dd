//! A program that had imports, constants or helpers, as one file of plain Yul.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hex;
use crate::sema::{Checked, TypedBuiltin};
use crate::syntax::NameId;
use crate::syntax::tree::{Block, Call, Child, Expression, Literal, LiteralKind, Name};
use crate::syntax::tree::{Object, StatementKind};

/// Deeper code is indented no further, so that the text stays linear in the source.
const MOST_INDENTATION: usize = 40;

struct Printer<'a> {
    checked: &'a Checked,
    text: String,
    depth: usize,
    /// Every name of the program as it is written.
    written: FxHashSet<&'a str>,
    /// The spelling of each name in the current object. Files have names of their own, so two that
    /// are written alike may have to differ here.
    spellings: FxHashMap<NameId, String>,
    /// For each written name, the last suffix that was tried in the current object.
    suffixes: FxHashMap<&'a str, usize>,
    converts_to_bool: bool,
}

pub(super) fn print(checked: &Checked) -> String {
    let mut printer = Printer {
        checked,
        text: String::new(),
        depth: 0,
        written: checked.names.iter().map(|name| &name.0[..]).collect(),
        spellings: FxHashMap::default(),
        suffixes: FxHashMap::default(),
        converts_to_bool: false,
    };
    printer.object(&checked.syntax);
    printer.text + "\n"
}

/// A Yul string of these bytes.
fn string(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", byte as char),
        b' '..=b'~' => (byte as char).to_string(),
        _ => format!("\\x{byte:02x}"),
    };
    format!("\"{}\"", String::from_iter(bytes.iter().map(escape)))
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text += text;
        self
    }

    fn line(&mut self) -> &mut Self {
        let indentation = "    ".repeat(self.depth.min(MOST_INDENTATION));
        self.put("\n").put(&indentation)
    }

    fn object(&mut self, object: &Object) {
        let name = object.name.as_ref().and_then(Literal::bytes);
        self.put("object ").put(&string(name.unwrap_or(b"object")));
        self.depth += 1;
        self.put(" {").line().put("code ");
        self.spellings.clear();
        self.suffixes.clear();
        self.block(&object.code);
        if std::mem::take(&mut self.converts_to_bool) {
            let longest = self.written.iter().map(|name| name.len()).max();
            let [word, flag] = ["w", "f"].map(|name| name.repeat(longest.unwrap_or(0) + 1));
            self.text.pop();
            self.put(&format!(
                "function u256_to_bool({word}) -> {flag} {{ if gt({word}, 1) {{ invalid() }} {flag} := {word} }} }}"
            ));
        }
        for child in &object.children {
            match child {
                Child::Object(child) => self.line().object(child),
                Child::Data { name, value } => {
                    self.line().put("data ").literal(name);
                    self.put(" ").literal(value);
                }
                Child::Import(_) => unreachable!("imports have been expanded"),
            }
        }
        self.depth -= 1;
        self.line().put("}");
    }

    fn block(&mut self, block: &Block) {
        self.put("{");
        self.depth += 1;
        let start = self.text.len();
        for statement in &block.statements {
            // `debug!` adds nothing to the code.
            if !matches!(
                statement.kind,
                StatementKind::Expression(Expression::Helper(_))
            ) {
                self.line().statement(&statement.kind);
            }
        }
        self.depth -= 1;
        match self.text.len() == start {
            true => self.put(" }"),
            false => self.line().put("}"),
        };
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Function(function) => {
                self.put("function ").name(function.name);
                self.put("(").names(&function.parameters).put(") ");
                if !function.results.is_empty() {
                    self.put("-> ").names(&function.results).put(" ");
                }
                self.block(&function.body);
            }
            StatementKind::Let(names, value) => {
                self.put("let ").names(names);
                if let Some(value) = value {
                    self.put(" := ").expression(value);
                }
            }
            StatementKind::Assign(names, value) => self.names(names).put(" := ").expression(value),
            StatementKind::Expression(value) => self.expression(value),
            StatementKind::If(condition, body) => {
                self.put("if ").expression(condition);
                self.put(" ").block(body);
            }
            StatementKind::Switch(value, cases) => {
                self.put("switch ").expression(value);
                for case in cases {
                    match &case.value {
                        Some(value) => self.line().put("case ").literal(value),
                        None => drop(self.line().put("default")),
                    }
                    self.put(" ").block(&case.body);
                }
            }
            StatementKind::For(parts) => {
                self.put("for ").block(&parts.init);
                self.put(" ").expression(&parts.condition);
                self.put(" ").block(&parts.post);
                self.put(" ").block(&parts.body);
            }
            StatementKind::Break => self.text += "break",
            StatementKind::Continue => self.text += "continue",
            StatementKind::Leave => self.text += "leave",
            StatementKind::Import(_) | StatementKind::Constant(_) => {
                unreachable!("imports and constants have been expanded")
            }
        }
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Literal(literal) => self.literal(literal),
            Expression::Name(name) => self.name(*name),
            Expression::Call(call) => self.call(call),
            Expression::Constant(name, width, _) => {
                let _ = match (self.checked.findings.late_values.words.get(name), width) {
                    (Some(value), _) => write!(self.text, "{value:#x}"),
                    (None, 32) => write!(self.text, "const!({})", string(name.as_bytes())),
                    _ => write!(
                        self.text,
                        "const!({} as u{})",
                        string(name.as_bytes()),
                        8 * width
                    ),
                };
            }
            Expression::Helper(_) | Expression::Invalid(..) => {
                unreachable!("the program has been checked")
            }
        }
    }

    fn call(&mut self, call: &Call) {
        match self.checked.typed_calls.get(&call.callee.span) {
            Some(TypedBuiltin::Opcode(opcode)) => self.text += opcode.facts().name,
            Some(TypedBuiltin::BoolToU256) => return self.expression(&call.arguments[0]),
            typed => {
                self.converts_to_bool |= typed.is_some();
                self.name(call.callee);
            }
        }
        self.put("(");
        for (index, argument) in call.arguments.iter().enumerate() {
            self.put(if index > 0 { ", " } else { "" })
                .expression(argument);
        }
        self.put(")");
    }

    fn literal(&mut self, literal: &Literal) {
        let text = match &literal.kind {
            LiteralKind::Number(value) if value.bit_len() <= 8 => value.to_string(),
            LiteralKind::Number(value) | LiteralKind::Hash(value) => format!("{value:#x}"),
            LiteralKind::Bool(value) => value.to_string(),
            LiteralKind::String(bytes) => string(bytes),
            LiteralKind::LateData(name, _)
                if self.checked.findings.late_values.open_data.contains(name) =>
            {
                format!("const!({})", string(name.as_bytes()))
            }
            LiteralKind::HexString(bytes) | LiteralKind::LateData(_, bytes) => {
                format!("hex\"{}\"", hex(bytes))
            }
            LiteralKind::Unexpanded(_) | LiteralKind::File(_) | LiteralKind::Invalid => {
                unreachable!("the program has been checked")
            }
        };
        self.put(&text);
    }

    fn names(&mut self, names: &[Name]) -> &mut Self {
        for (index, &name) in names.iter().enumerate() {
            self.put(if index > 0 { ", " } else { "" }).name(name);
        }
        self
    }

    fn name(&mut self, name: Name) {
        let (text, is_declared) = &self.checked.names[name.id.0 as usize];
        if !is_declared {
            return self.text += text;
        }
        self.text += self.spellings.entry(name.id).or_insert_with(|| {
            let Some(suffix) = self.suffixes.get_mut(&text[..]) else {
                self.suffixes.insert(text, 0);
                return text.clone();
            };
            loop {
                *suffix += 1;
                let spelling = format!("{text}_{suffix}");
                if !self.written.contains(&spelling[..]) {
                    return spelling;
                }
            }
        });
    }
}

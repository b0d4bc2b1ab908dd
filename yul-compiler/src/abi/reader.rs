//! Reads Solidity's types and parameter lists, for declarations and for signature comments.

use rustc_hash::FxHashMap;

use super::{Mutability, Parameter, Type};
use crate::{Diagnostic, Span};

/// Types are read by recursion on the caller's stack. This bounds it, far above any real ABI.
const MAX_TYPE_DEPTH: usize = 32;

/// A struct is written out at each use, so a few lines can describe a type of any size.
const MAX_TYPE_FIELDS: usize = 10_000;

pub(super) type Read<T> = Result<T, Diagnostic>;

/// A word or one other character.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is_name(self) -> bool {
        self.text
            .starts_with(|c: char| is_word_character(c) && !c.is_ascii_digit())
    }
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '$'
}

pub(super) struct Reader<'a> {
    /// The last token is empty, and stands for the end.
    pub tokens: Vec<Token<'a>>,
    pub position: usize,
    /// For each declared type, the position of its `struct`, `enum` or `type`.
    pub definitions: FxHashMap<&'a str, usize>,
    /// The declared types that are being read, outermost first.
    open: Vec<&'a str>,
    depth: usize,
    fields: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Vec::new();
        let mut start = 0;
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            let word = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
            let end = start + word.max(first.len_utf8());
            if !first.is_whitespace() {
                let span = Span {
                    start: start as u32,
                    end: end as u32,
                };
                let text = &text[start..end];
                tokens.push(Token { text, span });
            }
            start = end;
        }
        let span = tokens.last().map(|last| last.span).unwrap_or_default();
        tokens.push(Token { text: "", span });
        Self {
            tokens,
            position: 0,
            definitions: FxHashMap::default(),
            open: Vec::new(),
            depth: 0,
            fields: 0,
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn at_end(&self) -> bool {
        self.peek().text.is_empty()
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(!self.at_end());
        token
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Read<()> {
        if self.accept(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let Token { text, span } = self.peek();
        if self.at_end() {
            error(span, format!("expected {what} after this"))
        } else {
            error(span, format!("expected {what}, found `{text}`"))
        }
    }

    pub fn name(&mut self) -> Read<Token<'a>> {
        if self.peek().is_name() {
            Ok(self.take())
        } else {
            Err(self.expected("a name"))
        }
    }

    /// Reads the words between a function's parameters and its `returns`.
    pub fn modifiers(&mut self) -> Mutability {
        let mut mutability = Mutability::NonPayable;
        loop {
            match (self.peek().text, mutability) {
                ("pure", Mutability::NonPayable) => mutability = Mutability::Pure,
                ("view", Mutability::NonPayable) => mutability = Mutability::View,
                ("payable", Mutability::NonPayable) => mutability = Mutability::Payable,
                ("external" | "public" | "virtual" | "override", _) => {}
                _ => return mutability,
            }
            self.take();
        }
    }

    /// Reads a list in parentheses. Only an event's own parameters may be `indexed`.
    pub fn parameters(&mut self, of_event: bool) -> Read<Vec<Parameter>> {
        self.expect("(")?;
        let mut list = Vec::new();
        while !self.accept(")") {
            list.push(self.parameter(of_event, &list)?);
            if self.peek().text != ")" && !self.accept(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(list)
    }

    fn parameter(&mut self, of_event: bool, earlier: &[Parameter]) -> Read<Parameter> {
        let (ty, internal_type) = self.ty()?;
        if matches!(self.peek().text, "memory" | "calldata") {
            self.take();
        }
        let keyword = self.peek();
        let indexed = self.accept("indexed");
        if indexed && !of_event {
            let message = "only an event's parameters can be `indexed`";
            return Err(error(keyword.span, message));
        }
        let mut name = String::new();
        if self.peek().is_name() {
            let Token { text, span } = self.take();
            if earlier.iter().any(|parameter| parameter.name == text) {
                return Err(error(span, format!("two parameters are named `{text}`")));
            }
            name = text.to_owned();
        }
        Ok(Parameter {
            name,
            ty,
            indexed,
            internal_type,
        })
    }

    /// Reads a type, and gives its name in Solidity too.
    fn ty(&mut self) -> Read<(Type, String)> {
        let span = self.peek().span;
        let outer_depth = self.depth;
        self.fields = if outer_depth == 0 { 0 } else { self.fields + 1 };
        if self.fields > MAX_TYPE_FIELDS {
            let message = format!("a type has more than {MAX_TYPE_FIELDS} fields in all");
            return Err(error(span, message));
        }
        let read = self.array_type(span);
        self.depth = outer_depth;
        read
    }

    fn deepen(&mut self, span: Span) -> Read<()> {
        self.depth += 1;
        if self.depth > MAX_TYPE_DEPTH {
            let message = format!("a type is nested more than {MAX_TYPE_DEPTH} levels deep");
            return Err(error(span, message));
        }
        Ok(())
    }

    fn array_type(&mut self, span: Span) -> Read<(Type, String)> {
        self.deepen(span)?;
        let (mut ty, mut name) = self.element_type()?;
        while self.accept("[") {
            self.deepen(span)?;
            let length = positive_number(self.peek().text);
            name.push('[');
            if length.is_some() {
                name.push_str(self.take().text);
            }
            name.push(']');
            if !self.accept("]") {
                return Err(self.expected("`]` or a positive decimal length"));
            }
            ty = Type::Array(Box::new(ty), length);
        }
        Ok((ty, name))
    }

    fn element_type(&mut self) -> Read<(Type, String)> {
        if self.peek().text == "(" || self.accept("tuple") {
            return Ok((Type::Tuple(self.parameters(false)?), "tuple".to_owned()));
        }
        if !self.peek().is_name() {
            return Err(self.expected("a type"));
        }
        let token = self.take();
        if let Some(ty) = elementary_type(token.text) {
            let payable = matches!(ty, Type::Address) && self.accept("payable");
            let name = format!("{ty}{}", if payable { " payable" } else { "" });
            return Ok((ty, name));
        }
        let Some(&definition) = self.definitions.get(token.text) else {
            return Err(
                error(token.span, format!("unknown type `{}`", token.text)).with_help(
                    "use a type of the ABI, such as `uint256`, `address` or `bytes32`, or declare \
                     it with `struct`, `enum` or `type`",
                ),
            );
        };
        if self.open.contains(&token.text) {
            let message = format!("`{}` contains itself", token.text);
            return Err(error(token.span, message).with_help("the ABI has no recursive types"));
        }
        let resume = std::mem::replace(&mut self.position, definition);
        let read = self.definition();
        self.position = resume;
        read
    }

    /// Reads a `struct`, `enum` or `type` declaration.
    pub fn definition(&mut self) -> Read<(Type, String)> {
        let keyword = self.take().text;
        let name = self.name()?.text;
        self.open.push(name);
        let read = match keyword {
            "struct" => self.struct_body().map(|ty| (ty, format!("struct {name}"))),
            "enum" => self.enum_body().map(|ty| (ty, format!("enum {name}"))),
            _ => self.value_type_body().map(|ty| (ty, name.to_owned())),
        };
        self.open.pop();
        read
    }

    fn struct_body(&mut self) -> Read<Type> {
        self.expect("{")?;
        let mut fields = Vec::new();
        while fields.is_empty() || !self.accept("}") {
            let field = self.parameter(false, &fields)?;
            if field.name.is_empty() {
                return Err(self.expected("the field's name"));
            }
            fields.push(field);
            self.expect(";")?;
        }
        Ok(Type::Tuple(fields))
    }

    fn enum_body(&mut self) -> Read<Type> {
        self.expect("{")?;
        self.name()?;
        while self.accept(",") && self.peek().text != "}" {
            self.name()?;
        }
        self.expect("}")?;
        Ok(Type::Uint(8))
    }

    fn value_type_body(&mut self) -> Read<Type> {
        self.expect("is")?;
        match elementary_type(self.peek().text) {
            None | Some(Type::String | Type::Bytes) => Err(self.expected("a value type")),
            Some(ty) => {
                self.take();
                self.expect(";")?;
                Ok(ty)
            }
        }
    }
}

pub(super) fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("abi_declaration", span, message)
}

fn positive_number(digits: &str) -> Option<usize> {
    digits.parse().ok().filter(|_| !digits.starts_with('0'))
}

fn elementary_type(name: &str) -> Option<Type> {
    let size = |prefix: &str| positive_number(name.strip_prefix(prefix)?);
    let bits = |prefix: &str| size(prefix).filter(|bits| bits % 8 == 0 && *bits <= 256);
    match name {
        "address" => Some(Type::Address),
        "bool" => Some(Type::Bool),
        "string" => Some(Type::String),
        "bytes" => Some(Type::Bytes),
        "uint" => Some(Type::Uint(256)),
        "int" => Some(Type::Int(256)),
        _ => (bits("uint").map(Type::Uint))
            .or(bits("int").map(Type::Int))
            .or(size("bytes").filter(|n| *n <= 32).map(Type::FixedBytes)),
    }
}

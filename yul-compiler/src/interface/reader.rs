//! Reads Solidity's types and parameter lists, for declarations and for signature comments.

use rustc_hash::FxHashMap;

use super::token::{Token, push_end};
use super::{Definition, Mutability, Parameter, Type};
use crate::diagnostic::quoted;
use crate::{Diagnostic, Span};

/// Types are read by recursion on the caller's stack. This bounds it, far above any real ABI.
const MAX_TYPE_DEPTH: usize = 32;

/// A struct is written out at each use, so a few lines can describe a type of any size.
const MAX_TYPE_FIELDS: usize = 10_000;

pub(crate) type Read<T> = Result<T, Diagnostic>;

/// A contract's own declarations, or those of an interface.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The name by which the contract knows it. There is none for the contract's own scope, and
    /// for one that only an imported contract knows.
    pub name: Option<&'a str>,
    /// The scope of the contract whose `abi` block holds this one; for such a scope, itself.
    pub outer: usize,
    /// The interfaces that it inherits from, directly or not, each after its own bases.
    pub bases: Vec<usize>,
    /// For each declared type, the position of its `struct`, `enum` or `type`.
    pub definitions: FxHashMap<&'a str, usize>,
    /// The interfaces that it holds.
    pub interfaces: FxHashMap<&'a str, usize>,
}

pub(crate) struct Reader<'a> {
    /// The tokens of each text, and after them its end.
    pub(super) tokens: Vec<Token<'a>>,
    pub position: usize,
    /// The first is the contract's own.
    pub(super) scopes: Vec<Scope<'a>>,
    /// The scope in which names are looked up.
    pub(super) scope: usize,
    /// The positions of the declared types that are being read, outermost first.
    open: Vec<usize>,
    depth: usize,
    fields: usize,
}

impl<'a> Reader<'a> {
    /// Reads any text, such as a comment, word by word.
    pub fn new(text: &'a str) -> Self {
        let span = Span::new(0, text.len());
        Self::of_tokens(Token { text, span }.words())
    }

    pub(super) fn of_tokens(mut tokens: Vec<Token<'a>>) -> Self {
        push_end(&mut tokens);
        Self {
            tokens,
            position: 0,
            scopes: vec![Scope::default()],
            scope: 0,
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
            error(span, format!("expected {what}, found {}", quoted(text)))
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
        let unnamed = self.ty()?;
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
            indexed,
            ..unnamed
        })
    }

    /// Reads a type, as a parameter with no name.
    fn ty(&mut self) -> Read<Parameter> {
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

    fn array_type(&mut self, span: Span) -> Read<Parameter> {
        self.deepen(span)?;
        let mut array = self.element_type()?;
        while self.accept("[") {
            self.deepen(span)?;
            let length = positive_number(self.peek().text);
            let name = &mut array.internal_type;
            name.push('[');
            if length.is_some() {
                name.push_str(self.take().text);
            }
            name.push(']');
            if !self.accept("]") {
                return Err(self.expected("`]` or a positive decimal length"));
            }
            array.ty = Type::Array(Box::new(array.ty), length);
        }
        Ok(array)
    }

    fn element_type(&mut self) -> Read<Parameter> {
        if self.peek().text == "(" || self.accept("tuple") {
            return Ok(unnamed(
                Type::Tuple(self.parameters(false)?),
                "tuple".to_owned(),
            ));
        }
        if !self.peek().is_name() {
            return Err(self.expected("a type"));
        }
        let mut token = self.take();
        if let Some(ty) = elementary_type(token.text) {
            let payable = matches!(ty, Type::Address) && self.accept("payable");
            let name = format!("{ty}{}", if payable { " payable" } else { "" });
            return Ok(unnamed(ty, name));
        }
        let outer = self.scopes[self.scope].outer;
        let interface = self.scopes[outer].interfaces.get(token.text).copied();
        let found = match interface {
            Some(scope) if self.accept(".") => {
                token = self.name()?;
                self.find_definition(scope, token.text)
            }
            _ => (self.find_definition(self.scope, token.text))
                .or_else(|| self.find_definition(outer, token.text)),
        };
        match (found, interface) {
            (Some((scope, position)), _) => self.declared_type(token, scope, position),
            (None, Some(_)) if self.scopes[outer].interfaces.contains_key(token.text) => {
                Ok(unnamed(Type::Address, format!("contract {}", token.text)))
            }
            _ => Err(
                error(token.span, format!("unknown type `{}`", token.text)).with_help(
                    "use a type of the ABI, such as `uint256`, `address` or `bytes32`, or declare \
                     it with `struct`, `enum` or `type`",
                ),
            ),
        }
    }

    /// The scope and the position of a type that `scope` declares or inherits.
    fn find_definition(&self, scope: usize, name: &str) -> Option<(usize, usize)> {
        let mut scopes = [&scope].into_iter().chain(&self.scopes[scope].bases);
        scopes.find_map(|&scope| Some((scope, *self.scopes[scope].definitions.get(name)?)))
    }

    /// Reads the definition at `position` again, for its use at `token`.
    fn declared_type(
        &mut self,
        token: Token<'a>,
        scope: usize,
        position: usize,
    ) -> Read<Parameter> {
        if self.open.contains(&position) {
            let message = format!("`{}` contains itself", token.text);
            return Err(error(token.span, message).with_help("the ABI has no recursive types"));
        }
        let resume = (self.scope, self.position);
        (self.scope, self.position) = (scope, position);
        let read = self.definition();
        (self.scope, self.position) = resume;
        let Definition {
            name, ty, members, ..
        } = read?;

        let interface = self.scopes[scope].name;
        let path = interface.map_or_else(|| name.clone(), |outer| format!("{outer}.{name}"));
        let internal_type = match self.tokens[position].text {
            "type" => path,
            keyword => format!("{keyword} {path}"),
        };
        let is_known = scope == 0 || interface.is_some();
        Ok(Parameter {
            definition: is_known.then(|| (interface.map(str::to_owned), name)),
            enum_size: Some(members.len()).filter(|size| *size > 0),
            ..unnamed(ty, internal_type)
        })
    }

    /// Reads a `struct`, `enum` or `type` declaration.
    pub(super) fn definition(&mut self) -> Read<Definition> {
        let position = self.position;
        let keyword = self.take().text;
        let name = self.name()?;
        self.open.push(position);
        let read = match keyword {
            "struct" => self.struct_body().map(|ty| (ty, Vec::new())),
            "enum" => self.enum_body().map(|members| (Type::Uint(8), members)),
            _ => self.value_type_body().map(|ty| (ty, Vec::new())),
        };
        self.open.pop();
        let (ty, members) = read?;
        Ok(Definition {
            name: name.text.to_owned(),
            span: name.span,
            ty,
            members,
        })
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

    fn enum_body(&mut self) -> Read<Vec<String>> {
        self.expect("{")?;
        let mut members = vec![self.name()?.text.to_owned()];
        while self.accept(",") && self.peek().text != "}" {
            if members.len() > usize::from(u8::MAX) {
                return Err(error(self.peek().span, "an enum has at most 256 members"));
            }
            members.push(self.name()?.text.to_owned());
        }
        self.expect("}")?;
        Ok(members)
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

fn unnamed(ty: Type, internal_type: String) -> Parameter {
    Parameter {
        name: String::new(),
        ty,
        indexed: false,
        definition: None,
        internal_type,
        enum_size: None,
    }
}

pub(super) fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("abi_declaration", span, message)
}

fn positive_number(digits: &str) -> Option<usize> {
    digits.parse().ok().filter(|_| !digits.starts_with('0'))
}

pub(super) fn elementary_type(name: &str) -> Option<Type> {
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

//! Recognises habits from other languages, says what Yul wants instead, and reads on as if that had
//! been written. Only text that is already known to be wrong gets here.

use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{Block, Expression, For, Name, StatementKind};
use crate::diagnostic::quoted;
use crate::evm::Opcode;
use crate::source::Lines;
use crate::{Diagnostic, Span};

fn is_solidity_type(word: &str) -> bool {
    let family = word.trim_end_matches(|c: char| c.is_ascii_digit());
    matches!(
        family,
        "uint" | "int" | "bytes" | "address" | "bool" | "string"
    ) || word == "u256"
}

/// How Yul writes `a OPERATOR b`.
fn builtin_for(operator: &str) -> Option<&'static str> {
    Some(match operator {
        "+" => "add(a, b)",
        "-" => "sub(a, b)",
        "*" => "mul(a, b)",
        "/" => "div(a, b)",
        "%" => "mod(a, b)",
        "**" => "exp(a, b)",
        "&" | "&&" => "and(a, b)",
        "|" | "||" => "or(a, b)",
        "^" => "xor(a, b)",
        "<<" => "shl(b, a)",
        ">>" => "shr(b, a)",
        "<" => "lt(a, b)",
        ">" => "gt(a, b)",
        "==" => "eq(a, b)",
        "!=" => "iszero(eq(a, b))",
        "<=" => "iszero(gt(a, b))",
        ">=" => "iszero(lt(a, b))",
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn solidity_source(&self) -> Option<Diagnostic> {
        let follows = |kind| self.next.kind == kind;
        let is_solidity = match self.text() {
            "pragma" | "contract" | "library" | "interface" | "abstract" => {
                follows(TokenKind::Identifier)
            }
            "import" => {
                let path = self.next.span.text(self.source);
                follows(TokenKind::OpenBrace)
                    || path.trim_end_matches(['"', '\'']).ends_with(".sol")
            }
            _ => false,
        };
        let error = Diagnostic::error(
            "solidity_source",
            self.token.span,
            "this is Solidity, not Yul",
        );
        is_solidity.then(|| error.with_help("`solc --ir` translates a Solidity contract into Yul"))
    }

    /// The error for a source that starts with neither `object` nor `{`.
    pub(super) fn not_a_source(&self) -> Diagnostic {
        if let Some(error) = self.solidity_source() {
            return error;
        } else if self.at(TokenKind::End) {
            return Diagnostic::error("empty_source", self.token.span, "the source holds no code")
                .with_help("write `object \"Name\" { code { … } }`, or a block `{ … }`");
        }
        let help = match self.text() {
            "assembly" => "leave out `assembly`: its block alone is Yul",
            "code" => "put it inside `object \"Name\" { … }`",
            word if word.eq_ignore_ascii_case("object") => "write `object` in lower case",
            "`" => "remove the Markdown fence around the code",
            "IR" | "Optimized" | "==" => "remove the heading that solc prints before the code",
            _ => "put the statements in braces: `{ … }`",
        };
        self.unexpected("`object` or `{`").with_help(help)
    }

    /// The error for text after the object or block that began with `first`.
    pub(super) fn trailing_text(&mut self, first: Span) -> Diagnostic {
        let span = self.token.span;
        if self.at_word("object") || self.at(TokenKind::OpenBrace) {
            let message = "a source holds only one top-level object or block";
            return Diagnostic::error("several_objects", span, message)
                .with_note(first, "the first starts here")
                .with_help("move this one inside the first, or into a file of its own");
        } else if self.at(TokenKind::Semicolon) && self.next.kind == TokenKind::End {
            return self.semicolon_error();
        }
        self.is_well_nested = false;
        let closing = Span::new(
            (self.previous_end as usize).saturating_sub(1),
            self.previous_end as usize,
        );
        let error = match self.solidity_source() {
            Some(error) => return error,
            None if self.at(TokenKind::CloseBrace) => {
                Diagnostic::error("unmatched_brace", span, "this `}` closes nothing")
            }
            None => self.unexpected("the end of the source"),
        };
        match self.misaligned_block() {
            Some(block) => error.with_note(block, "this `{` is indented differently from its `}`"),
            None => error.with_note(closing, "the outermost `{` is closed here"),
        }
    }

    pub(super) fn unclosed_block(&self, opening: Span) -> Diagnostic {
        let error = Diagnostic::error("unclosed_block", self.token.span, "a `}` is missing");
        match self.misaligned_block() {
            Some(block) => error.with_note(block, "this `{` is indented differently from its `}`"),
            None => error.with_note(opening, "this `{` is never closed"),
        }
    }

    /// The first `{` to be closed by a `}` that starts a line of another indentation.
    fn misaligned_block(&self) -> Option<Span> {
        /// Deeper indentation counts as equal, so that one endless line takes linear time.
        const WIDEST: usize = 200;
        let lines = Lines::new(self.source);
        let indentation = |offset: u32| {
            let line = self.source[lines.line_range(lines.position(offset).0)].bytes();
            line.take(WIDEST)
                .take_while(u8::is_ascii_whitespace)
                .count()
        };
        let mut blocks = self.closed_blocks.iter();
        let block = blocks.find(|block| indentation(block.start) != indentation(block.end - 1))?;
        Some(Span::new(block.start as usize, block.start as usize + 1))
    }

    fn semicolon_error(&self) -> Diagnostic {
        Diagnostic::error("stray_semicolon", self.token.span, "Yul has no `;`")
            .with_help("remove it: white space alone separates statements")
    }

    pub(super) fn stray_semicolon(&mut self) {
        self.lexer.report(self.semicolon_error());
        self.advance();
    }

    /// Reads on from a token that no statement starts with.
    pub(super) fn not_a_statement(&mut self) -> Option<StatementKind> {
        let first = self.token.span;
        match self.token.kind {
            TokenKind::Semicolon => {
                self.stray_semicolon();
                return None;
            }
            TokenKind::Case | TokenKind::Default => {
                let message = format!("this `{}` belongs to no `switch`", self.text());
                let help = "a case follows `switch <value>` or another case directly";
                self.report_here("case_outside_switch", &message, help);
                let value = Expression::Invalid(Vec::new(), first);
                return Some(StatementKind::Switch(value, self.cases()));
            }
            TokenKind::InvalidLiteral => self.skip(),
            kind if kind.starts_expression() => {
                let literal = self.plain_literal();
                self.lone_value(literal.span);
            }
            TokenKind::CloseParenthesis => {
                self.report_here(
                    "unmatched_parenthesis",
                    "this `)` closes nothing",
                    "remove it",
                );
                self.skip();
            }
            _ => {
                let mut error = self.unexpected("a statement");
                error.help = match self.text() {
                    "#" => Some("a comment starts with `//`".to_owned()),
                    "?" => {
                        Some("Yul has no `? :`: choose a value with `if` or `switch`".to_owned())
                    }
                    _ => None,
                };
                self.report(error);
                self.skip();
            }
        }
        self.skip_statement();
        None
    }

    /// Reports a name or a literal, just taken, that stands where a statement should.
    fn lone_value(&mut self, value: Span) {
        if self.at(TokenKind::InvalidLiteral) {
            return;
        }
        let text = quoted(value.text(self.source));
        let error = self.unexpected(&format!("a call or an assignment after {text}"));
        let note = match Opcode::from_name(value.text(self.source)) {
            Some(_) => "this builtin must be called, with its arguments in parentheses",
            None => "this alone is not a statement",
        };
        self.report(error.with_note(value, note));
    }

    /// Reads on from a name that starts a statement, and is neither called nor assigned to.
    pub(super) fn lone_name(&mut self) -> Option<StatementKind> {
        use TokenKind::{Identifier, If, OpenBrace, Operator};
        if let Some(error) = self.solidity_source() {
            self.give_up(error);
            return None;
        }
        let word = self.text();
        match (word, self.next.kind) {
            ("else" | "elif" | "elseif", next) if next == OpenBrace || !self.next.starts_line => {
                let help = "use `switch <condition> case 0 { … } default { … }`";
                self.report_here("no_else", "Yul has no `else`", help);
                self.advance();
                if !matches!(next, If | OpenBrace) {
                    self.skip_statement();
                }
                return None;
            }
            ("while", next) if next.starts_expression() => return Some(self.while_loop()),
            ("loop", OpenBrace) => {
                self.report_here(
                    "foreign_keyword",
                    "Yul has no `loop`",
                    "write `for { } true { } { … }`",
                );
                let condition = Expression::Invalid(Vec::new(), self.advance().span);
                return Some(self.loop_around_block(condition));
            }
            ("emit", Identifier) if !self.next.starts_line => {
                let help = "store the data in memory, and call one of `log0` to `log4`";
                self.report_here("foreign_keyword", "Yul has no `emit`", help);
                self.advance();
                self.skip_statement();
                return None;
            }
            ("assembly" | "unchecked", OpenBrace) => {
                let message = format!("`{word}` is Solidity, not Yul");
                self.report_here(
                    "solidity_source",
                    &message,
                    "leave it out: a block needs no keyword",
                );
                self.advance();
                return None;
            }
            ("object" | "data", TokenKind::String) | ("code", OpenBrace) => {
                let message = format!("`{word}` cannot stand inside a block of code");
                let error = Diagnostic::error("misplaced_object", self.token.span, message);
                let error = match self.misaligned_block() {
                    Some(block) => error.with_note(block, "this `{` may lack its `}`"),
                    None => error,
                };
                self.give_up(error.with_help(
                    "an object holds one `code { … }`, and after its `}` objects and data",
                ));
                return None;
            }
            ("fn" | "func" | "def", Identifier) => {
                let message = format!("Yul has no `{word}`");
                self.report_here("foreign_keyword", &message, "write `function`");
                return self.function();
            }
            (_, Identifier)
                if !self.next.starts_line && (word == "var" || is_solidity_type(word)) =>
            {
                let message = format!("a variable is declared with `let`, not {}", quoted(word));
                self.report_here("foreign_keyword", &message, "write `let name := value`");
                return self.declaration();
            }
            (_, Operator) => return Some(StatementKind::Expression(self.expression())),
            _ => {}
        }
        if let Some(opcode) = Opcode::from_name(word)
            && !self.next.starts_line
        {
            let help = match opcode {
                Opcode::Return => "`return(offset, size)` ends the whole call; to end a function, \
                                   assign to its results and `leave`"
                    .to_owned(),
                _ => format!("write `{word}(…)`"),
            };
            let message = format!("the builtin `{word}` must be called");
            self.report_here("not_called", &message, &help);
            self.advance();
        } else {
            let name = self.token.span;
            self.skip();
            self.lone_value(name);
        }
        self.skip_statement();
        None
    }

    pub(super) fn while_loop(&mut self) -> StatementKind {
        let help = "write `for { } <condition> { } { … }`";
        self.report_here("no_while", "Yul has no `while`", help);
        self.advance();
        let condition = self.expression();
        self.loop_around_block(condition)
    }

    /// Reads the next block as a loop's body, so that `break` is allowed in it.
    pub(super) fn loop_around_block(&mut self, condition: Expression) -> StatementKind {
        StatementKind::For(Box::new(For {
            init: Block::default(),
            condition,
            post: Block::default(),
            body: self.block(),
        }))
    }

    /// Reads on from a `for` that no block follows.
    pub(super) fn foreign_loop(&mut self) -> Option<StatementKind> {
        let help = "a loop is `for { let i := 0 } lt(i, n) { i := add(i, 1) } { … }`";
        self.report(self.unexpected("`{`").with_help(help));
        let header = Expression::Invalid(Vec::new(), self.token.span);
        while !self.at_boundary() || self.at(TokenKind::Let) {
            self.skip();
        }
        let has_body = self.at(TokenKind::OpenBrace);
        has_body.then(|| self.loop_around_block(header))
    }

    /// Takes the `(` of `let (a, b)` or `-> (a, b)`, if there is one.
    pub(super) fn parenthesis_before_names(&mut self) -> bool {
        if self.at(TokenKind::OpenParenthesis) {
            let message = "a list of names does not stand in parentheses here";
            self.report_here("parenthesized", message, "remove this `(` and its `)`");
        }
        self.eat(TokenKind::OpenParenthesis)
    }

    /// Drops the first word of a parameter `uint256 x`.
    pub(super) fn type_before_parameter(&mut self) {
        let word = self.text();
        if is_solidity_type(word) {
            let message = format!("{} cannot stand before a parameter's name", quoted(word));
            self.report_here(
                "foreign_keyword",
                &message,
                "remove it: every value is one word",
            );
            self.advance();
        }
    }

    /// Reports what follows a function's parameters in place of `->` or `{`.
    pub(super) fn foreign_results(&mut self) {
        let help = match self.text() {
            "returns" | ":" | "=" | "-" => "results follow an arrow: `function f(a) -> b { … }`",
            "public" | "external" | "internal" | "private" | "view" | "pure" | "payable" => {
                "Yul functions have no visibility or mutability"
            }
            _ => "a body always stands in braces",
        };
        self.report(self.unexpected("`->` or `{`").with_help(help));
    }

    /// Reads on from an operator after `first`.
    pub(super) fn infix_operators(&mut self, first: Expression) -> Expression {
        let start = first.span();
        let operator = self.text();
        let help = match (builtin_for(operator), operator) {
            (Some(call), _) => format!("write `{call}` for `a {operator} b`"),
            (None, "++") => "write `a := add(a, 1)`".to_owned(),
            (None, "--") => "write `a := sub(a, 1)`".to_owned(),
            (None, _) => match builtin_for(operator.trim_end_matches('=')) {
                Some(call) => format!("write `a := {call}` for `a {operator} b`"),
                None => "write `not(a)` for `~a`".to_owned(),
            },
        };
        self.report_here(
            "no_operators",
            &format!("Yul has no operator `{operator}`"),
            &help,
        );
        let mut parts = vec![first];
        while self.at(TokenKind::Operator) {
            let is_postfix = matches!(self.text(), "++" | "--");
            self.advance();
            if !is_postfix {
                self.last_error_at = Some(self.token.span.start);
                parts.push(self.operand());
            }
        }
        Expression::Invalid(parts, self.since(start))
    }

    /// Reads on from a token that no expression starts with.
    pub(super) fn not_an_operand(&mut self) -> Expression {
        let start = self.token.span;
        let mut parts = Vec::new();
        match (self.token.kind, self.text()) {
            (TokenKind::OpenParenthesis, _) => {
                let message = "Yul has no parentheses around expressions";
                self.report_here("parenthesized", message, "remove this `(` and its `)`");
                self.descend();
                parts.push(self.expression());
                self.eat(TokenKind::CloseParenthesis);
                self.ascend();
            }
            (_, operator @ ("!" | "-" | "~")) => {
                let call = match operator {
                    "!" => "iszero(a)",
                    "-" => "sub(0, a)",
                    _ => "not(a)",
                };
                let help = format!("write `{call}` for `{operator}a`");
                self.report_here(
                    "no_operators",
                    &format!("Yul has no operator `{operator}`"),
                    &help,
                );
                while self.at(TokenKind::Bang) || self.at(TokenKind::Operator) {
                    self.advance();
                }
                self.last_error_at = Some(self.token.span.start);
                parts.push(self.operand());
            }
            _ => self.expected("an expression"),
        }
        Expression::Invalid(parts, self.since(start))
    }

    /// Reads on from `unicode"…"` or `name[…]`.
    pub(super) fn foreign_suffix(&mut self, name: Name) -> Expression {
        if self.token.span.start != name.span.end {
            return Expression::Name(name);
        }
        if self.text() == "[" {
            let help = "read with `mload`, `sload` or `calldataload` at a computed position";
            self.report_here("no_operators", "Yul has no indexing", help);
            while !self.at_boundary() && !self.token.starts_line {
                if self.advance().span.text(self.source) == "]" {
                    break;
                }
            }
        } else if self.at(TokenKind::Other) {
            return Expression::Name(name);
        } else {
            let prefix = quoted(name.span.text(self.source));
            let message = format!("{prefix} is not a string prefix in Yul");
            if self.advance().kind == TokenKind::String {
                self.report(
                    Diagnostic::error("string_prefix", name.span, message)
                        .with_help(r"only `hex` is; write other bytes as `\xNN` or `\uNNNN`"),
                );
            }
        }
        Expression::Invalid(Vec::new(), self.since(name.span))
    }
}

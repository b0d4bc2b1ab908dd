//! Declares names and looks them up.
//!
//! Yul forbids shadowing, so a name has at most one visible declaration, and one array holds them.

use super::builtin::{Meaning, OBJECT_BUILTINS};
use super::checker::Checker;
use super::tree::{FunctionId, Variable, VariableId};
use crate::diagnostic::quoted;
use crate::evm::Opcode;
use crate::syntax::NameId;
use crate::syntax::tree::{Name, Type};
use crate::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub(super) enum Binding {
    None,
    Variable(VariableId),
    Function(Signature),
    /// Its declaration had an error, so its uses get no further errors.
    Invalid,
    /// It was assigned to without a declaration. Later uses or a declaration get no further error.
    Assumed,
}

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub id: FunctionId,
    pub parameters: u32,
    pub results: u32,
}

pub(super) struct Scopes {
    /// By name.
    pub bindings: Box<[Binding]>,
    /// By name: its latest declaration, visible or not.
    declared_at: Box<[Option<Span>]>,
    /// The visible declarations, outermost first, each with the binding that it replaced.
    stack: Vec<(NameId, Binding)>,
    /// The errors about unknown names, by index. Each gets a note if its name is declared later.
    unknown_names: Vec<(NameId, usize)>,
}

impl Scopes {
    pub fn new(names: usize) -> Self {
        Self {
            bindings: vec![Binding::None; names].into(),
            declared_at: vec![None; names].into(),
            stack: Vec::new(),
            unknown_names: Vec::new(),
        }
    }

    pub fn open(&self) -> usize {
        self.stack.len()
    }

    /// Forgets all that was declared since [`Self::open`] gave `mark`.
    pub fn close(&mut self, mark: usize) {
        while self.stack.len() > mark
            && let Some((name, replaced)) = self.stack.pop()
        {
            self.bindings[name.0 as usize] = replaced;
        }
    }
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, name: Name, mut binding: Binding) {
        let index = name.id.0 as usize;
        let replaced = self.scopes.bindings[index];
        if let Some(error) = self.reserved_name(name) {
            self.report(error);
            binding = Binding::Invalid;
        } else if !matches!(replaced, Binding::None | Binding::Assumed) {
            self.report_redeclaration(name);
            binding = Binding::Invalid;
        } else {
            self.scopes.declared_at[index] = Some(name.span);
            let text = self.names.text(name.id);
            if let Some(fork) = self.meanings[index].future_fork(text) {
                self.warnings.future_reserved_name(text, name.span, fork);
            }
        }
        self.scopes.bindings[index] = binding;
        self.scopes.stack.push((name.id, replaced));
    }

    pub(super) fn declare_variables(&mut self, names: &[Name], is_read: bool) -> Vec<VariableId> {
        let mut variables = Vec::with_capacity(names.len());
        for &name in names {
            let variable = VariableId(self.code.variables.len() as u32);
            self.code.variables.push(Variable {
                name: self.names.text(name.id).to_owned(),
                span: name.span,
            });
            self.code
                .variable_types
                .push(name.annotation.unwrap_or(Type::U256));
            self.code.usage.is_read.push(is_read);
            self.declare(name, Binding::Variable(variable));
            variables.push(variable);
        }
        variables
    }

    pub(super) fn reserved_name(&self, name: Name) -> Option<Diagnostic> {
        let reason = match self.meanings[name.id.0 as usize] {
            Meaning::Free
            | Meaning::OtherFork {
                is_reserved: false, ..
            } => return None,
            Meaning::Builtin(_) => "is a builtin",
            Meaning::OtherFork { .. } | Meaning::Instruction => "is an EVM instruction",
            Meaning::MalformedVerbatim => "starts with `verbatim`",
        };
        let message = format!("{} {reason}, and cannot be declared", self.quote(name));
        Some(
            Diagnostic::error("reserved_name", name.span, message).with_help("choose another name"),
        )
    }

    fn report_redeclaration(&mut self, name: Name) {
        let message = format!("{} is already declared", self.quote(name));
        let mut error = Diagnostic::error("shadowed_name", name.span, message);
        let help = match self.scopes.bindings[name.id.0 as usize] {
            Binding::Variable(variable) if variable.0 < self.context.first_variable => {
                "rename one: not even a function may reuse the name of a variable around it"
            }
            Binding::Function(_) => "rename one: a function is visible in its whole block",
            _ => "rename one: Yul does not allow shadowing",
        };
        if let Some(first) = self.scopes.declared_at[name.id.0 as usize] {
            error = error.with_note(first, "the other declaration is here");
        }
        self.report(error.with_help(help));
    }

    /// The variable that `name` stands for, or `None` after an error.
    pub(super) fn variable(&mut self, name: Name, is_assigned: bool) -> Option<VariableId> {
        let index = name.id.0 as usize;
        let kind = match self.scopes.bindings[index] {
            Binding::Variable(variable) if variable.0 >= self.context.first_variable => {
                return Some(variable);
            }
            Binding::Variable(_) => {
                let message = format!("{} is declared outside this function", self.quote(name));
                let error = Diagnostic::error("outer_variable", name.span, message)
                    .with_help("a function sees only its own variables: pass it as an argument");
                self.report(self.with_declaration(error, name));
                return None;
            }
            Binding::Invalid | Binding::Assumed => return None,
            Binding::Function(_) => "function",
            Binding::None if matches!(self.meanings[index], Meaning::Builtin(_)) => "builtin",
            Binding::None => {
                self.report_unknown_variable(name, is_assigned);
                return None;
            }
        };
        let text = self.quote(name);
        let error = if is_assigned {
            let message = format!("cannot assign to the {kind} {text}");
            Diagnostic::error("not_a_variable", name.span, message)
        } else {
            let message = format!("the {kind} {text} must be called");
            Diagnostic::error("not_called", name.span, message)
                .with_help("add its arguments in parentheses: functions are not values")
        };
        self.report(self.with_declaration(error, name));
        None
    }

    /// Adds the place of the name's declaration, if it has one.
    pub(super) fn with_declaration(&self, error: Diagnostic, name: Name) -> Diagnostic {
        match self.scopes.declared_at[name.id.0 as usize] {
            Some(span) => error.with_note(span, "it is declared here"),
            None => error,
        }
    }

    /// Whether a name without a declaration deserves an error of its own.
    fn is_surely_unknown(&self, name: Name) -> bool {
        self.is_well_nested && !self.errors.is_full() && !self.names.may_be_declared(name.id)
    }

    fn report_unknown_variable(&mut self, name: Name, is_assigned: bool) {
        if !self.is_surely_unknown(name) {
            return;
        }
        let text = self.names.text(name.id);
        let message = format!("cannot find the variable {}", self.quote(name));
        let mut error = Diagnostic::error("unknown_variable", name.span, message);
        let builtin = match text {
            "msg.sender" => "caller",
            "msg.value" => "callvalue",
            "tx.origin" => "origin",
            "this" => "address",
            _ => text.strip_prefix("block.").unwrap_or_default(),
        };
        if is_assigned {
            self.scopes.bindings[name.id.0 as usize] = Binding::Assumed;
            self.scopes.stack.push((name.id, Binding::None));
        }
        if let Some(word) = self.word_after_let(name).filter(|_| is_assigned) {
            let word = quoted(word);
            error = error.with_help(format!("remove {word}, which this `let` declares instead"));
        } else if Opcode::from_name(builtin).is_some() {
            error = error.with_help(format!("write `{builtin}()`"));
        } else if text.ends_with(".slot") || text.ends_with(".offset") {
            error = error.with_help("`.slot` and `.offset` exist only inside a Solidity contract");
        } else if let Some(similar) = self.similar_name(text, false) {
            error = error.with_help(format!("did you mean `{similar}`?"));
        } else if is_assigned {
            error = error.with_help("declare it with `let`");
        }
        self.report_unknown(error, name);
    }

    /// The middle word of `let mut name` or `let uint256 name`, which are two statements in Yul.
    fn word_after_let(&self, name: Name) -> Option<&str> {
        let last = self.code.variables.last()?.span;
        let is_adjacent = self.source.get(last.end as usize..name.span.start as usize) == Some(" ");
        let follows_let = self.source[..last.start as usize].ends_with("let ");
        (is_adjacent && follows_let).then(|| last.text(self.source))
    }

    pub(super) fn report_unknown_function(&mut self, name: Name) {
        if !self.is_surely_unknown(name) {
            return;
        }
        let text = self.names.text(name.id);
        let message = format!("cannot find the function {}", self.quote(name));
        let mut error = Diagnostic::error("unknown_function", name.span, message);
        error.help = match text {
            "sha3" | "keccak" => Some("did you mean `keccak256`?".to_owned()),
            "suicide" => Some("did you mean `selfdestruct`?".to_owned()),
            "while" => Some("Yul has no `while`: write `for { } <condition> { } { … }`".to_owned()),
            "require" | "assert" => {
                Some("define it, or write `if iszero(<condition>) { revert(0, 0) }`".to_owned())
            }
            _ => {
                (self.similar_name(text, true)).map(|similar| format!("did you mean `{similar}`?"))
            }
        };
        self.report_unknown(error, name);
    }

    fn report_unknown(&mut self, error: Diagnostic, name: Name) {
        if let Some(span) = self.scopes.declared_at[name.id.0 as usize] {
            self.report(error.with_note(span, "one is declared here, but not visible from there"));
        } else if let Some(index) = self.errors.push_new(error) {
            self.scopes.unknown_names.push((name.id, index));
        }
    }

    /// Points each error about an unknown name at a declaration that came too late for it.
    pub(super) fn note_late_declarations(&mut self) {
        for (name, index) in std::mem::take(&mut self.scopes.unknown_names) {
            if let Some(span) = self.scopes.declared_at[name.0 as usize] {
                let error = self.errors.get_mut(index);
                let note = "one is declared here, but not visible from there";
                error.notes.push((span, note.to_owned()));
                error.help = None;
            }
        }
    }

    /// The visible function or variable whose name is nearest to `wrong`.
    fn similar_name(&mut self, wrong: &str, is_function: bool) -> Option<String> {
        let (names, fork, first) = (self.names, self.fork, self.context.first_variable);
        let declared = self.scopes.stack.iter().rev().map(|&(name, _)| {
            let fits = match self.scopes.bindings[name.0 as usize] {
                Binding::Variable(variable) => !is_function && variable.0 >= first,
                Binding::Function(_) => is_function,
                _ => false,
            };
            // Another file's name may be spelt the same.
            let text = names.text(name);
            if fits && text != wrong { text } else { "" }
        });
        let opcodes = Opcode::ALL.iter().filter(|opcode| opcode.exists_in(fork));
        let builtins = (opcodes.map(|opcode| opcode.name_in(fork)))
            .chain(OBJECT_BUILTINS.map(|(name, _)| name))
            .filter(|_| is_function);
        let expanded = self.spellings[usize::from(!is_function)].iter();
        let expanded = expanded.map(String::as_str).filter(|name| *name != wrong);
        let similar = (self.speller).nearest(wrong, declared.chain(expanded).chain(builtins));
        similar.map(str::to_owned)
    }
}

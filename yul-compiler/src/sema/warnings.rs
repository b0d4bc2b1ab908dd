//! The warnings that the checked tree gives rise to.

use std::collections::BTreeMap;

use super::checker::Usage;
use super::flow::FlowFacts;
use super::tree::{Code, Provenance};
use crate::diagnostic::quoted;
use crate::evm::Opcode;
use crate::{Diagnostic, EvmVersion, Span};

/// Generated code has thousands of a kind. Showing them would take longer than compiling, and
/// would bury the other kinds.
const MOST_OF_A_KIND: usize = 32;

#[derive(Default)]
pub(super) struct Warnings {
    /// By code: the warnings that are shown, and how many more there are.
    kinds: BTreeMap<&'static str, (Vec<Diagnostic>, usize)>,
    /// Whether a compiler wrote the source, so that nobody can act on its dead code.
    pub is_generated: bool,
    /// Whether the source has a `:u256` or a `:bool`.
    pub has_annotation: bool,
    /// The first type error, if that is why the source is read as plain Yul.
    pub type_error: Option<Diagnostic>,
}

impl Warnings {
    /// Calls `describe` to fill in a blank warning, if there is room for it.
    fn add(&mut self, code: &'static str, span: Span, describe: impl FnOnce(&mut Diagnostic)) {
        let (shown, hidden) = self.kinds.entry(code).or_default();
        // A library's function is checked for each object that uses it.
        if shown.iter().any(|warning| warning.span == span) {
            return;
        } else if shown.len() == MOST_OF_A_KIND {
            *hidden += 1;
            return;
        }
        let mut warning = Diagnostic::warning(code, span, "");
        describe(&mut warning);
        shown.push(warning);
    }

    pub fn discouraged(&mut self, opcode: Opcode, span: Span) {
        let (code, message, help) = match opcode {
            Opcode::Pc => (
                "pc",
                "the value of `pc()` depends on how the compiler lays out the code",
                "do not rely on it; solc refuses it",
            ),
            _ => (
                "selfdestruct",
                "`selfdestruct` is deprecated",
                "since cancun it only sends the balance, unless the same transaction created the \
                 contract (EIP-6780)",
            ),
        };
        self.add(code, span, |warning| {
            warning.message = message.to_owned();
            warning.help = Some(help.to_owned());
        });
    }

    /// `outcome` is that of the condition which this `not` decides, if there is one.
    pub fn bitwise_not(&mut self, span: Span, outcome: Option<bool>) {
        let note = self.type_error.as_ref().map(|error| {
            (
                error.span,
                format!(
                    "this keeps the source from being typed Yul: {}",
                    error.message
                ),
            )
        });
        self.add("bitwise_not", span, |warning| {
            warning.message = match outcome {
                Some(outcome) => {
                    format!("this condition is always {outcome}, because `not` is bitwise")
                }
                None => "this `not` is bitwise, though in typed Yul it would be logical".to_owned(),
            };
            warning.notes.extend(note);
            warning.help = Some("write `iszero` to negate a condition".to_owned());
        });
    }

    pub fn future_reserved_name(&mut self, name: &str, span: Span, fork: EvmVersion) {
        self.add("future_reserved_name", span, |warning| {
            warning.message =
                format!("`{name}` is an EVM instruction from {fork} on, and will be reserved");
            warning.help = Some("choose another name".to_owned());
        });
    }

    pub fn memory_guard_mismatch(&mut self, span: Span, first: Span) {
        self.add("memoryguard_mismatch", span, |warning| {
            warning.message = "this object calls `memoryguard` with different sizes".to_owned();
            warning
                .notes
                .push((first, "the first size is here".to_owned()));
            warning.help = Some("use one size; until then the object counts as unguarded".into());
        });
    }

    pub fn unused_and_unreachable(&mut self, code: &Code, usage: &Usage, flow: &FlowFacts) {
        if self.is_generated {
            return;
        }
        for (variable, &is_read) in code.variables.iter().zip(&usage.is_read) {
            if !is_read {
                self.unused("unused_variable", &variable.name, variable.span, "read");
            }
        }
        for (function, &is_called) in code.functions.iter().zip(&flow.is_called) {
            if !is_called && function.provenance == Provenance::Written {
                self.unused(
                    "unused_function",
                    &function.name,
                    function.name_span,
                    "called",
                );
            }
        }
        for unreachable in &flow.unreachable {
            self.add("unreachable_code", unreachable.statement, |warning| {
                warning.message = "this code can never run".to_owned();
                let note = "control never passes this statement".to_owned();
                warning.notes.push((unreachable.cause, note));
            });
        }
    }

    fn unused(&mut self, code: &'static str, name: &str, span: Span, verb: &str) {
        if name.starts_with('_') {
            return;
        }
        self.add(code, span, |warning| {
            let noun = code.trim_start_matches("unused_");
            warning.message = format!("the {noun} {} is never {verb}", quoted(name));
            let silent = quoted(&format!("_{name}"));
            warning.help = Some(format!(
                "remove it, or name it {silent} if that is intended"
            ));
        });
    }

    pub fn into_sorted(self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (mut shown, hidden) in self.kinds.into_values() {
            if let Some(last) = shown.iter_mut().max_by_key(|warning| warning.span)
                && hidden > 0
            {
                last.message += &format!(" (and {hidden} more of this kind)");
            }
            warnings.append(&mut shown);
        }
        warnings.sort_by_key(|warning| warning.span.start);
        warnings
    }
}

//! Checks a contract's dispatcher against its ABI.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::{self, CaseSignature};
use super::mistakes::{self, ERROR_DATA, SHORT_RETURN, TOPIC_COUNT, UNCHECKED_VALUE};
use super::writes::{WriteAnalysis, Writes};
use super::{Interface, Item, ItemKind, Mutability, dispatcher};
use crate::expand::Settings;
use crate::sema::{self, Checked, tree};
use crate::source::Sources;
use crate::syntax::with_deep_stack;
use crate::{Diagnostic, EvmVersion, Severity, Span};

const MAY_WRITE_STATE: &str = "may_write_state";
const SIGNATURE_COMMENT: &str = "signature_comment";
const UNDECLARED_CASE: &str = "undeclared_case";

/// The codes of the warnings that come from checking code against its ABI.
pub const WARNINGS: &[&str] = &[
    ERROR_DATA,
    MAY_WRITE_STATE,
    SHORT_RETURN,
    SIGNATURE_COMMENT,
    TOPIC_COUNT,
    UNCHECKED_VALUE,
    UNDECLARED_CASE,
];

/// Checks a program against its `abi` block, if it has one. Adds the warnings, and gives the errors.
pub(crate) fn check_program(source: &str, checked: &mut Checked) -> Vec<Diagnostic> {
    let Some(declared) = &checked.findings.abi else {
        return Vec::new();
    };
    let found = Dispatcher::in_tree(source, &checked.object).check(Some(declared));
    let all = found.on_declarations.into_iter().chain(found.on_code);
    let (errors, warnings): (_, Vec<_>) = all.partition(|it| it.severity == Severity::Error);
    checked.warnings.extend(warnings);
    checked
        .warnings
        .extend(mistakes::find(&checked.object, declared));
    errors
}

/// The cases of the `switch` by which a contract's run-time code picks a function. The default has
/// no cases, and reports none as missing.
#[derive(Clone, Debug, Default)]
pub struct Dispatcher {
    /// The first `switch`'s expression, if it is certain that there are no cases but these.
    complete_at: Option<Span>,
    cases: Vec<AnalyzedCase>,
    /// Selectors that may be served without a case.
    compared: Vec<u32>,
}

#[derive(Clone, Debug)]
struct AnalyzedCase {
    selector: u32,
    label: Span,
    signature: CaseSignature,
    writes: Writes,
}

/// Where the code and its ABI disagree.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// Diagnostics on the declarations' text. Their notes are on the Yul source.
    pub on_declarations: Vec<Diagnostic>,
    /// Diagnostics on the Yul source.
    pub on_code: Vec<Diagnostic>,
}

impl Interface {
    /// The functions that the run-time code's dispatcher names, by `selector!` or by a comment that
    /// hashes to its case. Empty if no dispatcher can be recognised.
    ///
    /// # Errors
    /// All errors in `source`.
    pub fn from_dispatcher(source: &str, fork: EvmVersion) -> Result<Self, Vec<Diagnostic>> {
        Ok(Dispatcher::find(source, fork)?.interface())
    }

    /// A guess at [`from_dispatcher`](Self::from_dispatcher) for a source that has errors, so that
    /// a tool need not report each use of the ABI as one more.
    pub fn from_invalid_source(source: &str) -> Self {
        Self {
            items: comments::of_any_case(source),
            ..Self::default()
        }
    }
}

impl Dispatcher {
    /// Looks for the dispatcher in the object that `source` deploys, or else in `source` itself.
    /// A caller that also compiles it can ask for [`Requests::dispatcher`] instead.
    ///
    /// [`Requests::dispatcher`]: crate::inspect::Requests::dispatcher
    ///
    /// # Errors
    /// All errors in `source`.
    pub fn find(source: &str, fork: EvmVersion) -> Result<Self, Vec<Diagnostic>> {
        Self::find_in(&Sources::new("", source), fork)
    }

    /// Like [`find`](Self::find), for a program of several files.
    ///
    /// # Errors
    /// All errors in `sources`.
    pub fn find_in(sources: &Sources, fork: EvmVersion) -> Result<Self, Vec<Diagnostic>> {
        with_deep_stack(|| {
            let checked = sema::check_sources(sources, &Settings::new(fork))?;
            Ok(Self::in_tree(sources.text(), &checked.object))
        })
    }

    pub(crate) fn in_tree(source: &str, root: &tree::Object) -> Self {
        let code = &root.runtime_object().code;
        let search = dispatcher::search(code);
        let mut analysis = WriteAnalysis::new(code);
        let cases = search.entries.iter().map(|entry| AnalyzedCase {
            selector: entry.selector,
            label: entry.case.value_span,
            signature: comments::signature(source, entry.previous_end, entry.case, entry.selector),
            writes: analysis.of_case(&entry.case.body),
        });
        let first = search.switches.first().filter(|_| !search.is_cut_short);
        Self {
            complete_at: first.map(|switch| switch.span),
            cases: cases.collect(),
            compared: search.compared,
        }
    }

    /// The functions whose signatures the source gives.
    pub fn interface(&self) -> Interface {
        let mut seen = FxHashSet::default();
        let items = self.cases.iter().filter_map(|case| match &case.signature {
            CaseSignature::Proved(item) if seen.insert(case.selector) => Some(item.clone()),
            _ => None,
        });
        Interface {
            items: items.collect(),
            ..Interface::default()
        }
    }

    /// Checks the cases against their comments, and against `declared` if there are declarations.
    pub fn check(&self, declared: Option<&Interface>) -> Findings {
        let mut findings = Findings::default();
        let functions: Vec<(u32, &Item)> = declared
            .iter()
            .flat_map(|interface| interface.of_kind(ItemKind::Function))
            .map(|function| (function.selector_number(), function))
            .collect();
        let by_selector: FxHashMap<u32, &Item> = functions.iter().copied().collect();
        for case in &self.cases {
            if let CaseSignature::Wrong(commented) = &case.signature {
                findings.on_code.push(case.wrong_comment(commented));
            }
            match (by_selector.get(&case.selector), &case.signature) {
                (Some(function), CaseSignature::Proved(named))
                    if named.signature() != function.signature() =>
                {
                    findings.on_code.push(case.collision(named, function));
                }
                (Some(function), _) => {
                    let broken = case.check_mutability(function, &mut findings);
                    findings.on_declarations.extend(broken);
                }
                (None, _) if declared.is_some() => findings.on_code.push(case.undeclared()),
                (None, CaseSignature::Proved(function)) => {
                    let broken = case.check_mutability(function, &mut findings);
                    findings.on_code.extend(broken);
                }
                (None, _) => {}
            }
        }
        if let Some(switch) = self.complete_at {
            let cases = self.cases.iter().map(|case| &case.selector);
            let served: FxHashSet<u32> = cases.chain(&self.compared).copied().collect();
            for (selector, function) in functions {
                if !served.contains(&selector) {
                    findings.on_declarations.push(missing(function, switch));
                }
            }
        }
        findings
    }
}

fn missing(function: &Item, switch: Span) -> Diagnostic {
    let signature = function.signature();
    let message = format!(
        "the dispatcher has no case for `{signature}` ({:#010x})",
        function.selector_number()
    );
    Diagnostic::error("missing_case", function.span, message)
        .with_note(switch, "the dispatcher is here")
        .with_help(format!(
            "add `case selector!(\"{signature}\") {{ … }}`, or remove the declaration"
        ))
}

impl AnalyzedCase {
    fn wrong_comment(&self, commented: &Item) -> Diagnostic {
        let (signature, right) = (commented.signature(), commented.selector_number());
        let message = format!(
            "the comment says `{signature}`, whose selector is {right:#010x}, not {:#010x}",
            self.selector
        );
        Diagnostic::warning(SIGNATURE_COMMENT, self.label, message).with_help(format!(
            "correct the comment, or write `case selector!(\"{signature}\")`"
        ))
    }

    fn collision(&self, named: &Item, declared: &Item) -> Diagnostic {
        let message = format!(
            "`{}` and the declared `{}` have the same selector, {:#010x}",
            named.signature(),
            declared.signature(),
            self.selector
        );
        Diagnostic::error("selector_collision", self.label, message).with_help("rename one of them")
    }

    fn undeclared(&self) -> Diagnostic {
        let mut message = format!(
            "no declared function has the selector {:#010x}",
            self.selector
        );
        if let CaseSignature::Proved(item) = &self.signature {
            message += &format!(" of `{}`", item.signature());
        }
        Diagnostic::warning(UNDECLARED_CASE, self.label, message)
            .with_help("declare the function in `abi { … }`, or remove the case")
    }

    /// Gives the error, which lies where `function` does. A warning goes to `findings`.
    fn check_mutability(&self, function: &Item, findings: &mut Findings) -> Option<Diagnostic> {
        if !matches!(function.mutability, Mutability::View | Mutability::Pure) {
            return None;
        }
        let keyword = function.mutability.name();
        let claim = format!("`{}` is `{keyword}`, but its case", function.signature());
        match self.writes {
            Writes::Never => None,
            Writes::May(write) => {
                let message = format!("{claim} may write state");
                let warning = Diagnostic::warning(MAY_WRITE_STATE, self.label, message)
                    .with_note(write.span, format!("it can reach this `{}`", write.builtin))
                    .with_help("a call that writes fails under `staticcall`");
                findings.on_code.push(warning);
                None
            }
            Writes::Always(write) => {
                let message = format!("{claim} always writes state");
                let error = Diagnostic::error("writes_state", function.span, message)
                    .with_note(write.span, format!("it reaches this `{}`", write.builtin))
                    .with_help(format!("remove `{keyword}`, or the write"));
                Some(error)
            }
        }
    }
}

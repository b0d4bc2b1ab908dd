//! Warns where hand-written code is sure to disagree with its ABI: in its results, its logs, the
//! data of its errors, and the value that it accepts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dispatcher::{self, SelectorCase};
use super::paths::{Exit, PathFinder, Paths, Revert};
use super::{Interface, Item, ItemKind, Mutability, Parameter};
use crate::diagnostic::counted;
use crate::sema::tree::{Code, Object};
use crate::{Diagnostic, Span, U256};

pub(super) const ERROR_DATA: &str = "error_data";
pub(super) const SHORT_RETURN: &str = "short_return";
pub(super) const TOPIC_COUNT: &str = "topic_count";
pub(super) const UNCHECKED_VALUE: &str = "unchecked_value";

/// The warnings for the constructor and the run-time code of `root`.
pub(super) fn find(root: &Object, declared: &Interface) -> Vec<Diagnostic> {
    let builtin = Item::builtin_errors();
    let errors = declared.of_kind(ItemKind::Error).chain(&builtin);
    let events = declared
        .of_kind(ItemKind::Event)
        .filter(|event| !event.anonymous);
    let functions = declared.of_kind(ItemKind::Function);
    let mut check = Check {
        functions: functions.map(|it| (it.selector_number(), it)).collect(),
        errors: errors.map(|it| (it.selector_number(), it)).collect(),
        events: events.map(|it| (it.topic(), it)).collect(),
        warnings: Vec::new(),
    };
    check.code(&root.runtime_object().code);
    if root.deployed_child().is_some() {
        check.code(&root.code);
    }
    // Code that several cases call is checked for each of them.
    let mut warnings = check.warnings;
    warnings.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    warnings.dedup();
    warnings
}

struct Check<'a> {
    functions: FxHashMap<u32, &'a Item>,
    errors: FxHashMap<u32, &'a Item>,
    events: FxHashMap<U256, &'a Item>,
    warnings: Vec<Diagnostic>,
}

impl Check<'_> {
    fn code(&mut self, code: &Code) {
        let dispatches = dispatcher::search(code);
        let errors: FxHashSet<u32> = self.errors.keys().copied().collect();
        let mut finder = PathFinder::new(code, &dispatches, &errors);
        for entry in [None]
            .into_iter()
            .chain(dispatches.entries.iter().map(Some))
        {
            let paths = finder.find(entry.map(|entry| entry.selector));
            for &(span, first, count) in &paths.logs {
                let event = self.events.get(&first);
                self.warnings
                    .extend(event.and_then(|event| topic_count(event, span, count)));
            }
            for revert in &paths.reverts {
                self.warnings
                    .extend(error_data(self.errors[&revert.selector], revert));
            }
            if let Some(entry) = entry
                && let Some(function) = self.functions.get(&entry.selector)
            {
                self.warnings.extend(short_return(function, entry, &paths));
                self.warnings
                    .extend(unchecked_value(function, entry, &paths));
            }
        }
    }
}

/// The fewest bytes that encode `list`: each dynamic value takes a word or more after the head.
fn least_size(list: &[Parameter]) -> usize {
    let dynamic = list.iter().filter(|it| it.ty.is_dynamic()).count();
    Parameter::head_size(list).saturating_add(32 * dynamic)
}

fn short_return(function: &Item, entry: &SelectorCase<'_>, paths: &Paths) -> Option<Diagnostic> {
    let needed = least_size(function.results());
    let is_short = |exit: &&Exit| exit.size.is_some_and(|size| size < needed);
    // Code that cases share, or that follows them, may have an exit that this case never takes.
    let body = entry.case.body.span;
    let is_in_case = |exit: &&Exit| {
        exit.span
            .is_some_and(|it| body.start <= it.start && it.end <= body.end)
    };
    let is_always = !paths.is_cut_short && paths.exits.iter().all(|exit| is_short(&exit));
    let exit = paths
        .exits
        .iter()
        .filter(is_short)
        .find(|exit| is_always || is_in_case(exit))?;

    let message = format!(
        "`{}` returns {}, but its results take at least {needed}",
        function.signature(),
        counted(exit.size?, "byte"),
    );
    let mut warning = Diagnostic::warning(SHORT_RETURN, entry.case.value_span, message)
        .with_help("a caller cannot decode that; return every result, or let `dispatch!()` do it");
    warning.notes.extend(
        exit.span
            .map(|span| (span, "the call ends here".to_owned())),
    );
    Some(warning)
}

fn unchecked_value(function: &Item, entry: &SelectorCase<'_>, paths: &Paths) -> Option<Diagnostic> {
    let may_refuse = paths.sees_value || paths.is_cut_short || paths.exits.is_empty();
    if may_refuse || function.mutability == Mutability::Payable {
        return None;
    }
    let message = format!(
        "`{}` is not `payable`, but accepts ether",
        function.signature()
    );
    let help =
        "start the code with `if callvalue() { revert(0, 0) }`, or let `dispatch!()` check it";
    Some(Diagnostic::warning(UNCHECKED_VALUE, entry.case.value_span, message).with_help(help))
}

fn topic_count(event: &Item, span: Span, count: usize) -> Option<Diagnostic> {
    let needed = 1 + event.inputs.iter().filter(|input| input.indexed).count();
    (count != needed).then(|| {
        let message = format!(
            "`{}` has {}, but this log has {count}",
            event.signature(),
            counted(needed, "topic"),
        );
        Diagnostic::warning(TOPIC_COUNT, span, message).with_help(format!(
            "write `log{needed}` with its hash and each `indexed` field, or `emit!({}(…))`",
            event.name
        ))
    })
}

fn error_data(error: &Item, revert: &Revert) -> Option<Diagnostic> {
    let (needed, signature) = (
        least_size(&error.inputs).saturating_add(4),
        error.signature(),
    );
    let (message, cure) = match revert.distance {
        0 if revert.size >= needed => return None,
        0 => (
            format!(
                "this data has {}, but `{signature}` takes at least {needed}",
                counted(revert.size, "byte")
            ),
            "add a word for each field".to_owned(),
        ),
        distance => (
            format!("this data does not start with the selector of `{signature}`"),
            format!(
                "start it {} {}",
                counted(distance.unsigned_abs(), "byte"),
                if distance > 0 { "later" } else { "earlier" }
            ),
        ),
    };
    let help = format!("{cure}, or write `revert!({}(…))`", error.name);
    Some(Diagnostic::warning(ERROR_DATA, revert.span, message).with_help(help))
}

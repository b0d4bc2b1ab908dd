//! The names by which Yul and Rust refer to the entries of an ABI.

use rustc_hash::FxHashMap;

use super::{Interface, Item, ItemKind};
use crate::diagnostic::{nearest_name, quoted};
use crate::{Diagnostic, Span};

/// A list of all names helps only while it can be read at a glance.
const MOST_CHOICES: usize = 12;

impl Interface {
    /// The name of each of its [`items`](Self::items) as alloy's `sol!` has it: overloads are
    /// `name_0`, `name_1` and so on, whatever their kinds.
    pub fn binding_names(&self) -> Vec<String> {
        let mut counts = FxHashMap::<&str, (usize, usize)>::default();
        for item in &self.items {
            counts.entry(&item.name).or_default().0 += 1;
        }
        let names = self.items.iter().map(|item| {
            let (all, seen) = counts.entry(&item.name).or_default();
            *seen += 1;
            match (*all, &*item.name) {
                (1, name) | (_, name @ "") => name.to_owned(),
                (_, name) => format!("{name}_{}", *seen - 1),
            }
        });
        names.collect()
    }

    /// The entry of one of `kinds` that `path` names, as `name` or as `Interface.name`.
    pub(crate) fn look_up(
        &self,
        path: &str,
        kinds: &[ItemKind],
        span: Span,
    ) -> Result<&Item, Diagnostic> {
        let error = |message: String, help: Option<String>| Diagnostic {
            help,
            ..Diagnostic::error("unknown_declaration", span, message)
        };
        let (scope, owner, name) = match path.split_once('.') {
            None => (self, "abi", path),
            Some((owner, name)) => match self.interface(owner) {
                Some(scope) => (scope, owner, name),
                None => {
                    let names = Vec::from_iter(self.interfaces.iter().map(|(name, _)| &**name));
                    let message = format!("`abi` declares no interface {}", quoted(owner));
                    return Err(error(message, suggestion(owner, &names)));
                }
            },
        };
        let mut namesakes = scope
            .items
            .iter()
            .filter(|it| it.name == name && kinds.contains(&it.kind));
        if let (Some(only), None) = (namesakes.next(), namesakes.next()) {
            return Ok(only);
        }
        let prefix = &path[..path.len() - name.len()];
        let bindings = scope.binding_names();
        let entries = || {
            scope
                .items
                .iter()
                .zip(&bindings)
                .filter(|(it, _)| kinds.contains(&it.kind))
        };
        let named = Vec::from_iter(entries().filter(|(item, _)| item.name == name));
        if !named.is_empty() {
            let spell = |(item, name): &(&Item, &String)| {
                format!("`{prefix}{name}` for `{}`", item.signature())
            };
            let choices = Vec::from_iter(named.iter().map(spell)).join(", ");
            return Err(error(
                format!("`{path}` is overloaded"),
                Some(format!("write {choices}")),
            ));
        } else if let Some((item, _)) = entries().find(|(_, binding)| *binding == name) {
            return Ok(item);
        }

        let has_it = |scope: &Self| {
            scope
                .items
                .iter()
                .any(|it| it.name == name && kinds.contains(&it.kind))
        };
        let elsewhere = scope.interfaces.iter().find(|(_, scope)| has_it(scope));
        let help = match (elsewhere, scope.items.iter().find(|item| item.name == name)) {
            (Some((owner, _)), _) => Some(format!("write `{owner}.{name}`")),
            (_, Some(item)) => Some(usage(item.kind, path, kinds.len() > 1)),
            _ => suggestion(
                name,
                &Vec::from_iter(entries().map(|(item, _)| &*item.name)),
            ),
        };
        let nouns = Vec::from_iter(kinds.iter().map(|kind| kind.keyword())).join(" or ");
        Err(error(
            format!("`{owner}` declares no {nouns} {}", quoted(name)),
            help,
        ))
    }

    pub(crate) fn interface(&self, name: &str) -> Option<&Self> {
        let found = self.interfaces.iter().find(|(known, _)| known == name);
        found.map(|(_, interface)| interface)
    }
}

/// What can be done with an entry of another kind than was wanted.
fn usage(kind: ItemKind, path: &str, wants_selector: bool) -> String {
    match kind {
        ItemKind::Event if wants_selector => format!("it is an event; write `topic!({path})`"),
        ItemKind::Event => format!("it is an event; write `emit!({path}(…))`"),
        ItemKind::Error => {
            format!("it is an error; write `revert!({path}(…))` or `selector!({path})`")
        }
        _ => format!("it is a function; write `call!(address, {path}(…))` or `selector!({path})`"),
    }
}

fn suggestion(wrong: &str, names: &[&str]) -> Option<String> {
    match nearest_name(wrong, names.iter().copied()) {
        Some(name) => Some(format!("did you mean `{name}`?")),
        None if names.is_empty() || names.len() > MOST_CHOICES => None,
        None => Some(format!("choose from `{}`", names.join("`, `"))),
    }
}

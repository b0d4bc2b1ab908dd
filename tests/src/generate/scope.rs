//! What the generator may use at the place where it is writing.

use super::Generator;

/// Why a piece of text is in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A variable that may be assigned any word.
    Word,
    /// A variable that a loop or a recursion needs to keep its value.
    Counter,
    /// A variable with an address that has room after it. Its value is never shown.
    Pointer,
    // The rest are expressions that were written before. To write them again, perhaps after their
    // variables have changed, is what tempts an optimizer.
    Expression,
    Condition,
    Slot,
    /// With this many bytes of room.
    Address(usize),
}

/// The state of one function's body, or of an object's own code.
#[derive(Default)]
pub(super) struct Scope {
    pub entries: Vec<(Role, String)>,
    pub in_loop: bool,
    /// How many function definitions are being written, this one included.
    pub function_depth: usize,
    pub block_depth: usize,
    /// At most how often the current place runs in one activation.
    pub trips: usize,
    /// Roughly how many statements one activation runs at most, callees included.
    pub cost: usize,
    pub cost_limit: usize,
    /// The stack slots that its hungriest callee needs.
    pub callee_height: usize,
    /// Whether it calls its own contract or may run out of gas. The interpreter counts no gas, so
    /// that must not happen in an inner call.
    pub outermost_only: bool,
    /// Whether it may run in an inner call.
    pub is_inner: bool,
}

impl Scope {
    pub fn add(&mut self, role: Role, text: &str) {
        self.entries.push((role, text.to_owned()));
    }

    pub fn count(&self, role: Role) -> usize {
        self.entries.iter().filter(|entry| entry.0 == role).count()
    }

    pub fn can_afford(&self, cost: usize) -> bool {
        self.cost + self.trips * cost <= self.cost_limit
    }
}

impl Generator {
    /// Something in scope whose role `accepts` takes. Recent entries are likelier.
    pub(super) fn recall(&mut self, accepts: impl Fn(Role) -> bool) -> Option<String> {
        let entries = self.scope.entries.iter().rev();
        let found: Vec<&String> = entries
            .filter_map(|(role, text)| accepts(*role).then_some(text))
            .collect();
        if found.is_empty() {
            return None;
        }
        let reach = self.random.pick(&[3, usize::MAX]).min(found.len());
        Some(found[self.random.below(reach)].clone())
    }

    /// With the given chance an earlier text of this role, or else a new one, which is remembered
    /// unless it calls a function.
    pub(super) fn recall_or(
        &mut self,
        role: Role,
        chance: usize,
        make: impl FnOnce(&mut Self) -> String,
    ) -> String {
        if self.random.percent(chance)
            && let Some(text) = self.recall(|other| other == role)
        {
            return text;
        }
        let cost = self.scope.cost;
        let text = make(self);
        if self.scope.cost == cost {
            self.scope.add(role, &text);
        }
        text
    }
}

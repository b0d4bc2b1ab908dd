//! Collects a source's errors, up to a limit.

use super::Diagnostic;

/// Nobody reads more, and a limit keeps the cost of suggestions and rendering linear in the source.
const MOST_ERRORS: usize = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Errors {
    list: Vec<Diagnostic>,
}

impl Errors {
    /// Adds an error and gives its index, if there was room.
    pub fn push(&mut self, error: Diagnostic) -> Option<usize> {
        if self.list.len() == MOST_ERRORS {
            let message =
                format!("there are more than {MOST_ERRORS} errors; the rest are not shown");
            self.list
                .push(Diagnostic::error("too_many_errors", error.span, message));
        }
        if self.is_full() {
            return None;
        }
        self.list.push(error);
        Some(self.list.len() - 1)
    }

    /// Adds those of `other` that are not there yet. A library is checked for each object that
    /// uses it, so one mistake can be found several times.
    pub fn merge(&mut self, other: Self) {
        for error in other.list {
            self.push_new(error);
        }
    }

    /// Adds an error, unless its place has one of that kind.
    pub fn push_new(&mut self, error: Diagnostic) -> Option<usize> {
        let is_same = |known: &Diagnostic| {
            (known.span, known.code) == (error.span, error.code) && known.message == error.message
        };
        if self.list.iter().any(is_same) {
            return None;
        }
        self.push(error)
    }

    pub fn get_mut(&mut self, index: usize) -> &mut Diagnostic {
        &mut self.list[index]
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.list.len() > MOST_ERRORS
    }

    /// The errors in source order, then the notice that some were left out.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        let shown = self.list.len().min(MOST_ERRORS);
        self.list[..shown].sort_by_key(|error| error.span.start);
        self.list
    }
}

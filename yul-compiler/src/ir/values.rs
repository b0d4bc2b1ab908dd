//! Lists of values, which need no allocation while they are short.
//!
//! Nearly every list of operands, results or parameters has at most three values. Holding those in
//! place keeps an instruction within one cache line, which decides the time that a large object
//! takes. Each length is a variant, so that reading a list calls nothing even in a build without
//! optimization.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use super::Value;

/// A list that reads as a slice.
#[derive(Clone, Default)]
pub(crate) struct Values(Storage);

#[derive(Clone, Default)]
enum Storage {
    #[default]
    Empty,
    One([Value; 1]),
    Two([Value; 2]),
    Three([Value; 3]),
    /// Of any length.
    #[expect(clippy::box_collection, reason = "the list is 16 bytes, not 24")]
    Spilled(Box<Vec<Value>>),
}

impl Values {
    pub const fn new() -> Self {
        Self(Storage::Empty)
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        match &self.0 {
            Storage::Empty => &[],
            Storage::One(values) => values,
            Storage::Two(values) => values,
            Storage::Three(values) => values,
            Storage::Spilled(values) => values,
        }
    }

    pub fn push(&mut self, value: Value) {
        self.0 = match &mut self.0 {
            Storage::Empty => Storage::One([value]),
            Storage::One([a]) => Storage::Two([*a, value]),
            Storage::Two([a, b]) => Storage::Three([*a, *b, value]),
            Storage::Three([a, b, c]) => Storage::Spilled(Box::new(vec![*a, *b, *c, value])),
            Storage::Spilled(values) => return values.push(value),
        };
    }

    /// Asks `keep` once about each value, in order.
    pub fn retain(&mut self, mut keep: impl FnMut(&Value) -> bool) {
        for value in &std::mem::take(self) {
            if keep(value) {
                self.push(*value);
            }
        }
    }

    /// Keeps the values at whose positions `marks` is set.
    pub fn retain_marked(&mut self, marks: &[bool]) {
        let mut marks = marks.iter();
        self.retain(|_| marks.next() == Some(&true));
    }
}

impl Deref for Values {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        self.as_slice()
    }
}

impl DerefMut for Values {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        match &mut self.0 {
            Storage::Empty => &mut [],
            Storage::One(values) => values,
            Storage::Two(values) => values,
            Storage::Three(values) => values,
            Storage::Spilled(values) => values,
        }
    }
}

impl From<&[Value]> for Values {
    fn from(values: &[Value]) -> Self {
        Self(match *values {
            [] => Storage::Empty,
            [a] => Storage::One([a]),
            [a, b] => Storage::Two([a, b]),
            [a, b, c] => Storage::Three([a, b, c]),
            _ => Storage::Spilled(Box::new(values.to_vec())),
        })
    }
}

impl<const N: usize> From<[Value; N]> for Values {
    fn from(values: [Value; N]) -> Self {
        Self::from(values.as_slice())
    }
}

impl From<Vec<Value>> for Values {
    fn from(values: Vec<Value>) -> Self {
        Self::from(values.as_slice())
    }
}

impl Extend<Value> for Values {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, values: I) {
        for value in values {
            self.push(value);
        }
    }
}

impl FromIterator<Value> for Values {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut list = Self::new();
        list.extend(values);
        list
    }
}

/// The values of a list that was given up.
pub(crate) struct IntoIter {
    list: Values,
    next: usize,
}

impl Iterator for IntoIter {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        self.next += 1;
        self.list.get(self.next - 1).copied()
    }
}

impl IntoIterator for Values {
    type Item = Value;
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter {
            list: self,
            next: 0,
        }
    }
}

impl<'a> IntoIterator for &'a Values {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a> IntoIterator for &'a mut Values {
    type Item = &'a mut Value;
    type IntoIter = std::slice::IterMut<'a, Value>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        self.as_slice() == other.as_slice()
    }
}

impl Eq for Values {}

impl Hash for Values {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_slice().hash(state);
    }
}

impl std::fmt::Debug for Values {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_slice().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_any_length_acts_as_a_vector() {
        for length in 0..8 {
            let mut vector: Vec<Value> = (0..length).map(Value).collect();
            let mut list: Values = vector.iter().copied().collect();
            assert_eq!(*list, *vector);
            assert_eq!(list, Values::from(vector.clone()));
            list.reverse();
            vector.reverse();
            list.retain(|value| value.0 % 3 != 1);
            vector.retain(|value| value.0 % 3 != 1);
            assert_eq!(*list, *vector);
        }
    }
}

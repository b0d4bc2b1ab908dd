//! Vectors with typed indices.

use std::marker::PhantomData;

/// A vector indexed by `I`. It also serves as a dense side table for another arena's items.
#[derive(Clone, Debug)]
pub(crate) struct Arena<I, T> {
    pub items: Vec<T>,
    index: PhantomData<I>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            index: PhantomData,
        }
    }
}

impl<I: From<u32>, T> Arena<I, T> {
    pub fn filled(item: T, length: usize) -> Self
    where
        T: Clone,
    {
        Self {
            items: vec![item; length],
            index: PhantomData,
        }
    }

    pub fn push(&mut self, item: T) -> I {
        self.items.push(item);
        I::from(self.items.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The indices that exist now. The iterator does not borrow the arena.
    pub fn indices(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.items.len() as u32).map(I::from)
    }
}

/// Declares an index type. Indexing goes through a slice, which is one machine operation even
/// when the compiler itself is built without optimization.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl From<u32> for $name {
            #[inline(always)]
            fn from(index: u32) -> Self {
                Self(index)
            }
        }

        impl<T> std::ops::Index<$name> for $crate::ir::Arena<$name, T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, index: $name) -> &T {
                &self.items.as_slice()[index.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $crate::ir::Arena<$name, T> {
            #[inline(always)]
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self.items.as_mut_slice()[index.0 as usize]
            }
        }
    };
}
pub(crate) use index_type;

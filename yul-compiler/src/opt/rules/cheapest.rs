//! Other spellings of the canonical forms. One is used where the cost model finds it cheaper.

use super::{Table, rules};

/// The replacement equals the pattern.
pub(crate) static SPELLINGS: Table = rules! {
    (Add X A) => (Sub X (Negated A));
    // A length that is rounded up to words, with its head.
    (Add [And [Add X A] B] C) => (And (Add X (Add A C)) B), if (LowMask (Not B)), if (Within C B);
    (Lt X A) => (IsZero (Shr (Log2 A) X)), if (PowerOfTwo A);
    (Lt X A) => (IsZero (Lt (Sub A 1) X)), if A;
    (Lt A X) => (IsZero (IsZero (Shr (Length A) X))), if (LowMask A);
    (Lt A X) => (Lt 0 (Shr (Length A) X)), if (LowMask A);
    (Eq X ONES) => (IsZero (Not X));
    (Eq [Div (Mul X A) A] X) => (Lt X (Add (Div ONES A) 1)), if (Gt A 1);
    (IsZero [IsZero X]) => (Lt 0 X);
    (And [Shr A X] 255) => (Byte (Sub 31 (Shr 3 A)) X), if (Lt A 256), if (Disjoint A 7);
    (And [Shr A X] B) => (Shr (Clz B) (Shl (Sub (Clz B) A) X)), if (LowMask B), if (AtMost A (Clz B));
    (And X A) => (Shr (Clz A) (Shl (Clz A) X)), if (LowMask A);
    (And X A) => (Shl (Length (Not A)) (Shr (Length (Not A)) X)), if (LowMask (Not A));
    (Or [Shr A X] [Shr A Y]) => (Shr A (Or X Y));
    (Or [Or [Shr A X] Z] [Shr A Y]) => (Or (Shr A (Or X Y)) Z);
    (Shr 248 X) => (Byte 0 X);
    (Shl 1 X) => (Add X X);
    (Shl A [And X B]) => (Shr (Sub (Clz B) A) (Shl (Clz B) X)), if (LowMask B), if (AtMost A (Clz B));
};

/// The replacement is zero exactly when the pattern is.
pub(crate) static TESTS: Table = rules! {
    (Lt X ONES) => (Not X);
    (Lt A X) => (Shr (Length A) X), if (LowMask A);
    (IsZero [IsZero X]) => X;
    (IsZero [Eq X Y]) => (Xor X Y);
    (And X A) => (SLt X 0), if (Eq A (Shl 255 1));
    (And X A) => (Shl (Clz A) X), if (LowMask A);
    (And X A) => (Shr (Length (Not A)) X), if (LowMask (Not A));
};

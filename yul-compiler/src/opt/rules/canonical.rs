//! Rules that remove work, or that give equal values one spelling for the other passes.

use super::{Table, rules};

/// The replacement equals the pattern.
pub(crate) static VALUES: Table = rules! {
    (Add X 0) => X;
    (Add (Add X A) B) => (Add X (Add A B));
    (Add (Sub A X) B) => (Sub (Add A B) X);
    (Add (Sub X Y) Y) => X;
    (Add X [Sub 0 Y]) => (Sub X Y);
    (Add X (Not X)) => ONES;
    (Add [Not X] A) => (Sub (Sub A 1) X);
    (Add [Add [Add X A] Y] B) => (Add (Add X Y) (Add A B));
    (Add [Sub [Add X A] Y] B) => (Add (Sub X Y) (Add A B));
    (Add [Sub X [Add Y A]] B) => (Add (Sub X Y) (Sub B A));
    (Add [Add X A] [Add Y B]) => (Add (Add X Y) (Add A B));
    (Add (Add X A) (Sub Y X)) => (Add Y A);
    (Add (Add (Sub X Y) A) Y) => (Add X A);
    // An element of an array of words.
    (Add [Shl 5 [Add X A]] B) => (Add (Shl 5 X) (Add (Shl 5 A) B));

    (Sub X A) => (Add X (Negated A));
    (Sub X X) => 0;
    (Sub ONES X) => (Not X);
    (Sub 1 P) => (IsZero P);
    (Sub (Add X Y) X) => Y;
    (Sub X (Add X Y)) => (Sub 0 Y);
    (Sub X (Sub X Y)) => Y;
    (Sub (Sub X Y) X) => (Sub 0 Y);
    (Sub X [Sub 0 Y]) => (Add X Y);
    (Sub A (Add X B)) => (Sub (Sub A B) X);
    (Sub A (Sub B X)) => (Add X (Sub A B));
    (Sub (Add X Y) (Add X Z)) => (Sub Y Z);
    (Sub (Add (Add X Y) Z) X) => (Add Y Z);
    (Sub [Add (Add (Add X Y) Z) W] X) => (Add (Add Y Z) W);
    (Sub (Add (Add X A) Y) (Add X B)) => (Add Y (Sub A B));
    (Sub X (Shl A (Shr A X))) => (And X (Not (Shl A ONES)));
    (Sub X [And X A]) => (And X (Not A));
    (Sub X [Mul (Div X A) A]) => (Mod X A), if A;
    (Sub [Add X A] [Add Y B]) => (Add (Sub X Y) (Sub A B));

    (Mul X 0) => 0;
    (Mul X 1) => X;
    (Mul X ONES) => (Sub 0 X);
    (Mul X A) => (Shl (Log2 A) X), if (PowerOfTwo A);
    (Mul [Mul X A] B) => (Mul X (Mul A B));
    (Mul [Shl A X] B) => (Mul X (Shl A B)), if (Lt A 32);
    (Mul X [Shl Y 1]) => (Shl Y X);
    (Mul P Q) => (And P Q);
    (Mul X (IsZero (IsZero X))) => X;
    (Mul (Mul X P) P) => (Mul X P);
    (Mul [Not (Mul X P)] P) => (Mul (Not X) P);

    (Div X 0) => 0;
    (Div 0 X) => 0;
    (Div X 1) => X;
    (Div X A) => (Shr (Log2 A) X), if (PowerOfTwo A);
    (Div X (Shl Y 1)) => (Shr Y X);
    (Div (Mul X A) A) => X, if A, if (AtMost (Bits X) (Div ONES A));
    (Div [Div X A] B) => (Div X (Mul A B)), if (Small A), if (Small B);
    (SDiv X 0) => 0;
    (SDiv 0 X) => 0;
    (SDiv X 1) => X;
    (SDiv X ONES) => (Sub 0 X);

    (Mod X A) => 0, if (Lt A 2);
    (Mod 0 X) => 0;
    (Mod X X) => 0;
    (Mod X A) => (And X (Sub A 1)), if (PowerOfTwo A);
    (Mod (Mod X Y) Y) => (Mod X Y);
    (Mod (AddMod X Y Z) Z) => (AddMod X Y Z);
    (Mod (MulMod X Y Z) Z) => (MulMod X Y Z);
    (SMod X A) => 0, if (Lt (Add A 1) 3);
    (SMod 0 X) => 0;
    (SMod X X) => 0;
    (AddMod X Y A) => 0, if (Lt A 2);
    (AddMod X 0 Y) => (Mod X Y);
    (AddMod X Y A) => (And (Add X Y) (Sub A 1)), if (PowerOfTwo A);
    (AddMod [Mod X Z] Y Z) => (AddMod X Y Z);
    (MulMod X Y A) => 0, if (Lt A 2);
    (MulMod X 0 Y) => 0;
    (MulMod X 1 Y) => (Mod X Y);
    (MulMod X Y A) => (And (Mul X Y) (Sub A 1)), if (PowerOfTwo A);
    (MulMod [Mod X Z] Y Z) => (MulMod X Y Z);

    (Exp X 0) => 1;
    (Exp X 1) => X;
    (Exp X 2) => (Mul X X);
    (Exp X 3) => (Mul (Mul X X) X);
    (Exp 0 X) => (IsZero X);
    (Exp 1 X) => 1;
    (Exp 2 X) => (Shl X 1);
    (Exp A X) => (Shl (Mul X (Log2 A)) 1), if (PowerOfTwo A), if (Small (Bits X));
    (Exp ONES X) => (Sub 1 (Shl 1 (And X 1)));

    (SignExtend A X) => X, if (Gt A 30);
    (SignExtend A (SignExtend B X)) => (SignExtend B X), if (AtMost B A);
    (SignExtend A (SignExtend B X)) => (SignExtend A X), if (Lt A B);
    (SignExtend A (And X B)) => (SignExtend A X), if (Eq (SignExtend A B) ONES);
    (SignExtend A X) => X, if (Lt A 31), if (IsZero (Shr (Add (Mul A 8) 7) (Bits X)));
    (SignExtend A (Sar B X)) => (Sar B X), if (Lt A 31), if (AtMost (Sub 248 (Mul A 8)) B);
    (SignExtend A [Shr B X]) => (Sar B X), if (Lt A 31), if (Eq (Sub 248 (Mul A 8)) B);

    (Gt X Y) => (Lt Y X);
    (SGt X Y) => (SLt Y X);

    (Lt X X) => 0;
    (Lt X 0) => 0;
    (Lt X 1) => (IsZero X);
    (Lt 0 X) => (IsZero (IsZero X));
    (Lt X A) => 1, if (Lt (Bits X) A);
    (Lt A X) => 0, if (AtMost (Bits X) A);
    // The checks of checked subtraction and addition.
    (Lt X (Sub X Y)) => (Lt X Y);
    (Lt X (Add X A)) => (Lt X (Negated A)), if (Small (Negated A));
    (Lt (Add X 1) X) => (IsZero (Add X 1));
    (Lt (Add X Y) X) => 0, if (IsZero (Shr 255 (Or (Bits X) (Bits Y))));

    (SLt X X) => 0;
    // The check of the length of call data.
    (SLt (Add X A) B) => (Lt X (Sub B A)), if (Small (Negated A)), if (Small B), if (Small (Bits X));
    (SLt B (Add X A)) => (Lt (Sub B A) X), if (Small (Negated A)), if (Small B), if (Small (Bits X));
    (SLt X Y) => (Lt X Y), if (IsZero (Shr 255 (Or (Bits X) (Bits Y))));

    (Eq X X) => 1;
    (Eq X 0) => (IsZero X);
    (Eq P 1) => P;
    (Eq X A) => 0, if (And A (Not (Bits X)));
    (Eq [Add X A] B) => (Eq X (Sub B A));
    (Eq [Xor X A] B) => (Eq X (Xor A B));
    (Eq [Not X] A) => (Eq X (Not A));
    (Eq (Add X Y) X) => (IsZero Y);
    (Eq (Add X Y) (Add X Z)) => (Eq Y Z);
    // The checks that a word is a valid value of a narrower type.
    (Eq (And X A) X) => (Lt X (Add A 1)), if (LowMask A);
    (Eq (And X A) X) => (IsZero (Shl (Clz (Not A)) X)), if (LowMask (Not A));
    (Eq (IsZero (IsZero X)) X) => (Lt X 2);
    (Eq (Shr A (Shl A X)) X) => (Lt X (Shl (Sub 256 A) 1)), if A, if (Lt A 256);
    (Eq [And X A] [And Y A]) => (IsZero (And (Xor X Y) A));
    (Eq [Shr A X] [Shr A Y]) => (IsZero (Shr A (Xor X Y)));
    // Left-aligned values are compared by their significant bits.
    (Eq [And X A] B) => (Eq (Shr (Length (Not A)) X) (Shr (Length (Not A)) B)),
        if (LowMask (Not A)), if (Within B A), if (Gt (Length (Not A)) 31);

    (IsZero (IsZero P)) => P;
    (IsZero [Lt X A]) => (Lt (Sub A 1) X), if A;
    (IsZero [Lt A X]) => (Lt X (Add A 1)), if (Not A);

    (And X X) => X;
    (And X ONES) => X;
    (And X A) => 0, if (Disjoint (Bits X) A);
    (And X A) => X, if (Within (Bits X) A);
    (And (And X A) B) => (And X (And A B));
    (And (And X Y) Y) => (And X Y);
    (And (Or X Y) X) => X;
    (And X (Not X)) => 0;
    (And P (IsZero P)) => 0;
    (And (Or X A) B) => B, if (Within B A);
    (And (SignExtend A X) B) => (And X B), if (Lt A 31), if (IsZero (Shr (Add (Mul A 8) 8) B));
    // Fields of a packed word.
    (And (Or X Y) A) => (And Y A), if (Disjoint (Bits X) A);
    (And [Or [And X A] Y] B) => (Or (And X (And A B)) Y), if (Within (Bits Y) B);
    (And [Or [Or [And X A] Y] Z] B) => (Or (Or (And X (And A B)) Y) Z),
        if (Within (Or (Bits Y) (Bits Z)) B);
    (And [Shl A X] B) => (Shl A (And X (Shr A B))), if (Gt A 7);
    (And [Shl Z X] (Shl Z A)) => (Shl Z (And X A));
    (And [IsZero X] [IsZero Y]) => (IsZero (Or X Y));
    (And [Not X] [Not Y]) => (Not (Or X Y));

    (Or X 0) => X;
    (Or X X) => X;
    (Or X A) => A, if (Within (Bits X) A);
    (Or (Or X A) B) => (Or X (Or A B));
    (Or (Or X Y) Y) => (Or X Y);
    (Or (And X Y) X) => X;
    (Or X (Not X)) => ONES;
    (Or P (IsZero P)) => 1;
    (Or [And X A] B) => (Or X B), if (Eq (Or A B) ONES);
    (Or [And X A] [And X B]) => (And X (Or A B));
    (Or [And X Y] [And X Z]) => (And X (Or Y Z));
    (Or [Or [Or X A] Y] B) => (Or (Or X Y) (Or A B));
    (Or [Lt X Y] [Eq X Y]) => (IsZero (Lt Y X));
    (Or [IsZero P] [IsZero Q]) => (IsZero (And P Q));
    (Or (Lt X A) (Lt X B)) => (Lt X B), if (AtMost A B);
    (Or (Lt A X) (Lt B X)) => (Lt A X), if (AtMost A B);
    (Or [Or (Lt X A) Y] (Lt X B)) => (Or (Lt X B) Y), if (AtMost A B);
    (Or [Or [Or (Lt X A) Y] Z] (Lt X B)) => (Or (Lt X B) (Or Y Z)), if (AtMost A B);
    // A sum that wraps is below both its terms.
    (Or (Lt (Add X Y) X) (Lt (Add X Y) Y)) => (Lt (Add X Y) X);
    // The check of checked multiplication.
    (Or (IsZero X) (Eq (Div (Mul X Y) X) Y)) => 1,
        if (AtMost (Add (Length (Bits X)) (Length (Bits Y))) 256);
    (Or (IsZero X) [Eq [Div (Mul X A) X] A]) => (Eq (Div (Mul X A) A) X), if A;
    (Or (IsZero X) [Eq [Div (Shl A X) X] B]) => (Lt X (Shl (Sub 256 A) 1)),
        if A, if B, if (Eq B (Shl A 1));
    // The steps of a binary search for the highest bit.
    (Or (Shl 7 (Wider 128 X)) (Shl 6 (Wider 64 (Shr (Shl 7 (Wider 128 X)) X)))) => (Position X 0xc0);
    (Or (Position X 0xc0) (Shl 5 (Wider 32 (Shr (Position X 0xc0) X)))) => (Position X 0xe0);
    (Or (Position X 0xe0) (Shl 4 (Wider 16 (Shr (Position X 0xe0) X)))) => (Position X 0xf0);
    (Or (Position X 0xf0) (Shl 3 (Wider 8 (Shr (Position X 0xf0) X)))) => (Position X 0xf8);
    (Or (Position X 0xf8) (Shl 2 (Wider 4 (Shr (Position X 0xf8) X)))) => (Position X 0xfc);
    (Or (Position X 0xfc) (Shl 1 (Wider 2 (Shr (Position X 0xfc) X)))) => (Position X 0xfe);
    (Or (Position X 0xfe) (Wider 1 (Shr (Position X 0xfe) X))) => (Xor (Clz (Or X 1)) 255);
    (Or (Shr 3 (Position X 0xf0)) (Wider 8 (Shr (Position X 0xf0) X))) => (Shr 3 (Position X 0xf8));

    (Xor X 0) => X;
    (Xor X X) => 0;
    (Xor X ONES) => (Not X);
    (Xor P 1) => (IsZero P);
    (Xor (Xor X A) B) => (Xor X (Xor A B));
    (Xor (Xor X Y) Y) => X;
    (Xor [And X Y] [And X Z]) => (And X (Xor Y Z));
    (Xor [And X Y] [And [Not X] Z]) => (Xor (And X (Xor Y Z)) Z);

    (Not (Not X)) => X;
    (Not [Mul [Not X] P]) => (Or X (Add P ONES));
    (Not [Add X A]) => (Sub (Not A) X);
    (Not [Sub A X]) => (Add X (Not A));

    (Byte X 0) => 0;
    (Byte 31 X) => (And X 255);
    (Byte A X) => 0, if (IsZero (Byte A (Bits X)));
    (Byte A (And X B)) => (Byte A X), if (Eq (Byte A B) 255);
    (Byte A [Shl B X]) => (Byte (Add A (Shr 3 B)) X), if (Lt A 32), if (Disjoint B 7);

    (Shl 0 X) => X;
    (Shl X 0) => 0;
    (Shl A X) => 0, if (IsZero (Shl A (Bits X)));
    (Shl A [Shl B X]) => (Shl (Add A B) X), if (Small (Or A B));
    (Shl A [Shr A X]) => (And X (Shl A ONES));
    (Shl A (And X B)) => (Shl A X), if (IsZero (Shl A (Not B)));
    (Shl A [Mul X B]) => (Mul X (Shl A B)), if (Lt A 32);
    (Shl A (SignExtend B X)) => (Shl A X), if (Lt B 31), if (AtMost (Sub 248 (Mul B 8)) A);

    (Shr 0 X) => X;
    (Shr X 0) => 0;
    (Shr A X) => 0, if (IsZero (Shr A (Bits X)));
    (Shr A [Shr B X]) => (Shr (Add A B) X), if (Small (Or A B));
    (Shr A (Shl B X)) => (Shl (Sub B A) X), if (AtMost A B), if (AtMost B (Clz (Bits X)));
    (Shr A (Shl B X)) => (Shr (Sub A B) X), if (Lt B A), if (AtMost B (Clz (Bits X)));
    (Shr A [Shl A X]) => (And X (Shr A ONES));
    (Shr A (And X B)) => (Shr A X), if (IsZero (Shr A (Not B)));
    (Shr A [And X B]) => (And (Shr A X) (Shr A B));
    (Shr A (Byte 0 X)) => (Shr (Add A 248) X), if (Small A);
    (Shr A (Or X Y)) => (Shr A Y), if (IsZero (Shr A (Bits X)));

    (Sar 0 X) => X;
    (Sar X 0) => 0;
    (Sar A (Sar B X)) => (Sar (Add A B) X), if (Small (Or A B));
    (Sar A [Shl A X]) => (SignExtend (Sub 31 (Shr 3 A)) X), if (Lt A 256), if (Disjoint A 7);
    (Sar X Y) => (Shr X Y), if (IsZero (Shr 255 (Bits Y)));
};

/// The replacement is zero exactly when the pattern is, which is all that a branch or an `iszero`
/// asks.
pub(crate) static CONDITIONS: Table = rules! {
    (IsZero (IsZero X)) => X;
    (Sub 0 X) => X;
    [Sub X Y] => (IsZero (Eq X Y));
    [Xor X Y] => (IsZero (Eq X Y));
    [Add X A] => (IsZero (Eq X (Negated A))), if (Small (Negated A));
    (Mul X A) => X, if (And A 1);
    (Shl A X) => X, if (AtMost A (Clz (Bits X)));
    (Or X A) => 1, if A;
    [Or [IsZero (IsZero X)] Y] => (Or X Y);
};

//! A narrow word with the interface of the compiler's `Bits`.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use super::{BYTE_WIDTH, WIDTH};
use crate::U256;
use crate::evm::{Opcode, word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bits(pub u32);

const ALL: u32 = (1 << WIDTH) - 1;

impl Bits {
    pub const WIDTH: u32 = WIDTH;
    pub const BYTE_WIDTH: u32 = BYTE_WIDTH;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const MAX: Self = Self(ALL);
    pub const SIGN: Self = Self(1 << (WIDTH - 1));

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..=ALL).map(Self)
    }

    pub const fn new(low: u128) -> Self {
        Self(low as u32 & ALL)
    }

    pub const fn signed(number: i64) -> Self {
        Self(number as u32 & ALL)
    }

    pub const fn ones(count: u32) -> Self {
        Self(if count < WIDTH { (1 << count) - 1 } else { ALL })
    }

    pub fn from_word(word: &U256) -> Self {
        Self(word.as_limbs()[0] as u32 & ALL)
    }

    /// The compiler's own folding on the operands extended to 256 bits, but for the three opcodes
    /// that count positions.
    pub fn fold(opcode: Opcode, operands: &[Self]) -> Option<Self> {
        use Opcode::*;
        match (opcode, operands) {
            (Clz, [a]) => return Some(Self(WIDTH - a.width())),
            (Byte, &[index, a]) => {
                return Some(a << (BYTE_WIDTH * index.0) >> (WIDTH - BYTE_WIDTH));
            }
            (SignExtend, &[index, a]) => {
                let unused = WIDTH.saturating_sub(BYTE_WIDTH * (index.0 + 1));
                return Some(Self::signed((a << unused).as_signed() >> unused));
            }
            _ => {}
        }
        let extend = |(index, operand): (usize, &Self)| match (opcode, index) {
            (SDiv | SMod | SLt | SGt, _) | (Sar, 1) if *operand >= Self::SIGN => {
                !U256::from(ALL - operand.0)
            }
            _ => U256::from(operand.0),
        };
        let words: Vec<_> = operands.iter().enumerate().map(extend).collect();
        Some(Self::from_word(&word::fold(opcode, &words)?))
    }

    fn as_signed(self) -> i64 {
        i64::from(self.0 ^ Self::SIGN.0) - i64::from(Self::SIGN.0)
    }

    pub fn shift_count(self) -> u32 {
        self.0.min(WIDTH)
    }

    pub fn capped(self, limit: u64) -> u64 {
        limit.min(self.0.into())
    }

    pub fn near_zero(self, limit: i64) -> Option<i64> {
        (self.as_signed().abs() < limit).then_some(self.as_signed())
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub fn width(self) -> u32 {
        32 - self.0.leading_zeros()
    }

    pub fn trailing_zeros(self) -> u32 {
        (self.0 | 1 << WIDTH).trailing_zeros()
    }

    pub fn is_within(self, mask: Self) -> bool {
        self.0 & !mask.0 == 0
    }

    pub fn lesser(self, other: Self) -> Self {
        if other.0 < self.0 { other } else { self }
    }

    pub fn greater(self, other: Self) -> Self {
        if other.0 > self.0 { other } else { self }
    }

    pub fn checked_add(self, other: Self) -> Option<Self> {
        (self.0 + other.0 <= ALL).then_some(Self(self.0 + other.0))
    }

    pub fn checked_mul(self, other: Self) -> Option<Self> {
        (self.0 * other.0 <= ALL).then_some(Self(self.0 * other.0))
    }

    pub fn divided_by(self, divisor: Self) -> Self {
        Self(self.0 / divisor.0)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $right:ty: |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl $name<$right> for Bits {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a = self.0;
                Self::new(($result) as u128)
            }
        }
    )*};
}
operators! {
    Add add Bits: |a, b| a + b.0;
    Sub sub Bits: |a, b| a.wrapping_sub(b.0);
    BitAnd bitand Bits: |a, b| a & b.0;
    BitOr bitor Bits: |a, b| a | b.0;
    BitXor bitxor Bits: |a, b| a ^ b.0;
    Shl shl u32: |a, count| a.unbounded_shl(count);
    Shr shr u32: |a, count| a.unbounded_shr(count);
}

impl Not for Bits {
    type Output = Self;

    fn not(self) -> Self {
        Self(ALL ^ self.0)
    }
}

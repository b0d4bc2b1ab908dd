//! A word as two native halves.
//!
//! The analysis compares and adds words for every instruction, and without optimization each such
//! operation on a `U256` is a nest of calls and loops. Here it is a few machine instructions.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use crate::U256;
use crate::evm::{Opcode, word};

/// An unsigned 256-bit word. `+` and `-` wrap, and a shift by 256 or more gives zero.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Bits {
    high: u128,
    low: u128,
}

impl Bits {
    // The lemmas take the word's sizes from here, so that they can be checked on narrow words too.
    pub const WIDTH: u32 = 256;
    pub const BYTE_WIDTH: u32 = 8;

    pub const ZERO: Self = Self::new(0);
    pub const ONE: Self = Self::new(1);
    pub const MAX: Self = Self::ones(256);
    pub const SIGN: Self = Self {
        high: 1 << 127,
        low: 0,
    };

    #[inline(always)]
    pub const fn new(low: u128) -> Self {
        Self { high: 0, low }
    }

    /// `number` in two's complement.
    #[inline(always)]
    pub const fn signed(number: i64) -> Self {
        Self {
            high: (number >> 63) as u128,
            low: number as u128,
        }
    }

    /// The word whose lowest `count` bits are set.
    #[inline(always)]
    pub const fn ones(count: u32) -> Self {
        let (high, low) = match count {
            0..128 => (0, (1 << count) - 1),
            128..256 => ((1 << (count - 128)) - 1, u128::MAX),
            _ => (u128::MAX, u128::MAX),
        };
        Self { high, low }
    }

    pub fn from_word(word: &U256) -> Self {
        let &[first, second, third, fourth] = word.as_limbs();
        Self {
            high: (fourth as u128) << 64 | third as u128,
            low: (second as u128) << 64 | first as u128,
        }
    }

    pub fn word(self) -> U256 {
        let Self { high, low } = self;
        U256::from_limbs([
            low as u64,
            (low >> 64) as u64,
            high as u64,
            (high >> 64) as u64,
        ])
    }

    /// As [`word::fold`].
    pub fn fold(opcode: Opcode, operands: &[Self]) -> Option<Self> {
        let words: Vec<_> = operands.iter().map(|operand| operand.word()).collect();
        Some(Self::from_word(&word::fold(opcode, &words)?))
    }

    /// The word as the count of a shift, which means the same from the word's width on.
    #[inline(always)]
    pub fn shift_count(self) -> u32 {
        self.capped(Self::WIDTH as u64) as u32
    }

    /// The word, or `limit` if that is less.
    #[inline(always)]
    pub fn capped(self, limit: u64) -> u64 {
        if self.high == 0 && self.low < limit as u128 {
            self.low as u64
        } else {
            limit
        }
    }

    /// The word as a signed number, if it is nearer to zero than `limit`.
    #[inline(always)]
    pub fn near_zero(self, limit: i64) -> Option<i64> {
        let near = (self.high == 0 && self.low < limit as u128)
            || (self.high == u128::MAX && self.low > -limit as u128);
        if near { Some(self.low as i64) } else { None }
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.high | self.low == 0
    }

    /// The position of the highest set bit, plus one.
    #[inline(always)]
    pub fn width(self) -> u32 {
        if self.high == 0 {
            128 - self.low.leading_zeros()
        } else {
            256 - self.high.leading_zeros()
        }
    }

    #[inline(always)]
    pub fn trailing_zeros(self) -> u32 {
        if self.low == 0 {
            128 + self.high.trailing_zeros()
        } else {
            self.low.trailing_zeros()
        }
    }

    /// Whether every set bit is set in `mask` too.
    #[inline(always)]
    pub fn is_within(self, mask: Self) -> bool {
        self.high & !mask.high | self.low & !mask.low == 0
    }

    #[inline(always)]
    pub fn lesser(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    pub fn greater(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub fn checked_add(self, other: Self) -> Option<Self> {
        let sum = self + other;
        if sum < self { None } else { Some(sum) }
    }

    pub fn checked_mul(self, other: Self) -> Option<Self> {
        match self.width() + other.width() {
            ..=128 if self.high | other.high == 0 => Some(Self::new(self.low * other.low)),
            ..=257 => Some(Self::from_word(&self.word().checked_mul(other.word())?)),
            _ => None,
        }
    }

    /// `divisor` must not be zero.
    pub fn divided_by(self, divisor: Self) -> Self {
        if self.high | divisor.high == 0 {
            Self::new(self.low / divisor.low)
        } else if divisor.width() == divisor.trailing_zeros() + 1 {
            self >> divisor.trailing_zeros()
        } else {
            Self::from_word(&(self.word() / divisor.word()))
        }
    }
}

impl PartialEq for Bits {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.low == other.low && self.high == other.high
    }
}

impl PartialOrd for Bits {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((self.high, self.low).cmp(&(other.high, other.low)))
    }

    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        self.high < other.high || (self.high == other.high && self.low < other.low)
    }

    #[inline(always)]
    fn le(&self, other: &Self) -> bool {
        self.high < other.high || (self.high == other.high && self.low <= other.low)
    }

    #[inline(always)]
    fn gt(&self, other: &Self) -> bool {
        other.lt(self)
    }

    #[inline(always)]
    fn ge(&self, other: &Self) -> bool {
        other.le(self)
    }
}

impl Add for Bits {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let low = self.low.wrapping_add(other.low);
        let high = self.high.wrapping_add(other.high);
        Self {
            high: high.wrapping_add((low < self.low) as u128),
            low,
        }
    }
}

impl Sub for Bits {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let high = self.high.wrapping_sub(other.high);
        Self {
            high: high.wrapping_sub((self.low < other.low) as u128),
            low: self.low.wrapping_sub(other.low),
        }
    }
}

macro_rules! bitwise {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Bits {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { high: self.high $operator other.high, low: self.low $operator other.low }
            }
        }
    )*};
}
bitwise!(BitAnd bitand &, BitOr bitor |, BitXor bitxor ^);

impl Not for Bits {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self {
            high: !self.high,
            low: !self.low,
        }
    }
}

impl Shl<u32> for Bits {
    type Output = Self;

    fn shl(self, count: u32) -> Self {
        let Self { high, low } = self;
        let (high, low) = match count {
            0 => (high, low),
            1..128 => (high << count | low >> (128 - count), low << count),
            128..256 => (low << (count - 128), 0),
            _ => (0, 0),
        };
        Self { high, low }
    }
}

impl Shr<u32> for Bits {
    type Output = Self;

    fn shr(self, count: u32) -> Self {
        let Self { high, low } = self;
        let (high, low) = match count {
            0 => (high, low),
            1..128 => (high >> count, low >> count | high << (128 - count)),
            128..256 => (0, high >> (count - 128)),
            _ => (0, 0),
        };
        Self { high, low }
    }
}

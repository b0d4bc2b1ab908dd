//! What is known of one word: an interval that holds it, and the bits that it may have set.

use super::Bits;

/// A set of words, never empty.
///
/// The interval runs upwards from `start` to `end` and may wrap past 2^256, so one interval serves
/// for unsigned numbers, signed numbers and "anything but this".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub start: Bits,
    pub end: Bits,
    /// Every other bit is zero.
    pub mask: Bits,
}

/// The upper ends that widening tries: a flag, a byte, a pointer with room to allocate, solc's
/// limit on pointers and lengths, sums and products of those, and an address.
const WIDENED_ENDS: [u32; 6] = [1, 8, 56, 64, 128, 160];
/// The lower end that widening tries first: pointers from here on miss the free-memory pointer.
const WIDENED_START: Bits = Bits::new(0x60);

impl Fact {
    pub const ANY: Self = Self::of_width(Bits::WIDTH);
    pub const FLAG: Self = Self::of_width(1);
    pub const ZERO: Self = Self::exactly(Bits::ZERO);
    pub const ONE: Self = Self::exactly(Bits::ONE);
    pub const NOT_ZERO: Self = Self {
        start: Bits::ONE,
        ..Self::ANY
    };

    #[inline(always)]
    pub const fn exactly(word: Bits) -> Self {
        Self {
            start: word,
            end: word,
            mask: word,
        }
    }

    /// The words below 2^`width`.
    pub const fn of_width(width: u32) -> Self {
        Self {
            start: Bits::ZERO,
            end: Bits::ones(width),
            mask: Bits::ones(width),
        }
    }

    /// The signed numbers that fit in `width` bits.
    pub fn of_signed_width(width: u32) -> Self {
        Self::between(!Bits::ones(width - 1), Bits::ones(width - 1))
    }

    pub fn between(start: Bits, end: Bits) -> Self {
        Self::new(start, end, Bits::MAX)
    }

    pub fn at_most(end: Bits) -> Self {
        Self::new(Bits::ZERO, end, Bits::MAX)
    }

    /// Lets the interval and the mask tighten each other. If no word satisfies both, no run gets
    /// here, and any answer is right.
    pub fn new(mut start: Bits, mut end: Bits, mut mask: Bits) -> Self {
        if end < start {
            if mask < start || end + Bits::ONE == start {
                end = if mask < start { end } else { mask };
                start = Bits::ZERO;
            } else {
                return Self { start, end, mask };
            }
        }
        mask = mask & Bits::ones(end.width());
        end = end.lesser(mask);
        let zeros = mask.trailing_zeros();
        if zeros > 0 {
            let low = Bits::ones(zeros);
            end = end & !low;
            start = (start.lesser(end) + low) & !low;
        }
        if end <= start {
            return Self::exactly(end);
        }
        Self { start, end, mask }
    }

    #[inline(always)]
    pub fn wraps(&self) -> bool {
        self.end < self.start
    }

    #[inline(always)]
    pub fn min(&self) -> Bits {
        if self.wraps() { Bits::ZERO } else { self.start }
    }

    #[inline(always)]
    pub fn max(&self) -> Bits {
        if self.wraps() { self.mask } else { self.end }
    }

    #[inline(always)]
    pub fn is_constant(&self) -> bool {
        self.start == self.end
    }

    pub fn constant(&self) -> Option<Bits> {
        if self.is_constant() {
            Some(self.start)
        } else {
            None
        }
    }

    pub fn is_zero(&self) -> bool {
        self.mask.is_zero()
    }

    /// Whether the sign bit is clear.
    pub fn is_natural(&self) -> bool {
        self.mask < Bits::SIGN
    }

    /// The same words with the sign bit flipped, whose unsigned order is the signed order of these.
    pub fn flipped(&self) -> Self {
        Self::between(self.start ^ Bits::SIGN, self.end ^ Bits::SIGN)
    }

    /// These words plus `amount`.
    pub fn plus(&self, amount: Bits) -> Self {
        let zeros = (self.mask | amount).trailing_zeros();
        Self::new(self.start + amount, self.end + amount, !Bits::ones(zeros))
    }

    pub fn contains(&self, word: Bits) -> bool {
        word - self.start <= self.end - self.start && word.is_within(self.mask)
    }

    /// Whether every word of `other` is here too.
    pub fn covers(&self, other: &Self) -> bool {
        other.mask.is_within(self.mask) && spans(self.start, self.end, other)
    }

    /// A fact that covers both.
    pub fn join(&self, other: &Self) -> Self {
        let mask = self.mask | other.mask;
        if mask < Bits::SIGN {
            let start = self.min().lesser(other.min());
            return Self::new(start, self.max().greater(other.max()), mask);
        }
        let (mut start, mut end) = (Bits::ZERO, Bits::MAX);
        for (first, last) in [
            (self.start, self.end),
            (other.start, other.end),
            (self.start, other.end),
            (other.start, self.end),
        ] {
            if last - first < end - start && spans(first, last, self) && spans(first, last, other) {
                (start, end) = (first, last);
            }
        }
        Self::new(start, end, mask)
    }

    /// A fact that covers the words that are in both, or `None` if it is plain that there are none.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        let mask = self.mask & other.mask;
        // Seen from this interval's start, it does not wrap.
        let length = self.end - self.start;
        let (first, last) = (other.start - self.start, other.end - self.start);
        let (start, end) = if first <= last {
            if length < first {
                return None;
            }
            (other.start, self.start + last.lesser(length))
        } else if length < first {
            (self.start, self.start + last.lesser(length))
        } else {
            // They overlap at both ends. Bounds without a sign are of more use than a gap.
            let is_gap = last - first >= Bits::SIGN && other.wraps() && length < Bits::MAX;
            if length <= last - first || (is_gap && !self.wraps()) {
                (self.start, self.end)
            } else {
                (other.start, other.end)
            }
        };
        Some(Self::new(start, end, mask))
    }

    /// As [`meet`](Self::meet), for two facts about one word.
    pub fn and(&self, other: &Self) -> Self {
        match self.meet(other) {
            Some(both) => both,
            None => *self,
        }
    }

    /// A fact that covers both, with each bound that moved pushed on to one of a few stops.
    pub fn widen(&self, other: &Self) -> Self {
        let both = self.join(other);
        if both.wraps() {
            return Self::ANY;
        }
        let (mut start, mut end) = (both.start, both.end);
        if start < self.min() {
            let is_pointer = WIDENED_START <= start;
            start = if is_pointer {
                WIDENED_START
            } else {
                Bits::ZERO
            };
        }
        if self.max() < end {
            let stop = WIDENED_ENDS.iter().find(|&&width| end.width() <= width);
            end = Bits::ones(*stop.unwrap_or(&Bits::WIDTH));
        }
        // Only the alignment of pointers is worth further rounds.
        let zeros = if both.mask.trailing_zeros() < 5 { 0 } else { 5 };
        Self::new(start, end, !Bits::ones(zeros))
    }
}

/// Whether the interval from `start` to `end` holds that of `inner`.
fn spans(start: Bits, end: Bits, inner: &Fact) -> bool {
    let (length, last) = (end - start, inner.end - start);
    (inner.start - start <= last && last <= length) || (start.is_zero() && inner.max() <= end)
}

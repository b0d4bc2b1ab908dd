//! Holds the arithmetic of facts against words that are drawn from them.

use super::{Bits, Fact, transfer};
use crate::U256;
use crate::evm::Opcode::{self, *};
use crate::evm::word;

const TRIALS: usize = 2_000;
const OPCODES: [Opcode; 26] = [
    Add, Sub, Mul, Div, SDiv, Mod, SMod, AddMod, MulMod, Exp, SignExtend, Lt, Gt, SLt, SGt, Eq,
    IsZero, And, Or, Xor, Not, Byte, Shl, Shr, Sar, Clz,
];

struct Draws(u64);

impl Draws {
    fn below(&mut self, limit: u64) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        ((self.0 >> 8) % limit) as u32
    }

    fn word(&mut self) -> Bits {
        let near = Bits::signed(self.below(5) as i64 - 2);
        match self.below(6) {
            0 => near,
            1 => Bits::new(self.below(300).into()),
            2 => Bits::SIGN + near,
            3 => (Bits::ONE << self.below(256)) + near,
            4 => Bits::ones(self.below(257)) << self.below(256),
            _ => {
                let noise = (0..8).fold(Bits::ZERO, |word, _| {
                    word << 32 | Bits::new(self.below(1 << 32).into())
                });
                noise >> (8 * self.below(32))
            }
        }
    }

    fn distance(&mut self) -> Bits {
        match self.below(3) {
            0 => Bits::ZERO,
            1 => Bits::new(self.below(40).into()),
            _ => self.word() >> 1,
        }
    }

    /// A fact that holds `word`, often at one of its ends.
    fn around(&mut self, word: Bits) -> Fact {
        let mask = if self.below(2) == 0 {
            Bits::MAX
        } else {
            word | self.word()
        };
        let fact = Fact::new(word - self.distance(), word + self.distance(), mask);
        assert!(fact.contains(word), "{fact:x?} lost {word:x?}");
        fact
    }
}

#[test]
fn every_result_is_within_its_fact() {
    let mut draws = Draws(1);
    for opcode in OPCODES {
        for _ in 0..TRIALS {
            let words: Vec<_> = (0..opcode.facts().inputs).map(|_| draws.word()).collect();
            let facts: Vec<_> = words.iter().map(|&word| draws.around(word)).collect();
            let operands: Vec<_> = words.iter().map(|word| word.word()).collect();
            let result = Bits::from_word(&word::fold(opcode, &operands).unwrap());
            let fact = transfer::result(opcode, &facts);
            assert!(
                fact.contains(result) && fact.min() <= result && result <= fact.max(),
                "{opcode:?} of {words:x?} in {facts:x?} is not in {fact:x?}"
            );
        }
    }
}

#[test]
fn joining_and_meeting_lose_no_word() {
    let mut draws = Draws(2);
    for _ in 0..10 * TRIALS {
        let (word, other) = (draws.word(), draws.word());
        let (first, second, apart) = (draws.around(word), draws.around(word), draws.around(other));
        let context = || format!("{word:x?} {other:x?} {first:x?} {second:x?} {apart:x?}");
        assert!(
            first.meet(&second).is_some_and(|both| both.contains(word)),
            "{}",
            context()
        );
        assert!(!transfer::are_distinct(&first, &second), "{}", context());
        for either in [first.join(&apart), first.widen(&apart)] {
            assert!(
                either.contains(word) && either.contains(other),
                "{}",
                context()
            );
        }
        assert!(
            !apart.covers(&first) || apart.contains(word),
            "{}",
            context()
        );
        assert!(first.plus(other).contains(word + other), "{}", context());
        assert!(first.flipped().contains(word ^ Bits::SIGN), "{}", context());
    }
}

/// The exhaustive checks of the lemmas run on another `Bits`, so this one is checked here.
#[test]
fn bits_compute_as_words_do() {
    let mut draws = Draws(3);
    for _ in 0..TRIALS {
        let (a, b, count) = (draws.word(), draws.word(), draws.below(260));
        let (x, y, shift) = (a.word(), b.word(), count as usize);
        let words = [
            a + b,
            a - b,
            a & b,
            a | b,
            a ^ b,
            !a,
            a << count,
            a >> count,
            Bits::ones(count),
            a.lesser(b),
            a.greater(b),
        ];
        let expected = [
            x.wrapping_add(y),
            x.wrapping_sub(y),
            x & y,
            x | y,
            x ^ y,
            !x,
            x << shift,
            x >> shift,
            !(U256::MAX << shift),
            x.min(y),
            x.max(y),
        ];
        assert_eq!(words.map(Bits::word), expected);
        let quotient = (!b.is_zero()).then(|| a.divided_by(b));
        let checked =
            [a.checked_add(b), a.checked_mul(b), quotient].map(|word| word.map(Bits::word));
        assert_eq!(
            checked,
            [x.checked_add(y), x.checked_mul(y), x.checked_div(y)]
        );
        assert_eq!(
            [a < b, a <= b, a == b, a.is_within(b)],
            [x < y, x <= y, x == y, x & y == x]
        );
        let counts = [a.width(), a.trailing_zeros(), a.shift_count()].map(|count| count as usize);
        assert_eq!(
            counts,
            [
                x.bit_len(),
                x.trailing_zeros(),
                x.saturating_to::<usize>().min(256)
            ]
        );
        let is_near = x.min(x.wrapping_neg()) < U256::from(200);
        assert_eq!(a.near_zero(200).map(Bits::signed), is_near.then_some(a));
    }
}

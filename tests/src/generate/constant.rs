//! Constants, mostly at the edges where arithmetic changes its behaviour.

use yul_compiler::U256;

use super::Generator;
use super::twin::{Mark, marked};

/// The widths of common types, and their neighbours.
const WIDTHS: &[usize] = &[
    1, 2, 5, 7, 8, 8, 9, 16, 31, 32, 64, 96, 127, 128, 160, 224, 248, 254, 255,
];

pub(super) fn literal(word: U256) -> String {
    if word < U256::from(100) {
        word.to_string()
    } else {
        format!("{word:#x}")
    }
}

impl Generator {
    pub(super) fn power_of_two(&mut self) -> U256 {
        U256::ONE << self.random.pick(WIDTHS)
    }

    pub(super) fn mask(&mut self) -> U256 {
        let low = self.power_of_two() - U256::ONE;
        match self.random.weighted(&[6, 2, 2]) {
            0 => low,
            1 => !low,
            _ => low << self.random.pick(WIDTHS),
        }
    }

    pub(super) fn shift_amount(&mut self) -> usize {
        match self.random.weighted(&[8, 1, 1]) {
            0 => self.random.pick(WIDTHS),
            1 => self.random.pick(&[0, 256, 257]),
            _ => self.random.below(256),
        }
    }

    pub(super) fn any_word(&mut self) -> U256 {
        U256::from_limbs(std::array::from_fn(|_| self.random.next()))
    }

    /// `word` or one of its two neighbours.
    pub(super) fn near(&mut self, word: U256) -> U256 {
        word.wrapping_add(self.random.pick(&[U256::MAX, U256::ZERO, U256::ONE]))
    }

    pub(super) fn word(&mut self) -> U256 {
        if !self.themes.is_empty() && self.random.percent(35) {
            let theme = self.random.pick(&self.themes);
            return self.near(theme);
        }
        match self.random.weighted(&[10, 8, 6, 4, 4, 2, 2, 1, 2]) {
            0 => U256::from(self.random.below(4)),
            1 => U256::from(self.random.below(70)),
            2 => {
                let power = self.power_of_two();
                self.near(power)
            }
            3 => self.mask(),
            4 => !U256::from(self.random.pick(&[0, 0, 1, 2, 30, 31, 32, 255])),
            5 => self.near(U256::ONE << 255),
            6 => U256::from(self.random.next() as u32) << self.random.pick(&[0, 96, 224]),
            7 => self.pattern(),
            _ => self.any_word(),
        }
    }

    /// A word that repeats itself, as 0x0101…01 and 0x00ff…00ff do, or nearly.
    fn pattern(&mut self) -> U256 {
        let period = self.random.pick(&[2, 4, 8, 16, 32, 64, 128]);
        let ones = (U256::ONE << period) - U256::ONE;
        let half = ones >> (period / 2);
        let units = [U256::ONE, half, ones - half, self.any_word() & ones];
        let word = U256::MAX / ones * self.random.pick(&units);
        let near = self.near(word);
        self.random.pick(&[word, word, near, word >> 8])
    }

    /// A literal that a twin of this code may change.
    pub(super) fn constant(&mut self) -> String {
        let word = self.word();
        marked(Mark::Literal, &literal(word))
    }

    /// A constant that calls will pass, or just miss.
    pub(super) fn boundary(&mut self) -> U256 {
        let word = self.word();
        self.boundaries.push(word);
        word
    }

    /// An offset that no memory reaches. Most wrap around when a little is added.
    pub(super) fn huge_offset(&mut self) -> U256 {
        match self.random.weighted(&[4, 1]) {
            0 => !U256::from(self.random.pick(&[0, 31, 32, 63, 64, 127, 255, 1023])),
            _ => U256::ONE << self.random.pick(&[25, 32, 40, 48, 64, 128, 255]),
        }
    }
}

//! Good and damaged calls.

use yul_compiler::U256;

use crate::differential::Call;
use crate::generate::random::Random;

/// A word to put in place of `old`: near the bounds of a type, of an offset, or of `size` bytes.
pub(super) fn bad_word(old: U256, size: usize, random: &mut Random) -> U256 {
    let step = U256::from(random.pick(&[1, 4, 31, 32, 33, 64]));
    let bit = U256::ONE << random.below(256);
    let power = U256::ONE << random.pick(&[8, 32, 64, 160, 251, 255]);
    let choices = [
        old ^ bit,
        old ^ bit,
        old.wrapping_add(step),
        old.wrapping_sub(step),
        old.wrapping_add(power),
        U256::from(size).wrapping_sub(step),
        U256::from(size),
        U256::from(random.below(5)),
        power - U256::ONE,
        step.wrapping_neg(),
    ];
    random.pick(&choices)
}

pub(super) fn good(selector: &[u8], words: &[U256]) -> Call {
    let mut call = Call::of_words(words);
    call.data.splice(..0, selector.iter().copied());
    call
}

/// The call with one thing changed, which may or may not make it invalid.
pub(super) fn damaged(selector: &[u8], words: &[U256], random: &mut Random) -> Call {
    let mut call = good(selector, words);
    let length = call.data.len();
    match random.weighted(&[12 * words.len().min(1), 2, 1, 1, 1]) {
        0 => {
            let (mut words, index) = (words.to_vec(), random.below(words.len()));
            words[index] = bad_word(words[index], 32 * words.len(), random);
            return good(selector, &words);
        }
        1 => call
            .data
            .truncate(length.saturating_sub(random.between(1, 33))),
        2 => call.data.truncate(random.below(length + 1)),
        3 => call.data.resize(length + random.between(1, 40), 0xee),
        _ => call.value = 1,
    }
    call
}

//! Chooses how each constant gets onto the stack: by a push, by a `DUP` of an equal slot, or
//! computed from narrower constants.
//!
//! ```text
//! PUSH20 0xff…ff        =>  PUSH0; NOT; PUSH1 96; SHR
//! PUSH32 0x4e487b71…00  =>  PUSH4 0x4e487b71; PUSH1 224; SHL
//! ```

use super::program::WordId;
use super::{Item, Label, Op, Program};
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::CostModel;

/// No computed form is shorter than the push of a constant of up to this many bytes.
const NARROW_BYTES: usize = 4;

/// A push of `seed`, and then each of these steps that is set.
#[derive(Clone, Copy, Debug)]
struct Form {
    seed: U256,
    not_first: bool,
    shift: Option<(Opcode, usize)>,
    not_last: bool,
}

impl Form {
    fn plain(seed: U256) -> Self {
        Self {
            seed,
            not_first: false,
            shift: None,
            not_last: false,
        }
    }

    fn price(&self, cost: &CostModel) -> (u32, u32) {
        let (mut bytes, mut gas): (u32, u32) = match word::small(&self.seed) {
            Some(0) if cost.fork.has_push0() => (1, 2),
            Some(small) => (9 - (small | 1).leading_zeros() / 8, 3),
            None => (1 + self.seed.byte_len() as u32, 3),
        };
        let nots = u32::from(self.not_first) + u32::from(self.not_last);
        (bytes, gas) = (bytes + nots, gas + 3 * nots);
        if self.shift.is_some() {
            (bytes, gas) = (bytes + 3, gas + 6);
        }
        (bytes, gas)
    }
}

fn best_form(value: &U256, cost: &CostModel, frequency: f32) -> Form {
    let mut best: Form = Form::plain(*value);
    if matches!(word::small(value), Some(small) if small >> (8 * NARROW_BYTES) == 0) {
        return best;
    }
    let weigh = |form: &Form| -> f32 {
        let (bytes, gas) = form.price(cost);
        cost.cost(bytes as f32, gas as f32, frequency)
    };
    let mut lowest: f32 = weigh(&best);
    let mut consider = |form: Form| {
        let weight: f32 = weigh(&form);
        if weight < lowest {
            (best, lowest) = (form, weight);
        }
    };
    for (value, not_last) in [(*value, false), (!*value, true)] {
        let form = |seed: U256, not_first: bool, shift: Option<(Opcode, usize)>| Form {
            seed,
            not_first,
            shift,
            not_last,
        };
        consider(form(value, false, None));
        if !Opcode::Shl.exists_in(cost.fork) || value.is_zero() {
            continue;
        }
        let (low, high) = (value.trailing_zeros(), value.leading_zeros());
        if low >= 16 {
            consider(form(value >> low, false, Some((Opcode::Shl, low))));
            consider(form(
                !value.arithmetic_shr(low),
                true,
                Some((Opcode::Shl, low)),
            ));
        }
        if high > 0 {
            // The bits that the shift drops are free, and are chosen to be ones.
            let seed: U256 = !(value << high | U256::MAX >> (256 - high));
            consider(form(seed, true, Some((Opcode::Shr, high))));
        }
    }
    best
}

/// The bytes and the gas that `value` takes in code that runs `frequency` times.
pub(crate) fn word_price(value: &U256, cost: &CostModel, frequency: f32) -> (u32, u32) {
    best_form(value, cost, frequency).price(cost)
}

pub(super) fn run(program: &mut Program, order: &[Label]) {
    // The constant that each of the top slots is known to hold.
    let mut known: Vec<Option<WordId>> = Vec::new();
    for &label in order {
        let frequency: f32 = program.blocks[label].frequency;
        let old: Vec<Item> = std::mem::take(&mut program.blocks[label].items);
        let mut new: Vec<Item> = Vec::with_capacity(old.len());
        known.clear();
        for item in old {
            match item.op {
                Op::Word(word) if program.words[word].bytes > 1 => {
                    match known
                        .iter()
                        .rev()
                        .take(16)
                        .position(|slot| *slot == Some(word))
                    {
                        Some(depth) => new.push(Item {
                            op: Op::Dup(depth as u8 + 1),
                            ..item
                        }),
                        None => expand(program, item, word, frequency, &mut new),
                    }
                }
                _ => new.push(item),
            }
            follow(&mut known, item.op);
        }
        program.blocks[label].items = new;
    }
}

fn follow(known: &mut Vec<Option<WordId>>, op: Op) {
    let height: usize = known.len();
    match (op, op.arity()) {
        (Op::Word(word), _) => known.push(Some(word)),
        (Op::Dup(depth), _) => known.push(
            height
                .checked_sub(depth.into())
                .and_then(|index| known[index]),
        ),
        (Op::Swap(depth), _) if height > depth.into() => {
            known.swap(height - 1, height - 1 - usize::from(depth))
        }
        (Op::Swap(_), _) if height > 0 => known[height - 1] = None,
        (_, Some((inputs, outputs))) => {
            known.truncate(height.saturating_sub(inputs));
            known.resize(known.len() + outputs, None);
        }
        (_, None) => known.clear(),
    }
}

fn expand(program: &mut Program, item: Item, word: WordId, frequency: f32, items: &mut Vec<Item>) {
    let form: Form = best_form(&program.words[word].value, &program.cost, frequency);
    if form.shift.is_none() && !form.not_last {
        return items.push(item);
    }
    let mut add = |op: Op| items.push(Item::new(op, item.origin));
    add(program.word(form.seed));
    if form.not_first {
        add(Op::Opcode(Opcode::Not));
    }
    if let Some((opcode, bits)) = form.shift {
        add(program.word(word::from_u64(bits as u64)));
        add(Op::Opcode(opcode));
    }
    if form.not_last {
        add(Op::Opcode(Opcode::Not));
    }
    items.last_mut().expect("added above").stack = item.stack;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::EvmVersion;

    #[test]
    fn every_form_gives_its_constant() {
        let cost = CostModel::for_runtime(EvmVersion::Osaka, 1);
        let mut computed = 0;
        for low in (0..256).step_by(7) {
            for high in (low..256).step_by(5).chain([255]) {
                let run: U256 = (U256::MAX << low) & (U256::MAX >> (255 - high));
                for value in [
                    run,
                    !run,
                    run ^ U256::from(0x1f),
                    run.wrapping_add(U256::ONE),
                ] {
                    let form = best_form(&value, &cost, 0.0);
                    let mut result = if form.not_first {
                        !form.seed
                    } else {
                        form.seed
                    };
                    if let Some((opcode, bits)) = form.shift {
                        result = word::fold(opcode, &[U256::from(bits), result]).unwrap();
                        computed += 1;
                    }
                    assert_eq!(if form.not_last { !result } else { result }, value);
                }
            }
        }
        assert!(computed > 1000);
    }

    #[test]
    fn hot_code_keeps_the_plain_push() {
        let mask = U256::MAX >> 96;
        let cost = CostModel::for_runtime(EvmVersion::Osaka, 200);
        assert_eq!(word_price(&mask, &cost, 0.1), (5, 11));
        assert_eq!(word_price(&mask, &cost, 64.0), (21, 3));
    }
}

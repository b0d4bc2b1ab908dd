//! The lemmas about one operation: on facts, and on demanded bits.

use super::{Bits, Fact, WIDTH, demanded, transfer};
use crate::evm::Opcode;
use crate::ir::{Function, Operation, Value};
use crate::source_map::Origins;
use crate::{Span, U256};

const WORDS: usize = 1 << WIDTH;

/// A set of words, one bit for each.
type Set = u32;

/// The meaning of a fact.
fn members(fact: &Fact) -> Set {
    let (start, end) = (fact.start.0, fact.end.0);
    let (from_start, to_end) = (Set::MAX << start, !(!1 << end));
    let interval = if start <= end {
        from_start & to_end
    } else {
        from_start | to_end
    };
    // Each bit of the mask doubles the words that it allows.
    let mut allowed = 1;
    let mut bit = 1;
    while bit < WORDS as u32 {
        if fact.mask.0 & bit != 0 {
            allowed |= allowed << bit;
        }
        bit *= 2;
    }
    interval & allowed
}

fn words_in(set: Set) -> impl Iterator<Item = Bits> + Clone {
    Bits::all().filter(move |word| set >> word.0 & 1 == 1)
}

fn intervals_and_masks() -> impl Iterator<Item = Fact> {
    let with_start = |start| {
        Bits::all().flat_map(move |end| Bits::all().map(move |mask| Fact { start, end, mask }))
    };
    Bits::all().flat_map(with_start)
}

/// Every fact that the analysis can make.
pub(super) fn all_facts() -> Vec<Fact> {
    let mut facts: Vec<_> = intervals_and_masks()
        .map(|raw| Fact::new(raw.start, raw.end, raw.mask))
        .collect();
    facts.extend(
        Bits::all()
            .map(Fact::exactly)
            .chain((0..=WIDTH).map(Fact::of_width)),
    );
    facts.push(Fact::NOT_ZERO);
    facts.sort_by_key(|fact| (fact.start, fact.end, fact.mask));
    facts.dedup();
    facts
}

pub fn arithmetic_opcodes() -> impl Iterator<Item = Opcode> {
    let folds =
        |opcode: &Opcode| Bits::fold(*opcode, &vec![Bits::ZERO; opcode.facts().inputs]).is_some();
    Opcode::ALL.iter().copied().filter(folds)
}

fn keeps(fact: &Fact, words: Set) -> bool {
    words & !members(fact) == 0
}

#[test]
fn a_fact_answers_truly_for_each_of_its_words() {
    for raw in intervals_and_masks() {
        assert!(
            keeps(&Fact::new(raw.start, raw.end, raw.mask), members(&raw)),
            "{raw:?}"
        );
    }
    for fact in all_facts() {
        assert!(
            Bits::all()
                .filter(|&word| fact.contains(word))
                .eq(words_in(members(&fact))),
            "{fact:?}"
        );
        for word in words_in(members(&fact)) {
            let answers = [
                fact.min() <= word && word <= fact.max(),
                fact.constant().is_none_or(|constant| constant == word),
                !fact.is_zero() || word.is_zero(),
                !fact.is_natural() || word < Bits::SIGN,
                fact.flipped().contains(word ^ Bits::SIGN),
                Bits::all().all(|amount| fact.plus(amount).contains(word + amount)),
            ];
            assert!(!answers.contains(&false), "{fact:?} {word:?} {answers:?}");
        }
    }
}

#[test]
fn combining_facts_loses_no_word() {
    let facts = all_facts();
    for a in &facts {
        for b in &facts {
            let (either, both) = (members(a) | members(b), members(a) & members(b));
            let answers = [
                keeps(&a.join(b), either),
                keeps(&a.widen(b), either),
                a.meet(b).map_or(both == 0, |fact| keeps(&fact, both)),
                keeps(&a.and(b), both),
                !a.covers(b) || keeps(a, members(b)),
                !transfer::are_distinct(a, b) || both == 0,
            ];
            assert!(answers == [true; 6], "{a:?} {b:?} {answers:?}");
        }
    }
}

/// The results of `opcode`, indexed by its operands as the digits of a number.
fn table(opcode: Opcode) -> Vec<Bits> {
    let count = opcode.facts().inputs as u32;
    let result = |index: usize| {
        let operands: Vec<_> = (0..count)
            .rev()
            .map(|place| Bits::new(index as u128 >> (WIDTH * place)))
            .collect();
        Bits::fold(opcode, &operands).unwrap()
    };
    (0..WORDS.pow(count)).map(result).collect()
}

/// `results` holds, for each value of the operands that are still open, those that can occur.
fn check_transfer(
    opcode: Opcode,
    facts: &[(Fact, Vec<usize>)],
    operands: &mut Vec<Fact>,
    results: &[Set],
) {
    if let [results] = *results {
        let fact = transfer::result(opcode, operands);
        return assert!(
            keeps(&fact, results),
            "{opcode:?} of {operands:?} is not {fact:?}"
        );
    }
    let open = results.len() / WORDS;
    let mut rest = vec![0; open];
    for (fact, words) in facts {
        for (index, rest) in rest.iter_mut().enumerate() {
            *rest = 0;
            for word in words {
                *rest |= results[word * open + index];
            }
        }
        operands.push(*fact);
        check_transfer(opcode, facts, operands, &rest);
        operands.pop();
    }
}

#[test]
fn every_result_is_within_its_fact() {
    let with_words = |fact| {
        (
            fact,
            words_in(members(&fact))
                .map(|word| word.0 as usize)
                .collect(),
        )
    };
    let facts: Vec<_> = all_facts().into_iter().map(with_words).collect();
    // Above three bits there are too many triples of facts.
    for opcode in arithmetic_opcodes().filter(|opcode| WIDTH == 3 || opcode.facts().inputs < 3) {
        let results: Vec<_> = table(opcode).iter().map(|word| 1 << word.0).collect();
        check_transfer(opcode, &facts, &mut Vec::new(), &results);
    }
}

/// Tries each opcode with each operand unknown, and each other operand unknown or any constant.
#[test]
fn bits_that_are_not_demanded_change_nothing() {
    let origin = Origins::default().place(Span::default(), None);
    let mut function = Function::new(String::new(), Span::default(), 0);
    let entry = function.add_block(origin);
    for opcode in arithmetic_opcodes() {
        let (count, results) = (opcode.facts().inputs, table(opcode));
        let digit = |index: usize, operand: usize| {
            Bits::new(index as u128 >> (WIDTH as usize * (count - 1 - operand)))
        };
        let constants =
            (0..count).flat_map(|operand| Bits::all().map(move |word| Some((operand, word))));
        for constant in constants.chain([None]) {
            let mut arguments: Vec<Value> =
                (0..count).map(|_| function.add_parameter(entry)).collect();
            if let Some((operand, word)) = constant {
                arguments[operand] = function.constant(U256::from(word.0));
            }
            let inst = function.add_inst(Operation::Opcode(opcode), &arguments[..], 1, origin);
            let data = &function.insts[inst];
            let inputs: Vec<_> = (0..results.len())
                .filter(|&index| {
                    constant.is_none_or(|(operand, word)| digit(index, operand) == word)
                })
                .collect();
            for wanted in Bits::all() {
                let same = demanded::equivalent(&function, opcode, data, wanted);
                let same = same.map(|same| arguments.iter().position(|&it| it == same).unwrap());
                let needed = (0..count).fold(0, |needed, operand| {
                    let bits = match constant {
                        Some((fixed, _)) if fixed == operand => Bits::MAX,
                        _ => demanded::needs(&function, opcode, data, operand, wanted),
                    };
                    needed << WIDTH | bits.0 as usize
                });
                for &index in &inputs {
                    // Inputs that agree on the needed bits all agree with the one that has no other.
                    let agrees = |word: Bits| ((word ^ results[index]) & wanted).is_zero();
                    assert!(
                        agrees(results[index & needed])
                            && same.is_none_or(|operand| agrees(digit(index, operand))),
                        "{opcode:?} with {constant:?} for {wanted:?} at {index:#b}"
                    );
                }
            }
        }
    }
}

//! Tries every rule on its own, over edge and random words.

use super::{
    CONDITIONS, Kind, Rule, SPELLINGS, TESTS, Table, Term, VALUES, VARIABLES, possible_bits, rules,
};
use crate::evm::{Opcode, word};
use crate::ir::{Function, Operation, Value};
use crate::source_map::Origins;
use crate::{Span, U256};

/// What a table's rules must leave unchanged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeps {
    Value,
    /// Whether the value is zero.
    Truth,
}

pub(super) static TABLES: [(&Table, Keeps); 4] = [
    (&VALUES, Keeps::Value),
    (&SPELLINGS, Keeps::Value),
    (&CONDITIONS, Keeps::Truth),
    (&TESTS, Keeps::Truth),
];

/// How many assignments that pass a rule's guards must be tried, and how many may be drawn.
const TRIALS: usize = 400;
const FEWEST_TRIALS: usize = 20;
const DRAWS: usize = 60_000;

struct Words {
    state: u64,
    /// Shifts, masks and powers of two in one draw are often built on this, so that guards which
    /// relate them can hold.
    theme: usize,
}

impl Words {
    fn below(&mut self, limit: u64) -> u64 {
        self.state ^= self.state << 13;
        self.state ^= self.state >> 7;
        self.state ^= self.state << 17;
        (self.state >> 8) % limit
    }

    fn random(&mut self) -> U256 {
        U256::from_limbs([(); 4].map(|()| self.below(1 << 32) << 32 | self.below(1 << 32)))
    }

    fn next(&mut self) -> U256 {
        let bits = match self.below(4) {
            0 => self.below(258) as usize,
            1 => 256 - self.theme,
            _ => self.theme,
        };
        let power = U256::ONE << bits;
        let word = match self.below(10) {
            0 => U256::from(self.below(4)),
            1 => U256::from(bits),
            2 => U256::from((bits / 8).saturating_sub(1)),
            3 | 4 => power,
            5 | 6 => power.wrapping_sub(U256::ONE),
            7 => self.random() >> bits,
            8 => self.random() << bits,
            _ => self.random(),
        };
        match self.below(8) {
            0 => !word,
            1 => word.wrapping_neg(),
            2 => word.wrapping_add(U256::ONE),
            _ => word,
        }
    }
}

fn collect_variables(term: &Term, found: &mut Vec<(usize, Kind)>) {
    match term {
        Term::Variable(index, kind) if !found.contains(&(*index, *kind)) => {
            found.push((*index, *kind))
        }
        Term::Bits(inner) => collect_variables(inner, found),
        Term::Apply { operands, .. } => operands
            .iter()
            .for_each(|term| collect_variables(term, found)),
        _ => {}
    }
}

/// Fails with a counterexample, or if the guards held too seldom to tell.
fn try_rule(rule: &Rule, keeps: Keeps) -> Result<(), String> {
    let mut variables = Vec::new();
    collect_variables(&rule.pattern, &mut variables);
    let bound = variables.len();
    collect_variables(&rule.replacement, &mut variables);
    rule.guards
        .iter()
        .for_each(|guard| collect_variables(guard, &mut variables));
    if variables.len() > bound || !rule.guards.iter().all(Term::is_constant) {
        return Err("it uses a variable that is not bound, or not constant".to_owned());
    }
    let mut words = Words {
        state: 0x9e37_79b9_7f4a_7c15,
        theme: 0,
    };
    let mut trials = 0;
    for _ in 0..DRAWS {
        words.theme = [0, 1, 8, 8, 8, 255][words.below(6) as usize];
        words.theme =
            (words.theme * (1 + words.below(32) as usize)).min(255 + words.below(2) as usize);
        let mut values = [U256::ZERO; VARIABLES];
        let mut bits = [U256::ZERO; VARIABLES];
        for &(index, kind) in &variables {
            bits[index] = if kind == Kind::Boolean {
                U256::ONE
            } else {
                words.next()
            };
            let is_exact = kind == Kind::Constant || words.below(2) == 0;
            values[index] = if is_exact {
                bits[index]
            } else {
                bits[index] & words.next()
            };
        }
        let evaluate = |term: &Term| term.evaluate(&|index| values[index], &|index| bits[index]);
        if rule.guards.iter().any(|guard| evaluate(guard).is_zero()) {
            continue;
        }
        let (before, after) = (evaluate(&rule.pattern), evaluate(&rule.replacement));
        if before != after && (keeps == Keeps::Value || before.is_zero() || after.is_zero()) {
            return Err(format!("it fails for {values:#x?}"));
        }
        trials += 1;
        if trials == TRIALS {
            break;
        }
    }
    if trials < FEWEST_TRIALS {
        return Err(format!("its guards held only {trials} times"));
    }
    Ok(())
}

#[test]
fn every_rule_holds_on_sample_words() {
    for (table, keeps) in TABLES {
        for rule in table.rules {
            if let Err(fault) = try_rule(rule, keeps) {
                panic!("{}: {fault}", rule.text);
            }
        }
    }
}

/// The macro is private to this folder, so no table can be anywhere else.
#[test]
fn every_table_is_checked() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/opt/rules")).unwrap();
    let files = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file() && !path.ends_with("tests.rs"));
    let count = |path| {
        std::fs::read_to_string(path)
            .unwrap()
            .matches("= rules!")
            .count()
    };
    assert_eq!(
        files.map(count).sum::<usize>(),
        TABLES.len(),
        "add the new table to `TABLES`"
    );
}

#[test]
fn tempting_but_wrong_rules_are_caught() {
    static WRONG: Table = rules! {
        (Div X X) => 1;
        (Div (Mul X A) A) => X, if A;
        (SDiv X A) => (Sar (Log2 A) X), if (PowerOfTwo A);
        (Shl A (Shl B X)) => (Shl (Add A B) X);
        (IsZero (Lt X A)) => (Lt (Sub A 1) X);
        (IsZero (IsZero X)) => X;
        (AddMod X 0 Y) => X;
        (And X Y) => (And Y W);
        (Or P Q) => (Add P Q);
        (Eq (And X A) X) => (Lt X (Add A 1)), if (Disjoint A (Add A 1));
        (Lt (Add X Y) X) => 0, if (IsZero (Shr 255 (Bits X)));
    };
    for rule in WRONG.rules {
        assert!(try_rule(rule, Keeps::Value).is_err(), "{}", rule.text);
    }
}

/// `(Bits X)` is `possible_bits`. Its operands here get each mask of three bits, at the bottom, in
/// the middle and at the top of the word, and each value within that mask.
#[test]
fn no_result_has_a_bit_that_is_not_possible() {
    let origin = Origins::default().place(Span::default(), None);
    let mut function = Function::new(String::new(), Span::default(), 0);
    let entry = function.add_block(origin);
    let apply = |function: &mut Function, opcode, operands: &[Value]| {
        let inst = function.add_inst(Operation::Opcode(opcode), operands, 1, origin);
        function.insts[inst].results[0]
    };
    let mut operands = Vec::new();
    for (mask, shift) in (0..8u64).flat_map(|mask| [0, 126, 253].map(|shift| (mask, shift))) {
        let place = |bits| U256::from(bits) << shift;
        let (unknown, constant) = (
            function.add_parameter(entry),
            function.constant(place(mask)),
        );
        let words: Vec<_> = (0..8).filter(|bits| bits & !mask == 0).map(place).collect();
        operands.push((
            apply(&mut function, Opcode::And, &[unknown, constant]),
            words,
        ));
        operands.push((constant, vec![place(mask)]));
    }
    for &opcode in Opcode::ALL
        .iter()
        .filter(|&&opcode| word::fold(opcode, &[U256::ZERO; 2]).is_some())
    {
        for ((a, a_words), (b, b_words)) in operands
            .iter()
            .flat_map(|a| operands.iter().map(move |b| (a, b)))
        {
            let result = apply(&mut function, opcode, &[*a, *b]);
            let impossible = !possible_bits(&function, result);
            for words in a_words
                .iter()
                .flat_map(|&a| b_words.iter().map(move |&b| [a, b]))
            {
                assert!(
                    (word::fold(opcode, &words).unwrap() & impossible).is_zero(),
                    "{opcode:?} of {words:#x?}"
                );
            }
        }
    }
}

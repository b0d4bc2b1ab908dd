//! Proves every rule of every table with z3, which must be on the `PATH`.
//!
//! A rule is proved in the [`Encoding`] that suits its opcodes, unless `METHODS` names another way.
//! A wrong choice there can only leave a rule unproved.

mod claim;
mod encoding;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use super::tests::{Keeps, TABLES};
use super::vocabulary::{A, Y};
use super::{Rule, Table, Term, rules};
use crate::U256;
use crate::evm::{Opcode, word};
use Method::{Cases, Narrower, Whole};
use claim::{Claim, Expression};
use encoding::Encoding::{self, Integers, OneBit, Words};

enum Method {
    Whole(Encoding),
    /// One query for each of a variable's 256 listed values, and one for all its other values.
    Cases(Term, fn(usize) -> U256, Encoding),
    /// The solver gives up at 256 bits, so the rule is proved at this width.
    Narrower(usize),
}

const COUNTS: fn(usize) -> U256 = U256::from;
const POWERS: fn(usize) -> U256 = |bit| U256::ONE << bit;
const HIGH_MASKS: fn(usize) -> U256 = |bit| U256::MAX << bit;
const WORDS: Encoding = Words(256);

#[rustfmt::skip]
static METHODS: &[(&str, Method)] = &[
    ("(Sub X (Shl A (Shr A X))) => (And X (Not (Shl A ONES)))", Cases(A, COUNTS, Integers)),
    ("(Mul X A) => (Shl (Log2 A) X)", Cases(A, POWERS, Integers)),
    ("(Mul [Shl A X] B) => (Mul X (Shl A B))", Cases(A, COUNTS, Integers)),
    ("(Mul X [Shl Y 1]) => (Shl Y X)", Cases(Y, COUNTS, Integers)),
    ("(Div X A) => (Shr (Log2 A) X)", Cases(A, POWERS, WORDS)),
    ("(Div X (Shl Y 1)) => (Shr Y X)", Cases(Y, COUNTS, WORDS)),
    ("(Mod X A) => (And X (Sub A 1))", Cases(A, POWERS, WORDS)),
    ("(AddMod X Y A) => (And (Add X Y) (Sub A 1))", Cases(A, POWERS, WORDS)),
    ("(MulMod X Y A) => (And (Mul X Y) (Sub A 1))", Cases(A, POWERS, WORDS)),
    ("(Exp X 2) => (Mul X X)", Whole(WORDS)),
    ("(Exp X 3) => (Mul (Mul X X) X)", Whole(WORDS)),
    ("(SLt (Add X A) B) => (Lt X (Sub B A))", Whole(Integers)),
    ("(SLt B (Add X A)) => (Lt (Sub B A) X)", Whole(Integers)),
    ("(Eq (Shr A (Shl A X)) X) => (Lt X (Shl (Sub 256 A) 1))", Cases(A, COUNTS, WORDS)),
    ("(Eq [Shr A X] [Shr A Y]) => (IsZero (Shr A (Xor X Y)))", Cases(A, COUNTS, WORDS)),
    ("(Eq [And X A] B) => (Eq (Shr (Length (Not A)) X) (Shr (Length (Not A)) B))", Cases(A, HIGH_MASKS, WORDS)),
    ("(Byte A [Shl B X]) => (Byte (Add A (Shr 3 B)) X)", Cases(A, COUNTS, WORDS)),
    ("(Shl A [Mul X B]) => (Mul X (Shl A B))", Cases(A, COUNTS, Integers)),
    ("(AddMod [Mod X Z] Y Z) => (AddMod X Y Z)", Narrower(6)),
    ("(MulMod [Mod X Z] Y Z) => (MulMod X Y Z)", Narrower(5)),
    ("(Exp A X) => (Shl (Mul X (Log2 A)) 1)", Cases(A, POWERS, WORDS)),
    ("(Mul X A) => X", Whole(WORDS)),
    ("(Or (IsZero X) (Eq (Div (Mul X Y) X) Y)) => 1", Narrower(12)),
    ("(Or (IsZero X) [Eq [Div (Shl A X) X] B]) => (Lt X (Shl (Sub 256 A) 1))", Narrower(32)),
];

/// For one run of the solver: several times what the slowest proof takes.
const MOST_SECONDS: u32 = 240;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Proved,
    /// The solver found a counterexample, which with `Integers` may be a false one.
    Refuted,
    Undecided,
}

/// Asks z3 about each claim, and stops at the first that it does not prove.
fn ask(claims: &[Claim], encoding: Encoding) -> Verdict {
    let mut solver = Command::new("z3")
        // The time of a nonlinear proof depends much on the seed. With this one all are quick.
        .args([
            "-in",
            "-memory:2000",
            "smt.random_seed=1",
            &format!("-T:{MOST_SECONDS}"),
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("z3 must be installed");
    let mut input = solver.stdin.take().unwrap();
    let mut answers = BufReader::new(solver.stdout.take().unwrap()).lines();
    let mut verdicts = claims.iter().map(|claim| {
        // If z3 has hit a limit and ended, its answer says so.
        let _ = input.write_all(encoding.query(claim).as_bytes());
        match answers.next().map(Result::unwrap).as_deref() {
            Some("unsat") => Verdict::Proved,
            Some("sat") => Verdict::Refuted,
            Some("unknown" | "timeout") | None => Verdict::Undecided,
            Some(error) => panic!("z3: {error}"),
        }
    });
    let verdict = verdicts.find(|&verdict| verdict != Verdict::Proved);
    solver.kill().and_then(|()| solver.wait()).unwrap();
    verdict.unwrap_or(Verdict::Proved)
}

fn suitable_encoding(claim: &Claim) -> Encoding {
    use Opcode::*;
    let is_nonlinear = claim.any(|part| match part {
        Expression::Apply(Mul, factors) => factors.iter().all(|factor| factor.as_word().is_none()),
        Expression::Apply(Div | SDiv | Mod | SMod | AddMod | MulMod, operands) => {
            operands[operands.len() - 1].as_word().is_none()
        }
        _ => false,
    });
    let is_shift = |part: &Expression| matches!(part, Expression::Apply(Shl | Shr | Sar | SignExtend, operands) if operands[0].as_word().is_none());
    let is_bitwise = matches!(
        claim.sides[0],
        Expression::Apply(And | Or | Xor | Shl | Shr | Sar | SignExtend, _)
    );
    if is_nonlinear {
        Integers
    } else if is_bitwise && claim.sides.iter().any(|side| side.any(&is_shift)) {
        OneBit
    } else {
        WORDS
    }
}

fn prove_claim(claim: Claim, method: Option<&Method>) -> Verdict {
    let whole = |claim: Claim| ask(std::slice::from_ref(&claim), suitable_encoding(&claim));
    match method {
        None => whole(claim),
        Some(&Whole(encoding)) => ask(&[claim], encoding),
        Some(&Cases(ref variable, value, encoding)) => {
            let &Term::Variable(variable, _) = variable else {
                panic!("cases are those of a variable");
            };
            let values: Vec<_> = (0..256).map(value).collect();
            // The guards often rule out all other values, which is quicker to show alone.
            let rest = claim.other_cases(variable, &values);
            if ask(&[rest.vacuity()], WORDS) != Verdict::Proved {
                let verdict = whole(rest);
                if verdict != Verdict::Proved {
                    return verdict;
                }
            }
            let cases: Vec<_> = values
                .iter()
                .filter_map(|&value| claim.case(variable, value))
                .collect();
            ask(&cases, encoding)
        }
        Some(&Narrower(width)) => match ask(&[claim.vacuity()], Words(width)) {
            Verdict::Refuted => ask(&[claim], Words(width)),
            // If the guards never hold at this width, a proof says nothing.
            _ => Verdict::Undecided,
        },
    }
}

fn prove(rule: &Rule, keeps: Keeps, method: Option<&Method>) -> Verdict {
    let mut verdicts = Claim::of_rule(rule, keeps)
        .into_iter()
        .map(|claim| prove_claim(claim, method));
    verdicts
        .find(|&verdict| verdict != Verdict::Proved)
        .unwrap_or(Verdict::Proved)
}

fn is_text_of(rule: &Rule, text: &str) -> bool {
    rule.text.replace(char::is_whitespace, "") == text.replace(' ', "")
}

#[test]
#[ignore = "needs z3"]
fn every_rule_is_proved() {
    let mut unproved = Vec::new();
    for (table, keeps) in TABLES {
        for rule in table.rules {
            let listed = METHODS.iter().find(|(text, _)| is_text_of(rule, text));
            let verdict = prove(rule, keeps, listed.map(|(_, method)| method));
            if verdict != Verdict::Proved {
                unproved.push((verdict, rule.text));
            }
        }
    }
    assert_eq!(
        unproved,
        [],
        "correct a refuted rule, and give an undecided one a line in `METHODS`"
    );
}

#[test]
fn each_method_names_one_rule() {
    for (text, _) in METHODS {
        let rules = TABLES.iter().flat_map(|(table, _)| table.rules);
        assert_eq!(
            rules.filter(|rule| is_text_of(rule, text)).count(),
            1,
            "{text}"
        );
    }
}

/// Each is wrong for so few words that no sample would show it.
#[test]
#[ignore = "needs z3"]
fn rules_that_are_almost_right_are_refuted() {
    static WRONG: Table = rules! {
        (Eq (Add (Shl 2 X) X) 0x12345678) => 0;
        (Or P (Eq X 0x12345678)) => P;
        (Shl A (Shl B X)) => (Shl (Add A B) X), if (Small A), if (Lt 1000 A);
        (Mod X A) => (And X (Sub A 1)), if (PowerOfTwo (Xor A (Mul 3 (Eq A 0x100000003))));
        (Shr A X) => 0, if (IsZero (Shr (Add A (Eq A 77)) (Bits X)));
    };
    for rule in WRONG.rules {
        assert_eq!(
            prove(rule, Keeps::Value, None),
            Verdict::Refuted,
            "{}",
            rule.text
        );
    }
}

/// Ties each encoding to the compiler's constant folding, which is tested against revm.
#[test]
#[ignore = "needs z3"]
fn the_encodings_agree_with_constant_folding() {
    let sign = U256::ONE << 255;
    let mixed = U256::from_be_bytes(word::keccak256(b""));
    let mut edges = [0, 1, 7, 31, 255, 256].map(U256::from).to_vec();
    edges.extend([sign, mixed, U256::MAX]);
    let mut claims = Vec::new();
    for &opcode in Opcode::ALL {
        let count = opcode.facts().inputs;
        // A third operand takes the values of the other two in turn.
        for (index, (&a, &b)) in edges
            .iter()
            .flat_map(|a| edges.iter().map(move |b| (a, b)))
            .enumerate()
        {
            let words = [a, b, edges[(index + index / edges.len()) % edges.len()]];
            let Some(result) = words
                .get(..count)
                .and_then(|words| word::fold(opcode, words))
            else {
                continue;
            };
            let mut operands: Vec<_> = words[..count]
                .iter()
                .map(|&word| Expression::Word(word))
                .collect();
            let mut add = |operands| {
                claims.push(Claim {
                    guards: Vec::new(),
                    sides: [
                        Expression::Apply(opcode, operands),
                        Expression::Word(result),
                    ],
                })
            };
            add(operands.clone());
            // A count that is no literal has an encoding of its own.
            if matches!(opcode, Opcode::Shl | Opcode::Shr) {
                operands[0] = Expression::Apply(Opcode::Not, vec![Expression::Word(!a)]);
                add(operands);
            }
        }
    }
    for encoding in [WORDS, OneBit] {
        assert_eq!(ask(&claims, encoding), Verdict::Proved, "{encoding:?}");
    }
    // With unknown functions the right results need not follow, but they must be possible.
    let equations = claims
        .into_iter()
        .map(|claim| Expression::Apply(Opcode::Eq, claim.sides.into()));
    let contradiction = Claim {
        guards: equations.collect(),
        sides: [0, 1].map(Expression::number),
    };
    assert_eq!(ask(&[contradiction], Integers), Verdict::Refuted);
}

//! Writes a claim's negation in SMT-LIB. Each encoding suits the solver on another kind of rule.

use super::super::VARIABLES;
use super::claim::{Claim, Expression};
use crate::U256;
use crate::evm::Opcode::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    /// Bit vectors of this width. Below 256, the literals 256, 255 and 128 scale with the width.
    Words(usize),
    /// As `Words(256)`, but the sides are compared at one unknown position. A shift then becomes
    /// arithmetic on that position.
    OneBit,
    /// Integers modulo 2^256, for products and quotients. An operation with no arithmetic form is
    /// an unknown function, so a counterexample may be false, while a proof is sound.
    Integers,
}

impl Encoding {
    /// Commands to which the solver answers `unsat` only if the claim is true.
    pub fn query(self, claim: &Claim) -> String {
        let (sort, zero, tactic) = match self {
            Self::Words(width) => (format!("(_ BitVec {width})"), vector(0, width), "qfbv"),
            Self::OneBit => ("(_ BitVec 256)".to_owned(), vector(0, 256), "qfbv"),
            Self::Integers => ("Int".to_owned(), "0".to_owned(), "smt"),
        };
        let encode = |expression| match self {
            Self::Words(width) => word(expression, width),
            Self::OneBit => word(expression, 256),
            Self::Integers => integer(expression),
        };
        let mut text = "(push)".to_owned();
        for index in (0..2 * VARIABLES).filter(|&index| claim.mentions(index)) {
            text += &format!("(declare-const v{index} {sort})");
            if self == Self::Integers {
                text += &format!("(assert (<= 0 v{index} {}))", U256::MAX);
            }
            if let Some(value) = index
                .checked_sub(VARIABLES)
                .filter(|&value| claim.mentions(value))
            {
                text += &match self {
                    Self::Integers => format!("(assert (<= v{value} v{index}))"),
                    _ => format!("(assert (= (bvand v{value} v{index}) v{value}))"),
                };
            }
        }
        if self == Self::Integers {
            text += "(declare-fun unknown (Int Int Int) Int)";
        }
        for guard in &claim.guards {
            text += &format!("(assert (distinct {} {zero}))", encode(guard));
        }
        let [left, right] = if self == Self::OneBit {
            text += "(declare-const i (_ BitVec 9))(assert (bvult i (_ bv256 9)))";
            claim.sides.each_ref().map(|side| bit(side, "i"))
        } else {
            claim.sides.each_ref().map(encode)
        };
        text + &format!("(assert (distinct {left} {right}))(check-sat-using {tactic})(pop)\n")
    }
}

fn vector(number: usize, width: usize) -> String {
    format!("(_ bv{number} {width})")
}

/// `body` with the operands bound to `a`, `b` and `c`.
fn bind(operands: impl Iterator<Item = String>, body: &str) -> String {
    let bindings = ["a", "b", "c"]
        .iter()
        .zip(operands)
        .map(|(name, value)| format!("({name} {value})"));
    format!("(let ({}) {body})", bindings.collect::<String>())
}

fn word(expression: &Expression, width: usize) -> String {
    match expression {
        Expression::Variable(index) => format!("v{index}"),
        Expression::Word(word) => match word.saturating_to::<usize>() {
            256 => vector(width, width),
            255 => vector(width - 1, width),
            128 => vector(width / 2, width),
            _ => format!("(_ bv{} {width})", *word & U256::MAX >> (256 - width)),
        },
        Expression::Apply(opcode, operands) => bind(
            operands.iter().map(|operand| word(operand, width)),
            &on_words(*opcode, width),
        ),
    }
}

fn on_words(opcode: Opcode, width: usize) -> String {
    let number = |number| vector(number, width);
    let (zero, one, top) = (number(0), number(1), width - 1);
    let flag = |condition: &str| format!("(ite {condition} {one} {zero})");
    let divide = |operator| format!("(ite (= b {zero}) {zero} ({operator} a b))");
    let modular = |operator, extra| {
        let [a, b, c] = ["a", "b", "c"].map(|name| format!("((_ zero_extend {extra}) {name})"));
        format!("(ite (= c {zero}) {zero} ((_ extract {top} 0) (bvurem ({operator} {a} {b}) {c})))")
    };
    let by_byte = |otherwise: &str, value: &dyn Fn(usize) -> String| {
        (0..width / 8).fold(otherwise.to_owned(), |rest, index| {
            format!("(ite (= a {}) {} {rest})", number(index), value(8 * index))
        })
    };
    match opcode {
        Add | Sub | Mul | And | Or | Xor => format!("(bv{} a b)", opcode.facts().name),
        Div => divide("bvudiv"),
        SDiv => divide("bvsdiv"),
        Mod => divide("bvurem"),
        SMod => divide("bvsrem"),
        AddMod => modular("bvadd", 1),
        MulMod => modular("bvmul", width),
        Exp => {
            let step = |bit| {
                format!(
                    "(let ((r (ite (= ((_ extract {bit} {bit}) b) #b1) (bvmul r a) r)) (a (bvmul a a))) "
                )
            };
            format!(
                "(let ((r {one})) {}r{})",
                (0..width).map(step).collect::<String>(),
                ")".repeat(width)
            )
        }
        SignExtend => by_byte("b", &|low| {
            format!(
                "((_ sign_extend {}) ((_ extract {} 0) b))",
                width - low - 8,
                low + 7
            )
        }),
        Byte => by_byte(&zero, &|skipped| {
            format!(
                "((_ zero_extend {}) ((_ extract {} {}) b))",
                width - 8,
                top - skipped,
                top - skipped - 7
            )
        }),
        Lt => flag("(bvult a b)"),
        Gt => flag("(bvugt a b)"),
        SLt => flag("(bvslt a b)"),
        SGt => flag("(bvsgt a b)"),
        Eq => flag("(= a b)"),
        IsZero => flag(&format!("(= a {zero})")),
        Not => "(bvnot a)".to_owned(),
        Shl => "(bvshl b a)".to_owned(),
        Shr => "(bvlshr b a)".to_owned(),
        Sar => "(bvashr b a)".to_owned(),
        Clz => (0..width).fold(number(width), |rest, bit| {
            format!(
                "(ite (= ((_ extract {bit} {bit}) a) #b1) {} {rest})",
                number(top - bit)
            )
        }),
        _ => panic!("{opcode:?} has no encoding"),
    }
}

/// Whether the bit at `position` is set. Positions have nine bits, so that the sum of one below 256
/// and a count up to 256 cannot wrap.
fn bit(expression: &Expression, position: &str) -> String {
    match expression {
        Expression::Apply(opcode @ (And | Or | Xor | Not), operands) => {
            let bits: Vec<_> = operands
                .iter()
                .map(|operand| bit(operand, position))
                .collect();
            format!("({} {})", opcode.facts().name, bits.join(" "))
        }
        Expression::Apply(opcode @ (Shl | Shr | Sar), operands) => {
            let count = format!(
                "(let ((a {})) (ite (bvult a (_ bv256 256)) ((_ extract 8 0) a) (_ bv256 9)))",
                word(&operands[0], 256)
            );
            let (below, above) = (
                format!("(bvsub {position} {count})"),
                format!("(bvadd {position} {count})"),
            );
            let is_inside = format!("(bvult {above} (_ bv256 9))");
            match opcode {
                Shl => format!(
                    "(and (bvule {count} {position}) {})",
                    bit(&operands[1], &below)
                ),
                Shr => format!("(and {is_inside} {})", bit(&operands[1], &above)),
                _ => bit(
                    &operands[1],
                    &format!("(ite {is_inside} {above} (_ bv255 9))"),
                ),
            }
        }
        Expression::Apply(SignExtend, operands) => {
            let sign = format!(
                "(let ((a {})) (ite (bvult a (_ bv32 256)) (concat ((_ extract 5 0) a) #b111) (_ bv255 9)))",
                word(&operands[0], 256)
            );
            bit(
                &operands[1],
                &format!("(ite (bvult {position} {sign}) {position} {sign})"),
            )
        }
        _ => format!(
            "(= #b1 ((_ extract 0 0) (bvlshr {} ((_ zero_extend 247) {position}))))",
            word(expression, 256)
        ),
    }
}

/// 2^256
const MODULUS: &str =
    "115792089237316195423570985008687907853269984665640564039457584007913129639936";

fn integer(expression: &Expression) -> String {
    let (opcode, operands) = match expression {
        Expression::Variable(index) => return format!("v{index}"),
        Expression::Word(word) => return word.to_string(),
        Expression::Apply(opcode, operands) => (*opcode, operands),
    };
    let wrap = |term: &str| format!("(mod {term} {MODULUS})");
    let flag = |condition: &str| format!("(ite {condition} 1 0)");
    let [a, b] = ["a", "b"]
        .map(|name| format!("(ite (< (* 2 {name}) {MODULUS}) {name} (- {name} {MODULUS}))"));
    let signed = |is_negative: &str, operator| {
        let magnitude = format!("({operator} (abs {a}) (abs {b}))");
        format!(
            "(ite (= b 0) 0 {})",
            wrap(&format!("(ite {is_negative} (- {magnitude}) {magnitude})"))
        )
    };
    let constant = |index: usize| operands.get(index).and_then(Expression::as_word);
    let factor = constant(0).and_then(|count| U256::ONE.checked_shl(count.saturating_to()));
    let low_mask = constant(1)
        .and_then(|mask| mask.checked_add(U256::ONE))
        .filter(|end| end.is_power_of_two());
    let unknown = format!(
        "(unknown {} a {})",
        opcode as u8,
        if operands.len() > 1 { "b" } else { "0" }
    );
    let body = match (opcode, factor, low_mask) {
        (Add, ..) => wrap("(+ a b)"),
        (Sub, ..) => wrap("(- a b)"),
        (Mul, ..) => wrap("(* a b)"),
        (Div, ..) => "(ite (= b 0) 0 (div a b))".to_owned(),
        (Mod, ..) => "(ite (= b 0) 0 (mod a b))".to_owned(),
        (SDiv, ..) => signed(&format!("(xor (< {a} 0) (< {b} 0))"), "div"),
        (SMod, ..) => signed(&format!("(< {a} 0)"), "mod"),
        (AddMod, ..) => "(ite (= c 0) 0 (mod (+ a b) c))".to_owned(),
        (MulMod, ..) => "(ite (= c 0) 0 (mod (* a b) c))".to_owned(),
        (Lt, ..) => flag("(< a b)"),
        (Gt, ..) => flag("(> a b)"),
        (SLt, ..) => flag(&format!("(< {a} {b})")),
        (Eq, ..) => flag("(= a b)"),
        (IsZero, ..) => flag("(= a 0)"),
        (Not, ..) => format!("(- {} a)", U256::MAX),
        (Shl, Some(factor), _) => wrap(&format!("(* b {factor})")),
        (Shr, Some(factor), _) => format!("(div b {factor})"),
        (Shl | Shr, ..) => format!("(ite (< a 256) {unknown} 0)"),
        (And, _, Some(end)) => format!("(mod a {end})"),
        (Or, ..) => format!("(ite (= a 0) b (ite (or (= b 0) (= a b)) a {unknown}))"),
        _ => unknown,
    };
    bind(operands.iter().map(integer), &body)
}

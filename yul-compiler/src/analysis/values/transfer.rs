//! What an opcode's result can be, given what its operands can be.

use super::{Bits, Fact};
use crate::evm::Opcode;

/// No range of memory that a run pays for ends above 2^48, and no call data, return data or code is
/// as long. Gas is a 64-bit number and the price of memory is quadratic, which stops memory short
/// of 2^42 bytes; all other data is either in some caller's memory or in a block.
pub(crate) const SIZE_WIDTH: u32 = 48;
pub(crate) const ADDRESS_WIDTH: u32 = 160;

/// The result of an opcode with any number of operands.
pub(crate) fn result(opcode: Opcode, operands: &[Fact]) -> Fact {
    if let [a, b] = operands
        && let Some(fact) = binary(opcode, a, b)
    {
        if fact.is_constant() || !a.is_constant() || !b.is_constant() {
            return fact;
        }
        return folded(opcode, operands).unwrap_or(fact);
    }
    match (opcode, operands) {
        (Opcode::IsZero, [a]) => truth(a.is_zero(), !a.contains(Bits::ZERO)),
        (Opcode::Not, [a]) => Fact::between(!a.end, !a.start),
        (Opcode::Clz, [a]) => {
            let zeros = |word: Bits| Bits::new((Bits::WIDTH - word.width()).into());
            Fact::between(zeros(a.max()), zeros(a.min()))
        }
        (Opcode::AddMod | Opcode::MulMod, [_, _, modulus]) => {
            folded(opcode, operands).unwrap_or_else(|| below(modulus))
        }
        (Opcode::Address | Opcode::Origin | Opcode::Caller | Opcode::Coinbase, _)
        | (Opcode::Create | Opcode::Create2, _) => Fact::of_width(ADDRESS_WIDTH),
        (Opcode::CallDataSize | Opcode::ReturnDataSize | Opcode::MSize | Opcode::Pc, _)
        | (Opcode::CodeSize | Opcode::ExtCodeSize, _) => Fact::of_width(SIZE_WIDTH),
        (call, _) if call.is_message() => Fact::FLAG,
        (Opcode::Gas, _) => Fact::of_width(64),
        _ => Fact::ANY,
    }
}

fn folded(opcode: Opcode, operands: &[Fact]) -> Option<Fact> {
    let mut words = Vec::new();
    for operand in operands {
        words.push(operand.constant()?);
    }
    Bits::fold(opcode, &words).map(Fact::exactly)
}

fn binary(opcode: Opcode, a: &Fact, b: &Fact) -> Option<Fact> {
    Some(match opcode {
        Opcode::Add => sum(a, b),
        Opcode::Sub => offset(a, b, a.start - b.end, a.end - b.start, aligned(a, b)),
        Opcode::Mul => product(a, b),
        Opcode::Div => quotient(a, b),
        Opcode::Mod => remainder(a, b),
        Opcode::SDiv if a.is_natural() && b.is_natural() => quotient(a, b),
        Opcode::SMod if a.is_natural() && b.is_natural() => remainder(a, b),
        Opcode::SDiv | Opcode::SMod => no_larger_in_magnitude(a),
        Opcode::Exp => power(a, b),
        Opcode::SignExtend => match a.constant().map(extended_width) {
            Some(Bits::WIDTH) => *b,
            Some(width) => match Fact::of_signed_width(width) {
                fits if fits.covers(b) => *b,
                fits => fits,
            },
            None => Fact::ANY,
        },
        Opcode::Lt => less(a, b),
        Opcode::Gt => less(b, a),
        Opcode::SLt => less(&a.flipped(), &b.flipped()),
        Opcode::SGt => less(&b.flipped(), &a.flipped()),
        Opcode::Eq => truth(a.is_constant() && a == b, are_distinct(a, b)),
        Opcode::And if a.is_constant() => masked(b, a.start),
        Opcode::And if b.is_constant() => masked(a, b.start),
        Opcode::And => Fact::new(Bits::ZERO, a.max().lesser(b.max()), a.mask & b.mask),
        Opcode::Or => Fact::new(a.min().greater(b.min()), Bits::MAX, a.mask | b.mask),
        Opcode::Xor => Fact::new(Bits::ZERO, Bits::MAX, a.mask | b.mask),
        Opcode::Byte => match a
            .constant()
            .map(|index| Bits::BYTE_WIDTH * index.shift_count())
        {
            Some(Bits::WIDTH..) => Fact::ZERO,
            Some(skipped) => Fact::new(
                Bits::ZERO,
                Bits::ones(Bits::BYTE_WIDTH),
                b.mask << skipped >> (Bits::WIDTH - Bits::BYTE_WIDTH),
            ),
            None => Fact::of_width(Bits::BYTE_WIDTH),
        },
        Opcode::Shl => shifted_left(a, b),
        Opcode::Shr => shifted_right(a, b),
        Opcode::Sar if b.is_natural() => shifted_right(a, b),
        Opcode::Sar => Fact::of_signed_width((Bits::WIDTH - a.min().shift_count()).max(1)),
        _ => return None,
    })
}

/// How many low bits `signextend(index, …)` keeps.
pub(super) fn extended_width(index: Bits) -> u32 {
    Bits::WIDTH.min(Bits::BYTE_WIDTH * (index.shift_count() + 1))
}

pub(crate) fn truth(always: bool, never: bool) -> Fact {
    match (always, never) {
        (true, _) => Fact::ONE,
        (_, true) => Fact::ZERO,
        _ => Fact::FLAG,
    }
}

/// Whether no word is in both.
pub(crate) fn are_distinct(a: &Fact, b: &Fact) -> bool {
    match (a.is_constant(), b.is_constant()) {
        (true, _) => !b.contains(a.start),
        (_, true) => !a.contains(b.start),
        _ => a.meet(b).is_none(),
    }
}

fn less(a: &Fact, b: &Fact) -> Fact {
    truth(a.max() < b.min(), b.max() <= a.min())
}

/// The mask of a sum or a difference.
fn aligned(a: &Fact, b: &Fact) -> Bits {
    !Bits::ones((a.mask | b.mask).trailing_zeros())
}

/// The interval of a sum or a difference, unless it goes all the way round.
fn offset(a: &Fact, b: &Fact, start: Bits, end: Bits, mask: Bits) -> Fact {
    match (a.end - a.start).checked_add(b.end - b.start) {
        Some(_) => Fact::new(start, end, mask),
        None => Fact::new(Bits::ZERO, Bits::MAX, mask),
    }
}

fn sum(a: &Fact, b: &Fact) -> Fact {
    let carries = !(a.mask & b.mask).is_zero();
    let mask = if carries {
        aligned(a, b)
    } else {
        a.mask | b.mask
    };
    offset(a, b, a.start + b.start, a.end + b.end, mask)
}

fn product(a: &Fact, b: &Fact) -> Fact {
    let mask = !Bits::ones(a.mask.trailing_zeros() + b.mask.trailing_zeros());
    match a.max().checked_mul(b.max()) {
        Some(end) => Fact::new(a.min().checked_mul(b.min()).unwrap_or(end), end, mask),
        None => Fact::new(Bits::ZERO, Bits::MAX, mask),
    }
}

fn quotient(a: &Fact, b: &Fact) -> Fact {
    if b.min().is_zero() {
        return Fact::at_most(a.max());
    }
    let is_shift = b.is_constant() && b.start.width() == b.start.trailing_zeros() + 1;
    let mask = if is_shift {
        a.mask >> b.start.trailing_zeros()
    } else {
        Bits::MAX
    };
    Fact::new(
        a.min().divided_by(b.max()),
        a.max().divided_by(b.min()),
        mask,
    )
}

fn below(modulus: &Fact) -> Fact {
    Fact::at_most(modulus.max().greater(Bits::ONE) - Bits::ONE)
}

fn remainder(a: &Fact, b: &Fact) -> Fact {
    if a.max() < b.min() {
        return *a;
    }
    Fact::new(Bits::ZERO, a.max().lesser(below(b).end), aligned(a, b))
}

fn no_larger_in_magnitude(a: &Fact) -> Fact {
    let signed = a.flipped();
    let distance = |word: Bits| word.greater(Bits::SIGN) - word.lesser(Bits::SIGN);
    let most = distance(signed.min()).greater(distance(signed.max()));
    if most < Bits::SIGN {
        Fact::between(Bits::ZERO - most, most)
    } else {
        Fact::ANY
    }
}

fn power(base: &Fact, exponent: &Fact) -> Fact {
    // The base is at most 2^width.
    let width = (base.max().greater(Bits::ONE) - Bits::ONE).width();
    match width * exponent.max().shift_count() {
        total @ ..Bits::WIDTH => Fact::between(base.min().lesser(Bits::ONE), Bits::ONE << total),
        _ => Fact::ANY,
    }
}

fn masked(a: &Fact, mask: Bits) -> Fact {
    // Clearing only low bits rounds down, which keeps the order of words.
    let cleared = !mask & Bits::ones(a.mask.width());
    if (cleared & (cleared + Bits::ONE)).is_zero() {
        Fact::new(a.min() & mask, a.max() & mask, a.mask & mask)
    } else {
        Fact::new(Bits::ZERO, a.max(), a.mask & mask)
    }
}

fn shifted_left(count: &Fact, a: &Fact) -> Fact {
    let (least, most) = (count.min().shift_count(), count.max().shift_count());
    let mask = if least == most {
        a.mask << least
    } else {
        !Bits::ones(a.mask.trailing_zeros() + least)
    };
    if a.max().width() + most <= Bits::WIDTH {
        Fact::new(a.min() << least, a.max() << most, mask)
    } else {
        Fact::new(Bits::ZERO, Bits::MAX, mask)
    }
}

fn shifted_right(count: &Fact, a: &Fact) -> Fact {
    let (least, most) = (count.min().shift_count(), count.max().shift_count());
    let mask = if least == most {
        a.mask >> least
    } else {
        Bits::MAX
    };
    Fact::new(a.min() >> most, a.max() >> least, mask)
}

//! Checks the lemmas of `analysis/values` and of `simpler` exhaustively, on narrow words.
//!
//! `narrow` holds the compiler's own source files, compiled over another `Bits`. `operations` has
//! the tests of single operations, and this file those of the lemmas that relate several values.

// The files are compiled once for each width, and only their lemmas are called.
#![allow(clippy::duplicate_mod, dead_code, unused_imports)]

#[path = "."]
mod three_bits {
    const WIDTH: u32 = 3;
    const BYTE_WIDTH: u32 = 1;
    pub mod narrow;
}

#[path = "."]
mod four_bits {
    const WIDTH: u32 = 4;
    const BYTE_WIDTH: u32 = 2;
    pub mod narrow;
}

use three_bits::narrow::{arithmetic_opcodes, check};

#[test]
#[ignore = "slow"]
fn each_opcode_under_every_assumption() {
    for opcode in arithmetic_opcodes() {
        let operands = ["x", "x, [x y]", "u, v, x"][opcode.facts().inputs - 1];
        check(&format!("assume({}({operands}))", opcode.facts().name));
    }
}

#[test]
fn identities_and_simpler_forms() {
    four_bits::narrow::check("pop([byte signextend](a, x))");
    check("pop(iszero(iszero(x)))");
    check("let p := mul(x, y) pop(div(p, x)) pop(or(iszero(x), eq(y, div(p, x))))");
    check("pop(or(eq(div(mul([i j], [i j]), [i j]), [i j]), iszero(i)))");
    check("let s := [shl shr sar](x, y) pop(shl(x, s)) pop(shr(x, s)) pop(sar(x, s))");
    check("pop([shl shr sar](a, [shl shr sar](b, x)))");
    check("let s := [add(x,a) add(a,x) sub(x,a) sub(a,x)] pop([lt gt slt sgt and]([s,b b,s]))");
    check("let s := [or xor](x, y) pop(and(s, a)) pop(shr(a, s))");
}

#[test]
#[ignore = "slow"]
fn order() {
    check("let s := [add sub](x, a) let t := add(s, b) pop(eq(t, x)) pop(sub(t, s)) assume(t)");
    check(
        "branch([lt gt slt sgt](x, y)) pop(sub(y, x)) pop(mod(x, y)) pop(slt(y, x)) branch(eq(x, y)) compare()",
    );
    check("branch(lt(add(i, a), add(j, b))) compare()");
    check("branch(lt(u, v)) branch(lt(add(v, a), w)) pop(lt(add(u, b), w)) compare()");
    check("let s := [add sub](i, j) branch([lt gt slt](s, [i j])) compare()");
    check("pop([add div mod shr and sub](add(i, a), j)) compare()");
    check("let s := add(i, a) pop(add(add(s, j), j)) pop(add(i, j)) compare()");
}

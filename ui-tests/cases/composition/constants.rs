#![deny(deprecated)]
use yul_runtime::yul;

const CYCLE: &[u8] = yul! { const A := add(B, 1) const B := A };
const IMPURE: &[u8] = yul! { const OWNER := caller() };
const UNKNOWN: &[u8] = yul! { const FEE := 1 const TWICE := mul(FEES, 2) };
const ASSIGNED: &[u8] = yul! { const FEE := 1 FEE := 2 };
const CALLED: &[u8] = yul! { const FEE := 1 pop(FEE()) };
const SHADOWED: &[u8] = yul! { const FEE := 1 { let FEE := 2 } };
const LATE_CASE: &[u8] = yul! { const A := const!(1) switch 0 case A { } };
const LATE_PUBLIC: &[u8] = yul! { pub const A := const!(1) };
const TWO_PUBLIC: &[u8] = yul! { { pub const A := 1 } { pub const A := 2 } };
const LATE_GROWTH: &[u8] = yul! {
    const A := addmod(const!(1), const!(2), const!(3))
    const B := addmod(A, A, A) const C := addmod(B, B, B) const D := addmod(C, C, C) const E := addmod(D, D, D)
};

const NO_BYTES: &[u8] = yul! { object "A" { code { } data "d" const!(1.5f64) } };

const UNUSED: &[u8] = yul! { #![define(FEES = 25)] const FEE := 30 sstore(0, FEE) };
const TWICE: &[u8] = yul! { #![define(FEE = 25, FEE = 26)] const FEE := 30 sstore(0, FEE) };
const NO_LITERAL: &[u8] = yul! { #![define(FEE = 20 + 5)] const FEE := 30 sstore(0, FEE) };
const NO_NUMBER: &[u8] = yul! { #![define(FEE = 2.5)] const FEE := 30 sstore(0, FEE) };
const NOT_SET: &[u8] = yul! { #![define(FEE = env!("YUL_NOT_SET"))] const FEE := 30 sstore(0, FEE) };

yul! { mod taken { pub const BYTECODE := 1 pub const a.b := 2 stop() } }

yul! { mod broken { pub const FEE := 1 sstor(0, FEE) } }

fn main() {
    let _ = (broken::FEE, broken::INIT_CODE_HASH);
}

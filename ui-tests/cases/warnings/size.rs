// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::yul;

/// Doubles 32 bytes of code once for each `*`. `[` is the byte of `JUMPDEST`.
macro_rules! grown {
    ([$($head:tt)*] [] $($yul:tt)*) => { yul! { $($head)* { code { $($yul)* } } } };
    ($head:tt [* $($marks:tt)*] $($yul:tt)*) => { grown!($head [$($marks)*] $($yul)* $($yul)*) };
    ($($head:tt)*) => { grown!([$($head)*] [***********] verbatim_0i_0o("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[")) };
}

const CODE_SIZE: &[u8] = grown!(object "A_deployed");
const INIT_CODE_SIZE: &[u8] = grown!(object "A");
const ALLOWED: [&[u8]; 2] = [
    grown!(#![allow(code_size)] object "A_deployed"),
    grown!(#![allow(init_code_size)] object "A"),
];

fn main() {}

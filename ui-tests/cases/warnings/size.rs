// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::yul;

/// Gives `$then` 64 KiB of code: each `*` doubles it. `[` is the byte of `JUMPDEST`.
macro_rules! large {
    ($then:ident $options:tt) => {
        large!($then $options [***********] verbatim_0i_0o("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[["))
    };
    ($then:ident $options:tt [] $($yul:tt)*) => { $then!($options $($yul)*) };
    ($then:ident $options:tt [* $($marks:tt)*] $($yul:tt)*) => {
        large!($then $options [$($marks)*] $($yul)* $($yul)*)
    };
}

macro_rules! run_time_code {
    ([$($options:tt)*] $($yul:tt)*) => { yul! { $($options)* { $($yul)* } } };
}

macro_rules! constructor {
    ([$($options:tt)*] $($yul:tt)*) => {
        yul! { $($options)* object "A" { code { $($yul)* } object "A_deployed" { code {} } } }
    };
}

const CODE_SIZE: &[u8] = large!(run_time_code []);
const INIT_CODE_SIZE: &[u8] = large!(constructor []);
const ALLOWED: [&[u8]; 2] = [
    large!(run_time_code [#![allow(code_size)]]),
    large!(constructor [#![allow(init_code_size)]]),
];

fn main() {}

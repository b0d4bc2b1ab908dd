// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::yul;

/// Doubles the code once for each mark. `[` is the byte of `JUMPDEST`.
macro_rules! grown {
    ([] [$($options:tt)*] $($yul:tt)*) => {
        yul! {
            $($options)*
            object "Large" {
                code {
                    datacopy(0, dataoffset("runtime"), datasize("runtime"))
                    return(0, datasize("runtime"))
                }
                object "runtime" { code { $($yul)* } }
            }
        }
    };
    ([* $($marks:tt)*] $options:tt $($yul:tt)*) => { grown!([$($marks)*] $options $($yul)* $($yul)*) };
}

const BOTH_LIMITS: &[u8] = grown!([***********] [] verbatim_0i_0o("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[["));
const ALLOWED: &[u8] = grown!(
    [***********] [#![allow(code_size, init_code_size)]] verbatim_0i_0o("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[")
);

fn main() {}

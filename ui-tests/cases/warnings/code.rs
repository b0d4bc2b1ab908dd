// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::yul;

const UNREACHABLE_CODE: &[u8] = yul! { stop() sstore(0, 1) };
const UNUSED_VARIABLE: &[u8] = yul! { let total := 1 };
const UNUSED_FUNCTION: &[u8] = yul! { function helper() {} };
const SELFDESTRUCT: &[u8] = yul! { selfdestruct(caller()) };
const PC: &[u8] = yul! { sstore(0, pc()) };
const MEMORYGUARD_MISMATCH: &[u8] = yul! { sstore(memoryguard(64), memoryguard(128)) };
const UNUSED_LINK: &[u8] = yul! { #![link("a.sol:Math" = [1; 20])] stop() };
const MEMORY_RELOCATION: &[u8] = yul! {
    #![optimize(false)]
    let a := gas() let b := gas() let c := gas() let d := gas() let e := gas() let f := gas()
    let g := gas() let h := gas() let i := gas() let j := gas() let k := gas() let l := gas()
    let m := gas() let n := gas() let o := gas() let p := gas() let q := gas() let r := gas()
    for {} caller() {} {
        log0(a, b) log0(c, d) log0(e, f)
        log0(g, h) log0(i, j) log0(k, l)
        log0(m, n) log0(o, p) log0(q, r)
    }
};

const ALLOWED: &[u8] = yul! {
    #![allow(unreachable_code, unused_variable, unused_function, selfdestruct, pc, unused_link)]
    #![link("a.sol:Math" = [1; 20])]
    let total := pc() selfdestruct(caller()) sstore(0, 1) function helper() {}
};

fn main() {}

use yul_runtime::yul;

const STACK_TOO_DEEP: &[u8] = yul! {
    #![optimize(false)]
    let a := gas() let b := gas() let c := gas() let d := gas() let e := gas() let f := gas()
    let g := gas() let h := gas() let i := gas() let j := gas() let k := gas() let l := gas()
    let m := gas() let n := gas() let o := gas() let p := gas() let q := gas() let r := gas()
    for {} caller() {} {
        verbatim_0i_0o(hex "5f5f52")
        log0(a, b) log0(c, d) log0(e, f)
        log0(g, h) log0(i, j) log0(k, l)
        log0(m, n) log0(o, p) log0(q, r)
    }
};

fn main() {}

use yul_runtime::yul;

const UNKNOWN_FUNCTION: &[u8] = yul! { sstor(0, 1) };
const UNKNOWN_VARIABLE: &[u8] = yul! { let total := 1 sstore(total, totl) };
const SHADOWED_NAME: &[u8] = yul! { let usr$a := 1 { let usr$a := 2 } };
const RESERVED_NAME: &[u8] = yul! { let add := 1 };
const OUTER_VARIABLE: &[u8] = yul! { let a := 1 function f() { sstore(0, a) } };
const NOT_A_FUNCTION: &[u8] = yul! { let a := 1 a() };
const NOT_A_VARIABLE: &[u8] = yul! { function f() {} f := 1 };
const NOT_CALLED: &[u8] = yul! { sstore(0, caller) };
const HIDDEN_INSTRUCTION: &[u8] = yul! { jump(0) };
const WRONG_EVM_VERSION: &[u8] = yul! { #![evm_version = "paris"] mcopy(0, 0, 0) };

fn main() {}

use yul_runtime::yul;

const ARGUMENT_COUNT: &[u8] = yul! { sstore(0) };
const VALUE_COUNT: &[u8] = yul! { let a, b := caller() };
const NO_VALUE: &[u8] = yul! { pop(stop()) };
const UNUSED_VALUE: &[u8] = yul! { add(1, 2) };
const DUPLICATE_TARGET: &[u8] = yul! { function f() -> a, b {} let x x, x := f() };
const DUPLICATE_CASE: &[u8] = yul! { switch caller() case 1 {} case 0x01 {} };
const OUTSIDE_LOOP: &[u8] = yul! { break };
const OUTSIDE_FUNCTION: &[u8] = yul! { leave };
const FUNCTION_IN_LOOP_INIT: &[u8] = yul! { for { function f() {} } 1 {} {} };
const LITERAL_REQUIRED: &[u8] = yul! { sstore(0, memoryguard(caller())) };
const INVALID_VERBATIM: &[u8] = yul! { verbatim_0i_0o("") };

fn main() {}

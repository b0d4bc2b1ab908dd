use yul_runtime::yul;

const UNKNOWN_EXTENSION: &[u8] = yul! { sstore(0, hash!("a")) };
const INVALID_SIGNATURE: &[u8] = yul! { sstore(0, selector!("f(uint)")) };
const NAME_WITHOUT_ABI: &[u8] = yul! { sstore(0, selector!(transfer)) };
const EXTENSION_ARGUMENT: &[u8] = yul! { sstore(0, keccak!(1)) };
const EMPTY_CONSTANT: &[u8] = yul! { sstore(0, const!()) };
const CONSTANT_AS_CASE: &[u8] = yul! { switch caller() case const!(1) {} default {} };

fn main() {}

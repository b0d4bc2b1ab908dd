use yul_runtime::yul;

const FRACTION: &[u8] = yul! { sstore(0, const!(-1.5f64)) };
const TEXT: &[u8] = yul! { sstore(0, const!("text")) };
const TOO_WIDE: &[u8] = yul! { sstore(0, const!([0u8; 33])) };
const UNKNOWN: &[u8] = yul! { sstore(0, const!(FEE)) };

fn main() {
    let fee = std::env::args().count();
    let _ = yul! { sstore(0, const!(fee)) };
}

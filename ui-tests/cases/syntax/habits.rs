use yul_runtime::yul;

const NO_ELSE: &[u8] = yul! { if caller() { stop() } else { invalid() } };
const NO_WHILE: &[u8] = yul! { while caller() { stop() } };
const EQUALS_SIGN: &[u8] = yul! { let a = 1 a = 2 sstore(a, a) };
const STRAY_SEMICOLON: &[u8] = yul! { sstore(0, 1); };
const NO_OPERATORS: &[u8] = yul! { sstore(0, caller() + 1) };
const FOREIGN_KEYWORD: &[u8] = yul! { fn f() {} f() };
const BRACED_SWITCH: &[u8] = yul! { switch caller() { case 1 {} default {} } };
const CASE_COLON: &[u8] = yul! { switch caller() case 1: {} default {} };
const SOLIDITY_SOURCE: &[u8] = yul! { contract A { uint256 total; } };

fn main() {}

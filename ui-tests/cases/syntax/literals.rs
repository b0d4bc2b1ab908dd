use yul_runtime::yul;

const INVALID_NUMBER: &[u8] = yul! { sstore(0, 1_000) };
const NUMBER_TOO_LARGE: &[u8] = yul! { sstore(0, 0x10000000000000000000000000000000000000000000000000000000000000000) };
const STRING_TOO_LONG: &[u8] = yul! { sstore(0, "more than thirty-two bytes of text") };
const INVALID_HEX_STRING: &[u8] = yul! { sstore(0, hex "abc") };
const UNKNOWN_TYPE: &[u8] = yul! { let a:u8 := 1 sstore(a, a) };
const INVALID_BOOL: &[u8] = yul! { sstore(0, 2:bool) };
const INVALID_NAME: &[u8] = yul! { let a. := 1 };
const INVALID_CHARACTER: &[u8] = yul! { sstore(0, 1) @ };
const INVALID_ESCAPE: &[u8] = yul!(r#"{ sstore(0, "\q") }"#);
const INVALID_STRING_CHARACTER: &[u8] = yul!(r#"{ sstore(0, "é") }"#);
const STRING_PREFIX: &[u8] = yul!(r#"{ sstore(0, unicode"a") }"#);
const UNCLOSED_STRING: &[u8] = yul!(r#"{ sstore(0, "a)
}"#);
const TEXT_DIRECTION: &[u8] = yul!("{ /* \u{202e} */ }");
const INVALID_ANNOTATION: &[u8] = yul!(r#"/** @use-src nonsense */ object "A" { code {} }"#);

fn main() {}

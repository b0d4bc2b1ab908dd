use yul_runtime::yul;

const UNEXPECTED_TOKEN: &[u8] = yul! { let := 1 };
const EMPTY_SWITCH: &[u8] = yul! { switch caller() };
const CASE_AFTER_DEFAULT: &[u8] = yul! { switch caller() default {} case 1 {} };
const DUPLICATE_DEFAULT: &[u8] = yul! { switch caller() default {} default {} };
const CASE_NOT_LITERAL: &[u8] = yul! { switch caller() case address() {} default {} };
const CASE_OUTSIDE_SWITCH: &[u8] = yul! { case 1 {} };
const MISSING_CODE: &[u8] = yul! { object "A" { data "d" "text" } };
const DUPLICATE_CODE: &[u8] = yul! { object "A" { code {} code {} } };
const MISPLACED_OBJECT: &[u8] = yul! { object "A" { code { data "d" "text" } } };
const SEVERAL_OBJECTS: &[u8] = yul! { object "A" { code {} } object "B" { code {} } };
const EMPTY_SOURCE: &[u8] = yul!("");
const UNCLOSED_BLOCK: &[u8] = yul!("{ if caller() { stop() }");
const UNMATCHED_BRACE: &[u8] = yul!("{ stop() } }");
const UNMATCHED_PARENTHESIS: &[u8] = yul!("{ stop()) }");
const UNCLOSED_COMMENT: &[u8] = yul!("{ stop() } /* ");

fn main() {}

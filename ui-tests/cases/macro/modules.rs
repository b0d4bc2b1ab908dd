use yul_runtime::yul;

yul! { mod no_braces; }
yul! { mod no_code { abi { function f(); } } }
yul! { mod first { stop() } mod second { stop() } }

fn main() {}

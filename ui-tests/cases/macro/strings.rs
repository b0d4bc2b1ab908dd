use yul_runtime::yul;

const RAW: &[u8] = yul!(r#"{
    let total := 1
    sstore("key", totl)
}"#);
const ESCAPED: &[u8] = yul!("{\n\tsstore(\"key\", const!(1 + 1)) sstor(0, 1)\n}");
const NO_VALUE: &[u8] = yul!("{ sstore(0, const! /* c */ ('fee')) }");

fn main() {}

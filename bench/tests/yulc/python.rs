//! py-solc-x, with `yulc` as its compiler.

use std::path::Path;
use std::process::Command;

use crate::{output_of, yulc};

const SCRIPT: &str = r#"
import sys, solcx

def build(source):
    selection = {"*": {"*": ["evm.bytecode.object"]}}
    request = {"language": "Yul", "sources": {"a.yul": {"content": source}},
               "settings": {"optimizer": {"enabled": True}, "outputSelection": selection}}
    return solcx.compile_standard(request, solc_binary=sys.argv[1], overwrite=True)

print(solcx.wrapper.get_solc_version(sys.argv[1]))
print(build("{ sstore(0, add(1, 2)) }")["contracts"]["a.yul"]["object"]["evm"]["bytecode"]["object"])
try:
    build("{ sstor(0, 1) }")
except solcx.exceptions.SolcError as error:
    print(error.error_dict[0]["type"])
"#;

#[test]
#[ignore = "needs Python"]
fn compile_standard_gives_bytes_or_raises() {
    let packages = Path::new(env!("CARGO_TARGET_TMPDIR")).join("py-solc-x");
    if !packages.join("solcx").exists() {
        let install = "-m pip install --quiet py-solc-x==2.0.5 --target".split(' ');
        output_of(Command::new("python3").args(install).arg(&packages));
    }
    let mut python = Command::new("python3");
    python
        .env("PYTHONPATH", &packages)
        .args(["-c", SCRIPT])
        .arg(yulc());
    assert_eq!(
        output_of(&mut python),
        "0.8.39\n60035f5500\nDeclarationError\n"
    );
}

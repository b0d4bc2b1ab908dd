//! An object's bytes stand on their own: they depend neither on its parent nor on what follows them.

use yul_compiler::interpret::Status;
use yul_compiler::{Options, compile};
use yul_tests::differential::{Case, Chains};

const CHILD: &str = r#"object "Child" {
    code {
        if callvalue() { revert(0, 0) }
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }
    object "runtime" { code { if callvalue() { revert(0, 0) } sstore(0, 1) } }
}"#;

#[test]
fn a_constructor_reverts_whatever_code_stands_behind_it() {
    let bytecode = compile(CHILD, &Options::default()).unwrap().bytecode;
    let mut code = bytecode.bytes().unwrap().to_vec();
    // Any jump there would land, and then succeed.
    code[bytecode.objects[0].0..].fill(0x5b);
    let case: Case = "// deploy: value=1\n// call:\n{}".parse().unwrap();
    let observations = Chains::default().run(&case, &code, |_| false);
    assert_eq!(observations[0].status, Status::Revert);
}

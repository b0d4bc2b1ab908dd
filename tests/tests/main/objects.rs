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

#[test]
fn a_factory_holds_the_bytes_that_its_child_has_alone() {
    let mask = format!("sstore(1, and(caller(), 0x{}))", "f".repeat(38));
    let child = CHILD.replacen("datacopy", &format!("{mask} datacopy"), 1);
    let factory = format!(
        r#"object "Factory" {{
            code {{ datacopy(0, dataoffset("Child"), datasize("Child")) pop(create(0, 0, datasize("Child"))) }}
            {child}
        }}"#
    );
    let mut options = Options::default();
    options.runs = 1_000_000;
    let [alone, factory] =
        [child, factory].map(|source| compile(&source, &options).unwrap().bytecode);
    assert_eq!(factory.objects[0].1.bytes(), alone.bytes());
}

#[test]
fn code_that_reads_call_data_is_optimized_for_its_runs_though_it_copies_an_object() {
    let ones = "f".repeat(38);
    let router = format!(
        r#"object "Router" {{
            code {{
                datacopy(0, dataoffset("Child"), datasize("Child"))
                sstore(and(sload(calldataload(0)), 0x{ones}), keccak256(0, datasize("Child")))
            }}
            {CHILD}
        }}"#
    );
    let mut options = Options::default();
    options.runs = 1_000_000;
    let bytecode = compile(&router, &options).unwrap().bytecode;
    assert!(
        bytecode
            .bytes()
            .unwrap()
            .windows(19)
            .any(|push| push == [0xff; 19])
    );
}

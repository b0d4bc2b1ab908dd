//! The programs in `tests/cases`, each under every standard build and under each pass alone.

use std::fs;
use std::path::Path;

use yul_compiler::Steps;
use yul_compiler::interpret::Status;
use yul_tests::differential::{Build, Case, Expectation, Judge, Reference, Verdict};
use yul_tests::generate::exercise;

fn check_directory(name: &str) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases");
    let mut judge = Judge::default();
    let (mut files, mut faults) = (0, Vec::new());
    for entry in fs::read_dir(directory.join(name)).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let case: Case = text.parse().unwrap();
        let reference = Reference::of(&case).unwrap();
        let last = reference.expectations.last();
        assert!(!matches!(last, Some(Expectation::Unknown(_))), "{path:?}");

        let mut builds = Build::for_file(&text).unwrap();
        let alone = |pass| format!("runs=200 steps={{{pass}}}:").parse().unwrap();
        builds.extend(Steps::pass_names().map::<Build, _>(alone));
        for build in &builds {
            match judge.check(&case, &reference, build) {
                Ok(verdict) => assert_eq!(verdict, Verdict::Agrees, "{path:?}"),
                Err(fault) => faults.push(format!("{path:?}, {build}: {}", fault.detail)),
            }
        }
        files += 1;
    }
    assert!(files > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn tempting_but_wrong_optimizations() {
    check_directory("traps");
}

#[test]
fn faults_that_were_found() {
    check_directory("finds");
}

/// Random calls to each function of the contracts that keep a state.
#[test]
fn contracts_written_by_hand() {
    let mut judge = Judge::default();
    for name in ["erc20", "erc721", "erc1155", "weth", "proxy"] {
        let path = format!("{}/contracts/{name}.yul", env!("CARGO_MANIFEST_DIR"));
        let case = exercise(&fs::read_to_string(path).unwrap(), 1);
        let reference = Reference::of(&case).unwrap();
        let succeeds = |expectation: &&Expectation| matches!(expectation, Expectation::Exactly(seen) if seen.status == Status::Success);
        assert!(
            reference.expectations.iter().filter(succeeds).count() > 30,
            "{name}"
        );
        for build in Build::all_standard() {
            if let Err(fault) = judge.check(&case, &reference, &build) {
                panic!("{name}, {build}: {}", fault.detail);
            }
        }
    }
}

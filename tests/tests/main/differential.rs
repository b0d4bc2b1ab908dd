//! Generated programs behave in revm as they do in the interpreter.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use yul_tests::differential::{Build, Case, FaultKind, Judge, Reference};
use yul_tests::generate::{Mode, Programs};

fn agree(mode: Mode, cases: u32, builds: impl Strategy<Value = Vec<Build>>) {
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    };
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let judge = RefCell::new(Judge::default());
    let property = |(case, builds): (Case, Vec<Build>)| {
        for build in &builds {
            if let Some(fault) = judge.borrow_mut().fault_if_sound(&case, build) {
                return Err(TestCaseError::fail(format!("{build}: {}", fault.detail)));
            }
        }
        Ok(())
    };
    let inputs = (Programs(mode), builds.no_shrink());
    if let Err(failure) = TestRunner::new_with_rng(config, random).run(&inputs, property) {
        panic!("{failure}");
    }
}

#[test]
fn with_the_optimizer_off_and_on_at_all_runs() {
    agree(Mode::General, 40, Just(Build::all_standard()));
}

#[test]
fn with_every_builtin_kept_as_written() {
    let builds = vec!["runs=200 printed steps=:".parse().unwrap()];
    agree(Mode::General, 40, Just(builds.clone()));
    agree(Mode::Pressure, 8, Just(builds));
}

#[test]
fn under_random_pass_orders() {
    agree(Mode::General, 100, any::<u64>().prop_map(Build::sample));
}

#[test]
fn under_stack_pressure() {
    agree(Mode::Pressure, 20, any::<u64>().prop_map(Build::sample));
}

/// The comparison must be able to fail: here it gets the bytecode of another program.
#[test]
fn each_kind_of_difference_is_seen() {
    let pairs = [
        ("sstore(1, 2)", "sstore(1, 3)", "slot 0x1"),
        ("sstore(1, 2)", "sstore(1, 2) sstore(2, 1)", "slot 0x2"),
        ("log1(0, 0, 1)", "log1(0, 0, 2)", "log 0"),
        ("log0(0, 1)", "log0(0, 2)", "log 0"),
        ("log0(0, 0)", "log0(0, 0) log0(0, 0)", "log 1"),
        ("return(0, 1)", "return(0, 2)", "output"),
        ("revert(0, 0)", "invalid()", "status"),
        ("", "pop(call(0, 0xbe, 1, 0, 0, 0, 0))", "balance"),
        ("for {} 1 {} {}", "", "run out of gas"),
        ("sstore(0, mload(not(0)))", "", "run out of gas"),
        (
            "mstore(not(0), 1) log0(not(0), 1)",
            "log0(0, 1)",
            "run out of gas",
        ),
        (
            "pop(mload(not(0))) sstore(0, 1)",
            "sstore(0, 2)",
            "run out of gas",
        ),
        ("return(not(0), 1)", "return(0, 1)", "run out of gas"),
    ];
    let mut judge = Judge::default();
    for (meant, compiled, complaint) in pairs {
        let case: Case = format!("// call:\n{{ {meant} }}").parse().unwrap();
        let options = Build::default().options(case.fork);
        let artifact = yul_compiler::compile(&format!("{{ {compiled} }}"), &options).unwrap();
        let code = artifact.bytecode.bytes().unwrap();
        let reference = Reference::of(&case).unwrap();
        let (kind, detail) = judge.check_code(&case, &reference, code).unwrap_err();
        assert!(matches!(kind, FaultKind::Behaviour | FaultKind::Ends));
        assert!(detail.contains(complaint), "{meant}: {detail}");
    }
}

#[test]
fn of_the_accesses_that_run_out_of_gas_only_an_unused_read_may_be_dropped() {
    let stores_one = [0x60, 0x01, 0x5f, 0x55];
    for (access, may_go) in [
        ("pop(mload(not(0)))", true),
        ("pop(keccak256(0, 0x2000000))", true),
        ("if mload(0x2000000) { stop() }", false),
        ("mstore(0x2000000, 0)", false),
        ("pop(mload(not(0))) mcopy(0, not(0), 1)", false),
    ] {
        let case = format!("// call:\n{{ {access} sstore(0, 1) }}")
            .parse()
            .unwrap();
        let reference = Reference::of(&case).unwrap();
        let verdict = Judge::default().check_code(&case, &reference, &stores_one);
        assert_eq!(verdict.is_ok(), may_go, "{access}");
    }
}

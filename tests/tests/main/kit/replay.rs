//! The replay as a check of the compiler: no false alarm, and no fault missed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use yul_runtime::primitives::{Address, U256};
use yul_runtime::testing::{Chain, Verdict};
use yul_runtime::yul;

use super::true_traces::{compile_as, programs};
use super::{HOME, install, send};
use crate::contracts::checked_chain;
use yul_tests::generate::{Mode, generate};

yul! {
    /// Does all that depends on the compiled code.
    mod mirror {
        #![allow(pc)]
        object "Mirror" {
            code {
                let size := datasize("runtime")
                datacopy(0, dataoffset("runtime"), size)
                setimmutable(0, "length", codesize())
                return(0, size)
            }
            object "runtime" {
                code {
                    function left() -> r { r := gas() }
                    let free := memoryguard(0x80)
                    let all := gas()
                    sstore(0, left())
                    for { let i } lt(i, 3) { i := add(i, 1) } { sstore(add(i, 1), sub(gas(), left())) }
                    codecopy(free, 0, codesize())
                    sstore(5, keccak256(free, codesize()))
                    sstore(6, xor(extcodehash(address()), loadimmutable("length")))
                    sstore(7, add(add(dataoffset("Child"), datasize("text")), pc()))
                    datacopy(free, dataoffset("Child"), datasize("Child"))
                    let child := create2(0, free, datasize("Child"), sload(0))
                    sstore(8, call(sub(gas(), 5000), child, 0, 0, 0, 0, 0))
                    sstore(9, call(all, child, 0, 0, 0, 0, 0))
                    extcodecopy(address(), 0, 3, 32)
                    log1(0, 32, blockhash(0))
                }
                object "Child" { code { sstore(0, gas()) } }
                data "text" "some bytes"
            }
        }
    }
}

#[test]
fn code_that_reads_gas_or_its_own_bytes_agrees() {
    let mirror = checked_chain().deploy(mirror::ARTIFACT).unwrap();
    assert_eq!(mirror.deployment().unwrap().replay(), Verdict::Agrees);
    assert_eq!(mirror.call_raw(&[]).unwrap().replay(), Verdict::Agrees);
    assert_eq!([8, 9].map(|slot| mirror.storage(U256::from(slot))), [1, 1]);
}

#[test]
fn what_the_optimizer_may_drop_is_no_fault() {
    for (source, succeeds) in [
        (
            "pop(mload(not(0))) pop(keccak256(0, not(0))) sstore(0, 1)",
            true,
        ),
        (
            "function f() -> r { r := gas() } pop(f()) sstore(0, f()) sstore(1, f())",
            true,
        ),
        (
            "sstore(0, 1) sstore(0, 2) sstore(1, sload(1)) tstore(0, 1) tstore(0, 0)",
            true,
        ),
        (
            "mstore(0x80000, 1) mstore(0x100, 2) return(0x100, 32)",
            true,
        ),
        ("sstore(0, 1) log0(0, 0) revert(0, 0)", false),
        (
            "mstore(shl(32, and(calldataload(0), 7)), 1) revert(0, 0)",
            false,
        ),
        (
            "let x for { let i } lt(i, 300) { i := add(i, 1) } { x := add(x, 2) } sstore(0, x)",
            true,
        ),
    ] {
        let source = format!("{{ {source} }}");
        let contract = install(&checked_chain(), compile_as(&source, &source, Some(200)));
        let outcome = send(&contract.gas_limit(100_000), 1);
        assert_eq!(outcome.is_ok(), succeeds, "{source}");
        let verdict = outcome.map_or_else(|failure| failure.replay(), |receipt| receipt.replay());
        assert!(!matches!(verdict, Verdict::CompilerFault(_)), "{source}");
        assert!(
            verdict == Verdict::Agrees || source.contains("gas()"),
            "{source}: {verdict:?}"
        );
    }
}

const RIGHT: &str = "{
    let x := calldataload(0)
    if lt(x, 5) { mstore(0, 5) revert(0, 32) }
    mstore(shl(mul(8, gt(x, 100)), shl(24, gt(x, 100))), 1)
    sstore(1, add(x, 1))
    tstore(2, x)
    log1(0, 0, 3)
    pop(call(9000, 0xee, 0, 0, 4, 0, 0))
    sstore(1, 7)
    mstore(0, mul(x, 2))
    return(0, 32)
}";

/// The artifact has the source `RIGHT`, and the bytes of a source that differs in one place.
#[test]
fn a_planted_miscompile_is_found() {
    for (right, wrong, word, difference) in [
        ("lt(x, 5)", "lt(x, 4)", 4, "the source reverts with 0x"),
        ("lt(x, 5)", "lt(x, 6)", 5, "but the code does not"),
        (
            "mstore(0, 5)",
            "mstore(0, 6)",
            4,
            "but the code reverted with 0x",
        ),
        ("mul(x, 2)", "mul(x, 3)", 9, "but the code returned 0x"),
        (
            "sstore(1, 7)",
            "sstore(1, 8)",
            9,
            "the source has 7 in slot 1, but the code has 8",
        ),
        (
            "sstore(1, 7)",
            "sstore(1, 7) sstore(4, 1)",
            9,
            "the source has 0 in slot 4, but the code has 1",
        ),
        (
            "sstore(1, add(x, 1))",
            "",
            9,
            "the source has 10 in slot 1, but the code has 0",
        ),
        ("tstore(2, x)", "", 9, "in transient slot 2"),
        ("log1(0, 0, 3)", "log1(0, 0, 4)", 9, "log 1 of the source"),
        ("log1(0, 0, 3)", "", 9, "that of the code is missing"),
        (
            "0, 0, 4, 0, 0",
            "0, 0, 3, 0, 0",
            9,
            "the source does `call`",
        ),
        ("call(9000", "call(2300", 9, "with 2300 gas"),
        (
            "shl(24, gt(x, 100))",
            "0",
            101,
            "the source runs out of gas",
        ),
    ] {
        let run = |bytes_of: &str| {
            let chain = Chain::new();
            chain.set_code(Address::with_last_byte(0xee), &[0]);
            let outcome = send(
                &install(&chain, compile_as(RIGHT, bytes_of, Some(200))),
                word,
            );
            outcome.map_or_else(|failure| failure.replay(), |receipt| receipt.replay())
        };
        assert_eq!(run(RIGHT), Verdict::Agrees);
        let verdict = run(&RIGHT.replace(right, wrong));
        let is_found =
            matches!(&verdict, Verdict::CompilerFault(it) if it.to_string().contains(difference));
        assert!(is_found, "{wrong:?} for {right:?}: {verdict:?}");
    }
}

#[test]
fn a_fault_panics_with_a_case_that_shows_it_again() {
    let (right, wrong) = (
        "{ sstore(0, add(sload(0), 1)) }",
        "{ sstore(0, add(sload(0), 2)) }",
    );
    let artifact = compile_as(right, wrong, Some(200));
    let contract = install(&checked_chain(), artifact);
    contract.set_storage(U256::ZERO, U256::from(40));
    let panic = catch_unwind(AssertUnwindSafe(|| contract.call_raw(&[]))).unwrap_err();
    let message = panic.downcast_ref::<String>().unwrap();
    assert!(
        message.contains("at generated.yul:1, the source has 41 in slot 0, but the code has 42"),
        "{message}"
    );

    let (_, file) = message.rsplit_once(": ").unwrap();
    let case: serde_json::Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    std::fs::remove_file(file).unwrap();
    assert!(case["request"].to_string().contains(right), "{case}");
    assert_eq!(case["transaction"]["to"], HOME.to_string());
    let chain = Chain::new();
    chain.load_state(case["state"].to_string()).unwrap();
    chain.register(artifact).unwrap();
    let verdict = chain.at(HOME).call_raw(&[]).unwrap().replay();
    assert!(
        format!("{verdict:?}").contains("the code has 42"),
        "{verdict:?}"
    );
}

#[test]
fn generated_programs_show_no_difference() {
    let (mut agreed, mut succeeded, mut impossible) = (0, 0, Vec::new());
    for seed in 0..u64::from(programs()) {
        let case = generate(
            seed,
            if seed % 4 == 3 {
                Mode::Pressure
            } else {
                Mode::General
            },
        );
        let runs = [Some(200), Some(1), Some(1_000_000), Some(200), None][seed as usize % 5];
        let Some(artifact) =
            super::true_traces::compile_for(&case.source, &case.source, runs, case.fork)
        else {
            continue;
        };
        let chain = Chain::on(case.fork).gas_limit(1_000_000);
        chain.allow_large_code();
        chain.register(artifact).unwrap();
        // The callees of generated programs: a counter, and one that reverts with its input.
        chain.set_code(Address::with_last_byte(0xc0), yul!(#![evm_version = "homestead"] sstore(0, add(sload(0), 1)) mstore(0, sload(0)) return(0, 32)));
        chain.set_code(Address::with_last_byte(0xde), yul!(#![evm_version = "byzantium"] calldatacopy(0, 0, calldatasize()) revert(0, calldatasize())));
        let mut verdicts = Vec::new();
        let contract = match &case.deployment {
            None => Ok(install(&chain, artifact)),
            Some(call) => {
                let code = [artifact.bytecode().unwrap(), &call.data].concat();
                chain
                    .gas_limit(15_000_000)
                    .value(call.value)
                    .deploy_code(&code)
            }
        };
        match contract {
            Err(failure) => verdicts.push(failure.replay()),
            Ok(contract) => {
                verdicts.extend(contract.deployment().map(|receipt| receipt.replay()));
                for call in &case.calls {
                    let outcome = contract
                        .gas_limit(1_000_000)
                        .value(call.value)
                        .call_raw(&call.data);
                    succeeded += usize::from(outcome.is_ok());
                    verdicts
                        .push(outcome.map_or_else(|failure| failure.replay(), |it| it.replay()));
                }
            }
        }
        for verdict in verdicts {
            match verdict {
                Verdict::Agrees => agreed += 1,
                Verdict::Impossible(why) if why.contains("`verbatim`") => {}
                Verdict::Impossible(why) => impossible.push(format!("seed {seed}: {why}")),
                _ => panic!("seed {seed}, {runs:?} runs: {verdict:?}\n{}", case.source),
            }
        }
    }
    println!("{agreed} agreed, {succeeded} succeeded, impossible: {impossible:#?}");
    assert!(succeeded > 5 * programs() as usize && impossible.len() * 100 <= agreed);
}

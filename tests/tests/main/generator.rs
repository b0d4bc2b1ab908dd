//! The generator's programs are valid, run far and show their results; failures shrink well.

use std::collections::BTreeSet;

use yul_compiler::interpret::{Status, Stopped};
use yul_tests::differential::{Case, Expectation, Reference};
use yul_tests::generate::{Mode, generate};
use yul_tests::shrink::shrink_case;

/// The offsets of the lines that start with a `let` that has a value, which is no address.
fn declarations(source: &str) -> Vec<usize> {
    let starts = source.match_indices("  let ").map(|found| found.0 + 2);
    let has_one_value = |&start: &usize| source[start..].split(' ').nth(2) == Some(":=");
    // A buffer that is written and read one byte further on holds the same.
    let is_buffer = |&start: &usize| {
        let name = source[start..].split(' ').nth(1).unwrap();
        let writes = ["mstore(", "mstore(add(", "datacopy(", "calldatacopy("];
        (writes.iter()).any(|write| source.contains(&format!("{write}{name},")))
    };
    let values = starts.filter(has_one_value);
    values.filter(|start| !is_buffer(start)).collect()
}

/// `case` with the lowest bit flipped in the value that is declared at `start`.
fn with_wrong_value(case: &Case, start: usize) -> Option<Case> {
    let (before, rest) = case.source.split_at(start);
    let (line, after) = rest.split_once('\n')?;
    let name = line.split(' ').nth(1)?;
    let source = format!("{before}{line} {name} := xor({name}, 1)\n{after}");
    Some(Case {
        source,
        ..case.clone()
    })
}

fn assert_thorough(mode: Mode, programs: u64) {
    let (mut calls, mut successes) = (0, 0);
    let (mut declared, mut reached) = (0, 0);
    let (mut spoiled, mut noticed) = (0, 0);
    for seed in 0..programs {
        let case = generate(seed, mode);
        let reference = Reference::of(&case).unwrap_or_else(|error| panic!("{seed}: {error}"));
        for expectation in &reference.expectations {
            calls += 1;
            match expectation {
                Expectation::Exactly(seen) if seen.status == Status::Success => successes += 1,
                // Between the affordable and the unaffordable, either outcome is right.
                Expectation::Unknown(Stopped::MemoryLimit { .. }) => {}
                Expectation::Unknown(why) => panic!("{seed}: {why}"),
                _ => {}
            }
        }
        let mut starts = declarations(&case.source);
        declared += starts.len();
        starts.retain(|&start| reference.reached.contains(&(start as u32)));
        reached += starts.len();

        let start = starts.get(seed as usize % starts.len().max(1));
        let wrong = start.and_then(|&start| with_wrong_value(&case, start));
        if let Some(Ok(other)) = wrong.as_ref().map(Reference::of) {
            spoiled += 1;
            noticed += usize::from(other.expectations != reference.expectations);
        }
    }
    let figures = [(successes, calls), (reached, declared), (noticed, spoiled)];
    let [succeed, run, show] = figures.map(|(part, whole)| 100 * part / whole);
    println!("{mode:?}: {succeed}% of calls succeed, {run}% of declarations run, {show}% show");
    assert!(succeed >= 85 && run >= 80 && show >= 80);
}

#[test]
fn programs_run_far_and_show_a_wrong_value() {
    assert_thorough(Mode::General, 200);
}

#[test]
fn so_do_those_under_stack_pressure() {
    assert_thorough(Mode::Pressure, 200);
}

#[test]
fn programs_cover_the_language_and_the_forks() {
    let cases: Vec<Case> = (0..400).map(|seed| generate(seed, Mode::General)).collect();
    let words = "break continue leave switch memoryguard( msize( verbatim_ mcopy( tstore( \
        returndatacopy( delegatecall( address(),  loadimmutable( datacopy( linkersymbol(";
    for word in words.split_whitespace() {
        assert!(cases.iter().any(|c| c.source.contains(word)), "{word}");
    }
    let forks: BTreeSet<_> = cases.iter().map(|case| case.fork).collect();
    assert_eq!(forks.len(), yul_compiler::EvmVersion::ALL.len());
}

#[test]
fn a_case_is_read_back_from_its_file() {
    for seed in 0..40 {
        let case = generate(seed, Mode::General);
        assert_eq!(case.to_string().parse(), Ok(case));
    }
}

#[test]
fn shrinking_leaves_only_what_the_failure_needs() {
    let source = "// call: 1\n// call: 2 3\n{
        function pair(unused, b) -> first, second { first := 7 second := mulmod(b, b, 1000) }
        let x := add(calldataload(0), 5)
        for { let i := 0 } lt(i, 2) { i := add(i, 1) } {
            switch i case 0 { log0(0, 0) } default { let p, q := pair(x, x) sstore(p, q) }
        }
    }";
    let stores_through_a_call = |case: &Case| {
        let stores = |reference: Reference| match reference.expectations.last() {
            Some(Expectation::Exactly(seen)) => !seen.storage.is_empty(),
            _ => false,
        };
        case.source.contains(":= pair(") && Reference::of(case).is_ok_and(stores)
    };
    let small = shrink_case(source.parse().unwrap(), stores_through_a_call);
    assert_eq!(small.calls.len(), 1);
    assert_eq!(
        small.source.split_whitespace().collect::<String>(),
        "{functionpair(b)->second{second:=b}letq:=pair(1)sstore(0,q)}"
    );
}

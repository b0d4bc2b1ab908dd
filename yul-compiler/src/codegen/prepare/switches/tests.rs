use crate::asm::tests::machine::{self, Input, Run, random};
use crate::evm::Opcode;
use crate::{EvmVersion, Options, U256, compile};

fn build(source: &str, fork: EvmVersion, runs: u64) -> Vec<u8> {
    compile(
        source,
        &Options {
            evm_version: fork,
            optimize: true,
            runs,
            ..Options::default()
        },
    )
    .unwrap()
    .bytecode
    .bytes
}

/// Each case stores its index, after `before`. All failures are alike.
fn switch(
    guard: &str,
    value: &str,
    cases: &[u64],
    before: impl Fn(usize) -> &'static str,
) -> String {
    let cases = cases.iter().enumerate().map(|(index, case)| {
        format!(
            "case {case} {{ {} sstore({index}, 1) stop() }}",
            before(index)
        )
    });
    format!(
        "{{ {guard} switch {value} {} invalid() }}",
        cases.collect::<String>()
    )
}

/// The index of the case that ran.
fn taken(run: &Run) -> Option<usize> {
    (run.events[0].0 == Opcode::SStore).then(|| run.events[0].1[0].to())
}

fn call(code: &[u8], fork: EvmVersion, word: U256, value: u64) -> Run {
    machine::run(
        code,
        Input {
            fork,
            word,
            value,
            seed: 0,
        },
    )
}

fn selectors(count: usize) -> Vec<u64> {
    let mut state = count as u64;
    (0..count).map(|_| random(&mut state)).collect()
}

#[test]
fn every_method_takes_the_right_case() {
    let sets = [
        vec![0, 7],
        (0..6).collect(),
        (2..40).collect(),
        (100..130).step_by(3).collect(),
        selectors(5),
        selectors(20),
        selectors(70),
    ];
    for cases in sets {
        let source = switch("", "calldataload(0)", &cases, |_| "");
        for (fork, runs) in [
            (EvmVersion::Osaka, 1),
            (EvmVersion::Osaka, 200),
            (EvmVersion::Osaka, 1_000_000),
            (EvmVersion::Byzantium, 1_000_000),
        ] {
            let code = build(&source, fork, runs);
            for &case in &cases {
                for word in [case, case + 1, case.wrapping_sub(1), case + 256] {
                    assert_eq!(
                        taken(&call(&code, fork, U256::from(word), 0)),
                        cases.iter().position(|&case| case == word)
                    );
                }
                assert_eq!(
                    taken(&call(&code, fork, U256::from(case) | U256::ONE << 252, 0)),
                    None
                );
            }
        }
    }
}

#[test]
fn a_value_of_known_range_needs_no_range_check() {
    let fork = EvmVersion::Osaka;
    let gas = |value: &str, reduce: fn(u64) -> u64| {
        let cases = [0, 1, 2, 3, 4, 6, 7];
        let code = build(&switch("", value, &cases, |_| ""), fork, 1_000_000);
        for word in 0..20 {
            assert_eq!(
                taken(&call(&code, fork, U256::from(word), 0)),
                cases.iter().position(|&case| case == reduce(word))
            );
        }
        call(&code, fork, U256::ZERO, 0).gas
    };
    assert!(gas("and(calldataload(0), 7)", |word| word & 7) < gas("calldataload(0)", |word| word));
    gas("mod(calldataload(0), 9)", |word| word % 9);
}

#[test]
fn joined_checks_still_fail() {
    const CHECKS: [&str; 3] = [
        "",
        "if shr(200, calldataload(32)) { invalid() }",
        "if iszero(lt(calldataload(32), not(caller()))) { invalid() }",
    ];
    let fork = EvmVersion::Osaka;
    for cases in [
        selectors(2),
        vec![5, 0],
        selectors(6),
        selectors(24),
        (0..12).collect(),
    ] {
        for pattern in 0..3 {
            let check = |index: usize| CHECKS[(index * (pattern / 2) + pattern + 1) % 3];
            let source = switch(
                "if callvalue() { invalid() }",
                "and(calldataload(0), 0xffffffff)",
                &cases,
                check,
            );
            let code = build(&source, fork, 200);
            let mut seen = vec![(U256::from(99), 0, None)];
            for (index, &case) in cases.iter().enumerate() {
                let (word, high) = (U256::from(case), U256::MAX << 32);
                let passes = check(index) != CHECKS[1];
                seen.extend([
                    (word, 0, Some(index)),
                    (word, 1, None),
                    (word | high, 0, passes.then_some(index)),
                ]);
            }
            for (word, value, expected) in seen {
                assert_eq!(taken(&call(&code, fork, word, value)), expected, "{source}");
            }
        }
    }
}

#[test]
fn the_last_test_and_the_guard_share_a_branch_with_the_check() {
    let cases = selectors(2);
    let source = switch(
        "if callvalue() { invalid() }",
        "calldataload(0)",
        &cases,
        |index| {
            [
                "if lt(calldatasize(), 4) { invalid() }",
                "if lt(calldatasize(), 36) { invalid() }",
            ][index]
        },
    );
    let code = build(&source, EvmVersion::Osaka, 200);
    let run = call(&code, EvmVersion::Osaka, U256::from(cases[1]), 0);
    assert_eq!(taken(&run), Some(1));
    assert_eq!(
        run.steps
            .iter()
            .filter(|&&at| code[at] == crate::evm::byte::JUMPI)
            .count(),
        2
    );
}

#[test]
fn runs_trade_bytes_for_gas() {
    let cases = selectors(40);
    let [few, many] = [1, 1_000_000].map(|runs| {
        let code = build(
            &switch("", "calldataload(0)", &cases, |_| ""),
            EvmVersion::Osaka,
            runs,
        );
        let gas = cases
            .iter()
            .map(|&case| call(&code, EvmVersion::Osaka, U256::from(case), 0).gas);
        (code.len(), gas.sum::<u32>())
    });
    assert!(few.0 < many.0 && many.1 < few.1, "{few:?} {many:?}");
}

#[test]
fn short_code_gets_a_table_of_single_bytes() {
    let masks = |count: u64| {
        let code = build(
            &switch("", "calldataload(0)", &Vec::from_iter(0..count), |_| ""),
            EvmVersion::Osaka,
            1_000_000,
        );
        let has = |bytes: &[u8]| code.windows(bytes.len()).any(|window| window == bytes);
        (
            has(&[0x60, 0xff, 0x16, 0x56]),
            has(&[0x61, 0xff, 0xff, 0x16, 0x56]),
        )
    };
    assert_eq!(masks(8), (true, false));
    assert_eq!(masks(64), (false, true));
}

#[test]
fn a_check_that_fails_on_zero_is_turned_round() {
    let fork = EvmVersion::Osaka;
    type Passes = fn(u64) -> bool;
    let checks: [(&str, Passes); 4] = [
        ("if iszero(lt(5, callvalue())) { invalid() }", |value| {
            5 < value
        }),
        ("if iszero(lt(callvalue(), 5)) { invalid() }", |value| {
            value < 5
        }),
        ("if iszero(eq(callvalue(), 5)) { invalid() }", |value| {
            value == 5
        }),
        ("if iszero(and(callvalue(), 2)) { invalid() }", |value| {
            value & 2 != 0
        }),
    ];
    for (check, passes) in checks {
        let code = build(
            &switch("", "calldataload(0)", &[7, 9], |index| ["", check][index]),
            fork,
            200,
        );
        for value in 3..8 {
            assert_eq!(
                taken(&call(&code, fork, U256::from(9), value)),
                passes(value).then_some(1),
                "{check}"
            );
            assert_eq!(taken(&call(&code, fork, U256::from(8), value)), None);
        }
    }
}

#[test]
fn neighbouring_cases_fill_their_tables() {
    let cases: Vec<u64> = (7..151).collect();
    let source = switch("", "calldataload(0)", &cases, |_| "");
    let code = build(&source, EvmVersion::Osaka, 1_000_000);
    let is_lookup = |window: &&[u8]| window == &[0x61, 0xff, 0xff, 0x16, 0x56];
    let lookups = code.windows(5).filter(is_lookup).count();
    // Halves of halves would make 16 tables of nine entries.
    assert!((9..=10).contains(&lookups), "{lookups}");
}

#[test]
fn tables_reach_past_64_kib() {
    let fork = EvmVersion::Osaka;
    // One case in five is missing, and its entry leads to the default.
    let cases: Vec<u64> = (3..200).filter(|case| case % 5 != 0).collect();
    let long = |index: usize| format!("verbatim_0i_0o(hex'{}')", "5b".repeat(450 + index));
    let arms = cases.iter().enumerate().map(|(index, case)| {
        format!(
            "case {case} {{ {} sstore({index}, 1) stop() }}",
            long(index)
        )
    });
    let arms: String = arms.collect();
    let source = format!("{{ switch calldataload(0) {arms} invalid() }}");
    let code = build(&source, fork, 1_000_000);
    let mut longest_lookup = 0;
    for word in 0..210 {
        let run = call(&code, fork, U256::from(word), 0);
        assert_eq!(taken(&run), cases.iter().position(|&case| case == word));
        let lookup = [0x63, 0xff, 0xff, 0xff, 0xff, 0x16, 0x56];
        if let Some(step) = (run.steps.iter()).position(|&at| code[at..].starts_with(&lookup)) {
            longest_lookup = longest_lookup.max(run.steps[step + 3]);
        }
    }
    assert!(longest_lookup > 1 << 16, "{longest_lookup}");
}

#[test]
fn a_dozen_selectors_are_reached_without_collisions() {
    let (fork, cases) = (EvmVersion::Osaka, selectors(12));
    let source = switch("", "shr(224, calldataload(0))", &cases, |_| "");
    let dearest = |runs: u64| {
        let code = build(&source, fork, runs);
        let gas = cases.iter().enumerate().map(|(index, &case)| {
            let run = call(&code, fork, U256::from(case) << 224, 0);
            assert_eq!(taken(&run), Some(index));
            run.gas
        });
        let (cheapest, dearest) = (gas.clone().min().unwrap(), gas.max().unwrap());
        // One more comparison would take 22.
        assert!(
            dearest - cheapest < 10,
            "{cheapest} to {dearest} at {runs} runs"
        );
        dearest
    };
    // A padded table needs no lookup.
    assert!(dearest(1_000_000) + 8 <= dearest(1000));
}

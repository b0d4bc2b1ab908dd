//! Programs whose addresses do not fit in two bytes, and long chains of calls.

use yul_compiler::{U256, compile};
use yul_tests::differential::{Build, Call, Case, Expectation, Judge, Reference};

/// Runs `source` on each input, with the optimizer off and on. Gives the smaller code's length.
fn check(header: &str, source: &str, inputs: &[u64]) -> usize {
    let mut case: Case = format!("{header}\n{source}").parse().unwrap();
    let call = |&input| Call::of_words(&[U256::from(input)]);
    case.calls = inputs.iter().map(call).collect();
    let reference = Reference::of(&case).unwrap();
    let mut expectations = reference.expectations.iter();
    assert!(expectations.all(|expected| matches!(expected, Expectation::Exactly(_))));

    let lengths = ["off", "runs=200", "runs=1000000"].map(|name| {
        let options = name.parse::<Build>().unwrap().options(case.fork);
        let artifact = compile(&case.source, &options).unwrap();
        let code = artifact.bytecode.bytes().unwrap();
        let outcome = Judge::default().check_code(&case, &reference, code);
        assert_eq!(outcome, Ok(()), "{name}");
        artifact.deployed.unwrap_or(artifact.bytecode).code_length
    });
    lengths.into_iter().min().unwrap()
}

#[test]
fn jumps_tables_and_data_reach_past_64_kib() {
    // Wide constants that share nothing, so that no pass can shrink the code.
    let word = |index: u64| U256::from(index + 3).wrapping_pow(U256::from(1001)) | U256::ONE << 255;
    let case = |index: u64| {
        let words = std::array::from_fn(|place| word(2 * (6 * index + place as u64)));
        let [a, b, c, d, e, f] = words;
        format!("case {index} {{ log4(0, 0, {a}, {b}, {c}, {d}) total := mix({e}, {f}) }}\n")
    };
    let cases: String = (0..340).map(case).collect();
    let source = format!(
        "object 'A' {{
            code {{
                datacopy(0, dataoffset('B'), datasize('B'))
                setimmutable(0, 'seed', 77)
                datacopy(datasize('B'), dataoffset('after'), 32)
                sstore(2, mload(datasize('B')))
                return(0, datasize('B'))
            }}
            object 'B' {{
                code {{
                    for {{ let round }} lt(round, 2) {{ round := add(round, 1) }} {{
                        let total
                        switch add(calldataload(0), round) {cases}
                        sstore(round, total)
                    }}
                    datacopy(0, dataoffset('text'), datasize('text'))
                    return(0, 32)
                    function mix(a, b) -> r {{
                        for {{ r := loadimmutable('seed') }} a {{ a := shr(64, a) }} {{
                            r := add(mul(r, b), a)
                        }}
                    }}
                }}
                data 'text' 'behind the code'
            }}
            data 'after' 'thirty-two bytes behind object B'
        }}"
    );
    let length = check("// deploy:", &source, &[0, 1, 170, 320, 338, 339, 340]);
    assert!(length > 1 << 16, "{length}");
}

#[test]
fn a_chain_of_sixty_double_calls_stays_small() {
    let link = |index: usize| {
        let next = format!("f{}", index + 1);
        format!(
            "function f{index}(n) -> r {{
                r := {index}
                if n {{ r := add({next}(sub(n, 1)), {next}(shr(1, n))) }}
            }}"
        )
    };
    let chain: String = (0..60).map(link).collect();
    let source = format!("{{ sstore(0, f0(calldataload(0))) {chain} function f60(n) -> r {{ }} }}");
    assert!(check("", &source, &[0, 1, 9]) < 60 * 100);
}

#[test]
fn a_modulus_is_pushed_once_unoptimized_and_before_a_revert() {
    let modulus = [0x37; 31].map(|byte| format!("{byte:x}")).concat();
    let steps: String = (1..40)
        .map(|n| {
            format!(
                "mstore({}, mulmod(calldataload({n}), caller(), q)) ",
                32 * n
            )
        })
        .collect();
    for (optimize, ending) in [(false, "return"), (false, "revert"), (true, "revert")] {
        let source = format!("{{ let q := 0x12{modulus} {steps} {ending}(0, 1280) }}");
        let mut options = yul_compiler::Options::default();
        options.optimize = optimize;
        let artifact = yul_compiler::compile(&source, &options).unwrap();
        let code = artifact.bytecode.bytes().unwrap();
        let pushes = code.windows(31).filter(|bytes| *bytes == [0x37; 31]);
        assert_eq!(pushes.count(), 1, "{optimize} {ending}");
    }
}

#[test]
fn a_state_machine_grows_with_its_source() {
    let length = |states: u64| {
        let each = |line: &dyn Fn(u64) -> String| (0..states).map(line).collect::<String>();
        let source = format!(
            "{{
                mstore(calldataload(0), 7)
                sstore(0, run(calldataload(0)))
                sstore(1, mload(calldataload(0)))
                function run(state) -> sum {{
                    {}
                    for {{ let turn }} lt(turn, 9) {{ turn := add(turn, 1) }} {{ switch mod(state, {states}) {} }}
                    {}
                }}
            }}",
            each(&|i| format!("let v{i} := add(state, {i}) ")),
            each(&|i| format!("case {i} {{ v{i} := mul(v{}, 3) state := v{i} }} ", (i + 1) % states)),
            each(&|i| format!("sum := add(mul(sum, 5), v{i}) ")),
        );
        check("", &source, &[0, 1, 38, 199])
    };
    assert!(length(200) < 6 * length(40));
}

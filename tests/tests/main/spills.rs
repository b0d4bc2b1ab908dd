//! Programs with more live values than the stack can reach, in each place that spills can go.

use yul_compiler::{Diagnostic, Options, U256, compile};
use yul_tests::differential::{Build, Call, Case, Expectation, Judge, Reference, Verdict};

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Code in which 24 values are live across `middle`, and are then used in a scattered order.
fn crowded(middle: &str) -> String {
    let loads = each(24, "\n", |i| format!("let v{i} := add(sload({i}), {i})"));
    let uses = each(48, "\n", |i| {
        format!("sstore({i}, add(v{}, {i}))", i * 7 % 24)
    });
    format!("{loads}\n{middle}\n{uses}")
}

/// Runs every standard build on each input, and gives the warnings of the default one.
fn check(source: &str, inputs: &[U256]) -> Vec<Diagnostic> {
    let mut case: Case = source.parse().unwrap();
    case.calls = inputs
        .iter()
        .map(|&input| Call::of_words(&[input]))
        .collect();
    let reference = Reference::of(&case).unwrap();
    assert!(
        !reference
            .expectations
            .iter()
            .any(|expected| matches!(expected, Expectation::Unknown(_)))
    );
    let mut judge = Judge::default();
    for build in Build::all_standard() {
        let verdict = judge
            .check(&case, &reference, &build)
            .map_err(|fault| fault.detail);
        assert_eq!(verdict, Ok(Verdict::Agrees), "{build}");
    }
    compile(&case.source, &Options::default()).unwrap().warnings
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&str> {
    diagnostics.iter().map(|found| found.code).collect()
}

const SMALL: [U256; 3] = [U256::ZERO, U256::ONE, U256::from_limbs([5, 0, 0, 0])];
const GUARD: &str = "mstore(64, memoryguard(128))";

#[test]
fn a_guard_makes_room_without_a_warning() {
    let middle = "let p := add(mload(64), calldataload(0)) mstore(p, v3) log0(p, 64) log0(0, 64)";
    assert_eq!(
        check(&format!("{{ {GUARD} {} }}", crowded(middle)), &SMALL),
        []
    );
}

#[test]
fn output_is_not_moved_over_the_spill_area() {
    let stores = |count| {
        each(count, " ", |i| {
            format!("mstore(add(p, {}), v{})", 32 * i, i * 5 % 24)
        })
    };
    let middle = format!("let p := mload(64) {} log0(p, 256)", stores(8));
    let source = format!(
        "{{ {GUARD} {} {} return(p, 768) }}",
        crowded(&middle),
        stores(24)
    );
    assert_eq!(check(&source, &SMALL), []);
}

#[test]
fn a_guard_that_is_plainly_broken_is_not_trusted() {
    let twin = |name: &str, at: usize| {
        let logs = each(8, " ", |i| format!("log2({at}, 32, x, {i})"));
        format!("function {name}(x) {{ mstore({at}, x) {logs} }} {name}(v1) {name}(v2)")
    };
    for middle in [
        "calldatacopy(128, 0, 256) log0(128, 256)",
        "calldatacopy(add(64, 64), 0, shl(5, 8)) log0(add(64, 64), 256)",
        "datacopy(0, dataoffset('table'), datasize('table')) log0(96, 32)",
        // The optimizer merges these, and makes the address a parameter.
        &format!("{} {}", twin("f", 128), twin("g", 160)),
    ] {
        let source = |guard: &str| {
            let (code, table) = (crowded(middle), "ab".repeat(400));
            format!("object 'A' {{ code {{ {guard} {code} }} data 'table' hex'{table}' }}")
        };
        let mut unguarded: Case = source("").parse().unwrap();
        unguarded.calls = vec![Call::of_words(&[U256::MAX; 8])];
        let reference = Reference::of(&unguarded).unwrap();
        assert!(matches!(
            reference.expectations[..],
            [Expectation::Exactly(_)]
        ));
        for optimize in [false, true] {
            let mut options = Options::default();
            options.optimize = optimize;
            let guarded = compile(&source(GUARD), &options).unwrap();
            let code = guarded.bytecode.bytes().unwrap();
            let verdict = Judge::default().check_code(&unguarded, &reference, code);
            assert_eq!(verdict, Ok(()), "{middle}, {optimize}");
        }
    }
}

#[test]
fn a_long_chain_of_one_operator_keeps_the_stack_low() {
    let steps = each(1100, "\n", |i| {
        format!("x := or(x, lt(255, calldataload({i})))")
    });
    assert_eq!(
        check(&format!("{{ let x {steps} sstore(0, x) }}"), &SMALL),
        []
    );
}

#[test]
fn bounded_memory_needs_no_guard() {
    let middle = "mstore(and(calldataload(0), 0xff), v1) log0(0, 0x120)";
    assert_eq!(check(&format!("{{ {} }}", crowded(middle)), &SMALL), []);
}

#[test]
fn relocation_is_reported_on_the_function() {
    let source = format!(
        "{{ wide() wide() function wide() {{ {} }} }}",
        crowded("mstore(calldataload(0), v1) log0(0, 64)")
    );
    let warnings = check(&source, &SMALL);
    assert_eq!(codes(&warnings), ["memory_relocation"]);
    assert!(warnings[0].message.contains("`wide`"));
    assert!(warnings[0].help.as_ref().unwrap().contains("memoryguard"));
}

#[test]
fn a_huge_offset_does_not_wrap_into_the_spill_area() {
    let below_zero =
        [1u64, 32, 33, 64, 96, 200].map(|distance| U256::from(distance).wrapping_neg());
    for middle in [
        "mstore(x, 1) sstore(99, mload(0))",
        "sstore(99, mload(x))",
        // The first access proves only its own offset small.
        "sstore(98, mload(add(x, 64))) sstore(99, mload(x))",
        "sstore(99, keccak256(x, calldatasize()))",
        "sstore(99, keccak256(x, 0))",
        "calldatacopy(x, 0, callvalue()) log0(x, callvalue())",
        "mcopy(0, x, 32) log0(0, 32)",
    ] {
        let middle = format!("let x := calldataload(0) log0(sload(77), 1) {middle}");
        let source = format!("{{ {} }}", crowded(&middle));
        assert_eq!(
            codes(&check(&source, &[&SMALL[..], &below_zero].concat())),
            ["memory_relocation"]
        );
    }
}

#[test]
fn msize_does_not_see_the_spills() {
    let middle = "sstore(98, msize()) mstore(calldataload(0), 1) sstore(99, msize())";
    assert_eq!(
        codes(&check(&format!("{{ {} }}", crowded(middle)), &SMALL)),
        ["memory_relocation"]
    );
}

#[test]
fn values_survive_mutual_recursion() {
    let function = |name, other| {
        format!(
            "function {name}(n) {{ {} }}",
            crowded(&format!("if n {{ {other}(sub(n, 1)) }}"))
        )
    };
    let source = format!(
        "{{ {GUARD} even(calldataload(0)) {} {} }}",
        function("even", "odd"),
        function("odd", "even")
    );
    assert_eq!(check(&source, &SMALL), []);
}

#[test]
fn functions_take_and_give_forty_values() {
    let list = |prefix: &'static str| each(40, ", ", move |i| format!("{prefix}{i}"));
    let body = each(40, " ", |i| {
        format!("r{i} := sub(a{}, mul(a{i}, 3))", i * 7 % 40)
    });
    let source = format!(
        "{{ {GUARD} function wide({}) -> {} {{ {body} }} let {x} := wide({}) {x} := wide({x}) {} }}",
        list("a"),
        list("r"),
        each(40, ", ", |i| format!("add(calldataload(0), {i})")),
        each(40, " ", |i| format!("sstore({i}, x{i})")),
        x = list("x"),
    );
    assert_eq!(check(&source, &SMALL), []);
}

#[test]
fn a_loop_rotates_and_swaps_more_variables_than_the_stack_holds() {
    for count in [20, 120] {
        let source = format!(
            "{{ {GUARD} {} for {{ let i }} lt(i, calldataload(0)) {{ i := add(i, 1) }} {{ let t := v0 {} v{} := t {} }} {} }}",
            each(2 * count, " ", |i| format!(
                "let v{i} := add(sload({i}), {i})"
            )),
            each(count - 1, " ", |i| format!("v{i} := v{}", i + 1)),
            count - 1,
            each(count / 2, " ", |i| format!(
                "t := v{a} v{a} := v{b} v{b} := t",
                a = count + 2 * i,
                b = count + 2 * i + 1
            )),
            each(2 * count, " ", |i| format!("sstore({i}, v{i})")),
        );
        assert_eq!(check(&source, &SMALL), []);
    }
}

#[test]
fn verbatim_is_refused_only_if_it_may_touch_memory() {
    let source = |guard: &str, code: &str| {
        format!(
            "{{ {guard} wide() wide() function wide() {{ {} }} }}",
            crowded(&format!("verbatim_0i_0o(hex'{code}')"))
        )
    };
    for optimize in [false, true] {
        let mut options = Options::default();
        options.optimize = optimize;
        // PUSH0 MLOAD POP
        let refused = source("", "5f5150");
        let errors = compile(&refused, &options).unwrap_err();
        assert_eq!(
            (codes(&errors), &refused[errors[0].span.range()]),
            (vec!["stack_too_deep"], "wide")
        );
        assert!(errors[0].message.contains("`v7`"), "{}", errors[0].message);
        assert!(compile(&source(GUARD, "5f5150"), &options).is_ok());
        // PUSH1 0x51 POP
        assert!(compile(&source("", "605150"), &options).is_ok());
        // The last is MSIZE POP.
        for (spoiler, code) in [
            ("sstore(99, msize())", "5f5150"),
            ("mstore(128, 1)", "5f5150"),
            ("", "5950"),
        ] {
            let errors = compile(&source(&format!("{GUARD} {spoiler}"), code), &options);
            let errors = errors.unwrap_err();
            assert_eq!(codes(&errors), ["stack_too_deep"]);
            assert!(errors[0].help.as_ref().unwrap().contains("of no use"));
        }
    }
}

#[test]
fn values_that_the_optimizer_would_keep_do_not_cost_a_relocation() {
    let sum = |step: usize| {
        each(30, " ", move |i| {
            format!("log1(0, 0, exp(calldataload({}), 3))", i * step % 30)
        })
    };
    let source = format!(
        "{{ mstore(calldataload(0), 1) {} {} {} }}",
        sum(1),
        sum(7),
        sum(11)
    );
    assert_eq!(check(&source, &SMALL), []);
}

#[test]
fn a_chain_of_calls_that_overflows_the_stack_is_reported() {
    let chain = |start: &str, length: usize| {
        let links = each(length, "\n", |i| {
            format!("function f{i}(a) {{ f{}(a) sstore(a, {i}) }}", i + 1)
        });
        let mut options = Options::default();
        options.optimize = false;
        compile(
            &format!("{{ {start} {links} function f{length}(a) {{ sstore(a, a) }} }}"),
            &options,
        )
        .unwrap()
        .warnings
    };
    let through_a_cycle = "even(gas())
        function even(n) { if n { odd(sub(n, 1)) } sstore(0, 0) }
        function odd(n) { f0(n) even(n) sstore(1, 1) }";
    for start in ["f0(gas())", through_a_cycle] {
        assert_eq!(chain(start, 500), []);
        assert_eq!(codes(&chain(start, 520)), ["stack_overflow"]);
    }
}

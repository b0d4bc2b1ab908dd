//! What an object's bytes hold, which sub-object it deploys, and the limits on its size.

use yul_compiler::{EvmVersion, Options, compile};

use super::{accepted, build_on, bytecode, places};

fn deployed(code: &str) -> Option<String> {
    let source = format!(
        "object 'Top' {{ code {{ {code} }} object 'A' {{ code {{ stop() }} }} object 'B' {{ code {{ invalid() }} }} }}"
    );
    accepted(&source).deployed.map(|runtime| runtime.name)
}

#[test]
fn the_deployed_object_is_the_one_whose_size_is_returned() {
    let copies =
        "datacopy(0, dataoffset('A'), datasize('A')) datacopy(0, dataoffset('B'), datasize('B'))";
    for ending in [
        "return(0, datasize('B'))",
        "let size := datasize('B') return(0, add(size, 32))",
        "finish(size()) function size() -> s { s := datasize('B') } function finish(n) { return(0, n) }",
    ] {
        assert_eq!(
            deployed(&format!("{copies} {ending}")).as_deref(),
            Some("B"),
            "{ending}"
        );
    }
    assert_eq!(deployed(&format!("{copies} return(0, 32)")), None);
}

#[test]
fn a_factory_does_not_deploy_its_product_as_itself() {
    let copy = "datacopy(0, dataoffset('A'), datasize('A'))";
    assert_eq!(
        deployed(&format!("{copy} return(0, 1)")).as_deref(),
        Some("A")
    );
    assert_eq!(
        deployed(&format!(
            "{copy} mstore(0, create(0, 0, datasize('A'))) return(0, 32)"
        )),
        None
    );
}

#[test]
fn only_what_is_copied_follows_the_code_and_metadata_is_last() {
    let code = bytecode(
        "object 'Top' {
            code { datacopy(0, dataoffset('used'), datasize('measured')) return(0, 2) }
            data '.metadata' hex'aaaa'
            data 'unused' hex'bbbb'
            data 'measured' hex'cccc'
            data 'used' hex'dddd'
        }",
    );
    assert!(
        code.ends_with(&[0xf3, 0xfe, 0xdd, 0xdd, 0xaa, 0xaa]),
        "{code:x?}"
    );
}

#[test]
fn objects_come_before_data() {
    let code = bytecode(
        "object 'Top' {
            code { sstore(dataoffset('text'), dataoffset('Inner')) }
            data 'text' hex'dddd'
            object 'Inner' { code { selfdestruct(caller()) } }
        }",
    );
    assert!(code.ends_with(&[0xfe, 0x33, 0xff, 0xdd, 0xdd]), "{code:x?}");
}

#[test]
fn code_that_is_too_large_is_reported_with_its_size() {
    let source = |data: usize| {
        format!(
            "object 'Top' {{
                code {{ datacopy(0, dataoffset('Run'), datasize('Run')) return(0, datasize('Run')) }}
                object 'Run' {{ code {{ sstore(1, dataoffset('d')) }} data 'd' hex'{}' }}
            }}",
            "00".repeat(data)
        )
    };
    let overhead = accepted(&source(1))
        .deployed
        .unwrap()
        .bytes()
        .unwrap()
        .len()
        - 1;
    assert_eq!(accepted(&source(24_576 - overhead)).warnings, []);

    let large = source(24_577 - overhead);
    let warnings = accepted(&large).warnings;
    assert_eq!(places(&large, &warnings), [("code_size", "'Run'")]);
    assert!(warnings[0].message.contains("24577 bytes"));

    let huge = source(50_000);
    let expected = [("init_code_size", "'Top'"), ("code_size", "'Run'")];
    assert_eq!(places(&huge, &accepted(&huge).warnings), expected);
    assert_eq!(
        places(&huge, &build_on(EvmVersion::Paris, &huge).unwrap().warnings),
        expected[1..]
    );
    assert_eq!(build_on(EvmVersion::Homestead, &huge).unwrap().warnings, []);
}

#[test]
fn code_that_is_too_large_gives_up_runs_until_it_fits() {
    let stores: String = (0..40)
        .map(|n| format!("sstore({n}, shl({}, 0xabcd)) ", 200 + n))
        .collect();
    let source = format!(
        "object 'Top' {{
            code {{ datacopy(0, dataoffset('Run'), datasize('Run')) return(0, datasize('Run')) }}
            object 'Run' {{ code {{ {stores} }} }}
        }}"
    );
    let build = |runs: u64, size_limit: usize| {
        let mut options = Options::default();
        (options.runs, options.size_limit) = (runs, Some(size_limit));
        let artifact = compile(&source, &options).unwrap();
        let code = artifact.deployed.unwrap().bytes().unwrap().to_vec();
        assert!(artifact.bytecode.bytes().unwrap().ends_with(&code));
        (code, artifact.notes, artifact.warnings)
    };
    let (smallest, largest) = (build(1, 0).0, build(u64::MAX, 0).0);
    assert_eq!(
        build(u64::MAX, largest.len()),
        (largest.clone(), vec![], vec![])
    );

    let limit = (smallest.len() + largest.len()) / 2;
    let (code, notes, warnings) = build(u64::MAX, limit);
    assert_eq!(places(&source, &notes), [("fewer_runs", "'Run'")]);
    assert!(warnings.is_empty() && code.len() <= limit);
    let (_, runs) = notes[0].message.split_once("runs = ").unwrap();
    let runs: u64 = runs.split('`').next().unwrap().parse().unwrap();
    assert_eq!(build(runs, 0).0, code);
    assert!(build(runs + 1 + runs / 4, 0).0.len() > limit);

    let (code, notes, warnings) = build(u64::MAX, smallest.len() - 1);
    assert_eq!((code, notes), (largest, vec![]));
    assert_eq!(
        places(&source, &warnings).last(),
        Some(&("code_size", "'Run'"))
    );
}

#[test]
fn a_chain_that_inlining_makes_too_large_fits_for_size_alone() {
    let link = |n: usize| format!("function f{n}(a) -> r {{ r := f{0}(f{0}(a)) }} ", n + 1);
    let chain: String = (0..400).map(link).collect();
    let source = format!(
        "{{ {chain} function f400(a) -> r {{ r := add(mul(a, a), 1) }} sstore(0, f0(caller())) }}"
    );
    let artifact = compile(&source, &Options::default()).unwrap();
    assert_eq!((artifact.warnings.len(), artifact.notes.len()), (0, 1));
}

#[test]
fn a_harness_prefers_the_deployed_objects_function() {
    let source = "object 'Top' {
        code { function both(a) {} { function twice() {} } { function twice() {} } }
        object 'Top_deployed' { code { function both(a, b) {} } }
    }";
    let parameters = |name: &str| {
        let mut options = Options::default();
        options.entry_function = Some(name.to_owned());
        let artifact = compile(source, &options).map_err(|errors| errors[0].code)?;
        Ok(artifact.entry_parameters.unwrap())
    };
    assert_eq!(parameters("both"), Ok(2));
    assert_eq!(parameters("Top.both"), Ok(1));
    assert_eq!(parameters("twice"), Err("ambiguous_entry"));
    assert_eq!(parameters("bath"), Err("unknown_entry"));
}

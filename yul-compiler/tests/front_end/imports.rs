//! Programs of several files.

use std::collections::BTreeMap;

use yul_compiler::source::{MAX_SOURCE_BYTES, Resolver, Sources};
use yul_compiler::{Artifact, Diagnostic, Options, compile, compile_sources};

type Files<'a> = [(&'a str, &'a str)];

/// The first file is the root.
fn load(files: &Files) -> Sources {
    let mut all = BTreeMap::from_iter(files.iter().copied());
    Sources::load(files[0].0, files[0].1, &mut all)
}

#[track_caller]
fn built_with(files: &Files, options: &Options) -> Artifact {
    let sources = load(files);
    compile_sources(&sources, options)
        .unwrap_or_else(|errors| panic!("{}", errors[0].render_among(&sources, false)))
}

#[track_caller]
fn built(files: &Files) -> Artifact {
    built_with(files, &Options::default())
}

/// Checks that the files give the bytes of `plain` without a warning, and so does their `ir`.
#[track_caller]
fn means(files: &Files, plain: &str) {
    let mut options = Options::default();
    options.inspect.plain_source = true;
    let artifact = built_with(files, &options);
    assert_eq!(artifact.warnings, []);
    for source in [plain, &artifact.reports.plain_source.unwrap()] {
        let expected = compile(source, &options).unwrap_or_else(|e| panic!("{source}\n{e:#?}"));
        assert_eq!(
            artifact.bytecode.bytes(),
            expected.bytecode.bytes(),
            "{source}"
        );
    }
}

/// `code file:line:column`, and then the place of each note.
fn summary(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let spans = [diagnostic.span].into_iter();
    let places = spans.chain(diagnostic.notes.iter().map(|note| note.0));
    places.fold(diagnostic.code.to_owned(), |text, span| {
        let (file, line, column) = sources.position(span.start);
        format!("{text} {file}:{line}:{column}")
    })
}

/// Checks that there is exactly one error, with `phrase` in its rendering.
#[track_caller]
fn refused(files: &Files, expected: &str, phrase: &str) {
    let sources = load(files);
    let errors = compile_sources(&sources, &Options::default()).unwrap_err();
    let found = Vec::from_iter(errors.iter().map(|error| summary(&sources, error)));
    let rendered = errors[0].render_among(&sources, false);
    assert_eq!(found, [expected], "{rendered}");
    assert!(rendered.contains(phrase), "{rendered}");
}

#[test]
fn a_library_gives_its_functions_and_constants() {
    let library = "const STEP := 2  function next(x) -> y { y := add(x, STEP) }";
    for text in [library.to_owned(), format!("{{ {library} }}")] {
        let plain = (
            "src/main.yul",
            "{ sstore(STEP, next(5)) import '../lib.yul' }",
        );
        means(&[plain, ("lib.yul", &text)], "{ sstore(2, 7) }");
        let aliased = (
            "main.yul",
            "{ import 'lib.yul' as l sstore(l.STEP, l.next(5)) }",
        );
        means(&[aliased, ("lib.yul", &text)], "{ sstore(2, 7) }");
    }
}

#[test]
fn the_new_words_stay_free_names() {
    let source = "{ let import, const, pub, as, abi  let x := import  as := const
        pub := as  function from(include_bytes) { }  from(add(add(x, pub), abi)) }";
    compile(source, &Options::default()).unwrap();
    let after_import = ("m.yul", "{ let as import 'e.yul' as := 3 sstore(0, as) }");
    means(&[after_import, ("e.yul", "")], "{ sstore(0, 3) }");
}

#[test]
fn a_library_neither_sees_nor_shadows_its_importer() {
    let library = (
        "lib.yul",
        "function twice(x) -> y { let sum := add(x, x) y := sum }",
    );
    let main = "{ import 'lib.yul' as l  let sum := 4  function x() -> y { y := 1 }
        function twice(a) -> b { b := a }  sstore(twice(x()), l.twice(sum)) }";
    means(&[("main.yul", main), library], "{ sstore(1, 8) }");
    refused(
        &[
            ("main.yul", "{ import 'lib.yul' const FEE := 1 pop(f()) }"),
            ("lib.yul", "function f() -> r { r := FEE }"),
        ],
        "unknown_variable lib.yul:1:26 main.yul:1:10",
        "cannot find",
    );
}

#[test]
fn a_file_that_is_reached_twice_is_one_file() {
    let files = [
        (
            "main.yul",
            "{ import 'a.yul' import 'd/b.yul' import 'c.yul' import './c.yul' sstore(a(), add(b(), c())) }",
        ),
        ("a.yul", "import 'c.yul' function a() -> r { r := c() }"),
        (
            "d/b.yul",
            "import '../c.yul' function b() -> r { r := c() }",
        ),
        ("c.yul", "function c() -> r { r := 3 }"),
    ];
    assert_eq!(load(&files).files().len(), 4);
    means(&files, "{ sstore(3, 6) }");
}

#[test]
fn what_a_library_imports_is_passed_on_and_gives_way() {
    let with = |main| {
        [
            ("main.yul", main),
            ("a.yul", "import 'one.yul'"),
            ("b.yul", "import 'two.yul'"),
            ("one.yul", "function f() -> r { r := 1 }"),
            ("two.yul", "function f() -> r { r := 2 }"),
        ]
    };
    means(
        &with("{ import 'a.yul' sstore(0, f()) }"),
        "{ sstore(0, 1) }",
    );
    means(
        &with("{ import 'a.yul' let f := 7 sstore(0, f) }"),
        "{ sstore(0, 7) }",
    );
    means(
        &with("{ import 'a.yul' import 'b.yul' import 'two.yul' sstore(0, f()) }"),
        "{ sstore(0, 2) }",
    );
    refused(
        &with("{ import 'a.yul' import 'b.yul' sstore(0, f()) }"),
        "name_clash main.yul:1:43 one.yul:1:10 two.yul:1:10",
        "directly",
    );
}

#[test]
fn unused_functions_change_no_byte_and_give_no_warning() {
    // Each of these builtins changes how the code around it is compiled.
    let library = "function a() { let unread := calldataload(msize()) selfdestruct(0) }
        function b() { verbatim_0i_0o(hex'5b') tstore(memoryguard(64), datasize('none')) }
        function c() -> r { r := loadimmutable('x') }";
    let object = |import| {
        format!("object 'A' {{ code {{ {import} mstore(64, 1) datacopy(0, dataoffset('r'), datasize('r')) return(0, datasize('r')) }}
            object 'r' {{ code {{ {import} pop(mload(9)) sstore(0, 1) }} }} }}")
    };
    let mut options = Options::default();
    options.evm_version = yul_compiler::EvmVersion::Paris;
    for optimize in [true, false] {
        options.optimize = optimize;
        let with = built_with(
            &[("m.yul", &object("import 'l.yul'")), ("l.yul", library)],
            &options,
        );
        let without = compile(&object(""), &options).unwrap();
        assert_eq!(with.bytecode.bytes(), without.bytecode.bytes());
        assert_eq!(with.warnings, []);
    }
}

#[test]
fn a_diagnostic_in_a_library_comes_once_with_the_chain_of_imports() {
    let main =
        "object 'A' { code { import 'a.yul' f() }\nobject 'B' { code { import 'a.yul' f() } } }";
    let with = |body| {
        [
            ("main.yul", main),
            ("a.yul", "\n\nimport 'lib/b.yul'"),
            ("lib/b.yul", body),
        ]
    };
    let chain = "lib/b.yul:2:3 a.yul:3:8 main.yul:1:28";
    refused(
        &with("function f() {\n  sstor(0, 1) }"),
        &format!("unknown_function {chain}"),
        "`lib/b.yul` is imported here",
    );
    refused(
        &with("function f() { } function unused() {\n  sstor(0, 1) }"),
        &format!("unknown_function {chain}"),
        "sstore",
    );
    refused(
        &with("function f() {\n  ; }"),
        &format!("stray_semicolon {chain}"),
        "2 |   ; }",
    );
    let artifact = built(&with("function f() { let\n  x }"));
    let warnings = artifact
        .warnings
        .iter()
        .map(|it| summary(&artifact.sources, it));
    assert_eq!(
        Vec::from_iter(warnings),
        [format!("unused_variable {chain}")]
    );
}

#[test]
fn each_fault_of_an_import_names_its_cure() {
    let with = |main| {
        [
            ("m.yul", main),
            ("f.yul", "function f() { }"),
            ("g.yul", "function f() { }"),
            ("o.yul", "object 'O' { code { } }"),
            ("a.yul", "import 'b.yul'"),
            ("b.yul", "import 'a.yul'"),
            ("s.yul", "function f() { }\nsstore(0, 1)"),
        ]
    };
    for (main, expected, phrase) in [
        (
            "{ import 'x.yul' x(Y) switch 1 case Z { } }",
            "missing_file m.yul:1:10",
            "relative to",
        ),
        (
            "{ import 'std/maths' }",
            "missing_file m.yul:1:10",
            "\"std/math\"",
        ),
        (
            "{ import 'math' }",
            "missing_file m.yul:1:10",
            "\"std/math\"",
        ),
        (
            "{ import 'a.yul' }",
            "import_cycle b.yul:1:8 a.yul:1:8 m.yul:1:10",
            "`a.yul` -> `b.yul` -> `a.yul`",
        ),
        (
            "object 'M' { code { } import 'm.yul' }",
            "import_cycle m.yul:1:30",
            "library",
        ),
        (
            "{ import 's.yul' }",
            "statement_in_library s.yul:2:1 m.yul:1:10",
            "into a function",
        ),
        (
            "{ import 'f.yul' import 'g.yul' f() }",
            "name_clash m.yul:1:25 g.yul:1:10 f.yul:1:10",
            " as ",
        ),
        (
            "{ import 'f.yul' function f() { } f() }",
            "name_clash m.yul:1:27 f.yul:1:10",
            " as ",
        ),
        (
            "{ import 'f.yul' { let f pop(f) } }",
            "name_clash m.yul:1:24 f.yul:1:10",
            "rename",
        ),
        (
            "{ import 'f.yul' as lib lib.g() }",
            "unknown_function m.yul:1:25",
            "`lib.f`",
        ),
        (
            "{ { import 'f.yul' } f() }",
            "unknown_function m.yul:1:22",
            "cannot find",
        ),
        (
            "{ import 'o.yul' }",
            "misplaced_import m.yul:1:10",
            "after the `code`",
        ),
        (
            "object 'M' { code { pop(datasize('F')) } import 'f.yul' }",
            "misplaced_import m.yul:1:49",
            "`code` block",
        ),
        (
            "import 'f.yul' object 'M' { code { } }",
            "misplaced_definition m.yul:1:1",
            "inside `code",
        ),
        (
            "object 'O' { code { } import 'o.yul' }",
            "duplicate_object m.yul:1:30 m.yul:1:8",
            "as Other",
        ),
        (
            "{ import 'f.yul' let b:bool }",
            "typed_composition m.yul:1:10",
            "iszero",
        ),
        (
            "object 'M' { code { } data 'd' include_bytes!('x.bin') }",
            "missing_file m.yul:1:32",
            "x.bin",
        ),
        (
            "{ pop(include_bytes!('f.yul')) }",
            "misplaced_data m.yul:1:7",
            "datacopy",
        ),
    ] {
        refused(&with(main), expected, phrase);
    }
}

#[test]
fn an_imported_object_has_the_bytes_that_it_has_alone() {
    let library = (
        "lib.yul",
        "function a(x) -> y { y := mul(sload(x), 3) } function b(x) { sstore(x, a(x)) }",
    );
    let child = (
        "d/child.yul",
        "abi { constructor(uint256[1] x); /* } */ }
        object 'Child' { code { sstore(0, datasize('Child')) sstore(1, arguments!()) datacopy(0, dataoffset('r'), datasize('r')) return(0, datasize('r')) }
            object 'r' { code { import '../lib.yul' const N := 2 b(N) b(a(calldataload(0))) } } }",
    );
    let alone = built(&[child, library]);
    for (import, name) in [("", "Child"), ("as Other", "Other")] {
        let parent = format!(
            "object 'P' {{ code {{ import 'lib.yul' const N := 5 b(a(N))
                datacopy(0, dataoffset('{name}'), datasize('{name}')) pop(create(0, 0, datasize('{name}'))) }}
            import 'd/child.yul' {import} }}"
        );
        let parent = built(&[("p.yul", &parent), child, library]);
        assert_eq!(parent.bytecode.objects[0].1.bytes(), alone.bytecode.bytes());
    }
}

#[test]
fn a_library_by_itself_is_checked_and_its_functions_can_be_called() {
    let root = (
        "lib.yul",
        "import 'two.yul' as two function f(a) -> b { b := add(a, datasize('d')) } function g() { }",
    );
    let files = [
        root,
        ("two.yul", "function g(a, b, c) { sstore(a, add(b, c)) }"),
    ];
    let artifact = built(&files);
    assert!(artifact.is_library && artifact.warnings.is_empty());
    let mut options = Options::default();
    for (entry, parameters) in [("g", 0), ("two.g", 3)] {
        options.entry_function = Some(entry.to_owned());
        assert_eq!(
            built_with(&files, &options).entry_parameters,
            Some(parameters)
        );
    }
    refused(
        &[("lib.yul", "function f() { g() }")],
        "unknown_function lib.yul:1:16",
        "`g`",
    );
    assert!(!built(&[("plain.yul", "{ function _f() { } }")]).is_library);
}

#[test]
fn files_are_decoded_and_data_is_not() {
    let wide = "\u{feff}const A := 7 // é"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    let mut files = BTreeMap::from([
        ("wide.yul", Vec::from_iter(wide)),
        ("table.bin", vec![0xff, 0xfe, 0, 0x80]),
    ]);
    let main = "object 'M' { code { import 'wide.yul' sstore(A, dataoffset('t')) } data 't' include_bytes!('table.bin') }";
    let artifact = compile_sources(
        &Sources::load("m.yul", main, &mut files),
        &Options::default(),
    );
    let plain = "object 'M' { code { sstore(7, dataoffset('t')) } data 't' hex'fffe0080' }";
    assert_eq!(
        artifact.unwrap().bytecode.bytes(),
        built(&[("p", plain)]).bytecode.bytes()
    );
}

#[test]
fn a_path_may_be_any_text() {
    let main = "object 'M' { code { import 'мои файлы/é.yul' sstore(0, add(A, datasize('d'))) } data 'd' include_bytes!('表') }";
    let files = [
        ("m.yul", main),
        ("мои файлы/é.yul", "const A := 7"),
        ("表", "abc"),
    ];
    means(
        &files,
        "object 'M' { code { sstore(0, add(7, datasize('d'))) } data 'd' 'abc' }",
    );
}

#[test]
fn a_resolver_can_say_that_two_names_are_one_file() {
    struct Linked;
    impl Resolver for Linked {
        fn read(&mut self, name: &str) -> Result<Vec<u8>, String> {
            assert_eq!(name, "real.yul");
            Ok(b"function f() { }".to_vec())
        }
        fn true_name(&mut self, _: &str) -> String {
            "real.yul".to_owned()
        }
    }
    let sources = Sources::load(
        "m.yul",
        "{ import 'link.yul' import 'real.yul' f() }",
        &mut Linked,
    );
    compile_sources(&sources, &Options::default()).unwrap();
    assert_eq!(sources.aliases()["link.yul"], "real.yul");
}

#[test]
fn imports_count_towards_the_limits() {
    let half = " ".repeat(MAX_SOURCE_BYTES / 2);
    let main = (
        "m.yul",
        "object 'M' { code { } data 'a' include_bytes!('a') data 'b' include_bytes!('b') }",
    );
    refused(
        &[main, ("a", &half), ("b", &half)],
        "source_too_large m.yul:1:61",
        "16 MiB",
    );

    let code_of = |count: usize, text: &dyn Fn(usize) -> String, last: &str| {
        let mut files = BTreeMap::from_iter((0..count).map(|n| (n.to_string(), text(n + 1))));
        files.insert(count.to_string(), last.to_owned());
        let sources = Sources::load("0", &files["0"].clone(), &mut files);
        compile_sources(&sources, &Options::default()).unwrap_err()[0].code
    };
    let padding = " ".repeat(20_000);
    let twice = |next| {
        format!("object 'O' {{ code {{ }} import '{next}' as A import '{next}' as B }}{padding}")
    };
    assert_eq!(
        code_of(60, &twice, "object 'O' { code { } }"),
        "source_too_large"
    );
    assert_eq!(
        code_of(1100, &|next| format!("import '{next}'"), ""),
        "nesting_too_deep"
    );
}

#[test]
fn no_change_of_a_word_makes_the_compiler_fail_or_write_invalid_yul() {
    let files = [
        "object 'P' { code { import '1' as l pub const F := add ( l.B , 5 ) const L := mul ( const!(A) , F )
            switch l.f ( L ) case F { sstore ( dataoffset('C') , dataoffset('d') ) } }
            import '2' as C data 'd' const!(D) data 't' include_bytes!('1') }",
        "import '3' const B := 128 function f ( x ) -> y { const T := B let z := g ( T ) y := add ( x , z ) }",
        "abi { } object 'O' { code { import '1' let z := f ( B ) debug!('z',z) sstore ( z , g ( z ) ) } }",
        "{ function g ( z ) -> x { x := sload ( z ) } }",
    ];
    let words = files.map(|text| Vec::from_iter(text.split_whitespace()));
    let all = words.concat();
    let mut options = Options::default();
    (
        options.optimize,
        options.inspect.plain_source,
        options.inspect.syntax_tree,
    ) = (false, true, true);
    options.defines.insert("D".to_owned(), "0x01".to_owned());
    let mut valid = 0;
    for round in 0..3000 {
        let mut changed = words.clone();
        let file = &mut changed[round % 4];
        let (place, word) = (round / 4 % file.len(), all[round * 7919 % 1009 % all.len()]);
        match round % 3 {
            0 => file.insert(place, word),
            _ => file[place] = if round % 11 == 0 { "" } else { word },
        }
        let texts = changed.map(|words| words.join(" "));
        let sources = load(&Vec::from_iter(
            ["0", "1", "2", "3"]
                .into_iter()
                .zip(texts.iter().map(|it| &it[..])),
        ));
        match compile_sources(&sources, &options) {
            Ok(artifact) => {
                let plain = artifact.reports.plain_source.unwrap();
                assert!(compile(&plain, &options).is_ok(), "{texts:#?}\n{plain}");
                valid += 1;
            }
            Err(errors) => {
                assert!(
                    errors.iter().all(|it| it.code != "internal"),
                    "{texts:#?}\n{errors:#?}"
                );
                errors[0].render_among(&sources, false);
            }
        }
    }
    assert!(valid > 30, "{valid}");
}

#[test]
fn views_name_the_true_file() {
    let mut options = Options::default();
    (options.inspect.assembly, options.inspect.source_maps) = (true, true);
    options.inspect.imported_ids.insert("lib.yul".to_owned(), 7);
    let library = ("lib.yul", "\nfunction f() { sstore(0, 1) }");
    let reports = built_with(&[("m.yul", "{ import 'lib.yul' f() }"), library], &options).reports;
    assert!(
        reports
            .assembly
            .unwrap()
            .contains("// lib.yul:2: function f()")
    );
    assert!(
        reports.source_maps["object"].starts_with("16:12:7:"),
        "{:?}",
        reports.source_maps
    );
}

//! Imports and defines, on the command line and in standard JSON.

use serde_json::{Value, json};

use crate::{Folder, assert_contains};

const MAIN: &str = "{ import 'lib/fee.yul' sstore(0, fee()) }";
const FEE: &str = "const FEE := 30\nfunction fee() -> f { f := FEE }";

fn ask(folder: &Folder, flags: &str, sources: Value, settings: Value) -> Value {
    let mut request = json!({ "language": "Yul", "sources": sources, "settings": settings });
    request["settings"]["optimizer"]["enabled"] = true.into();
    request["settings"]["outputSelection"] = json!({ "*": { "*": ["evm.bytecode"] } });
    let run = folder.run(&format!("{flags} --standard-json"), &request.to_string());
    serde_json::from_str(&run.success()).unwrap()
}

#[track_caller]
fn code<'a>(answer: &'a Value, file: &str) -> &'a str {
    let code = answer["contracts"][file]["object"]["evm"]["bytecode"]["object"].as_str();
    code.unwrap_or_else(|| panic!("{answer}"))
}

#[test]
fn a_file_imports_from_its_own_directory_and_takes_defines() {
    let folder = Folder::new();
    folder
        .write("src/main.yul", MAIN)
        .write("src/lib/fee.yul", FEE);
    let bin = |flags: &str| folder.run(&format!("src/main.yul --optimize --bin {flags}"), "");
    assert_eq!(bin("").last_line(), "601e5f5500");
    assert_eq!(bin("--define FEE=25").last_line(), "60195f5500");
    let misspelt = bin("--define FEES=25");
    assert_contains(&misspelt.errors, "`FEES`; did you mean `FEE`?");
    bin("--define FEE=much").assert_fails_with("src/lib/fee.yul:1:7");
    bin("--define FEE").assert_fails_with("NAME=VALUE");
    bin("--define FEE=1 --define FEE=2").assert_fails_with("twice");
    bin("--no-import-callback").assert_fails_with("forbids");

    // One file that uses a define is enough.
    let late = folder.run(
        "- src/main.yul --bin --define A=7",
        "{ sstore(0, const!('A' as u8)) }",
    );
    assert_eq!(late.errors, "");
    assert_contains(&late.success(), "60075f55");
}

#[test]
fn a_library_is_checked_and_emits_nothing() {
    let folder = Folder::new();
    folder
        .write("fee.yul", FEE)
        .write("bad.yul", "function f() {\n  g() }");
    let run = folder.run("fee.yul", "");
    assert_eq!((run.code, &*run.output, &*run.errors), (0, "", ""));
    folder.run("bad.yul", "").assert_fails_with("bad.yul:2:3");
    let answer = ask(
        &folder,
        "",
        json!({ "fee.yul": { "content": FEE } }),
        json!({}),
    );
    assert_eq!(answer, json!({ "errors": [] }));
}

#[test]
fn standard_json_imports_its_other_sources() {
    let folder = Folder::new();
    let sources = json!({
        "src/a.yul": { "content": MAIN },
        "src/b.yul": { "content": "{ import 'lib/plain.yul' import 'std/math' sstore(0, max(1, calldataload(0))) }" },
        "src/lib/fee.yul": { "content": FEE },
        "src/lib/plain.yul": { "content": "{ function unused() { } }" },
    });
    let answer = ask(&folder, "", sources, json!({ "defines": { "FEE": 25 } }));
    assert_eq!(answer["errors"], json!([]));
    assert_eq!(code(&answer, "src/a.yul"), "60195f5500");
    assert_eq!(answer["contracts"].as_object().unwrap().len(), 2);
    assert_eq!(answer["sources"]["std/math"]["id"], 4);
    let map = &answer["contracts"]["src/b.yul"]["object"]["evm"]["bytecode"]["sourceMap"];
    assert_contains(map.as_str().unwrap(), ":4");
}

#[test]
fn an_error_in_a_library_is_located_there_once() {
    let sources = json!({
        "a.yul": { "content": MAIN },
        "b.yul": { "content": MAIN },
        "lib/fee.yul": { "content": "function fee() -> f { f := g() }" },
    });
    let answer = ask(&Folder::new(), "", sources, json!({}));
    let [error] = &answer["errors"].as_array().unwrap()[..] else {
        panic!("{answer}");
    };
    let place = json!({ "file": "lib/fee.yul", "start": 27, "end": 28 });
    assert_eq!(error["sourceLocation"], place);
    assert_eq!(error["secondarySourceLocations"][0]["file"], "a.yul");

    let cycle = json!({ "a": { "content": "import 'b'" }, "b": { "content": "import 'a'" } });
    assert_contains(
        &ask(&Folder::new(), "", cycle, json!({})).to_string(),
        "cycle",
    );
}

#[test]
fn a_define_in_json_is_never_rounded() {
    let sources = json!({ "a.yul": { "content": "{ const A := 0 sstore(0, A) }" } });
    let answer = ask(
        &Folder::new(),
        "",
        sources,
        json!({ "defines": { "A": 1e30 } }),
    );
    assert_contains(&answer.to_string(), "settings.defines.A");
}

#[cfg(unix)]
#[test]
fn standard_json_reads_nothing_outside_the_allowed_paths() {
    let folder = Folder::new();
    folder
        .write("private/fee.yul", FEE)
        .write("project/lib/fee.yul", FEE);
    let link = |target, name| std::os::unix::fs::symlink(target, folder.0.join(name)).unwrap();
    link("../private", "project/out");
    link("../private/fee.yul", "project/out.yul");
    link("lib/fee.yul", "project/in.yul");
    let with = |flags: &str, content: String| {
        let sources = json!({ "a.yul": { "content": content } });
        ask(
            &folder,
            &format!("--base-path project {flags}"),
            sources,
            json!({}),
        )
    };
    let absolute = folder.0.join("private/fee.yul");
    for path in [
        "../private/fee.yul",
        "lib/../../private/fee.yul",
        "out/fee.yul",
        "out.yul",
        absolute.to_str().unwrap(),
    ] {
        let import = format!("{{ import '{path}' sstore(0, fee()) }}");
        let data = format!("object 'A' {{ code {{ }} data 'd' include_bytes!('{path}') }}");
        let declarations = format!("abi {{ import \"{path}\"; }} {{ }}");
        for content in [import.clone(), data, declarations] {
            assert_contains(&with("", content).to_string(), "outside of allowed");
        }
        assert_eq!(
            code(&with("--allow-paths private", import), "a.yul"),
            "601e5f5500"
        );
    }
    let twice = "{ import 'in.yul' import 'lib/fee.yul' sstore(0, fee()) }";
    assert_eq!(code(&with("", twice.to_owned()), "a.yul"), "601e5f5500");
}

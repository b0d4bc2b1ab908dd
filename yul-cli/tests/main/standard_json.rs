use serde_json::{Value, json};

use crate::{ADDRESS, Folder, LINKED, PLACEHOLDER, assert_contains};

fn request(source: Value, outputs: &[&str]) -> Value {
    json!({
        "language": "Yul",
        "sources": { "a.yul": source },
        "settings": { "outputSelection": { "*": { "*": outputs } } },
    })
}

fn ask(folder: &Folder, flags: &str, request: &Value) -> Value {
    let run = folder.run(&format!("{flags} --standard-json"), &request.to_string());
    serde_json::from_str(&run.success()).unwrap()
}

/// The outputs of the only object.
fn compile(source: &str, outputs: &[&str]) -> Value {
    let request = request(json!({ "content": source }), outputs);
    let answer = ask(&Folder::new(), "", &request);
    let contracts = answer["contracts"]["a.yul"].as_object();
    let contracts = contracts.unwrap_or_else(|| panic!("{answer}"));
    contracts.values().next().unwrap().clone()
}

fn keys(object: &Value) -> Vec<&str> {
    let members = object.as_object().into_iter().flatten();
    members.map(|(key, _)| key.as_str()).collect()
}

const CONTRACT: &str = r#"object "C" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "owner", caller())
        return(0, datasize("runtime"))
    }
    object "runtime" { code {
        switch shr(224, calldataload(0))
        case selector!("owner()") { mstore(0, loadimmutable("owner")) return(0, 32) }
        case 0x70a08231 /* "balanceOf(address)" */ { sstore(0, linkersymbol("file.sol:Math")) }
    } }
}"#;

#[test]
fn only_selected_outputs_appear() {
    let outputs = compile(
        CONTRACT,
        &["evm.bytecode", "evm.deployedBytecode.object", "i"],
    );
    assert_eq!(keys(&outputs), ["evm"]);
    assert_eq!(keys(&outputs["evm"]["deployedBytecode"]), ["object"]);
    let fields = ["linkReferences", "object", "opcodes", "sourceMap"];
    assert_eq!(keys(&outputs["evm"]["bytecode"]), fields);
    assert_eq!(
        keys(&compile(CONTRACT, &["*"])),
        ["abi", "evm", "ir", "irOptimized"]
    );

    let mut request = request(json!({ "content": CONTRACT }), &[]);
    request["settings"]["outputSelection"] =
        json!({ "a.yul": { "C": ["ir"], "D": ["*"], "": ["ast"] }, "b.yul": { "*": ["*"] } });
    let answer = ask(&Folder::new(), "", &request);
    assert_eq!(keys(&answer), ["contracts", "errors"]);
    assert_eq!(keys(&answer["contracts"]["a.yul"]["C"]), ["ir"]);
}

#[test]
fn references_point_at_their_places() {
    let evm = &compile(CONTRACT, &["evm"])["evm"];
    let at = |code: &Value, places: &Value| {
        let [start, length] = ["start", "length"].map(|key| places[0][key].as_u64().unwrap());
        let hex = code["object"].as_str().unwrap();
        hex[2 * start as usize - 2..2 * (start + length) as usize].to_owned()
    };
    for code in [&evm["bytecode"], &evm["deployedBytecode"]] {
        let places = &code["linkReferences"]["file.sol"]["Math"];
        assert_eq!(at(code, places), format!("73{PLACEHOLDER}"));
    }
    let code = &evm["deployedBytecode"];
    let places = &code["immutableReferences"]["owner"];
    assert_eq!(at(code, places), format!("7f{}", "00".repeat(32)));
}

#[test]
fn an_only_sub_object_counts_as_deployed() {
    let source = r#"object "A" { code { sstore(dataoffset("B"), create(0, 0, 0)) } object "B" { code { invalid() } } }"#;
    let evm = &compile(source, &["evm"])["evm"];
    assert_eq!(evm["deployedBytecode"]["object"], "fe");
    assert!(compile("{ }", &["evm"])["evm"]["deployedBytecode"].is_null());
}

#[test]
fn a_request_may_hold_comments_line_breaks_and_a_byte_order_mark() {
    let folder = Folder::new();
    let text = r#"/* a "quote */ { "language": "Yul", // another "
        "sources": { "a//b.yul": { "content": "{ // \" \\
        \tsstore(0, /* one */ 1) }" } },
        "settings": { "outputSelection": { "*": { "*": ["evm.bytecode.object"] } } } }"#
        .replace("\\t", "\t");
    let marked = format!("\u{feff}{text}");
    let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.clone().into_bytes(), marked.into_bytes(), wide] {
        let run = folder
            .write("in.json", bytes)
            .run("--standard-json in.json", "");
        assert_contains(&run.success(), r#"{"object":"60015f5500"}"#);
    }
    let run = folder.run("--standard-json", &text.replace("\"settings\"", "settings"));
    assert_contains(&run.success(), "at line 4 ");
}

#[test]
fn the_dispatcher_gives_the_abi() {
    let outputs = compile(CONTRACT, &["abi", "evm.methodIdentifiers"]);
    let expected = json!({ "owner()": "8da5cb5b", "balanceOf(address)": "70a08231" });
    assert_eq!(outputs["evm"]["methodIdentifiers"], expected);
    let entries = outputs["abi"].as_array().unwrap();
    let balance = entries.iter().find(|it| it["name"] == "balanceOf").unwrap();
    assert_eq!(balance["inputs"][0]["type"], "address");
}

#[test]
fn a_size_limit_takes_runs_away_and_says_so() {
    let source = "{ sstore(0, shl(255, 1)) }";
    let mut request = request(json!({ "content": source }), &["evm.bytecode.object"]);
    request["settings"]["optimizer"] = json!({ "enabled": true, "runs": 1_000_000 });
    request["settings"]["sizeLimit"] = 20.into();
    let folder = Folder::new();
    let answer = ask(&folder, "", &request);
    assert_eq!(answer["errors"][0]["severity"], "info");
    assert!(answer.to_string().contains("608060f81b5f5500"), "{answer}");

    folder.write("a.yul", source);
    let run = folder.run(
        "--optimize --optimize-runs 1000000 --size-limit 20 --bin a.yul",
        "",
    );
    assert!(run.output.contains("608060f81b5f5500") && run.errors.contains("note[fewer_runs]"));
}

#[test]
fn libraries_are_linked() {
    let mut request = request(json!({ "content": LINKED }), &["evm.bytecode"]);
    request["settings"]["libraries"] = json!({ "file.sol": { "Math": format!("0x{ADDRESS}") } });
    let answer = ask(&Folder::new(), "", &request);
    let code = &answer["contracts"]["a.yul"]["object"]["evm"]["bytecode"];
    assert_eq!(code["object"], format!("73{ADDRESS}5f5500"));
    assert_eq!(code["linkReferences"], json!({}));
}

/// Each instruction's mnemonic with its start, length, source and kind of jump.
fn mapped(source: &str) -> Vec<String> {
    let code = &compile(source, &["evm.bytecode"])["evm"]["bytecode"];
    let words = code["opcodes"].as_str().unwrap().split_whitespace();
    let mnemonics: Vec<&str> = words.filter(|it| !it.starts_with("0x")).collect();
    let entries: Vec<&str> = code["sourceMap"].as_str().unwrap().split(';').collect();
    assert_eq!(entries.len(), mnemonics.len());
    let mut fields = [""; 4];
    let expand = |(mnemonic, entry): (&str, _)| {
        for (field, given) in fields.iter_mut().zip(str::split(entry, ':')) {
            *field = if given.is_empty() { field } else { given };
        }
        format!("{mnemonic} {}", fields.join(":"))
    };
    mnemonics.into_iter().zip(entries).map(expand).collect()
}

#[test]
fn source_maps_cover_every_instruction_and_mark_calls() {
    let source =
        r#"{ sstore(f(), f()) verbatim_0i_0o(hex"5f50") function f() -> r { r := gas() } }"#;
    let map = mapped(source).join("\n");
    assert_contains(&map, "SSTORE 2:16:0:-");
    assert_contains(&map, "PUSH0 19:25:0:-\nPOP 19:25:0:-");
    assert_contains(&map, "JUMP 9:3:0:i");
    assert_contains(&map, ":o");
}

#[test]
fn source_maps_follow_src_comments() {
    let map = mapped(
        r#"/// @use-src 0:"a.sol", 3:"b.sol"
        object "A" { code { log0(0, 0) /** @src 3:10:25 "x = 1" */ sstore(0, 1) } }"#,
    );
    assert_contains(&map.join("\n"), "LOG0 -1:-1:-1:-");
    assert_contains(&map.join("\n"), "SSTORE 10:15:3:-");
}

#[test]
fn ir_is_the_source_as_plain_yul() {
    let source = r#"{ let a /* c */ :u256, b:bool := f(1:u256) sstore(selector!("f()"), b)
        function f(x:u256) -> y:u256, z {} } // end"#;
    let expected = r#"object "object" { code { let a, b := f(1) sstore(0x26121ff0, b)
        function f(x) -> y, z {} } } // end
"#;
    assert_eq!(compile(source, &["ir"])["ir"], expected);
}

#[test]
fn the_deepest_syntax_tree_is_printed() {
    let source = "{".repeat(990) + &"}".repeat(990);
    let request = request(json!({ "content": source }), &["ast"]).to_string();
    let run = Folder::new().run("--standard-json --json-indent 0", &request);
    assert_eq!(run.success().matches("\"YulBlock\"").count(), 990);
}

#[test]
fn an_error_has_a_type_a_place_and_a_formatted_message() {
    let request = request(json!({ "content": "{ let x\n  let x }" }), &["*"]);
    let answer = ask(&Folder::new(), "", &request);
    assert_eq!(keys(&answer), ["errors"]);
    let error = &answer["errors"][0];
    assert_eq!(
        [&error["severity"], &error["type"]],
        ["error", "DeclarationError"]
    );
    assert_eq!(
        error["sourceLocation"],
        json!({ "file": "a.yul", "start": 14, "end": 15 })
    );
    assert_eq!(error["secondarySourceLocations"][0]["start"], 6);
    let formatted = error["formattedMessage"].as_str().unwrap();
    assert!(formatted.starts_with("DeclarationError: "));
    assert_contains(formatted, "a.yul:2:7");
}

#[test]
fn a_malformed_request_gets_an_error_in_the_answer() {
    let folder = Folder::new();
    let with = |settings: Value| json!({ "language": "Yul", "sources": { "a": { "content": "{}" } }, "settings": settings });
    let steps =
        |text| json!({ "enabled": true, "details": { "yulDetails": { "optimizerSteps": text } } });
    let requests = [
        (json!([]), "not a JSON object"),
        (json!({ "language": "Yul" }), "No input sources"),
        (
            json!({ "language": "Solidity", "sources": { "a": {} } }),
            "Only \"Yul\"",
        ),
        (
            json!({ "language": "Yul", "sources": { "a": {} } }),
            "\"sources.a\" needs",
        ),
        (
            with(json!({ "optimiser": {} })),
            "Unknown key \"settings.optimiser\"",
        ),
        (with(json!({ "evmVersion": "next" })), "EVM version"),
        (
            with(json!({ "optimizer": { "runs": -1 } })),
            "settings.optimizer.runs",
        ),
        (with(json!({ "optimizer": steps("[s") })), "optimizerSteps"),
        (
            with(json!({ "libraries": { "a": { "L": "0x1" } } })),
            "settings.libraries.a.L",
        ),
        (
            with(json!({ "outputSelection": { "*": { "*": "ir" } } })),
            "array of strings",
        ),
    ];
    let texts = requests.map(|(request, cause)| (request.to_string(), cause));
    let broken = ["", "{", "{} /* open", "\"é", "/", &"[".repeat(100_000)]
        .map(|text| (text.to_owned(), "not valid JSON"));
    for (text, cause) in texts.into_iter().chain(broken) {
        let answer = folder.run("--standard-json", &text).success();
        let answer: Value = serde_json::from_str(&answer).unwrap();
        assert_eq!(answer["errors"][0]["type"], "JSONError");
        assert_contains(answer["errors"][0]["message"].as_str().unwrap(), cause);
    }
}

#[test]
fn urls_are_read_inside_the_allowed_paths_only() {
    let folder = Folder::new();
    for name in ["root/in.yul", "lib/shared.yul", "root-two/out.yul"] {
        folder.write(name, "{ }");
    }
    let refusal = |flags: &str, source: Value| {
        let flags = format!("--base-path root {flags}");
        let answer = ask(&folder, &flags, &request(source, &["ir"]));
        assert_ne!(answer["contracts"].is_null(), answer["errors"] == json!([]));
        answer["errors"][0]["message"].as_str().map(str::to_owned)
    };
    assert_eq!(refusal("", json!({ "urls": ["none.yul", "in.yul"] })), None);
    assert_eq!(
        refusal("--include-path lib", json!({ "urls": ["shared.yul"] })),
        None
    );
    let absolute = folder.0.join("root-two/out.yul").display().to_string();
    let mut outside = vec!["../root-two/out.yul", &absolute];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&absolute, folder.0.join("root/alias.yul")).unwrap();
        outside.push("alias.yul");
    }
    for url in outside {
        let source = json!({ "urls": [url] });
        assert_contains(&refusal("", source.clone()).unwrap(), "outside of allowed");
        assert_eq!(refusal("--allow-paths lib,root-two", source), None);
    }
    let hashed = json!({ "urls": ["in.yul"], "keccak256": "0x00" });
    assert_contains(&refusal("", hashed).unwrap(), "Mismatch");
}

#[test]
fn names_stay_text_and_indenting_changes_no_value() {
    let folder = Folder::new();
    let source = r#"object "a\"\\{[,:\n" { code { sstore(0, "\"\x01}") } }"#;
    let request = request(json!({ "content": source }), &["*"]);
    let answer = ask(&folder, "", &request);
    assert_eq!(answer["sources"]["a.yul"]["ast"]["name"], "a\"\\{[,:\n");
    assert_eq!(ask(&folder, "--pretty-json", &request), answer);
}

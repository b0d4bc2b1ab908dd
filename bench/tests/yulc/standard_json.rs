//! Each request goes to both compilers. The code differs, so most answers are compared by shape.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex, PoisonError};

use revm::primitives::hex;
use serde_json::{Value, json};
use yul_bench::Solc;
use yul_compiler::{EvmVersion, inspect};

use crate::yulc;

/// Every kind of node and of reference.
const CONTRACT: &str = r#"object "C" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "owner", caller())
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            let unset, a
            let b, c := pair(calldataload(0), true)
            a, b := pair("text\n\u00e9", hex"00ff")
            switch calldataload(0x20)
            case 0 { sstore(loadimmutable("owner"), linkersymbol("file.sol:Math")) }
            case "x" { { sstore(a, linkersymbol("Bare")) } }
            default { nothing() }
            for { let i := 0 } lt(i, b) { i := add(i, 1) } {
                if sload(i) { continue }
                if eq(i, c) { break }
            }
            sstore(unset, datasize("table"))
            function pair(x, y) -> p, q { p := x if y { leave } q := y }
            function nothing() { }
        }
        data "table" hex"c0ffee"
        data ".metadata" "end"
    }
}"#;

/// The fields that only one of the two gives, as `docs/solc-differences.md` lists them.
const ONE_SIDED: [&str; 3] = [".abi", ".evm.methodIdentifiers", ".functionDebugData"];

fn theirs(request: &Value) -> Value {
    static SOLC: LazyLock<Mutex<Solc>> = LazyLock::new(|| Mutex::new(Solc::start().unwrap()));
    let mut solc = SOLC.lock().unwrap_or_else(PoisonError::into_inner);
    solc.standard_json(request).unwrap()
}

fn ours(request: &Value) -> Value {
    let mut command = Command::new(yulc());
    let command = command.arg("--standard-json").stdin(Stdio::piped());
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    write!(child.stdin.take().unwrap(), "{request}").unwrap();
    let result = child.wait_with_output().unwrap();
    assert!(result.status.success());
    serde_json::from_slice(&result.stdout).unwrap()
}

fn request(source: &str, outputs: &[&str]) -> Value {
    json!({
        "language": "Yul",
        "sources": { "a.yul": { "content": source } },
        "settings": { "outputSelection": { "*": { "*": outputs } } },
    })
}

/// The outputs of the only object.
fn outputs(answer: &Value) -> &Value {
    let objects = answer["contracts"]["a.yul"].as_object();
    let objects = objects.unwrap_or_else(|| panic!("{answer}"));
    objects.values().next().unwrap()
}

/// The path and the type of every value. The items of an array share one path.
fn shape(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    if ONE_SIDED.iter().any(|extra| path.ends_with(extra)) {
        return;
    }
    let kind = match value {
        Value::Object(members) => {
            for (key, member) in members {
                shape(member, &format!("{path}.{key}"), found);
            }
            "object"
        }
        Value::Array(items) => {
            for item in items {
                shape(item, &format!("{path}[]"), found);
            }
            "array"
        }
        Value::String(_) => "string",
        Value::Number(_) => "number",
        Value::Bool(_) => "Boolean",
        Value::Null => "null",
    };
    found.insert(format!("{path}: {kind}"));
}

/// Our answer and solc's, which must have one shape.
#[track_caller]
fn alike(request: &Value) -> [Value; 2] {
    let answers = [ours(request), theirs(request)];
    let [own, other] = answers.each_ref().map(|answer| {
        let mut found = BTreeSet::new();
        shape(answer, "", &mut found);
        found
    });
    let (extra, missing) = (&own - &other, &other - &own);
    assert!(
        own == other,
        "extra {extra:#?}\nmissing {missing:#?}\n{request}"
    );
    answers
}

#[test]
#[ignore = "needs Node.js"]
fn every_selection_gives_solcs_fields() {
    let fields = [
        "object",
        "opcodes",
        "sourceMap",
        "linkReferences",
        "immutableReferences",
    ];
    let mut selections = Vec::from(
        [
            "*",
            "evm",
            "evm.assembly",
            "ir",
            "irOptimized",
            "ast",
            "metadata",
            "e",
        ]
        .map(String::from),
    );
    for group in ["evm.bytecode", "evm.deployedBytecode"] {
        selections.push(group.to_owned());
        selections.extend(fields.map(|field| format!("{group}.{field}")));
    }
    for selection in &selections {
        alike(&request(CONTRACT, &[selection]));
    }
    for selection in [
        json!({}),
        json!({ "a.yul": { "C": ["ir"], "runtime": ["evm"] }, "b.yul": { "*": ["*"] } }),
        json!({ "*": { "C": ["ir"] }, "a.yul": { "*": ["irOptimized"] } }),
        json!({ "*": { "": ["ast"] } }),
    ] {
        let mut request = request(CONTRACT, &[]);
        request["settings"]["outputSelection"] = selection;
        alike(&request);
    }
    alike(&request("{ sstore(0, 1) }", &["*"]));
}

#[test]
#[ignore = "needs Node.js"]
fn references_mark_the_same_placeholders() {
    let mut request = request(CONTRACT, &["evm"]);
    request["settings"]["optimizer"] = json!({ "enabled": true });
    let marked = alike(&request).map(|answer| {
        let code = &outputs(&answer)["evm"]["deployedBytecode"];
        let links = &code["linkReferences"];
        let immutable = &code["immutableReferences"]["owner"];
        [&links["file.sol"]["Math"], &links[""]["Bare"], immutable].map(|places| {
            let [start, length] =
                ["start", "length"].map(|key| places[0][key].as_u64().unwrap() as usize);
            code["object"].as_str().unwrap()[2 * start..][..2 * length].to_owned()
        })
    });
    assert_eq!(marked[0], marked[1]);

    let address = "12".repeat(20);
    request["settings"]["libraries"] = json!({ "file.sol": { "Math": format!("0x{address}") } });
    for answer in alike(&request) {
        let code = outputs(&answer)["evm"]["bytecode"]["object"].as_str();
        assert!(code.unwrap().contains(&address));
    }
}

#[test]
#[ignore = "needs Node.js"]
fn every_byte_is_listed_as_solc_lists_it() {
    let mut bytes = Vec::new();
    for byte in 0..=255u8 {
        let width = if (0x60..=0x7f).contains(&byte) {
            byte - 0x5f
        } else {
            0
        };
        bytes.extend(std::iter::once(byte).chain(0..width));
    }
    // A push that the end of the code cuts short.
    bytes.extend([0x63, 0xab]);
    let source = format!(r#"{{ verbatim_0i_0o(hex"{}") }}"#, hex::encode(bytes));
    let answer = theirs(&request(&source, &["evm.bytecode"]));
    let code = &outputs(&answer)["evm"]["bytecode"];
    let bytes = hex::decode(code["object"].as_str().unwrap()).unwrap();
    let expected = code["opcodes"].as_str().unwrap();
    assert_eq!(inspect::opcodes(&bytes, EvmVersion::Osaka), expected);
}

/// The IR that solc makes of a small contract, which is full of `@src` comments.
fn solidity_ir() -> String {
    let source = "contract Counter {
        uint256 count;
        function add(uint256 step) external returns (uint256) { count += step; return count; }
    }";
    let mut request = request(source, &["ir"]);
    request["language"] = "Solidity".into();
    outputs(&theirs(&request))["ir"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
#[ignore = "needs Node.js"]
fn the_syntax_tree_equals_solcs() {
    for source in [CONTRACT, "{ }", &solidity_ir()] {
        let [own, other] = alike(&request(source, &["ast"]));
        assert!(own["sources"]["a.yul"]["ast"].is_object());
        assert_eq!(own["sources"], other["sources"]);
    }
}

/// The five fields of each entry of the deployed code's source map.
fn source_map(answer: &Value) -> Vec<[&str; 5]> {
    let map = &outputs(answer)["evm"]["deployedBytecode"]["sourceMap"];
    let mut fields = [""; 5];
    let expand = |entry| {
        for (field, given) in fields.iter_mut().zip(str::split(entry, ':')) {
            *field = if given.is_empty() { field } else { given };
        }
        fields
    };
    map.as_str().unwrap().split(';').map(expand).collect()
}

#[test]
#[ignore = "needs Node.js"]
fn source_maps_lead_to_the_same_solidity() {
    let answers = alike(&request(&solidity_ir(), &["evm.deployedBytecode"]));
    let places = answers.each_ref().map(|answer| {
        let map = source_map(answer);
        let kinds: BTreeSet<_> = map.iter().map(|entry| (entry[3], entry[4])).collect();
        assert_eq!(kinds, [("-", "0"), ("i", "0"), ("o", "0")].into());
        BTreeSet::from_iter(map.iter().map(|entry| entry[..3].join(":")))
    });
    // The contract, its function and some of the function's expressions.
    assert!(
        places[0].len() >= 4 && places[0].is_subset(&places[1]),
        "{places:?}"
    );
}

#[test]
#[ignore = "needs Node.js"]
fn solc_compiles_ir_to_the_sources_own_bytes_and_accepts_ir_optimized() {
    let extended = CONTRACT
        .replace("case 0", r#"case selector!("f()")"#)
        .replace("let unset", "let unset:u256");
    let mut asked = request(&extended, &["ir", "irOptimized"]);
    asked["settings"]["optimizer"] = json!({ "enabled": true });
    let answer = ours(&asked);
    let code = |source: &str| outputs(&theirs(&request(source, &["evm.bytecode.object"]))).clone();
    let printed = |field: &str| code(outputs(&answer)[field].as_str().unwrap());
    assert_eq!(
        printed("ir"),
        code(&CONTRACT.replace("case 0", "case 0x26121ff0"))
    );
    assert!(printed("irOptimized")["evm"]["bytecode"]["object"].is_string());
}

#[test]
#[ignore = "needs Node.js"]
fn diagnostics_have_solcs_type_and_place() {
    for source in [
        "{ let x := }",
        "{ sstor(0, 1) }",
        "{ sstore(0, y) }",
        "{ pop(1, 2) }",
        "{ break }",
        "{ selfdestruct(caller()) }",
    ] {
        let summaries = alike(&request(source, &["evm.bytecode.object"])).map(|answer| {
            let error = &answer["errors"][0];
            let text = |key: &str| error[key].as_str().unwrap();
            let heading = format!("{}: {}\n --> a.yul:1:", text("type"), text("message"));
            assert!(text("formattedMessage").starts_with(&heading), "{error}");
            let place = &error["sourceLocation"];
            json!([
                text("type"),
                text("severity"),
                text("component"),
                place["file"],
                place["start"]
            ])
        });
        assert_eq!(summaries[0], summaries[1], "{source}");
    }
}

#[test]
#[ignore = "needs Node.js"]
fn a_bad_request_gets_solcs_kind_of_error() {
    let steps = json!({ "enabled": true, "details": { "yulDetails": { "optimizerSteps": "[s" } } });
    for (pointer, value) in [
        ("", json!([])),
        ("/language", json!("Vyper")),
        ("/sources", json!({})),
        ("/sources/a.yul", json!({})),
        ("/settings", json!({ "optimiser": {} })),
        ("/settings", json!({ "evmVersion": "next" })),
        ("/settings", json!({ "optimizer": { "enabled": "yes" } })),
        ("/settings", json!({ "optimizer": steps })),
        ("/settings", json!({ "libraries": { "a": { "L": "0x1" } } })),
        ("/settings/outputSelection/*/*", json!("ir")),
    ] {
        let mut request = request("{ }", &[]);
        *request.pointer_mut(pointer).unwrap() = value;
        for answer in alike(&request) {
            assert_eq!(answer["errors"][0]["type"], "JSONError", "{request}");
        }
    }
}

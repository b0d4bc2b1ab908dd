//! `--request`, `--artifact` and `--verify`.

use serde_json::{Value, json};

use crate::{ADDRESS, Folder, assert_contains};

const VAULT: &str = r#"abi { function owner() external view returns (address); event Opened(); }
object "Vault" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "owner", caller())
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            import "../lib/fee.yul"
            dispatch!()
            function owner() -> who {
                who := loadimmutable("owner")
                if eq(sload(FEE), linkersymbol("Math")) { revert(loadimmutable("owner"), dataoffset("table")) }
            }
        }
        data "table" include_bytes!("table.bin")
    }
}"#;

fn project() -> Folder {
    let folder = Folder::new();
    let library = "\u{feff}const FEE := 30 // é".encode_utf16();
    folder.write(
        "lib/fee.yul",
        Vec::from_iter(library.flat_map(u16::to_be_bytes)),
    );
    folder
        .write("src/vault.yul", VAULT)
        .write("src/table.bin", [0xff, 0, 0xfe]);
    folder
}

fn export(folder: &Folder, flag: &str) -> Value {
    let options =
        "--optimize --optimize-runs 7 --evm-version paris --size-limit 900 --define FEE=25";
    let arguments = format!("src/vault.yul {options} --libraries Math=0x{ADDRESS} {flag}");
    serde_json::from_str(&folder.run(&arguments, "").success()).unwrap()
}

/// The answer of a `yulc` that may read no file.
fn answer(folder: &Folder, request: &str) -> Value {
    let run = folder.run("--standard-json --no-import-callback", request);
    serde_json::from_str(&run.success()).unwrap()
}

#[test]
fn a_request_holds_all_it_takes_to_build_the_artifact() {
    let folder = project();
    let (request, artifact) = (export(&folder, "--request"), export(&folder, "--artifact"));
    let answer = answer(&folder, &request.to_string());
    assert_eq!(answer["errors"], json!([]));
    let rebuilt = &answer["contracts"]["src/vault.yul"]["Vault"];
    for field in ["bytecode", "deployedBytecode"] {
        let digits = rebuilt["evm"][field]["object"].as_str().unwrap();
        assert_eq!(artifact[field], format!("0x{digits}"));
        assert!(digits.ends_with("ff00fe") && digits.contains(ADDRESS));
    }
    assert_eq!(artifact["abi"], rebuilt["abi"]);
    assert_eq!(artifact["abi"].as_array().unwrap().len(), 2);
    assert_eq!(artifact["compiler"]["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn verification_sets_immutables_aside_and_nothing_else() {
    let folder = project();
    // Unoptimized, each `loadimmutable` has a place of its own.
    let unoptimized = |flag| export(&folder, &format!("--no-optimize-yul {flag}"));
    let (mut request, artifact) = (unoptimized("--request"), unoptimized("--artifact"));
    let mut code = artifact["deployedBytecode"].as_str().unwrap().to_owned();
    let places = artifact["immutableReferences"]["owner"].as_array().unwrap();
    let ends = Vec::from_iter(
        places
            .iter()
            .map(|it| 2 * it["start"].as_u64().unwrap() as usize + 66),
    );
    assert!(ends.len() > 1);
    let verify = |request: &Value, code: &str| {
        folder.run(&format!("--verify - {code}"), &request.to_string())
    };

    code.replace_range(ends[0] - 40..ends[0], ADDRESS);
    verify(&request, &code).assert_fails_with("does not match");
    for &end in &ends {
        code.replace_range(end - 40..end, ADDRESS);
    }
    let expected = format!(
        "The code matches \"Vault\" in \"src/vault.yul\".\nimmutable \"owner\" = 0x{ADDRESS:0>64}\n"
    );
    assert_eq!(verify(&request, &code).success(), expected);
    folder.write("code.hex", format!("\"{code}\"\r\n"));
    assert_eq!(verify(&request, "code.hex").success(), expected);

    verify(&request, &code.replace("ff00fe", "ff01fe")).assert_fails_with("is 0x01, not 0x00");
    verify(&request, &format!("{code}00")).assert_fails_with(" bytes, not ");
    verify(&request, artifact["bytecode"].as_str().unwrap()).assert_fails_with("creation code");
    verify(&request, "0x").assert_fails_with("empty");
    verify(&request, "0xzz").assert_fails_with("no hex digit");
    verify(&request, "").assert_fails_with("--verify takes");

    request["settings"]["export"]["compiler"] = "0.0.1".into();
    let other = verify(&request, &code);
    assert_contains(&other.errors, "exported by yulc 0.0.1, and this is yulc");
    assert_eq!(other.success(), expected);
    request["settings"]["defines"]["FEE"] = "26".into();
    let last = verify(&request, &code).errors;
    assert_contains(last.lines().last().unwrap(), "use yulc 0.0.1");
    assert_contains(&last, "not the one that was exported");
    request["settings"]["export"]["format"] = 2.into();
    verify(&request, &code).assert_fails_with("format 2 and comes from yulc 0.0.1");
}

/// The samples were written by 0.1.0, and are never renewed: their bytecode may be out of date.
#[test]
fn files_of_the_first_format_still_open() {
    let folder = project();
    let answer = answer(&folder, include_str!("../samples/request-1.json"));
    let mut remarks = answer["errors"].as_array().unwrap().iter();
    assert!(remarks.all(|it| it["severity"] == "warning"), "{answer}");
    let code = &answer["contracts"]["src/vault.yul"]["Vault"]["evm"]["bytecode"]["object"];
    assert_contains(code.as_str().unwrap(), ADDRESS);

    let sample: Value = serde_json::from_str(include_str!("../samples/artifact-1.json")).unwrap();
    let artifact = export(&folder, "--artifact");
    for (key, value) in sample.as_object().unwrap() {
        assert_eq!(
            std::mem::discriminant(&artifact[key]),
            std::mem::discriminant(value),
            "{key}"
        );
    }
    assert_eq!(
        [&artifact["_format"], &artifact["abi"]],
        [&sample["_format"], &sample["abi"]]
    );
}

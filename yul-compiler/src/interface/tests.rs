use std::collections::BTreeMap;

use super::{Interface, ItemKind};
use crate::source::Sources;

fn signatures(interface: &Interface) -> Vec<String> {
    interface
        .items
        .iter()
        .map(|item| item.signature())
        .collect()
}

/// The ABI of a block beside `files`, and each error as `file:line: message`.
fn read(block: &str, files: &[(&str, &str)]) -> (Interface, Vec<String>) {
    let mut files = BTreeMap::from_iter(files.iter().copied());
    let sources = Sources::load("main.yul", &format!("abi {{ {block} }} {{}}"), &mut files);
    let (interface, errors) = Interface::from_sources(&sources).unwrap();
    let errors = errors.iter().map(|error| {
        let (file, line, _) = sources.position(error.span.start);
        format!("{file}:{line}: {}", error.message)
    });
    (interface, errors.collect())
}

#[track_caller]
fn valid(block: &str, files: &[(&str, &str)]) -> Interface {
    let (interface, errors) = read(block, files);
    assert_eq!(errors, [""; 0]);
    interface
}

#[test]
fn declarations_have_canonical_signatures() {
    let (interface, errors) = Interface::parse(
        "function fill(Order[2][] calldata orders, Price limit) external returns (Side);
         struct Order { Side side; address payable to; (uint, bytes4)[] legs; }
         enum Side { Buy, Sell }
         type Price is uint128;",
    );
    assert_eq!(errors, []);
    let expected = "fill((uint8,address,(uint256,bytes4)[])[2][],uint128)";
    assert_eq!(signatures(&interface), [expected]);
}

#[test]
fn the_json_has_solcs_layout() {
    let text = "struct P { bool on; } event E(P[] indexed p); receive() external payable;";
    let expected = r#"[{"anonymous":false,"inputs":[{"components":[{"internalType":"bool","name":"on","type":"bool"}],"indexed":true,"internalType":"struct P[]","name":"p","type":"tuple[]"}],"name":"E","type":"event"},{"stateMutability":"payable","type":"receive"}]"#;
    assert_eq!(Interface::parse(text).0.to_json(), expected);
}

#[test]
fn a_bad_declaration_gives_one_error_and_spares_the_next() {
    let deep = format!("function f(uint{});", "[]".repeat(100));
    for (text, message) in [
        ("function f(uint7 a);", "unknown type `uint7`"),
        ("function f()", "expected `;`"),
        ("function f() { }", "expected `;`"),
        ("function f(bool a, bool a);", "two parameters"),
        ("function f(bool indexed a);", "only an event's"),
        ("struct S { S[] all; }", "contains itself"),
        ("function f(); function f() view;", "declared twice"),
        (
            "function burn(uint256); function collate_propagate_storage(bytes16);",
            "same selector",
        ),
        (
            "event E(bool indexed, bool indexed, bool indexed, bool indexed);",
            "room for 3",
        ),
        ("constructor() view;", "cannot be `view`"),
        ("modifier m();", "expected a declaration"),
        (&deep, "levels deep"),
    ] {
        let (interface, errors) = Interface::parse(&format!("{text} function next();"));
        assert_eq!(errors.len(), 1, "{text}");
        assert!(errors[0].message.contains(message), "{text}: {errors:?}");
        assert_eq!(interface.items.last().unwrap().name, "next", "{text}");
    }
}

#[test]
fn an_interface_has_its_own_entries_and_shares_types() {
    let abi = valid(
        "struct Key { address a; } // Not an `interface {`.
         function f(IPool pool, IPool.Side side) external;
         interface IBase { type Fee is uint24; function fee() view returns (Fee); }
         interface IPool is IBase {
             enum Side { In, Out }
             function f(Key key, Fee fee, Side[] sides);
             function fee() external view override returns (Fee);
         }",
        &[],
    );
    assert_eq!(signatures(&abi), ["f(address,uint8)"]);
    let pool = abi.interface("IPool").unwrap();
    assert_eq!(signatures(pool), ["f((address),uint24,uint8[])", "fee()"]);
    for name in ["contract IPool", "enum IPool.Side"] {
        assert!(abi.to_json().contains(name), "{}", abi.to_json());
    }
}

#[test]
fn an_import_adds_a_files_declarations_once_or_names_them() {
    let files = [
        (
            "lib/types.sol",
            "pragma solidity ^0.8.0; struct P { bool b; } error No();",
        ),
        (
            "lib/I.sol",
            "import {P} from './types.sol'; interface I { function g(P p); }",
        ),
        (
            "own.sol",
            "import \"lib/types.sol\"; event E(P p); error No();",
        ),
    ];
    let abi = valid(
        r#"import "lib/I.sol"; import "own.sol" import "own.sol" as Own; event E(P q);"#,
        &files,
    );
    assert_eq!(signatures(&abi), ["E((bool))", "No()"]);
    assert_eq!(signatures(abi.interface("I").unwrap()), ["g((bool))"]);
    assert_eq!(
        signatures(abi.interface("Own").unwrap()),
        ["No()", "E((bool))"]
    );
}

#[test]
fn contracts_may_import_each_others_blocks_and_keep_their_own_interfaces() {
    let pair = r#"abi { import "factory.yul" as IFactory; interface IToken { function a(); }
                        function swap(IToken token, IFactory.Fee fee); }
                  object "Pair" { code { let abi := "{" } }"#;
    let factory = r#"{} abi { import "pair.yul" as IPair; type Fee is uint8; function make() returns (IPair); }"#;
    let block = r#"import "pair.yul" as IPair; interface IToken { function b(); }"#;
    let abi = valid(block, &[("pair.yul", pair), ("factory.yul", factory)]);
    let names = Vec::from_iter(
        abi.interfaces
            .iter()
            .map(|(name, it)| (&**name, signatures(it).concat())),
    );
    assert_eq!(
        names,
        [
            ("IPair", "swap(address,uint8)".into()),
            ("IToken", "b()".into())
        ]
    );
}

#[test]
fn json_gives_back_what_was_written_as_json() {
    let declared =
        "struct Leg { address to; uint8[2] parts; } struct Order { Leg[] legs; bytes note; }
        constructor(string name) payable; receive() external payable; fallback() external;
        function fill(Order[3] orders, (bool, int8 b) pair) view returns (Leg leg, bytes4);
        event Filled(address indexed by, Order) anonymous; error No(uint256 code);";
    let json = valid(declared, &[]).to_json();
    let spread = json.replace(',', " ,\r\n\t");
    let artifact = format!(r#"{{"ast": {{"a": [[-1.5e+3, "]\"}}"]]}}, "abi": {json}, "id": 0}}"#);
    for text in [&json, &spread, &artifact] {
        let files = [("x.json", &**text)];
        assert_eq!(valid(r#"import "x.json";"#, &files).to_json(), json);
        let named = valid(r#"import "x.json" as X; function f(X.Leg leg);"#, &files);
        assert_eq!(signatures(&named), ["f((address,uint8[2]))"]);
        assert_eq!(named.interface("X").unwrap().items.len(), 6);
    }
}

#[test]
fn json_from_old_and_other_compilers_is_read() {
    let json = r#"[{"name": "a", "constant": true, "gas": 1211, "outputs": [{"type": "uint"}]},
        {"name": "b", "type": "function", "payable": true, "inputs": [{"name": "payable", "type": "address"}]},
        {"type": "error", "name": "E", "inputs": []}, {"type": "error", "name": "E", "inputs": []}]"#;
    let abi = valid(r#"import "abi.txt";"#, &[("abi.txt", json)]);
    assert_eq!(signatures(&abi), ["a()", "b(address)", "E()"]);
    let kinds = Vec::from_iter(
        abi.of_kind(ItemKind::Function)
            .map(|it| it.mutability.name()),
    );
    assert_eq!(kinds, ["view", "payable"]);
}

#[test]
fn a_bad_import_gives_one_error_at_its_true_place() {
    let deep = "[".repeat(200);
    for (name, text, expected) in [
        ("other.sol", "", "main.yul:1: cannot read `x`"),
        ("x", "\nfunction f(uint7);", "x:2: unknown type `uint7`"),
        (
            "x",
            "function next() view;",
            "x:1: the function `next()` is declared twice",
        ),
        (
            "x",
            "interface I {} interface I {}",
            "x:1: the interface `I` is declared twice",
        ),
        ("x", "interface I is J {}", "x:1: unknown interface `J`"),
        (
            "x",
            "interface I { function f();",
            "x:1: this `{` is never closed",
        ),
        (
            "x",
            "object \"A\" { code {} }",
            "main.yul:1: `x` has no `abi` block",
        ),
        ("x", "{\"bytecode\": \"0x\"}", "x:1: this JSON holds no ABI"),
        ("x", "[{\"name\": \"f\"},\n]", "x:2: expected a JSON value"),
        ("x", "[{\"name\": \"f\"", "x:1: expected `,` or `}`"),
        (
            "x",
            "[{\"name\": \"f(); function g\"}]",
            "x:1: `f(); function g` is not a name",
        ),
        ("x", "[{\"name\": 1}]", "x:1: `name` must be a string"),
        (
            "x",
            "[{\"type\": \"struct\"}]",
            "x:1: an ABI has no `struct`",
        ),
        (
            "x",
            "[{\"name\": \"f\", \"inputs\": [\n{\"type\": \"bool, bool\"}]}]",
            "x:2: the type `bool, bool`",
        ),
        ("x", &deep, "x:1: the JSON is nested"),
    ] {
        let (abi, errors) = read("import \"x\"; function next();", &[(name, text)]);
        assert!(
            errors.len() == 1 && errors[0].starts_with(expected),
            "{text}: {errors:?}"
        );
        assert_eq!(abi.items[0].name, "next", "{text}");
    }
}

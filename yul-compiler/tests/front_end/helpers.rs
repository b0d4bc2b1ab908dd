//! What the ABI helpers refuse, and the warnings for code that does their work by hand.

use yul_compiler::{Diagnostic, EvmVersion, Options, compile};

const DECLARATIONS: &str = "
    struct Leg { address to; uint8[2] parts; }
    event E(address indexed who, uint256 amount);
    event Deep(bytes[] all);
    error Bad(uint256 code, string why);
    interface I {
        function price(address token) external view returns (uint256, bytes data);
        function pay() external payable;
        function pay(Leg leg) external;
        function wide(uint256[2000] words) external;
        event Far();
    }";

fn outcome(declarations: &str, code: &str) -> (String, Result<Vec<Diagnostic>, Vec<Diagnostic>>) {
    let source = format!("abi {{ {declarations} }}\n{{ {code} }}");
    let built = compile(&source, &Options::default());
    (source, built.map(|artifact| artifact.warnings))
}

/// The only error's text, its message and its help.
#[track_caller]
fn assert_error(declarations: &str, code: &str, [place, message, help]: [&str; 3]) {
    let (source, outcome) = outcome(declarations, code);
    let errors = outcome.expect_err(code);
    let [error] = &errors[..] else {
        panic!("{code}: {errors:#?}");
    };
    assert_eq!(&source[error.span.range()], place, "{error:?}");
    assert!(error.message.contains(message), "{error:?}");
    assert!(
        error.help.as_deref().unwrap_or_default().contains(help),
        "{error:?}"
    );
}

#[test]
fn a_function_that_is_missing_or_does_not_fit_shows_its_header() {
    let abi = "struct Leg { address to; uint8[2] parts; }
        function fill(Leg leg, bytes[] deep, string, uint balance) returns (bool ok, uint8[] all);";
    let header = "function fill(leg_to, leg_parts_0, leg_parts_1, deep_offset, argument2_offset, \
                  argument2_length, balance_) -> ok, all_offset, all_length";
    assert_error(
        abi,
        "dispatch!()",
        ["dispatch!()", "no function `fill`", header],
    );
    let few = "dispatch!() function fill(a) -> b, c, d {}";
    assert_error(abi, few, ["fill", "has 1 parameter, but", header]);
    let none = "dispatch!() function fill(a, b, c, d, e, f, g) {}";
    assert_error(abi, none, ["fill", "has no results, but", header]);
    let (source, warnings) = outcome(abi, &format!("dispatch!() {header} {{}}"));
    let unused = warnings
        .unwrap()
        .into_iter()
        .map(|it| &source[it.span.range()]);
    assert_eq!(unused.filter(|place| *place == "dispatch!()").count(), 0);
}

#[test]
fn reserved_names_and_overloads_have_their_own_functions() {
    let names = [
        "balance",
        "leave",
        "datasize",
        "jump",
        "push32",
        "swap1",
        "difficulty",
        "mcopy",
    ];
    let abi = String::from_iter(names.map(|name| format!("function {name}();")));
    let code = String::from_iter(names.map(|name| format!("function {name}_() {{}}")));
    let abi = abi + "function push33(); function f(); function f(bool); function verbatimX();";
    let code = code
        + "function push33() {} function f_0() {} function f_1(_b) {} function _verbatimX() {}";
    assert_eq!(
        outcome(&abi, &format!("dispatch!() {code}")).1,
        Ok(Vec::new())
    );

    let both = "function gas(); function gas_();";
    assert_error(
        both,
        "dispatch!() function gas_() {}",
        ["gas_", "would both be", "rename"],
    );
    let odd = "fallback(uint8) external;";
    assert_error(
        odd,
        "dispatch!()",
        ["fallback", "nothing or `bytes`", "fallback()"],
    );
    let deep = "function f() returns (string[]);";
    assert_error(
        deep,
        "dispatch!()",
        ["dispatch!()", "in `f()`, `string[]` is nested", "by hand"],
    );
}

#[test]
fn each_misuse_gives_one_error_that_says_what_to_write() {
    let price = "let result0, data_offset, data_length := call!(address, I.price(token))";
    for (code, expected) in [
        (
            "emit!(E(1))",
            [
                "E(1)",
                "takes 2 values in Yul, but is given 1",
                "emit!(E(who, amount))",
            ],
        ),
        ("emit!(F(1, 2))", ["F", "no event `F`", "`E`"]),
        ("emit!(Bad(1))", ["Bad", "no event", "it is an error"]),
        ("emit!(Far())", ["Far", "no event", "`I.Far`"]),
        (
            "emit!(Deep(0, 0))",
            ["Deep(0, 0)", "`bytes[]` is nested", "by hand"],
        ),
        (
            "emit!(E)",
            ["emit!(E)", "is written `emit!(Event(values))`", ""],
        ),
        (
            "emit!(E(1, nothing))",
            ["nothing", "cannot find the variable", ""],
        ),
        (
            "pop(emit!(E(1, 2)))",
            ["emit!(E(1, 2))", "gives no value", "statement"],
        ),
        (
            "revert!(Bad(1, 2))",
            ["Bad(1, 2)", "takes 3", "Bad(code, why_offset, why_length)"],
        ),
        (
            "revert!(Panic())",
            ["Panic()", "takes 1", "revert!(Panic(code))"],
        ),
        (
            "dispatch!(1)",
            ["dispatch!(1)", "is written `dispatch!()`", ""],
        ),
        (
            "let a := arguments!()",
            ["arguments!()", "no `constructor`", "write `arguments!()`"],
        ),
        (
            "let a := call!(1, I.price(2))",
            ["call!(1, I.price(2))", "gives 3 values", price],
        ),
        (
            "call!(1, I.price(2))",
            ["call!(1, I.price(2))", "this place takes 0", price],
        ),
        (
            "let a, b, c := call!(1, I.price())",
            ["I.price()", "takes 1 value", price],
        ),
        ("call!(1, J.pay())", ["J.pay", "no interface `J`", "`I`"]),
        (
            "call!(1, I.pay())",
            ["I.pay", "is overloaded", "`I.pay_0` for `pay()`"],
        ),
        (
            "call!(1, 7, I.pay_1(2, 3, 4))",
            ["7", "not `payable`", "remove"],
        ),
        (
            "call!(1, I.pay_0(), fee = 2)",
            ["fee", "no other setting", ""],
        ),
        (
            "call!(1, 2, I.pay_0(), value = 2)",
            ["value", "one `value", ""],
        ),
        ("call!(I.pay_0())", ["call!(I.pay_0())", "is written", ""]),
        (
            "call!(1, I.wide(0))",
            ["I.wide(0)", "more than 1024 words", "any length"],
        ),
        (
            "pop(selector!(E))",
            ["E", "no function or error", "topic!(E)"],
        ),
    ] {
        assert_error(DECLARATIONS, code, expected);
    }
    let broken = "event E(uint7);";
    assert_error(
        broken,
        "emit!(E(1)) dispatch!()",
        ["uint7", "unknown type", ""],
    );
}

#[test]
fn a_helper_needs_a_block_a_fork_and_its_place() {
    let code = |source: &str, fork| {
        let mut options = Options::default();
        options.evm_version = fork;
        compile(source, &options).err().map(|errors| errors[0].code)
    };
    let (panic, new) = ("{ revert!(Panic(1)) }", EvmVersion::Constantinople);
    assert_eq!(code(panic, new), None);
    assert_eq!(code(panic, EvmVersion::Byzantium), Some("helper_fork"));
    assert_eq!(code("{ dispatch!() }", new), Some("missing_abi"));
    let inner = r#"abi {} object "A" { code {} object "B" { code { arguments!() } } }"#;
    assert_eq!(code(inner, new), Some("misplaced_helper"));
}

#[test]
fn the_abi_gains_the_events_that_the_code_takes_from_an_interface() {
    let source =
        format!("abi {{ {DECLARATIONS} }} {{ emit!(I.Far()) emit!(I.Far()) revert!(Panic(0)) }}");
    let abi = compile(&source, &Options::default()).unwrap().abi.unwrap();
    let names = Vec::from_iter(abi.items.iter().map(|item| &item.name));
    assert_eq!(names, ["E", "Deep", "Bad", "Far"]);
}

/// The warnings for a dispatcher whose one case is `body`.
fn warnings(function: &str, before: &str, body: &str) -> Vec<&'static str> {
    let abi = format!("function f() {function}; event E(address indexed, uint); error Bad(uint);");
    let code = format!(
        "{before} switch shr(224, calldataload(0)) case selector!(f) {{ {body} }}
         function _give(words) {{ if iszero(words) {{ stop() }} return(0, mul(words, 32)) }}
         function _log(topic) {{ log1(0, 0, topic) }}
         function _fail(id, size) {{ mstore(0, id) revert(28, size) }}
         function _size() -> size {{ if caller() {{ size := 64 leave }} size := 1 }}
         function _down(n) {{ if n {{ _down(sub(n, 1)) }} }}"
    );
    let warnings = outcome(&abi, &code).1.unwrap();
    warnings.iter().map(|warning| warning.code).collect()
}

#[track_caller]
fn assert_warns(function: &str, code: &str, wrong: &[&str], right: &[&str]) {
    for body in wrong {
        assert_eq!(warnings(function, "", body), [code], "{body}");
    }
    for body in right {
        assert_eq!(warnings(function, "", body), [""; 0], "{body}");
    }
}

#[test]
fn too_few_bytes_of_results_are_a_warning_only_where_that_is_certain() {
    let wrong = [
        "",
        "stop()",
        "return(0, 32)",
        "_give(1)",
        "if caller() { stop() } _give(2)",
    ];
    let right = [
        "_give(2)",
        "_give(caller())",
        "return(0, _size())",
        "revert(0, 0)",
        "switch iszero(caller()) case 0 { _give(2) } case 1 { _give(3) }",
        "let n := 0 for {} lt(n, caller()) { n := add(n, 32) } {} return(0, n)",
        "let n := 32 if caller() { n := 64 } return(0, n)",
        "verbatim_0i_0o(hex\"60405ff3\")",
    ];
    assert_warns(
        "payable returns (uint, bool)",
        "short_return",
        &wrong,
        &right,
    );
    assert_warns(
        "payable returns (string)",
        "short_return",
        &["_give(1)"],
        &["_give(3)"],
    );
    let receives = "if iszero(calldatasize()) { stop() }";
    assert_eq!(
        warnings("payable returns (uint)", receives, "_give(1)"),
        [""; 0]
    );
}

#[test]
fn a_log_with_an_events_hash_needs_its_number_of_topics() {
    let wrong = [
        "log1(0, 0, topic!(E))",
        "log3(0, 32, topic!(E), 1, 2)",
        "_log(topic!(E))",
    ];
    let right = [
        "log2(0, 32, topic!(E), 1)",
        "_log(1)",
        "log2(0, 0, 1, topic!(E))",
    ];
    assert_warns("payable", "topic_count", &wrong, &right);
}

#[test]
fn an_errors_data_needs_its_selector_and_its_fields() {
    let wrong = [
        "mstore(0, selector!(Bad)) revert(0, 4)",
        "mstore(0, selector!(Bad)) mstore(4, 1) revert(0, 36)",
        "mstore(0, shl(224, selector!(Bad))) revert(28, 36)",
        "mstore(0, shl(224, selector!(Bad))) revert(0, 4)",
        "_fail(selector!(Bad), 4)",
        "_fail(0x08c379a0, 36)",
        "let p := mload(64) mstore(p, selector!(Bad)) mstore(add(p, 32), 1) revert(p, 36)",
    ];
    let right = [
        "_fail(selector!(Bad), 36)",
        "_fail(selector!(Bad), caller())",
        "_fail(0x12345678, 4)",
        "mstore(0, shl(224, selector!(Bad))) mstore(4, 1) revert(0, 36)",
        "mstore(0, selector!(Bad)) if caller() { revert(28, 36) } revert(0, 0)",
        "mstore(0, selector!(Bad)) if caller() { mstore(0, 1) } revert(0, 32)",
        "mstore(0, selector!(Bad)) returndatacopy(0, 0, 4) revert(0, 4)",
        "mstore(0, selector!(Bad)) mstore(caller(), 1) revert(0, 4)",
    ];
    assert_warns("payable", "error_data", &wrong, &right);
}

#[test]
fn a_function_that_is_not_payable_must_look_at_the_value() {
    let check = "if callvalue() { revert(0, 0) }";
    let right = [
        check,
        "revert(0, 0)",
        "_down(caller())",
        "pop(delegatecall(gas(), 1, 0, 0, 0, 0))",
    ];
    assert_warns("", "unchecked_value", &["", "sstore(0, 1)"], &right);
    assert_warns("view", "unchecked_value", &[""], &[check]);
    assert_eq!(warnings("", check, ""), [""; 0]);

    let elsewhere = format!(
        "switch shr(224, calldataload(0)) case selector!(f) {{}} case selector!(g) {{ {check} }}"
    );
    let (source, found) = outcome("function f(); function g();", &elsewhere);
    let places = Vec::from_iter(found.unwrap().iter().map(|it| &source[it.span.range()]));
    assert_eq!(places, ["selector!(f)"]);
}

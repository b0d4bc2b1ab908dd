use yul_runtime::primitives::Address;
use yul_runtime::testing::{Chain, FunctionGas, Profile};
use yul_runtime::yul;

use super::{install, send};

yul! {
    mod worker {
        object "Worker" {
            code {
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    function store(slot) { sstore(slot, 1) }
                    function fill(count) {
                        if count { store(count) fill(sub(count, 1)) }
                    }
                    function ask() {
                        pop(staticcall(gas(), 2, 0, 32, 0, 32))
                        pop(call(gas(), 0xee, 0, 0, 0, 0, 0))
                    }
                    fill(calldataload(0))
                    ask()
                }
            }
        }
    }
}

yul! {
    mod oddly_named { r#"object "<a>; &\n" { code { log0(0, 0) } }"# }
}

/// Writing a word that was zero, and has not been touched.
const FIRST_STORE: u64 = 22_100;

fn function(profile: &Profile, name: &str) -> FunctionGas {
    let found = profile
        .functions()
        .into_iter()
        .find(|function| function.name == name);
    found.unwrap_or_else(|| panic!("no {name} in\n{profile}"))
}

#[test]
fn gas_goes_to_the_function_and_the_line_that_spent_it() {
    let receipt = send(&Chain::new().deploy(worker::ARTIFACT).unwrap(), 3).unwrap();
    let profile = receipt.profile();
    assert_eq!(profile.total(), receipt.execution_gas());
    assert_eq!(
        function(&profile, "Worker:(runtime)").total,
        profile.total()
    );

    let (store, fill) = (
        function(&profile, "Worker:store"),
        function(&profile, "Worker:fill"),
    );
    assert!(
        (3 * FIRST_STORE..3 * FIRST_STORE + 100).contains(&store.own),
        "{profile}"
    );
    assert_eq!(fill.total, fill.own + store.total, "recursion counts once");
    let dearest = &profile.lines()[0];
    assert_eq!(
        (dearest.location.file, dearest.location.line),
        (file!(), 16)
    );
    assert_eq!(dearest.gas, store.own);
}

#[test]
fn other_accounts_stand_under_the_function_that_called_them() {
    let chain = Chain::new();
    let other = Address::with_last_byte(0xee);
    chain.set_code(other, yul! { sstore(0, 1) });
    chain.set_name(other, "other");
    let folded = send(&chain.deploy(worker::ARTIFACT).unwrap(), 0)
        .unwrap()
        .profile()
        .folded();
    // SHA-256 of one word costs 72, and the pushes for the store 5.
    assert!(
        folded.contains("Worker:(runtime);Worker:ask;address 0x02 72\n"),
        "{folded}"
    );
    assert!(
        folded.contains(&format!(";Worker:ask;other {}\n", FIRST_STORE + 5)),
        "{folded}"
    );
}

#[test]
fn deployments_and_failures_add_up_too() {
    let contract = Chain::new().deploy(worker::ARTIFACT).unwrap();
    let deployment = contract.deployment().unwrap();
    assert_eq!(deployment.profile().total(), deployment.execution_gas());
    let deposit = function(&deployment.profile(), "code deposit").own;
    assert_eq!(deposit, 200 * contract.code().len() as u64);

    let failure = send(&contract.gas_limit(60_000), 1000).unwrap_err();
    // The transaction's own cost, with 30 zero bytes and 2 others.
    assert_eq!(failure.profile().total(), 60_000 - 21_000 - 30 * 4 - 2 * 16);
    let sum: Profile = [deployment.profile(), failure.profile()].into_iter().sum();
    assert_eq!(
        sum.total(),
        deployment.execution_gas() + failure.profile().total()
    );
}

#[test]
fn the_flame_graph_keeps_a_name_as_text() {
    let profile = send(&install(&Chain::new(), oddly_named::ARTIFACT), 0)
        .unwrap()
        .profile();
    assert_eq!(profile.folded(), "<a>_ &_:(<a>_ &_) 379\n");
    let graph = profile.flame_graph("</text>");
    assert!(graph.contains("<title>&lt;a&gt;_ &amp;_:(&lt;a&gt;_ &amp;_) (379 gas, 100.00%)"));
    assert!(graph.contains(">&lt;/text&gt;</text>"));
    assert!(Profile::default().flame_graph("").contains("<svg"));
}

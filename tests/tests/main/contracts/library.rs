use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::{Panic, SolCall};
use yul_runtime::testing::{Contract, Reason};

use super::{assert_bare_revert, assert_error, call_function, checked_chain, word};

const SYMBOL: &str = "statistics.yul:Statistics";
const FIXED_ADDRESS: Address = Address::repeat_byte(0x57);

yul_runtime::yul! {
    mod statistics { include!("contracts/statistics.yul") }
}

yul_runtime::yul! {
    mod survey {
        abi {
            function answer(uint256) external;
            function summary() external returns (uint256 count, uint256 mean, uint256 deviation);
        }
        include!("contracts/survey.yul")
    }
}

const LINKED_SURVEY: &[u8] = yul_runtime::include_yul!(
    #![link("statistics.yul:Statistics" = FIXED_ADDRESS)]
    "contracts/survey.yul"
);

fn deploy() -> (Contract, Contract) {
    let chain = checked_chain();
    let library = chain.deploy(statistics::ARTIFACT).unwrap();
    let linked = survey::ARTIFACT.link([(SYMBOL, library.address())]);
    (library, chain.deploy(linked.unwrap()).unwrap())
}

fn summarize(survey: &Contract) -> [U256; 3] {
    for answer in [2, 4, 4, 4, 5, 5, 7, 9] {
        survey.call(survey::answerCall(word(answer))).unwrap();
    }
    let summary = survey.view(survey::summaryCall {}).unwrap();
    [summary.count, summary.mean, summary.deviation]
}

#[test]
fn the_library_works_in_its_callers_storage() {
    let (library, survey) = deploy();
    assert_eq!(summarize(&survey), [8, 5, 2]);
    assert_eq!([survey.storage(word(8)), library.storage(word(8))], [40, 0]);
    assert_bare_revert(library.call(statistics::recordCall::new((word(7), word(1)))));
}

#[test]
fn linking_while_rustc_runs_gives_the_same_contract() {
    let linked = survey::ARTIFACT.link([(SYMBOL, FIXED_ADDRESS)]).unwrap();
    assert_eq!(linked.bytecode(), LINKED_SURVEY);
    let chain = checked_chain();
    assert_bare_revert(chain.deploy_code(LINKED_SURVEY));
    chain.install(FIXED_ADDRESS, statistics::ARTIFACT).unwrap();
    assert_eq!(
        summarize(&chain.deploy_code(LINKED_SURVEY).unwrap()),
        [8, 5, 2]
    );
}

#[test]
fn the_survey_cannot_be_deployed_unlinked() {
    let failure = checked_chain().deploy(survey::ARTIFACT).unwrap_err();
    assert!(matches!(failure.reason(), Reason::Refused(why) if why.contains(SYMBOL)));
}

#[test]
fn the_librarys_panics_reach_the_caller() {
    let (_, survey) = deploy();
    assert_error(survey.call(survey::summaryCall {}), Panic::from(0x12));
    let too_great = survey::answerCall(U256::ONE << 128);
    assert_error(survey.call(too_great), Panic::from(0x11));
}

#[test]
fn square_root_rounds_down() {
    for x in [word(0), word(1), word(2), word(15), word(16), U256::MAX] {
        let root = call_function(statistics::ARTIFACT, "squareRoot", [x]).unwrap()[0];
        let next = (root + U256::ONE).checked_pow(word(2));
        assert!(
            root.pow(word(2)) <= x && next.is_none_or(|next| next > x),
            "{x}: {root}"
        );
    }
}

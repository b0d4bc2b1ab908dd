use yul_runtime::primitives::B256;
use yul_runtime::sol_types::SolCall;
use yul_runtime::testing::Frame;

use super::{assert_bare_revert, assert_error, checked_chain, word};

yul_runtime::yul! {
    mod contract {
        abi {
            function deploy(bytes32 salt, uint256 step) external returns (address);
            function predict(bytes32 salt, uint256 step) external view returns (address);
            function bump(bytes32 salt, uint256 step) external returns (uint256);
            function deployed() external view returns (uint256);
            event Deployed(address indexed counter, bytes32 indexed salt);
            error AlreadyDeployed();
        }
        include!("contracts/factory.yul")
    }
}
use contract::*;

yul_runtime::sol_types::sol! {
    #![sol(alloy_sol_types = yul_runtime::sol_types)]
    function count() external view returns (uint256);
}

const SALT: B256 = B256::repeat_byte(0x5a);

#[test]
fn deploys_its_nested_object_where_it_predicts() {
    let chain = checked_chain();
    let factory = chain.deploy(ARTIFACT).unwrap();
    let predicted = factory.view(predictCall::new((SALT, word(5)))).unwrap();
    assert!(chain.code(predicted).is_empty());
    assert_bare_revert(factory.call(bumpCall::new((SALT, word(5)))));

    let receipt = factory.call(deployCall::new((SALT, word(5)))).unwrap();
    assert_eq!(receipt.output, predicted);
    let Deployed { counter, salt } = receipt.event();
    assert_eq!((counter, salt), (predicted, SALT));
    assert_eq!(chain.at(counter).view(countCall {}).unwrap(), 0);
    assert_error(
        factory.call(deployCall::new((SALT, word(5)))),
        AlreadyDeployed {},
    );
}

#[test]
fn each_counter_has_its_own_immutable_and_storage() {
    let factory = checked_chain().deploy(ARTIFACT).unwrap();
    for step in [5, 7] {
        factory.call(deployCall::new((SALT, word(step)))).unwrap();
    }
    let bump = |step| {
        factory
            .call(bumpCall::new((SALT, word(step))))
            .unwrap()
            .output
    };
    assert_eq!([5, 7, 5, 5, 7].map(bump), [5, 7, 10, 15, 14]);
    assert_eq!(factory.view(deployedCall {}).unwrap(), 2);
}

#[test]
fn a_failure_in_a_counter_is_traced_into_the_factorys_file() {
    let chain = checked_chain();
    let factory = chain.deploy(ARTIFACT).unwrap();
    let counter = factory.call(deployCall::new((SALT, word(5)))).unwrap();
    let failure = chain.at(counter.output).call_raw(&[]).unwrap_err();
    let [Frame::Known(place)] = &failure.traces()[0].frames[..] else {
        panic!("{failure}");
    };
    assert_eq!(place.object, "Counter_deployed");
    assert_eq!(
        (place.location.file, place.location.line),
        ("tests/contracts/factory.yul", 80)
    );
}

//! The test kit on the state of a node.

use alloy_provider::Provider;
use revm::database::{AlloyDB, BlockId};
use revm::database_interface::WrapDatabaseAsync;
use yul_runtime::primitives::{Address, Bytes, U256};
use yul_runtime::testing::{Chain, Reason};

use crate::node::Anvil;

const TILL: Address = Address::repeat_byte(0x77);

yul_runtime::yul! {
    mod till {
        abi {
            function take(uint256 amount) external returns (uint256 left);
            error Short(uint256 held);
        }
        object "Till" {
            code {
                dispatch!()
                function take(amount) -> left {
                    let held := sload(0)
                    if lt(held, amount) { revert!(Short(held)) }
                    left := sub(held, amount)
                    sstore(0, left)
                }
            }
        }
    }
}

fn take(amount: u64) -> till::takeCall {
    let amount = U256::from(amount);
    till::takeCall { amount }
}

/// A node that has loaded a dump of ours, in which the till holds 100.
async fn node_with_a_till() -> Anvil {
    let chain = Chain::new();
    let till = chain.install(TILL, till::ARTIFACT).unwrap();
    till.set_storage(U256::ZERO, U256::from(100));
    chain.set_balance(TILL, 5);
    // anvil goes on from the dump's block, and the dump holds none but those that anvil has.
    chain.set_block(|block| block.number = 0);
    let (anvil, dump) = (
        Anvil::start(),
        Bytes::from(chain.dump_state().unwrap().into_bytes()),
    );
    let provider = anvil.provider();
    let loaded = provider.raw_request("anvil_loadState".into(), [dump]);
    assert_eq!(loaded.await.ok(), Some(true));
    anvil
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fork_has_the_nodes_state_with_traces_and_profiles() {
    let anvil = node_with_a_till().await;
    let database = AlloyDB::new(anvil.provider(), BlockId::latest());
    let chain = Chain::with_database(WrapDatabaseAsync::new(database).unwrap());
    chain.register(till::ARTIFACT).unwrap();
    chain.replay_every_transaction();
    let till = chain.at(TILL);

    let receipt = till.call(take(30)).unwrap();
    assert_eq!([receipt.output, till.balance()], [70, 5]);
    assert!(receipt.profile().to_string().contains("Till:take"));
    let failure = till.call(take(71)).unwrap_err().to_string();
    assert!(
        failure.contains("Short(held: 70)") && failure.contains("amount = 71, left = 0, held = 70"),
        "{failure}"
    );
    let on_the_node = anvil.provider().get_storage_at(TILL, U256::ZERO).await;
    assert_eq!(on_the_node.unwrap(), 100);

    drop(anvil);
    assert_eq!(till.call(take(1)).unwrap().output, 69);
    let failure = chain
        .at(Address::repeat_byte(0x78))
        .call_raw(&[])
        .unwrap_err();
    assert!(matches!(failure.reason(), Reason::Database(_)), "{failure}");
}

#[tokio::test]
async fn state_goes_to_the_node_and_comes_back() {
    let anvil = node_with_a_till().await;
    let provider = anvil.provider();
    let dump: Bytes = provider
        .raw_request("anvil_dumpState".into(), ())
        .await
        .unwrap();
    let chain = Chain::new();
    chain.load_state(dump).unwrap();
    assert_eq!(chain.at(TILL).call(take(1)).unwrap().output, 99);
    let rich = provider.get_accounts().await.unwrap()[0];
    assert_eq!(
        chain.balance(rich),
        provider.get_balance(rich).await.unwrap()
    );
}

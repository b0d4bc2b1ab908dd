//! Databases and state dumps.

use std::cell::Cell;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use revm::Database;
use revm::bytecode::Bytecode;
use revm::database_interface::{EmptyDB, ErasedError};
use revm::state::AccountInfo;
use yul_runtime::primitives::{Address, B256, U256, address, keccak256};
use yul_runtime::testing::{Chain, Reason, Verdict};
use yul_runtime::yul;

use super::values::places;
use super::{HOME, send};
use crate::contracts::word;

yul! {
    mod vault {
        {
            function take(amount) {
                let held := sload(0)
                let _unread := sload(1)
                if lt(held, amount) { revert(0, 0) }
                sstore(0, sub(held, amount))
            }
            take(calldataload(0))
        }
    }
}

/// Holds the vault, with 100 plus the slot's number in each slot. It is neither `Send` nor `Clone`.
#[derive(Default)]
struct Node {
    is_down: Rc<Cell<bool>>,
    reads: Rc<Cell<u32>>,
}

impl Node {
    fn answer<T>(&self, value: T) -> Result<T, ErasedError> {
        self.reads.set(self.reads.get() + 1);
        match self.is_down.get() {
            true => Err(ErasedError::new(io::Error::other("the node is down"))),
            false => Ok(value),
        }
    }
}

impl Database for Node {
    type Error = ErasedError;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, ErasedError> {
        let mut vault = AccountInfo::from_balance(word(5));
        (vault.code_hash, vault.code) = (keccak256(vault::DEPLOYED_BYTECODE), None);
        self.answer((address == HOME).then_some(vault))
    }

    fn code_by_hash(&mut self, _: B256) -> Result<Bytecode, ErasedError> {
        self.answer(Bytecode::new_raw(vault::DEPLOYED_BYTECODE.into()))
    }

    fn storage(&mut self, _: Address, slot: U256) -> Result<U256, ErasedError> {
        self.answer(slot + word(100))
    }

    fn block_hash(&mut self, _: u64) -> Result<B256, ErasedError> {
        self.answer(B256::repeat_byte(0xbb))
    }
}

#[test]
fn a_database_lies_beneath_the_chain_and_its_code_has_traces() {
    let node = Node::default();
    let reads = Rc::clone(&node.reads);
    let chain = Chain::with_database_mut(node);
    chain.register(vault::ARTIFACT).unwrap();
    let (vault, start) = (chain.at(HOME), chain.snapshot());
    chain.set_nonce(HOME, 3);
    assert_eq!(reads.get(), 0);
    assert_eq!(
        send(&vault, 30).unwrap().profile().functions()[1].name,
        "object:take"
    );
    assert_eq!([vault.storage(word(0)), vault.balance()], [70, 5]);

    let (failure, reads_before) = (send(&vault, 71).unwrap_err(), reads.get());
    chain.restore(&start);
    assert_eq!(
        (vault.storage(word(0)), reads.get()),
        (word(100), reads_before)
    );
    let hash = chain
        .deploy_code(yul! { mstore(0, blockhash(0)) return(0, 32) })
        .unwrap();
    assert_eq!(
        (&hash.code()[..], hash.storage(word(1))),
        (&[0xbb; 32][..], word(0))
    );
    drop((chain, vault, start, hash));
    // The code never loaded slot 1, so the replay asks the database for it.
    assert_eq!(
        ["held", "_unread"].map(|name| places(&failure)[0].variable(name).unwrap()),
        [70, 101]
    );
    drop(failure);
    assert_eq!(
        Rc::strong_count(&reads),
        1,
        "the database is dropped with its last user"
    );
}

#[test]
fn a_failing_database_is_an_error_and_never_a_zero() {
    let node = Node::default();
    let is_down = Rc::clone(&node.is_down);
    is_down.set(true);
    let chain = Chain::with_database_mut(node);
    chain.register(vault::ARTIFACT).unwrap();
    let vault = chain.at(HOME);
    let assert_fails = |what: &str| {
        let failure = send(&vault, 0).unwrap_err();
        assert!(
            matches!(failure.reason(), Reason::Database(why) if why.contains(what) && why.ends_with("the node is down")),
            "{failure}"
        );
    };
    assert_fails("the account");
    let getter = catch_unwind(AssertUnwindSafe(|| vault.balance())).unwrap_err();
    assert!(
        getter
            .downcast_ref::<String>()
            .unwrap()
            .contains("the node is down")
    );

    is_down.set(false);
    let deployer = chain.account("deployer");
    assert_eq!(
        [
            vault.balance(),
            chain.balance(Address::ZERO),
            word(chain.nonce(deployer))
        ],
        [5, 0, 0]
    );
    is_down.set(true);
    assert_fails("slot 0x0");
    assert_eq!(chain.nonce(deployer), 0);

    is_down.set(false);
    let receipt = send(&vault, 1).unwrap();
    is_down.set(true);
    assert!(matches!(receipt.replay(), Verdict::Impossible(why) if why.contains("slot 0x1")));
}

#[test]
fn a_dump_holds_the_accounts_and_the_block() {
    let chain = Chain::with_database_mut(Node::default());
    chain.set_block(|block| (block.number, block.timestamp, block.coinbase) = (7, 8, HOME));
    chain.delegate(chain.account("alice"), HOME);
    chain.set_storage(HOME, U256::MAX, word(1));
    send(&chain.at(HOME), 30).unwrap();
    let (dump, copy) = (
        chain.dump_state().unwrap(),
        Chain::with_database(EmptyDB::new()),
    );
    copy.load_state(&dump).unwrap();
    assert_eq!(
        (copy.block(), copy.dump_state().unwrap()),
        (chain.block(), dump)
    );
    send(&copy.at(HOME), 1).unwrap();
    assert_eq!(
        [
            copy.storage(HOME, word(0)),
            copy.storage(HOME, U256::MAX),
            copy.balance(HOME)
        ],
        [69, 1, 5]
    );
}

/// What anvil gave for `anvil_dumpState`, after it was given one contract with a slot and mined a block.
const ANVIL_DUMP: &str = include_str!("anvil-dump.hex");

#[test]
fn a_dump_of_anvil_loads() {
    let chain = Chain::new();
    chain.load_state(ANVIL_DUMP).unwrap();
    let contract = chain.at(address!("00000000000000000000000000000000000000aa"));
    assert_eq!(
        contract.call_raw(&[]).unwrap().output[..],
        B256::with_last_byte(42)[..]
    );
    assert_eq!(chain.block().number, 1);
}

#[test]
fn a_damaged_dump_changes_nothing() {
    let chain = Chain::new();
    let (before, good) = (
        chain.dump_state().unwrap(),
        r#""nonce":1,"balance":"0x1","code":"0x","storage":{}"#,
    );
    let account = |fields: String| format!(r#"{{"accounts":{{"{HOME}":{{{fields}}}}}}}"#);
    for (dump, cause) in [
        (String::new(), "bad JSON"),
        ("[]".to_owned(), "no object `accounts`"),
        (ANVIL_DUMP[..100].to_owned(), "bad gzip"),
        (
            r#"{"accounts":{"0x12":{}}}"#.to_owned(),
            "\"0x12\" is no address",
        ),
        (account(good.replace(":1", ":-1")), "`nonce` is -1"),
        (account(good.replace("\"0x1\"", "1e30")), "`balance` is 1e"),
        (account(good.replace("\"0x\"", "\"0x1\"")), "`code` is not"),
        (
            account(good.replace("{}", r#"{"0x1":"seven"}"#)),
            "slot 0x1 is \"seven\"",
        ),
    ] {
        let error = chain.load_state(&dump).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(chain.dump_state().unwrap(), before);
    }
}

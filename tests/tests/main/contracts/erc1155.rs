use yul_runtime::primitives::{Address, Bytes, U256};
use yul_runtime::sol_types::SolCall;
use yul_runtime::testing::{Chain, Contract};

use super::{assert_bare_revert, assert_error, receiver, word, world};

yul_runtime::yul! {
    mod multi_token {
        abi {
            function supportsInterface(bytes4) external pure returns (bool);
            function balanceOf(address owner, uint256 id) external view returns (uint256);
            function balanceOfBatch(address[] owners, uint256[] ids) external view returns (uint256[]);
            function isApprovedForAll(address owner, address operator) external view returns (bool);
            function setApprovalForAll(address operator, bool approved) external;
            function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes data) external;
            function safeBatchTransferFrom(address from, address to, uint256[] ids, uint256[] amounts, bytes data) external;
            function mint(address to, uint256 id, uint256 amount, bytes data) external;
            function mintBatch(address to, uint256[] ids, uint256[] amounts, bytes data) external;
            event TransferSingle(address indexed operator, address indexed from, address indexed to, uint256 id, uint256 amount);
            event TransferBatch(address indexed operator, address indexed from, address indexed to, uint256[] ids, uint256[] amounts);
            error InsufficientBalance();
            error LengthMismatch();
            error NotAuthorized();
            error UnsafeRecipient();
            error ZeroAddress();
        }
        include!("contracts/erc1155.yul")
    }
}
use multi_token::*;

yul_runtime::sol_types::sol! {
    #![sol(alloy_sol_types = yul_runtime::sol_types)]
    function onERC1155Received(address operator, address from, uint256 id, uint256 amount, bytes data);
    function onERC1155BatchReceived(address operator, address from, uint256[] ids, uint256[] amounts, bytes data);
}

fn words(numbers: &[u64]) -> Vec<U256> {
    numbers.iter().copied().map(word).collect()
}

fn batch(from: Address, to: Address, ids: &[u64], amounts: &[u64]) -> safeBatchTransferFromCall {
    safeBatchTransferFromCall::new((from, to, words(ids), words(amounts), Bytes::from([9; 33])))
}

/// Alice has 10, 20 and 30 of the tokens 1, 2 and 3, and sends the calls.
fn deploy() -> (Chain, Contract, [Address; 3]) {
    let (chain, accounts @ [_, alice, _]) = world();
    let tokens = chain.deploy(ARTIFACT).unwrap();
    let mint = mintBatchCall::new((alice, words(&[1, 2, 3]), words(&[10, 20, 30]), Bytes::new()));
    tokens.call(mint).unwrap();
    (chain, tokens.sender(alice), accounts)
}

fn balances(tokens: &Contract, owner: Address) -> Vec<U256> {
    let call = balanceOfBatchCall::new((vec![owner; 3], words(&[1, 2, 3])));
    tokens.view(call).unwrap()
}

#[test]
fn a_batch_moves_each_amount_and_logs_both_arrays() {
    let (_, tokens, [_, alice, bob]) = deploy();
    for (ids, amounts) in [(&[3, 1, 3][..], &[5, 10, 1][..]), (&[], &[])] {
        let event: TransferBatch = tokens
            .call(batch(alice, bob, ids, amounts))
            .unwrap()
            .event();
        assert_eq!((event.operator, event.from, event.to), (alice, alice, bob));
        assert_eq!((event.ids, event.amounts), (words(ids), words(amounts)));
    }
    assert_eq!(balances(&tokens, alice), [0, 20, 24]);
    assert_eq!(balances(&tokens, bob), [10, 0, 6]);
}

#[test]
fn a_batch_fails_as_a_whole() {
    let (_, tokens, [_, alice, bob]) = deploy();
    assert_error(
        tokens.call(batch(alice, bob, &[1, 1], &[6, 5])),
        InsufficientBalance {},
    );
    assert_error(
        tokens.call(batch(alice, bob, &[1, 2], &[1])),
        LengthMismatch {},
    );
    assert_error(
        tokens.call(batch(alice, Address::ZERO, &[1], &[1])),
        ZeroAddress {},
    );
    assert_eq!(balances(&tokens, alice), [10, 20, 30]);
}

#[test]
fn only_an_operator_moves_the_tokens_of_another() {
    let (_, tokens, [_, alice, bob]) = deploy();
    let transfer = safeTransferFromCall::new((alice, bob, word(2), word(5), Bytes::new()));
    assert_error(tokens.sender(bob).call(transfer.clone()), NotAuthorized {});
    let mint = mintCall::new((alice, word(1), word(1), Bytes::new()));
    assert_error(tokens.call(mint), NotAuthorized {});

    tokens
        .call(setApprovalForAllCall::new((bob, true)))
        .unwrap();
    let event: TransferSingle = tokens.sender(bob).call(transfer).unwrap().event();
    assert_eq!((event.operator, event.from, event.to), (bob, alice, bob));
    assert_eq!([event.id, event.amount], [2, 5]);
    assert_eq!(tokens.view(balanceOfCall::new((bob, word(2)))).unwrap(), 5);
}

#[test]
fn a_receiving_contract_is_asked_in_alloys_encoding() {
    let (chain, tokens, [_, alice, _]) = deploy();
    let receiver = receiver(&chain);
    let many = batch(alice, receiver.address(), &[1, 2], &[3, 4]);
    let logs = tokens.call(many.clone()).unwrap().logs;
    let data = many.data;
    let question = (alice, alice, many.ids, many.amounts, data.clone());
    assert_eq!(
        logs[1].data.data,
        onERC1155BatchReceivedCall::new(question).abi_encode()
    );

    let one =
        safeTransferFromCall::new((alice, receiver.address(), word(3), word(1), data.clone()));
    let logs = tokens.call(one.clone()).unwrap().logs;
    let question = (alice, alice, word(3), word(1), data);
    assert_eq!(
        logs[1].data.data,
        onERC1155ReceivedCall::new(question).abi_encode()
    );

    receiver.set_storage(word(0), word(1));
    assert_error(tokens.call(one), UnsafeRecipient {});
}

#[test]
fn refuses_arrays_that_reach_past_the_call_data() {
    let (_, tokens, [_, alice, _]) = deploy();
    let data = balanceOfBatchCall::new((vec![alice; 2], words(&[1, 2]))).abi_encode();
    assert_bare_revert(tokens.call_raw(&data[..data.len() - 1]));
    // The first array's offset, and then its length.
    for position in [4, 68] {
        let mut data = data.clone();
        data[position..position + 32].fill(0xff);
        assert_bare_revert(tokens.call_raw(&data));
    }
}

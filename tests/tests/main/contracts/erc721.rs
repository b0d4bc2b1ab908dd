use yul_runtime::primitives::{Address, Bytes, U256, fixed_bytes};
use yul_runtime::sol_types::SolCall;
use yul_runtime::testing::{Chain, Contract};

use super::{assert_error, receiver, word, world};

yul_runtime::yul! {
    mod collectible {
        abi {
            function supportsInterface(bytes4) external pure returns (bool);
            function balanceOf(address) external view returns (uint256);
            function ownerOf(uint256) external view returns (address);
            function getApproved(uint256) external view returns (address);
            function isApprovedForAll(address owner, address operator) external view returns (bool);
            function tokenURI(uint256) external view returns (string);
            function approve(address spender, uint256 id) external;
            function setApprovalForAll(address operator, bool approved) external;
            function transferFrom(address from, address to, uint256 id) external;
            function safeTransferFrom(address from, address to, uint256 id) external;
            function safeTransferFrom(address from, address to, uint256 id, bytes data) external;
            function mint(address to, uint256 id) external;
            function burn(uint256) external;
            event Transfer(address indexed from, address indexed to, uint256 indexed id);
            event Approval(address indexed owner, address indexed spender, uint256 indexed id);
            event ApprovalForAll(address indexed owner, address indexed operator, bool approved);
            error AlreadyMinted();
            error NoSuchToken();
            error NotAuthorized();
            error UnsafeRecipient();
            error WrongOwner();
            error ZeroAddress();
        }
        include!("contracts/erc721.yul")
    }
}
use collectible::*;

yul_runtime::sol_types::sol! {
    #![sol(alloy_sol_types = yul_runtime::sol_types)]
    function onERC721Received(address operator, address from, uint256 id, bytes data);
}

const ID: U256 = U256::from_limbs([7, 0, 0, 0]);

/// Alice owns the token [`ID`].
fn deploy() -> (Chain, Contract, [Address; 3]) {
    let (chain, accounts) = world();
    let tokens = chain.deploy(ARTIFACT).unwrap();
    tokens.call(mintCall::new((accounts[1], ID))).unwrap();
    (chain, tokens, accounts)
}

#[test]
fn only_the_deployer_mints_and_each_token_once() {
    let (_, tokens, [_, alice, bob]) = deploy();
    let mint = |to, id| mintCall { to, id };
    assert_error(
        tokens.sender(bob).call(mint(bob, word(8))),
        NotAuthorized {},
    );
    assert_error(tokens.call(mint(bob, ID)), AlreadyMinted {});
    assert_error(tokens.call(mint(Address::ZERO, word(8))), ZeroAddress {});
    let Transfer { from, to, id } = tokens.call(mint(alice, word(8))).unwrap().event();
    assert_eq!((from, to, id), (Address::ZERO, alice, word(8)));
    assert_eq!(tokens.view(balanceOfCall(alice)).unwrap(), 2);
}

#[test]
fn an_approval_allows_one_transfer() {
    let (_, tokens, [deployer, alice, bob]) = deploy();
    let as_bob = tokens.sender(bob);
    let transfer = |from, to| as_bob.call(transferFromCall { from, to, id: ID });
    assert_error(transfer(alice, deployer), NotAuthorized {});
    assert_error(as_bob.call(approveCall::new((bob, ID))), NotAuthorized {});

    let receipt = tokens.sender(alice).call(approveCall::new((bob, ID)));
    let Approval { owner, spender, id } = receipt.unwrap().event();
    assert_eq!((owner, spender, id), (alice, bob, ID));
    assert_eq!(tokens.view(getApprovedCall(ID)).unwrap(), bob);
    assert_error(transfer(deployer, bob), WrongOwner {});
    transfer(alice, deployer).unwrap();

    assert_eq!(tokens.view(ownerOfCall(ID)).unwrap(), deployer);
    assert_eq!(tokens.view(balanceOfCall(alice)).unwrap(), 0);
    assert_error(transfer(deployer, bob), NotAuthorized {});
}

#[test]
fn an_operator_acts_for_the_owner() {
    let (_, tokens, [_, alice, bob]) = deploy();
    let receipt = tokens
        .sender(alice)
        .call(setApprovalForAllCall::new((bob, true)));
    let event: ApprovalForAll = receipt.unwrap().event();
    assert_eq!(
        (event.owner, event.operator, event.approved),
        (alice, bob, true)
    );
    assert!(
        tokens
            .view(isApprovedForAllCall::new((alice, bob)))
            .unwrap()
    );
    assert!(
        !tokens
            .view(isApprovedForAllCall::new((bob, alice)))
            .unwrap()
    );
    tokens.sender(bob).call(burnCall(ID)).unwrap();
    assert_error(tokens.view(ownerOfCall(ID)), NoSuchToken {});
}

#[test]
fn a_safe_transfer_asks_a_contract_whether_it_accepts() {
    let (chain, tokens, [_, alice, _]) = deploy();
    let (tokens, receiver) = (tokens.sender(alice), receiver(&chain));
    let start = chain.snapshot();
    for length in [0, 1, 32, 70] {
        let data = Bytes::from(vec![0xab; length]);
        let transfer = safeTransferFrom_1Call::new((alice, receiver.address(), ID, data.clone()));
        let question = onERC721ReceivedCall::new((alice, alice, ID, data));
        assert_eq!(
            tokens.call(transfer).unwrap().logs[1].data.data,
            question.abi_encode()
        );
        chain.restore(&start);
    }
    receiver.set_storage(word(0), word(1));
    let transfer = safeTransferFrom_0Call::new((alice, receiver.address(), ID));
    assert_error(tokens.call(transfer), UnsafeRecipient {});
    assert_eq!(tokens.view(ownerOfCall(ID)).unwrap(), alice);
}

#[test]
fn names_its_interfaces_and_its_tokens() {
    let (_, tokens, [_, alice, _]) = deploy();
    let supports = |id| tokens.view(supportsInterfaceCall(id)).unwrap();
    assert!(supports(fixed_bytes!("80ac58cd")) && !supports(fixed_bytes!("ffffffff")));
    for id in [word(0), word(10), U256::MAX] {
        tokens.call(mintCall { to: alice, id }).unwrap();
        assert_eq!(
            tokens.view(tokenURICall(id)).unwrap(),
            format!("token:{id}")
        );
    }
}

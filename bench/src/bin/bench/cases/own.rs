//! Our own contracts, written in Yul.

use revm::primitives::alloy_primitives::uint;
use revm::primitives::{Bytes, U256};

use super::{ALICE, BOB, Case, OWNER, RECEIVER, Source, Suite, tokens, verifier};

/// The generator of BN254's G2.
pub(super) const G2: [U256; 4] = uint!([
    0x1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed_U256,
    0x198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2_U256,
    0x12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa_U256,
    0x090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b_U256,
]);

fn case(name: &'static str) -> Case {
    Case::new(Suite::Own, name)
}

pub fn cases() -> Vec<Case> {
    vec![
        tokens::erc20(case("ERC-20").deploy(Source::File("erc20.yul"), (tokens::SUPPLY,))),
        tokens::erc721(case("ERC-721").deploy(Source::File("erc721.yul"), ())),
        tokens::erc1155(case("ERC-1155").deploy(Source::File("erc1155.yul"), ())),
        weth(),
        factory(),
        proxy(),
        library(),
        sha256(),
        proof("small verifier", 150),
        Case {
            defeats_solcs_optimizer: true,
            // About as many operations as fit under EIP-170's limit on code size.
            ..proof("large verifier", 1200)
        },
        bn254(),
    ]
}

fn weth() -> Case {
    let mut case = case("WETH").deploy(Source::File("weth.yul"), ());
    case.call("deposit()", ()).value = 1000;
    case.call("deposit()", ()).by(ALICE).value = 500;
    case.call("transfer(address,uint256)", (BOB, 100));
    case.call("approve(address,uint256)", (ALICE, 300));
    case.call("transferFrom(address,address,uint256)", (OWNER, BOB, 200))
        .by(ALICE);
    case.call("allowance(address,address)", (OWNER, ALICE));
    case.call("withdraw(uint256)", (250,)).by(BOB);
    case.call("balanceOf(address)", (BOB,));
    case.call("totalSupply()", ());
    case.call("withdraw(uint256)", (250,)).by(BOB).reverts();
    case
}

fn factory() -> Case {
    let mut case = case("factory").deploy(Source::File("factory.yul"), ());
    for salt_and_step in [(1, 5), (2, 7)] {
        case.call("deploy(bytes32,uint256)", salt_and_step);
        case.call("predict(bytes32,uint256)", salt_and_step);
        case.call("bump(bytes32,uint256)", salt_and_step);
    }
    case.call("deployed()", ());
    case.call("bump(bytes32,uint256)", (3, 1)).reverts();
    case
}

fn proxy() -> Case {
    let mut case = case("proxy").deploy(Source::File("proxy.yul"), (RECEIVER,));
    case.call("implementation()", ());
    case.call("totalSupply()", ());
    case.call("transfer(address,uint256)", (BOB, 1));
    case
}

fn library() -> Case {
    let case = case("library and caller").deploy(Source::File("statistics.yul"), ());
    let mut case = case.deploy(Source::File("survey.yul"), ());
    case.library = Some("statistics.yul:Statistics");
    case.call("summary()", ()).reverts();
    for answer in [2000, 4000, 4500, 9000] {
        case.call("answer(uint256)", (answer,));
    }
    case.call("summary()", ());
    case
}

fn sha256() -> Case {
    let mut case = case("SHA-256").deploy(Source::File("sha256.yul"), ());
    for length in [3, 100] {
        case.call("hash(bytes)", (Bytes::from_iter(0..length),));
    }
    case
}

fn proof(name: &'static str, operations: usize) -> Case {
    let mut case = case(name).deploy(Source::Text(verifier::source(operations)), ());
    case.call("verify", ()).data = verifier::proof();
    case
}

fn bn254() -> Case {
    let mut case = case("BN254").deploy(Source::File("bn254.yul"), ());
    case.call("double(uint256[4])", (G2,));
    case.call("add(uint256[4],uint256[4])", (G2, G2));
    case.call("multiply(uint256[4],uint256)", (G2, 0xdead_beef_u32));
    case
}

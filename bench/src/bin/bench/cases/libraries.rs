//! Contracts on OpenZeppelin and Solady. Both compilers get solc's unoptimized IR for them.

use revm::primitives::{B256, Bytes, U256, keccak256};

use super::Source::Solidity;
use super::Suite::{OpenZeppelin, Solady};
use super::{ALICE, BOB, Case, OWNER, RECEIVER, contract, tokens};

const WAD: i128 = 10_i128.pow(18);
const PROSE: &str = "A \"stack\" machine keeps its values on a stack,\nand a stack has a top.";

pub fn cases() -> Vec<Case> {
    let token = |suite| Case::new(suite, "ERC-20").deploy(Solidity("Token"), (tokens::SUPPLY,));
    let collectible = |suite| Case::new(suite, "ERC-721").deploy(Solidity("Collectible"), ());
    vec![
        tokens::erc20(token(OpenZeppelin)),
        tokens::erc721(collectible(OpenZeppelin)),
        tokens::erc1155(Case::new(OpenZeppelin, "ERC-1155").deploy(Solidity("MultiToken"), ())),
        vault(),
        timelock(),
        governor(),
        utilities(),
        structures(),
        tokens::erc20(token(Solady)),
        tokens::erc721(collectible(Solady)),
        fixed_point(),
        text(),
        sorting(),
    ]
}

/// The numbers from 1 to 40 in no order.
fn shuffled() -> Vec<u32> {
    (1..=40).map(|index| index * 17 % 41).collect()
}

fn vault() -> Case {
    let mut case = Case::new(OpenZeppelin, "ERC-4626 and asset")
        .deploy(Solidity("Token"), (tokens::SUPPLY,))
        .deploy(Solidity("Vault"), (contract(0),));
    case.call("approve(address,uint256)", (contract(1), U256::MAX))
        .to = contract(0);
    case.call("deposit(uint256,address)", (10_000, OWNER));
    case.call("transfer(address,uint256)", (contract(1), 777))
        .to = contract(0);
    case.call("mint(uint256,address)", (3000, ALICE));
    case.call("previewRedeem(uint256)", (1000,));
    case.call("withdraw(uint256,address,address)", (2000, BOB, OWNER));
    case.call("redeem(uint256,address,address)", (1000, ALICE, ALICE))
        .by(ALICE);
    case.call("redeem(uint256,address,address)", (1, BOB, BOB))
        .by(BOB)
        .reverts();
    case
}

fn timelock() -> Case {
    const SCHEDULE: &str = "schedule(address,uint256,bytes,bytes32,bytes32,uint256)";
    const EXECUTE: &str = "execute(address,uint256,bytes,bytes32,bytes32)";
    const SCHEDULE_ALL: &str = "scheduleBatch(address[],uint256[],bytes[],bytes32,bytes32,uint256)";
    const EXECUTE_ALL: &str = "executeBatch(address[],uint256[],bytes[],bytes32,bytes32)";
    let mut case = Case::new(OpenZeppelin, "timelock").deploy(Solidity("Timelock"), (vec![OWNER],));
    let data = || Bytes::from([7; 36]);
    let (targets, values) = (|| vec![RECEIVER; 3], || vec![0; 3]);
    case.call(
        "grantRole(bytes32,address)",
        (keccak256("EXECUTOR_ROLE"), ALICE),
    );
    case.call(SCHEDULE, (RECEIVER, 0, data(), 0, 1, 3600));
    case.call(
        SCHEDULE_ALL,
        (targets(), values(), vec![data(); 3], 0, 2, 3600),
    );
    case.call(EXECUTE, (RECEIVER, 0, data(), 0, 1)).by(ALICE);
    case.call(EXECUTE_ALL, (targets(), values(), vec![data(); 3], 0, 2));
    case.call(EXECUTE, (RECEIVER, 0, data(), 0, 1)).reverts();
    case
}

/// A proposal's whole life. Each transaction has a block of its own, an hour after the last.
fn governor() -> Case {
    const PROPOSE: &str = "propose(address[],uint256[],bytes[],string)";
    let mut case = Case::new(OpenZeppelin, "governor, votes and timelock")
        .deploy(Solidity("Shares"), (tokens::SUPPLY,))
        .deploy(Solidity("Timelock"), (vec![contract(2)],))
        .deploy(Solidity("Assembly"), (contract(0), contract(1)));
    let proposal = |text: &'static str| {
        (
            vec![RECEIVER; 2],
            vec![0; 2],
            vec![Bytes::from([7; 36]); 2],
            text,
        )
    };
    case.call("transfer(address,uint256)", (ALICE, 777)).to = contract(0);
    case.call("delegate(address)", (ALICE,)).by(ALICE).to = contract(0);
    case.call(PROPOSE, proposal(PROSE));
    case.call("state(uint256)", (1,));
    case.call("castVote(uint256,uint8)", (1, 1));
    case.call("castVoteWithReason(uint256,uint8,string)", (1, 0, "No"))
        .by(ALICE);
    case.call("castVote(uint256,uint8)", (1, 1)).reverts();
    case.call("proposalVotes(uint256)", (1,));
    case.call("queue(uint256)", (1,));
    case.call("execute(uint256)", (1,));
    case.call(PROPOSE, proposal("Once more"));
    case.call("cancel(uint256)", (2,));
    case.call("proposalDetails(uint256)", (1,));
    case
}

fn utilities() -> Case {
    let mut case = Case::new(OpenZeppelin, "utilities").deploy(Solidity("Utilities"), ());
    let proof: Vec<B256> = (0..12).map(|level| keccak256([level])).collect();
    case.call("mulDiv(uint256,uint256,uint256)", (U256::MAX, WAD, 3 * WAD));
    case.call("sqrt(uint256)", (2 * WAD * WAD,));
    case.call("invMod(uint256,uint256)", (1_234_567, 1_000_000_007));
    case.call("toString(uint256)", (123 * WAD,));
    case.call("checksum(address)", (contract(0),));
    case.call("parseUint(string)", ("31415926535",));
    case.call("base64(bytes)", (PROSE,));
    case.call("sort(uint256[])", (shuffled(),));
    case.call("root(bytes32[],bytes32)", (proof, 1));
    case
}

fn fill_and_drain(case: &mut Case) {
    for value in shuffled().into_iter().take(12) {
        case.call("insert(uint256)", (value,));
    }
    for _ in 0..4 {
        case.call("takeLeast()", ());
    }
}

fn structures() -> Case {
    let mut case = Case::new(OpenZeppelin, "structures").deploy(Solidity("Structures"), ());
    fill_and_drain(&mut case);
    case.call("values()", ());
    case.call("countAt(uint48)", (6,));
    case
}

fn fixed_point() -> Case {
    let mut case = Case::new(Solady, "fixed point").deploy(Solidity("FixedPoint"), ());
    for x in [WAD / 3, 42 * WAD] {
        case.call("exp(int256)", (x,));
        case.call("ln(int256)", (x,));
        case.call("lambert(int256)", (x,));
        case.call("sqrt(uint256)", (x,));
        case.call("cbrt(uint256)", (x,));
        case.call("pow(uint256,uint256)", (x, 13));
    }
    case.call("gcd(uint256,uint256)", (832_040, 514_229));
    case.call("mulDiv(uint256,uint256,uint256)", (U256::MAX, WAD, 3 * WAD));
    case.call("ln(int256)", (-1,)).reverts();
    case
}

fn text() -> Case {
    let mut case = Case::new(Solady, "text").deploy(Solidity("Text"), ());
    case.call("upper(string)", (PROSE,));
    case.call("escape(string)", (PROSE,));
    case.call("words(string)", (PROSE,));
    case.call("replace(string,string,string)", (PROSE, "stack", "heap"));
    case.call("compress(bytes)", (PROSE,));
    case.call("date(uint256)", (1_700_000_000,));
    case
}

fn sorting() -> Case {
    let mut case = Case::new(Solady, "sorting").deploy(Solidity("Sorting"), ());
    fill_and_drain(&mut case);
    case.call("sort(uint256[])", (shuffled(),));
    case
}

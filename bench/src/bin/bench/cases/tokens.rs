//! The calls that every implementation of a token standard gets.

use revm::primitives::{Bytes, FixedBytes, U256};

use super::{ALICE, BOB, Case, OWNER, RECEIVER};

pub const SUPPLY: u64 = 1_000_000;

pub fn erc20(mut case: Case) -> Case {
    const TRANSFER_FROM: &str = "transferFrom(address,address,uint256)";
    case.call("name()", ());
    case.call("decimals()", ());
    case.call("mint(address,uint256)", (ALICE, 500));
    for (to, amount) in [(ALICE, 100), (BOB, 200), (BOB, 300)] {
        case.call("transfer(address,uint256)", (to, amount));
        case.call("balanceOf(address)", (to,));
    }
    case.call("approve(address,uint256)", (ALICE, 50));
    case.call("approve(address,uint256)", (BOB, U256::MAX));
    case.call(TRANSFER_FROM, (OWNER, BOB, 30)).by(ALICE);
    case.call(TRANSFER_FROM, (OWNER, ALICE, 70)).by(BOB);
    case.call("allowance(address,address)", (OWNER, ALICE));
    case.call("burn(uint256)", (10,));
    case.call("totalSupply()", ());
    case.call("transfer(address,uint256)", (BOB, SUPPLY))
        .reverts();
    case
}

pub fn erc721(mut case: Case) -> Case {
    const TRANSFER_FROM: &str = "transferFrom(address,address,uint256)";
    const SAFE: &str = "safeTransferFrom(address,address,uint256)";
    const WITH_DATA: &str = "safeTransferFrom(address,address,uint256,bytes)";
    case.call(
        "supportsInterface(bytes4)",
        (FixedBytes([0x80, 0xac, 0x58, 0xcd]),),
    );
    for id in [1, 2, 3, 1234] {
        case.call("mint(address,uint256)", (OWNER, id));
        case.call("ownerOf(uint256)", (id,));
    }
    case.call("approve(address,uint256)", (ALICE, 1));
    case.call("getApproved(uint256)", (1,));
    case.call(TRANSFER_FROM, (OWNER, BOB, 1)).by(ALICE);
    case.call("setApprovalForAll(address,bool)", (BOB, true));
    case.call(SAFE, (OWNER, ALICE, 2)).by(BOB);
    case.call(WITH_DATA, (OWNER, RECEIVER, 3, Bytes::from([7; 40])));
    case.call("tokenURI(uint256)", (1234,));
    case.call("burn(uint256)", (1234,));
    case.call("balanceOf(address)", (ALICE,));
    case.call(TRANSFER_FROM, (BOB, ALICE, 1))
        .by(ALICE)
        .reverts();
    case
}

pub fn erc1155(mut case: Case) -> Case {
    const MINT_BATCH: &str = "mintBatch(address,uint256[],uint256[],bytes)";
    const SINGLE: &str = "safeTransferFrom(address,address,uint256,uint256,bytes)";
    const BATCH: &str = "safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)";
    let ids = || vec![1, 2, 3, 4, 5];
    let data = || Bytes::from([7; 40]);
    case.call(
        "mint(address,uint256,uint256,bytes)",
        (OWNER, 1, 50, data()),
    );
    case.call(MINT_BATCH, (OWNER, ids(), vec![100; 5], data()));
    case.call("setApprovalForAll(address,bool)", (ALICE, true));
    for to in [BOB, RECEIVER] {
        case.call(SINGLE, (OWNER, to, 1, 10, data()));
        case.call(BATCH, (OWNER, to, ids(), ids(), data()))
            .by(ALICE);
        case.call("balanceOf(address,uint256)", (to, 1));
    }
    case.call("balanceOfBatch(address[],uint256[])", (vec![BOB; 5], ids()));
    case.call(SINGLE, (OWNER, BOB, 2, 1000, data())).reverts();
    case
}

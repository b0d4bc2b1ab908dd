use yul_runtime::primitives::{Address, Bytes, b256};

use super::checked_chain;

yul_runtime::yul! {
    mod hasher {
        #![allow(unchecked_value)]
        abi { function hash(bytes) external pure returns (bytes32); }
        include!("contracts/sha256.yul")
    }
}

#[test]
fn gives_the_standards_digest_of_abc() {
    let contract = checked_chain().deploy(hasher::ARTIFACT).unwrap();
    assert_eq!(
        contract.view(hasher::hashCall("abc".into())).unwrap(),
        b256!("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
    );
}

#[test]
fn agrees_with_the_precompile_around_each_edge_of_the_padding() {
    let chain = checked_chain();
    let contract = chain.deploy(hasher::ARTIFACT).unwrap();
    let precompile = chain.at(Address::with_last_byte(2));
    for length in [0, 1, 31, 32, 33, 55, 56, 63, 64, 65, 119, 120, 128, 255] {
        let message: Bytes = (0..length)
            .map(|index: u8| index.wrapping_mul(167) ^ length)
            .collect();
        let expected = precompile.call_raw(&message).unwrap().output;
        let digest = contract.view(hasher::hashCall(message)).unwrap();
        assert_eq!(digest[..], expected[..], "{length} bytes");
    }
}

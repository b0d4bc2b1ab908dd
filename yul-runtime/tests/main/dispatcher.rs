//! Bindings from the dispatcher, where there is no `abi` block.

use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::{SolCall, SolValue, sol};
use yul_runtime::yul;

yul! {
    /// A token.
    mod token {
        object "Token" {
            code {
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                return(0, datasize("runtime"))
            }
            // Never deployed: only `runtime` has the contract's dispatcher.
            object "other" {
                code { switch shr(224, calldataload(0)) case selector!("other()") { log0(0, 0) } }
            }
            object "runtime" {
                code {
                    switch selector()
                    case 0x70a08231 /* "balanceOf(address)" */ { log0(0, 1) }
                    // `transfer(address to, uint256 amount)`
                    case 0xa9059cbb { log0(0, 2) }
                    case 0x18160ddd { // totalSupply()
                        log0(0, 3)
                    }
                    /// function approve(address spender, uint256 type) external returns (bool)
                    case 0x095ea7b3 { log0(0, 4) }
                    /** function mint(uint256 amount) returns (uint256 id, bool) */
                    case 0xa0712d68 { log0(0, 5) }
                    case selector!("mint(address,uint256)") { log0(0, 6) }
                    case selector!("batch((address,bytes)[],string,int24[2])") { log0(0, 7) }
                    case 0x12345678 { log0(0, 8) }

                    function selector() -> s { s := shr(224, calldataload(0)) }
                }
            }
        }
    }
}

sol! {
    function balanceOf(address);
    function transfer(address to, uint256 amount);
    function batch((address, bytes)[], string, int24[2]);
}

const OWNER: Address = Address::repeat_byte(7);

#[test]
fn calls_encode_as_those_of_sol_do() {
    assert_eq!(
        token::balanceOfCall(OWNER).abi_encode(),
        balanceOfCall(OWNER).abi_encode()
    );
    let (to, amount) = (OWNER, U256::from(9));
    let data = transferCall { to, amount }.abi_encode();
    assert_eq!(token::transferCall { to, amount }.abi_encode(), data);
    assert_eq!(
        token::transferCall::abi_decode(&data).unwrap().amount,
        amount
    );
    let arguments = (
        vec![(OWNER, vec![1; 33].into())],
        "text".to_owned(),
        Default::default(),
    );
    let ours = token::batchCall::new(arguments.clone());
    assert_eq!(ours.abi_encode(), batchCall::new(arguments).abi_encode());
    assert_eq!(
        token::totalSupplyCall {}.abi_encode(),
        [0x18, 0x16, 0x0d, 0xdd]
    );
}

#[test]
fn a_result_is_typed_if_the_comment_gives_its_type_and_else_raw() {
    assert!(token::approveCall::abi_decode_returns(&true.abi_encode()).unwrap());
    assert_eq!(
        token::approveCall::new((OWNER, U256::ONE)).r#type,
        U256::ONE
    );
    let minted = token::mint_0Call::abi_decode_returns(&(U256::ONE, true).abi_encode()).unwrap();
    assert_eq!((minted.id, minted._1), (U256::ONE, true));
    assert_eq!(token::mint_1Call::SIGNATURE, "mint(address,uint256)");
    assert_eq!(
        token::mint_1Call::abi_decode_returns(&[1, 2, 3]).unwrap()[..],
        [1, 2, 3]
    );
}

#[test]
fn the_abi_lists_the_deployed_objects_named_cases() {
    assert_eq!(token::ABI.matches(r#""type":"function""#).count(), 7);
    assert!(!token::ABI.contains("other"));
}

#[test]
fn comments_are_read_in_files_strings_and_macro_rules() {
    yul! { mod file { include!("contracts/counter.yul") } }
    yul! { mod string { "{ switch shr(224, calldataload(0)) case 0x8da5cb5b /* owner() */ {} default {} }" } }
    macro_rules! owned {
        ($name:ident, $slot:literal) => {
            yul! {
                mod $name {
                    switch shr(224, calldataload(0))
                    case 0x8da5cb5b /* owner() */ { mstore(0, sload($slot)) return(0, 32) }
                    // totalSupply()
                    case 0x18160ddd { return(0, 32) }
                }
            }
        };
    }
    owned!(generated, 3);
    assert_eq!(file::addCall { amount: U256::ONE }.abi_encode().len(), 36);
    assert_eq!(
        file::countCall::abi_decode_returns(&[0; 32]).unwrap(),
        U256::ZERO
    );
    assert_eq!(string::ownerCall::SELECTOR, generated::ownerCall::SELECTOR);
    assert_eq!(generated::totalSupplyCall::SIGNATURE, "totalSupply()");
}

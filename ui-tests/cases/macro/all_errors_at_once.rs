use yul_runtime::yul;

const FEE: u8 = 1;

const THREE: &[u8] = yul! {
    let fee := const!(RATE)
    sstor(0, fee)
    mstore(
        0
    )
    sload(1)
};

yul! {
    mod token {
        switch shr(224, calldataload(0))
        case 0x8da5cb5b /* owner() */ { sstor(0, 1) }
        case selector!("burn(uint256)") {}
    }
}

use FEE as RATE;

// None of these uses adds an error.
fn main() {
    let code = yul! { sstor(0, 1) };
    let _: usize = code.len() + THREE.len() + token::BYTECODE.len() + token::ABI.len();
    let _ = (token::ARTIFACT.name(), token::ownerCall {}, token::burnCall(Default::default()));
}

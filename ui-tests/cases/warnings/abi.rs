// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::yul;

yul! {
    mod token {
        abi { function total() external view returns (uint256); }
        switch shr(224, calldataload(0))
        case selector!(total) { if caller() { sstore(0, 1) } }
        case selector!("burn(uint256)") {}
    }
}

yul! {
    mod commented {
        switch shr(224, calldataload(0))
        case 0x70a08232 /* balanceOf(address) */ {}
        default {}
    }
}

yul! {
    mod allowed {
        #![allow(may_write_state, signature_comment, undeclared_case)]
        abi { function total() external view returns (uint256); }
        switch shr(224, calldataload(0))
        case selector!(total) { if caller() { sstore(0, 1) } }
        case 0x70a08232 /* balanceOf(address) */ {}
    }
}

fn main() {}

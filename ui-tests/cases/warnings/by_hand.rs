// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

yul_runtime::yul! { pub mod m {
    abi {
        function a(uint256 x) external returns (uint256); // returns nothing
        function b(uint256 x) external returns (uint256, uint256); // returns 32 bytes
        function c() external; // nonpayable, no callvalue check; reads an argument it lacks
        event E(address indexed who, uint256 v);
        error Bad(uint256 v);
    }
    switch shr(224, calldataload(0))
    case selector!(a) { sstore(0, calldataload(4)) log1(0, 0, topic!(E)) stop() }
    case selector!(b) { mstore(0, 1) return(0, 32) }
    case selector!(c) { if calldataload(36) { mstore(0, selector!(Bad)) revert(0, 4) } }
    default { revert(0, 0) }
} }

yul_runtime::yul! {
    mod allowed {
        #![allow(error_data, short_return, topic_count, unchecked_value)]
        abi { function a() returns (bool); event E(bool indexed); error Bad(); }
        switch shr(224, calldataload(0))
        case selector!(a) { log1(0, 0, topic!(E)) }
        default { mstore(0, selector!(Bad)) revert(0, 4) }
    }
}

fn main() {}

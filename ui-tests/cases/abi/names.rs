use yul_runtime::yul;

yul! {
    mod token {
        abi {
            function transfer(address to) external;
            function pay() external;
            function pay(address to) external;
            event Transfer(address to);
        }
        switch shr(224, calldataload(0))
        case selector!(tranfser) { log1(0, 0, selector!(Transfer)) }
        case selector!(pay) { log1(0, 0, topic!(Approval)) }
    }
}

yul! {
    mod string {
        abi { function transfer(address to) external; }
        "{ sstore(0, selector!(tranfser)) }"
    }
}

fn main() {}

use yul_runtime::yul;

yul! {
    mod token {
        abi {
            function missing(address to) external;
            function total() external view returns (uint256);
            function burn(uint256 amount) external;
        }
        switch shr(224, calldataload(0))
        case selector!(total) { count() return(0, 32) }
        case selector!("collate_propagate_storage(bytes16)") {}

        function count() { sstore(0, add(sload(0), 1)) }
    }
}

const ONE_SELECTOR: &[u8] = yul! {
    switch shr(224, calldataload(0))
    case selector!("burn(uint256)") {}
    case selector!("collate_propagate_storage(bytes16)") {}
};

fn main() {}

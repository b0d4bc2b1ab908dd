use yul_runtime::yul;

yul! {
    mod token {
        abi {
            function sound(address to) external;
            function unknown(uint7 amount) external;
            function body() external { }
            function burn(uint256 amount) external;
            function collate_propagate_storage(bytes16 data) external;
            event Crowded(bool indexed a, bool indexed b, bool indexed c, bool indexed d);
            error Twice();
            error Twice();
        }
        stop()
    }
}

yul! {
    mod beyond_rust {
        abi {
            function dollar(uint256 usr$x) external;
            function wide(
                bool, bool, bool, bool, bool, bool, bool, bool, bool, bool, bool, bool, bool,
                bool, bool, bool, bool, bool, bool, bool, bool, bool, bool, bool, bool
            ) external;
            #[cfg(test)]
            function sometimes() external;
        }
        stop()
    }
}

fn main() {
    let _ = token::soundCall { to: Default::default() };
}

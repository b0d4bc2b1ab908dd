use yul_runtime::yul;

yul! {
    mod token {
        abi {
            function name() external view returns (string);
            function transfer(address to, uint256 amount) external returns (bool ok);
            event Transfer(address indexed from, address indexed to, uint256 amount);
            error Late(bytes[] all);
            interface IOracle { function price(address token) external view returns (uint256); }
        }
        dispatch!()
        function transfer(to) -> ok {
            emit!(Transfer(caller(), to))
            call!(to, IOracle.price(to))
            ok := call!(to, 5, IOracle.price(to))
            ok := call!(to, IOracle.prize(to))
            revert!(Late(0))
        }
    }
}

yul! {
    mod imports {
        abi {
            import "no-such-file.json" as IPool;
            function sound() external;
        }
        stop()
    }
}

const NO_BLOCK: &[u8] = yul! { dispatch!() };

fn main() {
    let _ = (token::nameCall {}, imports::soundCall {});
}

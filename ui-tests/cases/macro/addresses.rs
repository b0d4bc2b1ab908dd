use yul_runtime::yul;

const SHORT: &[u8] = yul! { #![link("a.sol:Math" = "0x1234")] sstore(0, linkersymbol("a.sol:Math")) };
const LONG: &[u8] = yul! { #![link("a.sol:Math" = [1u8; 21])] sstore(0, linkersymbol("a.sol:Math")) };
const NUMBER: &[u8] = yul! { #![link("a.sol:Math" = 1u64)] sstore(0, linkersymbol("a.sol:Math")) };

yul! {
    mod not_hex {
        #![link("a.sol:Math" = "0x123456789012345678901234567890123456789g")]
        sstore(0, linkersymbol("a.sol:Math"))
    }
}

fn main() {}

use yul_runtime::yul;

const UNLINKED: &[u8] = yul! { sstore(0, linkersymbol("a.sol:Math")) };
const MISSPELT: &[u8] = yul! { #![link("a.sol:Maths" = [1; 20])] sstore(0, linkersymbol("a.sol:Math")) };
const TWICE: &[u8] = yul! { #![link("M" = [1; 20], "M" = [2; 20])] sstore(0, linkersymbol("M")) };
const NO_ADDRESS: &[u8] = yul! { #![link("M")] sstore(0, linkersymbol("M")) };

yul! { mod open { sstore(0, linkersymbol("M")) } }
const PLACEHOLDER: &[u8] = open::BYTECODE;

fn main() {}

//! The accounts and the block that every case starts with, in the interpreter and in revm alike.

use revm::primitives::hex;
use yul_compiler::interpret::Address;

pub(crate) const SENDER: Address = [0x11; 20];
/// Where code that is not deployed is installed.
pub(super) const INSTALLED: Address = [0xcc; 20];
/// The precompile that returns its input.
pub(super) const IDENTITY: Address = low_address(4);

pub(super) const BLOCK_NUMBER: u64 = 1000;
pub(super) const SLOT_NUMBER: u64 = 1234;
pub(super) const CHAIN_ID: u64 = 1;

/// The addresses for `linkersymbol`. The first byte is zero, which a short push would drop.
pub const LIBRARIES: [(&str, Address); 2] = [
    ("library.sol:Library", LIBRARY),
    ("library.sol:Alias", LIBRARY),
];
const LIBRARY: Address = hex!("0012121212121212121212121212121212121212");

/// Each account's address, balance and code. `installed` is the program, if it is not deployed.
pub(super) fn accounts(installed: Option<&[u8]>) -> Vec<(Address, u64, &[u8])> {
    // `if calldatasize() { sstore(0, add(sload(0), 1)) } mstore(0, sload(0)) return(0, 32)`
    const COUNTER: &[u8] = &hex!("3615600e576001600054016000555b60005460005260206000f3");
    // `calldatacopy(0, 0, calldatasize()) revert(0, calldatasize())`
    const REVERTER: &[u8] = &hex!("366000600037366000fd");
    let mut accounts = vec![
        (SENDER, u64::MAX, &[][..]),
        (low_address(0xc0), 0, COUNTER),
        (low_address(0xde), 0, REVERTER),
    ];
    accounts.extend(installed.map(|code| (INSTALLED, 20, code)));
    accounts
}

const fn low_address(last_byte: u8) -> Address {
    let mut address = [0; 20];
    address[19] = last_byte;
    address
}

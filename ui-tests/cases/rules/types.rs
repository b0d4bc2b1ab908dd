#![deny(deprecated)]

use yul_runtime::yul;

const TYPE_MISMATCH: &[u8] = yul! {
    let flags := bitand(calldataload(0), 3)
    if flags { sstore(0, 1) }
};

const BITWISE_NOT: &[u8] = yul! {
    if not(lt(calldatasize(), 4)) { sstore(0, 1) }
};

fn main() {}

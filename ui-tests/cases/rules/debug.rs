const SIDE_EFFECT: &[u8] = yul_runtime::yul! {
    function next() -> count {
        count := add(sload(0), 1)
        sstore(0, count)
    }
    debug!("count", next())
};

fn main() {}

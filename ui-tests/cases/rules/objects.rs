use yul_runtime::yul;

const EMPTY_NAME: &[u8] = yul! { object "" { code {} } };
const UNKNOWN_OBJECT: &[u8] = yul! { object "A" { code { pop(datasize("runtme")) } data "runtime" "" } };
const DUPLICATE_OBJECT: &[u8] = yul! { object "A" { code {} data "d" "" data "d" "" } };
const IMMUTABLE_NOT_SET: &[u8] = yul! {
    object "A" { code {} object "B" { code { sstore(0, loadimmutable("owner")) } } }
};
const AMBIGUOUS_IMMUTABLE: &[u8] = yul! {
    object "A" {
        code { setimmutable(0, "owner", 1) }
        object "B" { code { sstore(0, loadimmutable("owner")) } }
        object "C" { code { sstore(0, loadimmutable("owner")) } }
    }
};

fn main() {}

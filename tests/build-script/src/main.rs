//! Prints the creation code that `build.rs` compiled and linked.

const FORWARDER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/forwarder.bin"));

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn main() {
    println!("{}", hex(FORWARDER));
}

#[test]
fn the_code_pushes_the_deployed_address() {
    assert!(hex(FORWARDER).contains("731111111111222222222233333333334444444444"));
}

//! yulc, a stand-in for solc on Yul.
fn main() {}

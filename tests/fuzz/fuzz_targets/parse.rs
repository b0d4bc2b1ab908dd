//! Any bytes, through decoding, parsing, checking and the rendering of what is wrong with them.

#![no_main]

use yul_compiler::abi::Interface;
use yul_compiler::source::decode;
use yul_fuzz::{fork_for, inspect};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let source = match decode(input) {
        Ok(decoded) => decoded.text,
        Err(error) => return inspect("", &[error]),
    };
    // Reading the dispatcher runs the whole front end, and nothing after it.
    if let Err(errors) = Interface::from_dispatcher(&source, fork_for(input)) {
        assert!(!errors.is_empty());
        inspect(&source, &errors);
    }
});

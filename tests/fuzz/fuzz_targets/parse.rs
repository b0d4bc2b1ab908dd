//! Any bytes, through decoding, parsing, checking and the rendering of what is wrong with them.

#![no_main]

use yul_compiler::abi::Dispatcher;
use yul_compiler::source::{Sources, decode};
use yul_fuzz::{fork_for, inspect, sources_of};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let sources = match decode(input) {
        Ok(decoded) => sources_of(&decoded.text),
        Err(error) => return inspect(&Sources::new("0", ""), &[error]),
    };
    // Reading the dispatcher runs the whole front end, and nothing after it.
    if let Err(errors) = Dispatcher::find_in(&sources, fork_for(input)) {
        assert!(!errors.is_empty());
        inspect(&sources, &errors);
    }
});

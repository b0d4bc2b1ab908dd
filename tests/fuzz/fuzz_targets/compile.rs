//! Any text through the whole compiler, with the optimizer off and on.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use yul_compiler::{Options, compile};
use yul_fuzz::{fork_for, inspect, mutate};

fuzz_target!(|input: &[u8]| -> Corpus {
    let Ok(source) = str::from_utf8(input) else {
        return Corpus::Reject;
    };
    let mut options = Options::default();
    options.evm_version = fork_for(input);
    options.optimize = false;
    if let Err(errors) = compile(source, &options) {
        inspect(source, &errors);
        // The other target explores errors. Here they would crowd out the valid programs.
        return Corpus::Reject;
    }
    options.optimize = true;
    options.runs = [1, 200, 1_000_000][input.len() % 3];
    if input.len().is_multiple_of(5) {
        let views = &mut options.inspect;
        (views.assembly, views.source_maps, views.sizes) = (true, true, true);
        (views.plain_source, views.optimized_yul) = (true, true);
        (views.syntax_tree, views.graph) = (true, true);
    }
    match compile(source, &options) {
        Ok(artifact) => inspect(source, &artifact.warnings),
        Err(errors) => panic!("only the unoptimized build compiles: {errors:?}"),
    }
    Corpus::Keep
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate(data, size, max_size, seed)
});

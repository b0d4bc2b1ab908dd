//! Any text through the whole compiler, with the optimizer off and on.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use yul_compiler::{compile, compile_sources};
use yul_fuzz::{inspect, mutate, options_for, sources_of};

fuzz_target!(|input: &[u8]| -> Corpus {
    let Ok(source) = str::from_utf8(input) else {
        return Corpus::Reject;
    };
    let (sources, mut options) = (sources_of(source), options_for(input));
    if let Err(errors) = compile_sources(&sources, &options) {
        inspect(&sources, &errors);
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
    let artifact = compile_sources(&sources, &options);
    let artifact = artifact.expect("the unoptimized build compiles");
    inspect(&sources, &artifact.warnings);
    if let Some(plain) = artifact.reports.plain_source {
        options.optimize = false;
        compile(&plain, &options).expect("the plain Yul is valid");
    }
    Corpus::Keep
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate(data, size, max_size, seed)
});

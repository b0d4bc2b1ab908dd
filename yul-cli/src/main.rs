//! `yulc`, a stand-in for solc on Yul.

mod arguments;
mod assemble;
mod console;
mod export;
mod files;
mod json;
mod libraries;
mod link;
mod standard_json;
mod unit;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;
use console::Failure;

/// A compilation makes many short-lived allocations, on which this one is faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The solc release whose interface this is. Build tools choose the settings they send by it.
const SOLC_VERSION: &str = "0.8.39";

const LICENSE: &str = concat!(
    "yulc is under the MIT licence or the Apache License 2.0, at your option.\n\n",
    include_str!("../LICENSE-MIT"),
    "\n",
    include_str!("../LICENSE-APACHE"),
);

fn main() -> ExitCode {
    // solc exits with 1 on every kind of failure, where clap would exit with 2 on bad usage.
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(&arguments),
        Err(help) if !help.use_stderr() => console::print(&help.to_string()),
        Err(error) => {
            console::report(&format!("{error}\n"));
            Err("the command line is not valid".to_owned().into())
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(message)) => {
            // Ethereum's test fillers ignore the exit code, and look for this word.
            console::report(&format!("Error: {message}\n"));
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.version {
        console::print(&version())
    } else if arguments.license {
        console::print(LICENSE)
    } else if arguments.standard_json {
        standard_json::run(arguments)
    } else if arguments.verify {
        verify::run(arguments)
    } else if arguments.link {
        link::run(arguments)
    } else {
        assemble::run(arguments)
    }
}

/// Build tools read the last line as a semantic version, so our own name and version stand in its
/// build metadata. They also need a commit. Ours is a hash of that name and version, so that no tool
/// takes this for a release of solc, or keeps another version's bytes in its cache.
fn version() -> String {
    let own = env!("CARGO_PKG_VERSION");
    let commit = &libraries::hash(format!("yulc {own}").as_bytes())[..8];
    format!(
        "yulc {own}, an optimizing Yul compiler with the interface of solc {SOLC_VERSION}\n\
         Version: {SOLC_VERSION}+commit.{commit}.yulc.{own}\n"
    )
}

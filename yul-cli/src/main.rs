//! `yulc`, a stand-in for solc on Yul.

mod arguments;
mod assemble;
mod console;
mod files;
mod json;
mod libraries;
mod link;
mod standard_json;
mod unit;

use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;
use console::Failure;

/// The solc release whose interface this is. Build tools choose the settings they send by it.
const SOLC_VERSION: &str = "0.8.39";

fn main() -> ExitCode {
    // solc exits with 1 on every kind of failure, where clap would exit with 2 on bad usage.
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(&arguments),
        Err(help) if !help.use_stderr() => console::print(&help.to_string()),
        Err(error) => {
            console::report(&error.to_string());
            Err(Failure::Reported)
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Message(message)) => {
            console::report(&format!("error: {message}\n"));
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.version {
        console::print(&version())
    } else if arguments.standard_json {
        standard_json::run(arguments)
    } else if arguments.link {
        link::run(arguments)
    } else {
        assemble::run(arguments)
    }
}

/// Build tools read the last line as a semantic version, so our own name and version stand in its
/// build metadata.
fn version() -> String {
    let own = env!("CARGO_PKG_VERSION");
    format!(
        "yulc {own}, an optimizing Yul compiler with the interface of solc {SOLC_VERSION}\n\
         Version: {SOLC_VERSION}+yulc.{own}\n"
    )
}

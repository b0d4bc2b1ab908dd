//! Standard output and standard error, and how a run fails.

use std::io::{ErrorKind, IsTerminal, Write};

/// Why a run ends with exit code 1.
#[derive(Debug)]
pub struct Failure(pub String);

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self(message)
    }
}

/// Writes to standard output. It is no failure if the reader, such as `head`, has closed the pipe.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = std::io::stdout().lock();
    let written = output.write_all(text.as_bytes());
    match written.and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes to standard error.
pub fn report(text: &str) {
    // If this fails there is nowhere left to say so.
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Whether diagnostics are in colour when no flag decides it.
pub fn shows_colour() -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    std::io::stderr().is_terminal() && !refused && !dumb
}

//! Runs `yulc` as its users do.

mod clients;
mod command_line;
mod export;
mod imports;
mod link;
mod optimized_yul;
mod standard_json;
mod views;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A directory of one test's own, where `yulc` runs.
struct Folder(PathBuf);

struct Run {
    code: i32,
    output: String,
    errors: String,
}

impl Folder {
    fn new() -> Self {
        let thread = std::thread::current();
        let name = thread.name().expect("tests run on named threads");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace("::", "-"));
        if path.exists() {
            std::fs::remove_dir_all(&path).unwrap();
        }
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.0.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yulc"));
        command.args(arguments.split_whitespace());
        command.current_dir(&self.0).stdin(Stdio::piped());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str, input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A run that needs no input may have ended already.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let result = child.wait_with_output().unwrap();
        Run {
            code: result.status.code().unwrap(),
            output: String::from_utf8(result.stdout).unwrap(),
            errors: String::from_utf8(result.stderr).unwrap(),
        }
    }
}

impl Run {
    #[track_caller]
    fn success(self) -> String {
        assert_eq!(self.code, 0, "{}", self.errors);
        self.output
    }

    #[track_caller]
    fn last_line(self) -> String {
        self.success().lines().last().unwrap().to_owned()
    }

    #[track_caller]
    fn assert_fails_with(self, cause: &str) {
        assert_eq!((self.code, self.output.as_str()), (1, ""));
        assert_contains(&self.errors, cause);
        let last = self.errors.lines().last().unwrap();
        assert!(last.starts_with("Error: "), "{}", self.errors);
    }
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// Stores the address of the library `file.sol:Math`.
const LINKED: &str = r#"{ sstore(0, linkersymbol("file.sol:Math")) }"#;
/// What solc prints for that library.
const PLACEHOLDER: &str = "__$53aea86b7d70b31448b230b20ae141a537$__";
const ADDRESS: &str = "1234567890123456789012345678901234567890";

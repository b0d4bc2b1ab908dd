//! Gas figures in a file, which CI holds the tests to.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::prelude::rust_2024::*;
use std::{format, panic};

use super::session::is_set;
use super::{InputError, shared_file};

const HEADER: &str = "# yul gas snapshots, format ";
const FORMAT: &str = "1";

/// A file of named gas figures, to be kept in version control. Any number of tests may share it.
///
/// A figure that differs from the file's fails its test. A new name is added to the file, unless the
/// environment variable `CI` is set: then it fails too. With `YUL_UPDATE_GAS=1`, all are written.
///
/// ```no_run
/// # let gas_used = 51_000;
/// yul_runtime::testing::GasSnapshots::new("tests/gas.txt").assert("transfer", gas_used);
/// ```
#[derive(Clone, Debug)]
pub struct GasSnapshots {
    path: PathBuf,
    updates: bool,
    adds: bool,
}

impl GasSnapshots {
    /// The file at `path`, which need not exist. Cargo runs tests in their crate's directory.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            updates: is_set("YUL_UPDATE_GAS"),
            adds: !is_set("CI"),
        }
    }

    /// Holds `gas` against the figure of this name.
    ///
    /// # Errors
    /// If they differ, or the file cannot be read or written.
    pub fn check(&self, name: &str, gas: u64) -> Result<(), InputError> {
        if name.is_empty()
            || name.trim() != name
            || name.starts_with('#')
            || name.contains(char::is_control)
        {
            let rule =
                "it must be one line that is not empty, with no `#` first and no space at its ends";
            return Err(InputError::new(format!(
                "{name:?} cannot name a gas snapshot: {rule}"
            )));
        }
        shared_file::update(&self.path, |text| {
            let mut figures = parse(text)?;
            let cure = "if that is right, run the tests with YUL_UPDATE_GAS=1";
            match figures.insert(name, gas) {
                Some(old) if old == gas => return Ok(None),
                Some(old) if !self.updates => {
                    let change = i128::from(gas) - i128::from(old);
                    return Err(format!(
                        "{name:?} took {gas} gas, not {old} ({change:+}); {cure}"
                    ));
                }
                None if !self.updates && !self.adds => {
                    return Err(format!(
                        "{name:?} took {gas} gas, and is not in the file; {cure}"
                    ));
                }
                _ => {}
            }
            let lines = figures.iter().map(|(name, gas)| format!("{name}: {gas}\n"));
            Ok(Some(format!(
                "{HEADER}{FORMAT}\n{}",
                String::from_iter(lines)
            )))
        })
    }

    /// As [`check`](Self::check).
    ///
    /// # Panics
    /// Where that gives an error.
    #[track_caller]
    pub fn assert(&self, name: &str, gas: u64) {
        if let Err(error) = self.check(name, gas) {
            panic!("{error}");
        }
    }
}

fn parse(text: &str) -> Result<BTreeMap<&str, u64>, String> {
    let mut lines = shared_file::numbered_lines(text);
    match lines.next().map(|(_, first)| first.strip_prefix(HEADER)) {
        None | Some(Some(FORMAT)) => {}
        Some(Some(other)) => {
            return Err(format!(
                "it has format {other}, and this version reads format {FORMAT}"
            ));
        }
        Some(None) => {
            return Err(format!(
                "it is no file of gas snapshots: those start with `{HEADER}{FORMAT}`"
            ));
        }
    }
    let mut figures = BTreeMap::new();
    for (number, line) in lines.filter(|(_, line)| !line.starts_with('#')) {
        let entry = line
            .rsplit_once(':')
            .and_then(|(name, gas)| Some((name.trim(), gas.trim().parse().ok()?)));
        let (name, gas) =
            entry.ok_or_else(|| format!("line {number} should be `name: gas`, but is {line:?}"))?;
        if figures.insert(name, gas).is_some_and(|other| other != gas) {
            return Err(format!(
                "line {number} gives {name:?} a second figure; delete one of them"
            ));
        }
    }
    Ok(figures)
}

#[cfg(test)]
mod tests {
    use std::{env, fs, process, thread};

    use super::*;

    /// As the first release of the format wrote it.
    const SAMPLE: &str =
        "# yul gas snapshots, format 1\napprove: 46100\ntransfer: to a new holder: 51000\n";

    fn file(test: &str, text: &str) -> GasSnapshots {
        let path = env::temp_dir().join(format!("yul-gas-{}-{test}.txt", process::id()));
        fs::write(&path, text).unwrap();
        GasSnapshots {
            path,
            updates: false,
            adds: false,
        }
    }

    fn take(snapshots: &GasSnapshots) -> String {
        let text = fs::read_to_string(&snapshots.path).unwrap();
        fs::remove_file(&snapshots.path).unwrap();
        text
    }

    #[test]
    fn in_ci_a_new_or_changed_figure_fails_and_the_file_stays() {
        let text = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
        let snapshots = file("ci", &text);
        snapshots.assert("transfer: to a new holder", 51_000);
        let error = |name, gas| snapshots.check(name, gas).unwrap_err().to_string();
        assert!(error("approve", 46_090).contains("took 46090 gas, not 46100 (-10)"));
        assert!(error("burn", 1).contains("not in the file"));
        assert!(error("a\nb: 5", 1).contains("cannot name"));
        assert_eq!(take(&snapshots), text);
    }

    #[test]
    fn tests_that_run_at_once_all_get_their_figures_in() {
        let snapshots = GasSnapshots {
            adds: true,
            ..file("threads", SAMPLE)
        };
        thread::scope(|scope| {
            for gas in 0..8 {
                let snapshots = &snapshots;
                scope.spawn(move || snapshots.assert(&format!("z{gas}"), gas));
            }
        });
        assert!(snapshots.check("approve", 7).is_err());
        GasSnapshots {
            updates: true,
            ..snapshots.clone()
        }
        .assert("approve", 7);
        let added = String::from_iter((0..8).map(|gas| format!("z{gas}: {gas}\n")));
        assert_eq!(take(&snapshots), SAMPLE.replace("46100", "7") + &added);
    }

    #[test]
    fn a_file_that_cannot_be_read_is_never_overwritten() {
        for (text, cause) in [
            ("my notes\n", "no file of gas snapshots"),
            (&SAMPLE.replace("format 1", "format 2"), "format 2"),
            (&format!("{SAMPLE}<<<<<<< HEAD\n"), "line 4 should be"),
            (
                &format!("{SAMPLE}approve: 5\n"),
                "line 4 gives \"approve\" a second",
            ),
        ] {
            let snapshots = GasSnapshots {
                updates: true,
                ..file("damaged", text)
            };
            let error = snapshots.check("approve", 1).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
            assert_eq!(take(&snapshots), text);
        }
    }
}

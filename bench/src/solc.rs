//! npm's solc, in a process that stays warm between requests.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::{Result, directory};

/// Installs the packages of `package-lock.json`, unless they are there already.
///
/// # Errors
/// If npm is missing or fails.
pub fn install() -> Result<()> {
    let path = directory().join("package-lock.json");
    // Tests call this from several threads and processes at once.
    let guard = File::open(&path)?;
    guard.lock()?;
    let wanted = fs::read(&path)?;
    let stamp = directory().join("node_modules/.installed-lock.json");
    if fs::read(&stamp).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    let mut npm = Command::new("npm");
    npm.args(["ci", "--no-audit", "--no-fund"]);
    let output = npm.current_dir(directory()).output();
    let output = output.map_err(|error| format!("cannot run npm, which installs solc: {error}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`npm ci` failed:\n{message}").into());
    }
    Ok(fs::write(stamp, wanted)?)
}

/// A running solc. Solidity's imports are read from `node_modules`.
pub struct Solc {
    process: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
    version: String,
}

impl Solc {
    /// Starts solc, after [`install`].
    ///
    /// # Errors
    /// If Node.js or npm is missing, or solc does not load.
    pub fn start() -> Result<Self> {
        install()?;
        let mut process = Command::new("node")
            .arg(directory().join("solc.js"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot run node, which solc needs: {error}"))?;
        let mut solc = Self {
            requests: process.stdin.take().expect("it is piped"),
            answers: BufReader::new(process.stdout.take().expect("it is piped")),
            process,
            version: String::new(),
        };
        solc.version = solc.line()?;
        Ok(solc)
    }

    /// The full version, as `0.8.39+commit.…`.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// Answers one standard JSON request. Errors in the sources are part of the answer.
    ///
    /// # Errors
    /// If solc has ended.
    pub fn standard_json(&mut self, request: &Value) -> Result<Value> {
        Ok(self.timed(request)?.0)
    }

    /// As [`standard_json`](Self::standard_json), with the time spent within solc.
    ///
    /// # Errors
    /// If solc has ended.
    pub fn timed(&mut self, request: &Value) -> Result<(Value, Duration)> {
        self.requests.write_all(format!("{request}\n").as_bytes())?;
        let time = Duration::from_micros(self.line()?.parse()?);
        Ok((serde_json::from_str(&self.line()?)?, time))
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        match self.answers.read_line(&mut line)? {
            0 => Err("solc ended without an answer".into()),
            _ => Ok(line.trim_end().to_owned()),
        }
    }
}

impl Drop for Solc {
    fn drop(&mut self) {
        // It may have ended already, which is as good.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

//! A program with the calls to make to it, and the `.yul` file that holds both.
//!
//! ```yul
//! // fork: cancun
//! // deploy:
//! // call: 0x1 0xff bytes=00ab value=7
//! ```
//!
//! Without `deploy` the code is installed as it is. Without any `call`, the calls pass each pair of
//! a few edge values.

use std::fmt;
use std::str::FromStr;

use revm::primitives::hex;
use yul_compiler::{EvmVersion, U256};

/// One transaction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Call {
    /// Call data, or a constructor's arguments.
    pub data: Vec<u8>,
    /// In wei.
    pub value: u64,
}

/// A program, and how to run it.
#[derive(Clone, PartialEq, Eq)]
pub struct Case {
    /// A Yul object or block.
    pub source: String,
    /// The fork to compile for and to run on.
    pub fork: EvmVersion,
    /// If set, the program is a constructor, and the calls go to what it deploys.
    pub deployment: Option<Call>,
    /// They run in order, each on the state that the last one left.
    pub calls: Vec<Call>,
}

impl Call {
    /// A call whose data is these words.
    pub fn of_words(words: &[U256]) -> Self {
        Self {
            data: words.iter().flat_map(U256::to_be_bytes::<32>).collect(),
            value: 0,
        }
    }

    fn on_edge_values() -> Vec<Self> {
        let sign = U256::ONE << 255;
        let mut edges = [0, 1, 2, 3, 31, 32, 255, 256].map(U256::from).to_vec();
        edges.extend([sign - U256::ONE, sign, !U256::ONE, U256::MAX]);
        let seconds = [U256::ZERO, U256::ONE, U256::from(255), U256::MAX];
        let with = |first: U256| seconds.map(|second| Self::of_words(&[first, second]));
        edges.into_iter().flat_map(with).collect()
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (words, rest) = self.data.as_chunks::<32>();
        for word in words {
            write!(f, " {:#x}", U256::from_be_bytes(*word))?;
        }
        if !rest.is_empty() {
            write!(f, " bytes={}", hex::encode(rest))?;
        }
        if self.value != 0 {
            write!(f, " value={}", self.value)?;
        }
        Ok(())
    }
}

impl FromStr for Call {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut call = Self::default();
        for item in text.split_whitespace() {
            let wrong = || format!("`{item}` is not a word, `bytes=HEX` or `value=WEI`");
            if let Some(value) = item.strip_prefix("value=") {
                call.value = value.parse().map_err(|_| wrong())?;
            } else if let Some(bytes) = item.strip_prefix("bytes=") {
                call.data.extend(hex::decode(bytes).map_err(|_| wrong())?);
            } else {
                let word: U256 = item.parse().map_err(|_| wrong())?;
                call.data.extend(word.to_be_bytes::<32>());
            }
        }
        Ok(call)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "// fork: {}", self.fork)?;
        if let Some(deployment) = &self.deployment {
            writeln!(f, "// deploy:{deployment}")?;
        }
        for call in &self.calls {
            writeln!(f, "// call:{call}")?;
        }
        f.write_str(&self.source)
    }
}

/// Shows the file, so that what proptest prints can be saved.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl FromStr for Case {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut case = Self {
            source: String::new(),
            fork: EvmVersion::default(),
            deployment: None,
            calls: Vec::new(),
        };
        for line in text.lines() {
            let comment = line.strip_prefix("// ");
            match comment.and_then(|comment| comment.split_once(':')) {
                Some(("fork", name)) => {
                    case.fork = name.trim().parse().map_err(|error| format!("{error}"))?;
                }
                Some(("deploy", call)) => case.deployment = Some(call.parse()?),
                Some(("call", call)) => case.calls.push(call.parse()?),
                Some(("build" | "fault", _)) => {}
                _ => case.source.extend([line, "\n"]),
            }
        }
        if case.calls.is_empty() {
            case.calls = Call::on_edge_values();
        }
        Ok(case)
    }
}

/// Indents lines by their braces, and drops the empty ones.
pub(crate) fn tidy(source: &str) -> String {
    let mut text = String::new();
    let mut depth = 0;
    for line in source.lines().map(str::trim).filter(|l| !l.is_empty()) {
        let indent = usize::saturating_sub(depth, usize::from(line.starts_with('}')));
        text.extend([&"    ".repeat(indent), line, "\n"]);
        for byte in line.bytes() {
            match byte {
                b'{' => depth += 1,
                b'}' => depth = usize::saturating_sub(depth, 1),
                _ => {}
            }
        }
    }
    text
}

//! Compiles a case with solc. Its answers are kept on disk, since they never change; its times are not.

use std::fs;
use std::time::Duration;

use revm::primitives::{hex, keccak256};
use serde_json::{Value, json};
use yul_bench::{Result, Solc, directory};

use crate::cases::{Case, Source, contract};
use crate::ours::DEFAULT_RUNS;

#[derive(Clone, Copy, Debug)]
pub enum Build {
    Plain,
    Optimized,
    /// Optimized, with the experimental back end.
    Ssa,
}

impl Build {
    pub const ALL: [Self; 3] = [Self::Plain, Self::Optimized, Self::Ssa];

    fn request(self, source: &str, library: Option<&str>) -> Value {
        let mut settings = json!({
            "evmVersion": "osaka",
            "optimizer": { "enabled": !matches!(self, Self::Plain), "runs": DEFAULT_RUNS },
            "outputSelection": { "*": { "*": ["evm.bytecode.object"] } },
        });
        if let Self::Ssa = self {
            settings["experimental"] = true.into();
            settings["viaSSACFG"] = true.into();
        }
        if let Some((file, name)) = library.and_then(|symbol| symbol.split_once(':')) {
            settings["libraries"] = json!({ file: { name: contract(0).to_string() } });
        }
        json!({ "language": "Yul", "sources": { "input": { "content": source } }, "settings": settings })
    }
}

/// Starts solc only when an answer is not on disk.
#[derive(Default)]
pub struct Theirs(Option<Solc>);

impl Theirs {
    pub fn solc(&mut self) -> Result<&mut Solc> {
        Ok(match &mut self.0 {
            Some(solc) => solc,
            none => none.insert(Solc::start()?),
        })
    }

    fn answer(&mut self, request: &Value) -> Result<Value> {
        let mut key = fs::read(directory().join("package-lock.json"))?;
        key.extend(request.to_string().bytes());
        let path = crate::scratch("solc")?.join(format!("{:x}.json", keccak256(key)));
        // A file that was cut short does not parse, and is written again.
        if let Ok(Ok(answer)) = fs::read(&path).map(|bytes| serde_json::from_slice(&bytes)) {
            return Ok(answer);
        }
        let answer = self.solc()?.standard_json(request)?;
        fs::write(path, answer.to_string())?;
        Ok(answer)
    }

    /// The Yul of each of the case's contracts.
    pub fn sources(&mut self, case: &Case) -> Result<Vec<String>> {
        let source = |(source, _): &(Source, _)| match source {
            Source::File(name) => Ok(fs::read_to_string(crate::own_contract(name))?),
            Source::Text(text) => Ok(text.clone()),
            Source::Solidity(name) => self.intermediate(case.suite.name(), name),
        };
        case.contracts.iter().map(source).collect()
    }

    fn intermediate(&mut self, file: &str, name: &str) -> Result<String> {
        let content = fs::read_to_string(directory().join(format!("contracts/{file}.sol")))?;
        let answer = self.answer(&json!({
            "language": "Solidity",
            "sources": { file: { "content": content } },
            "settings": {
                "evmVersion": "osaka",
                "metadata": { "appendCBOR": false },
                "outputSelection": { file: { "*": ["ir"] } },
            },
        }))?;
        let text = answer["contracts"][file][name]["ir"].as_str();
        Ok(text.ok_or_else(|| first_error(&answer))?.to_owned())
    }

    /// The creation code for each of `sources`; `None` if solc runs out of stack on one.
    pub fn compile(
        &mut self,
        case: &Case,
        sources: &[String],
        build: Build,
    ) -> Result<Option<Vec<Vec<u8>>>> {
        if case.defeats_solcs_optimizer && !matches!(build, Build::Plain) {
            return Ok(None);
        }
        let mut codes = Vec::new();
        for source in sources {
            let answer = self.answer(&build.request(source, case.library))?;
            match bytecode(&answer) {
                Some(code) => codes.push(hex::decode(code)?),
                None if first_error(&answer).to_lowercase().contains("stack") => return Ok(None),
                None => return Err(first_error(&answer).into()),
            }
        }
        Ok(Some(codes))
    }

    /// How long the optimized build of `source` takes.
    pub fn time(&mut self, source: &str) -> Result<Duration> {
        let request = Build::Optimized.request(source, None);
        let (answer, time) = self.solc()?.timed(&request)?;
        bytecode(&answer).ok_or_else(|| first_error(&answer))?;
        Ok(time)
    }
}

fn bytecode(answer: &Value) -> Option<&str> {
    let contract = answer["contracts"]["input"].as_object()?.values().next()?;
    let code = contract["evm"]["bytecode"]["object"].as_str();
    code.filter(|code| !code.is_empty())
}

fn first_error(answer: &Value) -> String {
    let mut errors = answer["errors"].as_array().into_iter().flatten();
    let error = errors.find(|error| error["severity"] == "error");
    let message = error.and_then(|error| error["formattedMessage"].as_str());
    format!("solc: {}", message.unwrap_or("no output"))
}

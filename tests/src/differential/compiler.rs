//! The compiler under test: the one that is linked in, or any that speaks solc's standard JSON.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use revm::primitives::hex;
use serde_json::{Value, json};
use yul_compiler::{Options, compile};

use super::{Build, Case, LIBRARIES};

/// The code of the one error that a valid program may get.
const STACK_TOO_DEEP: &str = "stack_too_deep";

/// Which compiler to judge.
#[derive(Clone, Debug, Default)]
pub enum Compiler {
    /// This workspace's library.
    #[default]
    Linked,
    /// A program that takes `--standard-json`, such as a `yulc` of another version.
    Program(PathBuf),
}

/// What a compiler made of a case.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// With its libraries linked.
    pub code: Vec<u8>,
    /// The optimized IR as Yul, if the build asks for it.
    pub printed: Option<String>,
}

/// A compiler's first error.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// A diagnostic's code, or the type of an error in standard JSON.
    pub code: String,
    /// What it says.
    pub message: String,
}

impl Compiler {
    /// Compiles one build of `case`.
    ///
    /// # Errors
    /// The first error, or why the program gave no answer.
    pub fn compile(&self, case: &Case, build: &Build) -> Result<Compiled, Refusal> {
        match self {
            Self::Linked => match compile(&case.source, &self_checking(case, build)) {
                Ok(artifact) => Ok(Compiled {
                    code: artifact.bytecode.unlinked_bytes().to_vec(),
                    printed: artifact.reports.optimized_yul,
                }),
                Err(errors) => Err(Refusal {
                    code: errors[0].code.to_owned(),
                    message: errors[0].message.clone(),
                }),
            },
            Self::Program(path) => {
                let answer = ask(path, &request(case, build)).map_err(|error| Refusal {
                    code: "no_answer".to_owned(),
                    message: format!("{} gave no answer: {error}", path.display()),
                })?;
                Compiled::from_answer(&answer)
            }
        }
    }
}

/// The build's options, with the IR validated and the analyses' facts asserted on the case's calls.
fn self_checking(case: &Case, build: &Build) -> Options {
    let mut options = build.options(case.fork);
    options.self_check = Some(case.calls.iter().map(|call| call.data.clone()).collect());
    options
}

fn ask(program: &Path, request: &Value) -> std::io::Result<Value> {
    let mut process = Command::new(program)
        .arg("--standard-json")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let input = process.stdin.take();
    let written = input.map(|mut input| input.write_all(request.to_string().as_bytes()));
    let output = process.wait_with_output()?;
    written.transpose()?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The standard JSON that asks for one build of `case`.
pub fn request(case: &Case, build: &Build) -> Value {
    let options = build.options(case.fork);
    let mut settings = json!({
        "evmVersion": case.fork.to_string(),
        "optimizer": { "enabled": options.optimize, "runs": options.runs },
    });
    if let Some(steps) = &build.steps {
        settings["optimizer"]["details"]["yulDetails"]["optimizerSteps"] = json!(steps);
    }
    for (symbol, address) in LIBRARIES {
        let (file, name) = symbol.split_once(':').expect("each symbol names its file");
        settings["libraries"][file][name] = json!(hex::encode_prefixed(address));
    }
    settings["outputSelection"]["*"]["*"] = match build.printed {
        true => json!(["evm.bytecode.object", "irOptimized"]),
        false => json!(["evm.bytecode.object"]),
    };
    let sources = json!({ "case.yul": { "content": case.source } });
    json!({ "language": "Yul", "sources": sources, "settings": settings })
}

impl Compiled {
    /// Reads the answer to a [`request`].
    ///
    /// # Errors
    /// Its first error, or that it has no linked bytecode.
    pub fn from_answer(answer: &Value) -> Result<Self, Refusal> {
        let mut entries = answer["errors"].as_array().into_iter().flatten();
        if let Some(error) = entries.find(|entry| entry["severity"] == "error") {
            let message = error["message"].as_str().unwrap_or_default();
            let is_about_depth = ["too deep", "than the stack can reach"]
                .iter()
                .any(|words| message.contains(words));
            let code = match is_about_depth {
                true => STACK_TOO_DEEP,
                false => error["type"].as_str().unwrap_or_default(),
            };
            return Err(Refusal {
                code: code.to_owned(),
                message: message.to_owned(),
            });
        }
        let objects = answer["contracts"]["case.yul"].as_object();
        let object = objects.and_then(|objects| objects.values().next());
        let read = |object: &Value| {
            Some(Self {
                code: hex::decode(object["evm"]["bytecode"]["object"].as_str()?).ok()?,
                printed: object["irOptimized"].as_str().map(str::to_owned),
            })
        };
        object.and_then(read).ok_or_else(|| Refusal {
            code: "no_answer".to_owned(),
            message: "the answer has no linked bytecode".to_owned(),
        })
    }
}

impl Refusal {
    /// Whether the program has more live values than the compiler can place.
    pub fn is_for_stack_depth(&self) -> bool {
        self.code == STACK_TOO_DEEP
    }
}

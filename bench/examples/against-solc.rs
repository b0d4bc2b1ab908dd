//! Compiles programs with npm's solc too, and compares what the builds do in revm.
//!
//! The reference is solc's unoptimized build, because its optimizer moves loads out of loops that
//! never run. Held against it are our builds, solc's build of our optimized IR printed as Yul, and
//! the reference interpreter.

use std::fmt;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use serde_json::json;
use yul_bench::{Result, Solc, directory};
use yul_compiler::EvmVersion;
use yul_tests::differential::{
    Build, Case, Compiled, Compiler, Judge, Reference, Refusal, request,
};
use yul_tests::generate::{Mode, exercise, generate};
use yul_tests::shrink::shrink_case;
use yul_tests::tokens::tokens;

/// What solc throws on a path to the data of a sub-object.
const DATA_IN_SUB_OBJECT: &str = "not found or does not contain code";

/// Compares our builds of generated programs, of `tests/cases` and of `tests/contracts` with solc's.
#[derive(Parser)]
struct Arguments {
    /// The first program's seed; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to generate
    #[arg(long, default_value_t = 50)]
    count: u64,
    /// Check only these files, which are written as those in `tests/cases`
    files: Vec<PathBuf>,
}

/// How far the comparison of one program went.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    /// solc cannot compile it.
    Skipped,
    /// All agree, but solc's stack is too deep for our printed Yul.
    Agrees,
    AgreesPrinted,
}

struct Comparison {
    solc: Solc,
    judge: Judge,
}

impl Comparison {
    /// solc's build with no optimizer step; `None` if it runs into one of solc's limits.
    fn theirs(&mut self, case: &Case) -> Result<Option<Vec<u8>>> {
        let case = Case {
            source: with_final_stops(&plain_yul(case)?),
            ..case.clone()
        };
        let mut request = request(&case, &Build::default());
        request["settings"]["experimental"] = json!(case.fork == EvmVersion::Amsterdam);
        // The second try has solc's better stack allocation, and still none of its steps.
        for details in [
            json!({}),
            json!({ "yul": true, "yulDetails": { "optimizerSteps": ":" } }),
        ] {
            request["settings"]["optimizer"]["details"] = details;
            match Compiled::from_answer(&self.solc.standard_json(&request)?) {
                Ok(compiled) => return Ok(Some(compiled.code)),
                Err(refusal) if refusal.is_for_stack_depth() => {}
                Err(refusal) if refusal.message.contains(DATA_IN_SUB_OBJECT) => break,
                Err(refusal) => return Err(format!("solc refuses it: {}", refusal.message).into()),
            }
        }
        Ok(None)
    }

    fn check(&mut self, case: &Case) -> Result<Outcome> {
        let Some(code) = self.theirs(case)? else {
            return Ok(Outcome::Skipped);
        };
        let interpreted = Reference::of(case)?;
        let differs = |what: &dyn fmt::Display, (_, detail)| format!("{what}: {detail}");
        let result = self.judge.check_code(case, &interpreted, &code);
        result.map_err(|why| differs(&"solc against the interpreter", why))?;

        let reference = self.judge.reference_from(case, &interpreted, &code);
        let mut outcome = Outcome::Agrees;
        for build in Build::all_standard() {
            let compiled = Compiler::Linked.compile(case, &build);
            let compiled =
                compiled.map_err(|Refusal { message, .. }| format!("{build}: {message}"))?;
            let result = self.judge.check_code(case, &reference, &compiled.code);
            result.map_err(|why| differs(&build, why))?;
            let Some(source) = compiled.printed else {
                continue;
            };
            let printed = Case {
                source,
                ..case.clone()
            };
            let code = self.theirs(&printed);
            if let Some(code) = code.map_err(|error| format!("printed as Yul: {error}"))? {
                let result = self.judge.check_code(case, &reference, &code);
                result.map_err(|why| differs(&"solc's build of our printed Yul", why))?;
                outcome = Outcome::AgreesPrinted;
            }
        }
        Ok(outcome)
    }

    /// Checks each named case, prints a line of totals, and gives the number of differences.
    fn round(&mut self, title: &str, cases: impl Iterator<Item = (String, Case)>) -> usize {
        let (mut outcomes, mut differences) = (Vec::new(), 0);
        for (name, case) in cases {
            match self.check(&case) {
                Ok(outcome) => outcomes.push(outcome),
                Err(error) => {
                    println!("// {name}\n// fault: {error}");
                    println!("{}", self.shrink(case, &error.to_string()));
                    differences += 1;
                }
            }
        }
        let count = |wanted: Outcome| outcomes.iter().filter(|&&seen| seen == wanted).count();
        let (skipped, printed) = (count(Outcome::Skipped), count(Outcome::AgreesPrinted));
        eprintln!(
            "{title}: {} agree ({printed} also as printed Yul), {differences} differ, \
             {skipped} are beyond solc",
            outcomes.len() - skipped
        );
        differences
    }

    /// A smaller case in which the same two sides differ.
    fn shrink(&mut self, case: Case, error: &str) -> Case {
        let sides = |error: &str| error.split(':').next().map(str::to_owned);
        shrink_case(case, |case| {
            Reference::is_sound(case)
                && (self.check(case).err()).is_some_and(|e| sides(&e.to_string()) == sides(error))
        })
    }
}

/// solc reads neither typed Yul nor our extensions, so it gets such a source as our `ir` output.
fn plain_yul(case: &Case) -> Result<String> {
    if !case.source.contains(":bool") && !case.source.contains("!(") {
        return Ok(case.source.clone());
    }
    let mut options = yul_compiler::Options::default();
    (options.evm_version, options.inspect.plain_source) = (case.fork, true);
    let artifact = yul_compiler::compile(&case.source, &options)
        .map_err(|errors| errors[0].message.clone())?;
    Ok(artifact.reports.plain_source.unwrap_or_default())
}

/// Ends each object's code with `stop()`. On homestead and after `verbatim` solc writes none, and a
/// run goes on into the `INVALID` before the object's data.
fn with_final_stops(source: &str) -> String {
    let mut text = String::new();
    // For each open block, whether it is an object's code.
    let mut open = Vec::new();
    let (mut copied, mut previous) = (0, "");
    for place in tokens(source) {
        let token = &source[place.clone()];
        if token == "{" {
            open.push(previous == "code" && !open.contains(&true));
        } else if token == "}" && open.pop() == Some(true) {
            text.extend([&source[copied..place.start], " stop() "]);
            copied = place.start;
        }
        previous = token;
    }
    text + &source[copied..]
}

/// The `.yul` files in a folder of `tests`.
fn files(folder: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory().join("../tests").join(folder))?;
    let mut paths = Vec::new();
    for entry in entries {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "yul"));
    paths.sort();
    Ok(paths)
}

fn read(paths: &[PathBuf], case: impl Fn(&str) -> Result<Case>) -> Result<Vec<(String, Case)>> {
    let read = |path: &PathBuf| {
        let name = path.display().to_string();
        let read = fs::read_to_string(path)
            .map_err(Into::into)
            .and_then(|text| case(&text));
        let read = read.map_err(|error| format!("{name}: {error}"))?;
        Ok((name, read))
    };
    paths.iter().map(read).collect()
}

fn run(arguments: &Arguments) -> Result<usize> {
    let as_written = |text: &str| Ok(text.parse()?);
    let mut comparison = Comparison {
        solc: Solc::start()?,
        judge: Judge::default(),
    };
    if !arguments.files.is_empty() {
        let cases = read(&arguments.files, as_written)?;
        return Ok(comparison.round("files", cases.into_iter()));
    }
    let cases = read(
        &[files("cases/traps")?, files("cases/finds")?].concat(),
        as_written,
    )?;
    let mut contracts = read(&files("contracts")?, |text| {
        Ok(exercise(text, arguments.seed))
    })?;
    // Where `create2` deploys depends on the compiler's bytes.
    contracts.retain(|(_, case)| !case.source.contains("create2("));
    let seeds = arguments.seed..arguments.seed.saturating_add(arguments.count);
    let programs = seeds.map(|seed| (format!("general-{seed}.yul"), generate(seed, Mode::General)));
    Ok(comparison.round("cases", cases.into_iter())
        + comparison.round("contracts", contracts.into_iter())
        + comparison.round("generated programs", programs))
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(differences) => ExitCode::from(u8::from(differences > 0)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

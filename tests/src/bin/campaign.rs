//! Holds the compiler against the reference interpreter on many generated programs.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;
use yul_tests::campaign::Campaign;
use yul_tests::differential::{Build, Case, Compiler, Expectation, Fault, Judge, Reference};
use yul_tests::generate::{Mode, generate};
use yul_tests::shrink::shrink_fault;

/// Compiles generated programs, runs them in revm and compares them with the reference
/// interpreter. Prints each failure as a small .yul file.
#[derive(Parser)]
struct Arguments {
    /// The first program's seed; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to check
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// Stop after this long, even if programs are left
    #[arg(long)]
    seconds: Option<u32>,
    /// `general`, or `pressure` for more live values than the stack can reach
    #[arg(long, default_value = "general", value_parser = mode)]
    mode: Mode,
    /// How many threads to use
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Stop after this many failures
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    failures: u16,
    /// Use only this build: `off`, or `runs=N [printed] [steps=SEQUENCE]`. May be repeated
    #[arg(long)]
    build: Vec<Build>,
    /// Judge this program, through `--standard-json`, in place of the compiler that is built in
    #[arg(long, value_name = "PATH")]
    compiler: Option<PathBuf>,
    /// Print a generated program that fails as it is
    #[arg(long)]
    no_shrink: bool,
    /// Also write each failure to a file in this directory
    #[arg(long, value_name = "DIRECTORY")]
    save: Option<PathBuf>,
    /// Print the first program, and check nothing
    #[arg(long)]
    print: bool,
    /// Check and shrink these files in place of generated programs
    files: Vec<PathBuf>,
}

fn mode(name: &str) -> Result<Mode, &'static str> {
    match name {
        "general" => Ok(Mode::General),
        "pressure" => Ok(Mode::Pressure),
        _ => Err("expected `general` or `pressure`"),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.print {
        print!("{}", generate(arguments.seed, arguments.mode));
        return ExitCode::SUCCESS;
    }
    let compiler = arguments.compiler.clone();
    let compiler = compiler.map_or(Compiler::Linked, Compiler::Program);
    let mut is_clean = true;
    for file in &arguments.files {
        match check_file(file, &arguments.build, &compiler) {
            Ok(None) => eprintln!("{}: agrees", file.display()),
            Ok(Some(fault)) => {
                report(&arguments, &file.display().to_string(), &fault);
                is_clean = false;
            }
            Err(error) => {
                eprintln!("error: {}: {error}", file.display());
                is_clean = false;
            }
        }
    }
    if arguments.files.is_empty() {
        let campaign = Campaign {
            seeds: arguments.seed..arguments.seed.saturating_add(arguments.count),
            mode: arguments.mode,
            compiler,
            jobs: arguments.jobs.into(),
            fault_limit: arguments.failures.into(),
            shrinks: !arguments.no_shrink,
            deadline: (arguments.seconds).map(|it| Instant::now() + Duration::from_secs(it.into())),
            builds: arguments.build.clone(),
        };
        let mode = format!("{:?}", arguments.mode).to_lowercase();
        let tally = campaign.run(|seed, fault| {
            report(&arguments, &format!("{mode}-{seed}.yul"), fault);
        });
        eprintln!("{tally}");
        is_clean = tally.faults == 0;
    }
    ExitCode::from(u8::from(!is_clean))
}

fn check_file(file: &Path, builds: &[Build], compiler: &Compiler) -> Result<Option<Fault>, String> {
    let text = std::fs::read_to_string(file).map_err(|error| error.to_string())?;
    let case: Case = text.parse()?;
    let builds = match builds {
        [] => Build::for_file(&text)?,
        _ => builds.to_vec(),
    };
    let reference = Reference::of(&case)?;
    let mut judge = Judge::new(compiler.clone());
    let mut builds = builds.iter();
    let fault = builds.find_map(|build| judge.check(&case, &reference, build).err());
    if let (None, Some(Expectation::Unknown(why))) = (&fault, reference.expectations.last()) {
        let index = reference.expectations.len() - 1;
        return Err(format!("transaction {index} cannot be judged: {why}"));
    }
    Ok(fault.map(|fault| shrink_fault(&mut judge, *fault)))
}

fn report(arguments: &Arguments, name: &str, fault: &Fault) {
    println!("// {name}\n{fault}");
    if let (Some(directory), Some(name)) = (&arguments.save, Path::new(name).file_name()) {
        let path = directory.join(name);
        let written = std::fs::create_dir_all(directory)
            .and_then(|()| std::fs::write(&path, fault.to_string()));
        if let Err(error) = written {
            eprintln!("error: cannot write {}: {error}", path.display());
        }
    }
}

//! The benchmarks. `docs/performance.md` has their method and their results.

mod baseline;
mod cases;
mod chart;
mod comparison;
mod debug_build;
mod execution;
mod markdown;
mod meters;
mod ours;
mod scaling;
mod theirs;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueEnum};
use yul_bench::{Result, directory};

use crate::comparison::Row;
use crate::scaling::Shape;
use crate::theirs::Theirs;

/// The allocator of `yulc`, whose times these are to be.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Measures gas, size and compile time. With no command, measures everything and writes the results
/// into docs/performance.md.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Print gas and size beside solc's, after checking that both behave alike
    Compare {
        /// Only the contracts whose title contains this
        filter: Option<String>,
        /// Also time both compilers, and try other settings of `runs` and no optimizer
        #[arg(long)]
        full: bool,
    },
    /// Fail if gas or size of our own contracts is worse than in baseline.json; needs no solc
    Baseline {
        /// Write today's figures instead
        #[arg(long)]
        renew: bool,
    },
    /// Print time and peak memory for an input, and for ten times as much
    Scaling {
        /// Only these shapes
        shapes: Vec<Shape>,
    },
    /// Print what one `yul!` adds to a debug build
    DebugBuild {
        /// The Yul to paste into the macro, instead of our ERC-20
        file: Option<PathBuf>,
    },
    /// Write the Yul of every contract and shape into a folder, for a closer look
    Sources { folder: PathBuf },
    #[command(hide = true)]
    Measure { shape: Shape, size: usize },
}

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Option<Command>) -> Result<()> {
    let solc = &mut Theirs::default();
    match command {
        None => write_page(solc)?,
        Some(Command::Compare { filter, full }) => {
            let rows = compare(&filter.unwrap_or_default(), solc, full)?;
            println!(
                "{}\n{}",
                comparison::figures(&rows),
                comparison::summary(&rows)
            );
            if full {
                println!(
                    "{}\n{}\n{}",
                    comparison::times(&rows),
                    comparison::unoptimized(&rows),
                    comparison::by_runs(&rows)
                );
            }
        }
        Some(Command::Baseline { renew: true }) => baseline::renew()?,
        Some(Command::Baseline { renew: false }) => baseline::check()?,
        Some(Command::Scaling { shapes }) => match &shapes[..] {
            [] => print!("{}", scaling::table(Shape::value_variants())?),
            shapes => print!("{}", scaling::table(shapes)?),
        },
        Some(Command::DebugBuild { file }) => {
            print!("{}", debug_build::table(&file.unwrap_or_else(token), solc)?);
        }
        Some(Command::Sources { folder }) => {
            fs::create_dir_all(&folder)?;
            let mut files = scaling::sources();
            for case in cases::all() {
                let name = case.title().to_lowercase().replace(' ', "-");
                let sources = solc.sources(&case)?.into_iter().enumerate();
                files.extend(sources.map(|(index, text)| (format!("{name}-{index}"), text)));
            }
            for (name, text) in files {
                fs::write(folder.join(format!("{name}.yul")), text)?;
            }
        }
        Some(Command::Measure { shape, size }) => scaling::measure_here(shape, size)?,
    }
    Ok(())
}

fn compare(filter: &str, solc: &mut Theirs, is_full: bool) -> Result<Vec<Row>> {
    let mut cases = cases::all();
    cases.retain(|case| case.title().to_lowercase().contains(&filter.to_lowercase()));
    if cases.is_empty() {
        return Err(format!("no contract's title contains `{filter}`").into());
    }
    let mut rows = Vec::new();
    for case in &cases {
        eprintln!("comparing {}", case.title());
        let row = comparison::compare(case, solc, is_full);
        rows.push(row.map_err(|error| format!("{}: {error}", case.title()))?);
    }
    if is_full {
        comparison::time(&cases, &mut rows, solc)?;
    }
    Ok(rows)
}

fn write_page(solc: &mut Theirs) -> Result<()> {
    if cfg!(debug_assertions) {
        return Err("the page's times are those of an optimized build: add `--release`".into());
    }
    let rows = compare("", solc, true)?;
    let setup = format!(
        "Measured on {}, against solc {}.",
        meters::hardware()?,
        solc.solc()?.version()
    );
    let sections = [
        ("summary", comparison::summary(&rows)),
        ("figures", comparison::figures(&rows)),
        ("runs", comparison::by_runs(&rows)),
        ("unoptimized", comparison::unoptimized(&rows)),
        ("times", comparison::times(&rows)),
        ("debug build", debug_build::table(&token(), solc)?),
        ("scaling", scaling::table(Shape::value_variants())?),
    ];
    let docs = directory().join("../docs");
    let mut page = fs::read_to_string(docs.join("performance.md"))?;
    markdown::fill(&mut page, "setup", setup)?;
    for (name, table) in sections {
        println!("{table}");
        markdown::fill(&mut page, name, table)?;
    }
    fs::write(docs.join("performance.svg"), chart::chart(&rows))?;
    Ok(fs::write(docs.join("performance.md"), page)?)
}

fn token() -> PathBuf {
    own_contract("erc20.yul")
}

fn own_contract(file: &str) -> PathBuf {
    directory().join("../tests/contracts").join(file)
}

/// A folder for files that can be made again.
fn scratch(name: &str) -> Result<PathBuf> {
    let folder = directory().join("../target/bench").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

//! The command line, in solc's spelling.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser};
use yul_compiler::{EvmVersion, Options, Steps};

use crate::libraries;

/// An optimizing Yul compiler that stands in for solc.
#[derive(Debug, Parser)]
#[command(name = "yulc", arg_required_else_help = true)]
#[command(group(ArgGroup::new("mode").args(["strict_assembly", "standard_json", "verify", "link", "version", "license"])))]
pub struct Arguments {
    /// Input files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compile Yul files (the default)
    #[arg(long, visible_alias = "assemble", help_heading = "Modes")]
    #[arg(overrides_with_all = ["strict_assembly", "yul"])]
    pub strict_assembly: bool,
    /// Compile Yul files, each as typed Yul if its types check
    #[arg(long, help_heading = "Modes", overrides_with = "yul")]
    #[arg(conflicts_with_all = ["standard_json", "verify", "link", "version", "license"])]
    yul: bool,
    /// Answer solc's standard JSON, read from a file or standard input
    #[arg(long, help_heading = "Modes", conflicts_with_all = ["Optimizer", "Outputs", "Views"])]
    pub standard_json: bool,
    /// Check deployed code against a standard-JSON request: `--verify REQUEST CODE`
    #[arg(long, help_heading = "Modes", conflicts_with_all = ["Optimizer", "Outputs", "Views"])]
    #[arg(conflicts_with_all = ["evm_version", "libraries"])]
    pub verify: bool,
    /// Write the addresses of --libraries into files of hex, in place
    #[arg(long, help_heading = "Modes", conflicts_with_all = ["Optimizer", "Outputs", "Views"])]
    pub link: bool,
    /// Print the version
    #[arg(long, help_heading = "Modes")]
    pub version: bool,
    /// Print the licence
    #[arg(long, help_heading = "Modes")]
    pub license: bool,

    /// The fork that the code must run on
    #[arg(long, value_name = "FORK", default_value_t, help_heading = "Target")]
    pub evm_version: EvmVersion,
    /// The most bytes of run-time code that the chain takes, or 0 for no limit [default: the fork's]
    #[arg(long, value_name = "BYTES", help_heading = "Target", conflicts_with_all = ["standard_json", "verify", "link"])]
    size_limit: Option<usize>,
    /// Replace a constant's value, or give that of a `const!`
    #[arg(long, value_name = "NAME=VALUE", value_parser = define, help_heading = "Target")]
    #[arg(conflicts_with_all = ["standard_json", "verify", "link"])]
    define: Vec<(String, String)>,
    /// Library addresses: `file.sol:Name=0x…`, separated by commas or spaces, or a file of them
    #[arg(long, value_name = "LIBRARIES", help_heading = "Target")]
    pub libraries: Vec<String>,
    /// solc's name for the only target there is
    #[arg(long, value_parser = ["evm"], hide = true)]
    machine: Vec<String>,
    /// solc's name for plain Yul, which wins over --yul
    #[arg(long, value_parser = ["evm"], hide = true)]
    yul_dialect: Vec<String>,
    /// Accepted for scripts written for solc: it only picks the comments in solc's listings
    #[arg(long, value_name = "KINDS", hide = true)]
    debug_info: Option<String>,
    /// Accepted for scripts written for solc: it only adds solc's own numbers to diagnostics
    #[arg(long, hide = true)]
    error_codes: bool,
    /// Accepted for scripts written for solc: here, naming an experimental fork is enough
    #[arg(long, hide = true)]
    experimental: bool,
    /// Accepted for scripts written for solc: it only matters with an output directory
    #[arg(long, hide = true)]
    overwrite: bool,

    #[command(flatten, next_help_heading = "Optimizer")]
    optimizer: Optimizer,
    #[command(flatten, next_help_heading = "Outputs")]
    pub outputs: Outputs,
    #[command(flatten, next_help_heading = "Looking inside")]
    pub views: Views,
    #[command(flatten, next_help_heading = "Paths")]
    pub paths: Paths,
    #[command(flatten, next_help_heading = "Formatting")]
    pub formatting: Formatting,
}

#[derive(Debug, Args)]
struct Optimizer {
    /// Run the optimizer
    #[arg(long, alias = "optimize-yul", overrides_with = "optimize")]
    optimize: bool,
    /// How often the deployed code is expected to run: more runs buy cheaper calls with more bytes
    #[arg(long, value_name = "N", default_value_t = Options::default().runs)]
    optimize_runs: u64,
    /// Do not run the optimizer, whatever --optimize says
    #[arg(long)]
    no_optimize_yul: bool,
    /// The optimizer's steps, in place of the standard sequence
    #[arg(long, value_name = "STEPS")]
    yul_optimizations: Option<String>,
}

/// The outputs that solc has too.
#[derive(Clone, Debug, Default, PartialEq, Args)]
pub struct Outputs {
    /// The bytecode in hex
    #[arg(long)]
    pub bin: bool,
    /// Assembly, with offsets, source lines and the stack's contents
    #[arg(long)]
    pub asm: bool,
    /// The source as one file of plain Yul, which solc accepts
    #[arg(long)]
    pub ir: bool,
    /// The optimized program, as Yul
    #[arg(long)]
    pub ir_optimized: bool,
    /// The syntax tree, as JSON
    #[arg(long)]
    pub ast_compact_json: bool,
}

/// The outputs that only `yulc` has.
#[derive(Debug, Default, PartialEq, Args)]
pub struct Views {
    /// The SSA form after each run of a pass; also `lower`, `final` or `all`
    #[arg(long, value_name = "PASS", value_parser = pass_name)]
    pub ir_after: Option<String>,
    /// The control-flow graph for Graphviz, and nothing else
    #[arg(long, conflicts_with_all = ["Outputs", "ir_after", "sizes", "strategies"])]
    pub cfg_dot: bool,
    /// A standard-JSON request that holds all it takes to build the same bytes, and nothing else
    #[arg(long, conflicts_with_all = ["Outputs", "ir_after", "cfg_dot", "sizes", "strategies"])]
    pub request: bool,
    /// An artifact file for Foundry and viem, and nothing else
    #[arg(long, conflicts_with_all = ["Outputs", "ir_after", "cfg_dot", "sizes", "strategies", "request"])]
    pub artifact: bool,
    /// Bytes by function
    #[arg(long)]
    pub sizes: bool,
    /// The strategies that were tried for each object, and what stopped each
    #[arg(long)]
    pub strategies: bool,
}

#[derive(Debug, Args)]
pub struct Paths {
    /// The root of the source tree, in place of the working directory
    #[arg(long, value_name = "PATH")]
    pub base_path: Option<String>,
    /// Another root to look for `urls` and imports in; needs --base-path
    #[arg(long, value_name = "PATH")]
    pub include_path: Vec<PathBuf>,
    /// More places that standard JSON may read from, separated by commas
    #[arg(long, value_name = "PATHS", value_delimiter = ',')]
    pub allow_paths: Vec<String>,
    /// Read no `urls` and no imported files
    #[arg(long, conflicts_with = "allow_paths")]
    pub no_import_callback: bool,
    /// Skip input files that do not exist
    #[arg(long)]
    pub ignore_missing: bool,
}

#[derive(Debug, Args)]
pub struct Formatting {
    /// Indent JSON
    #[arg(long)]
    pretty_json: bool,
    /// Indent JSON by this many spaces
    #[arg(long, value_name = "N")]
    json_indent: Option<u8>,
    /// Colour diagnostics even if standard error is no terminal
    #[arg(long, conflicts_with = "no_color")]
    color: bool,
    /// Never colour diagnostics
    #[arg(long)]
    no_color: bool,
}

impl Formatting {
    /// Spaces for each level of JSON, or `None` for one line.
    pub fn indent(&self) -> Option<usize> {
        let pretty = self.pretty_json.then_some(2);
        self.json_indent.map(usize::from).or(pretty)
    }

    pub fn colour(&self) -> bool {
        self.color || !self.no_color && crate::console::shows_colour()
    }
}

impl Arguments {
    /// The compiler's settings, with no view asked for.
    pub fn options(&self) -> Result<Options, String> {
        let mut options = Options::default();
        options.evm_version = self.evm_version;
        options.prefer_typed = self.yul && self.yul_dialect.is_empty();
        options.optimize = self.optimizer.optimize && !self.optimizer.no_optimize_yul;
        options.size_limit = self.size_limit;
        options.runs = self.optimizer.optimize_runs;
        options.libraries = libraries::from_arguments(&self.libraries)?;
        for (name, value) in &self.define {
            if options
                .defines
                .insert(name.clone(), value.clone())
                .is_some()
            {
                return Err(format!("--define: {name:?} is defined twice"));
            }
        }
        if let Some(text) = self.steps() {
            let steps = parse_steps(text, options.optimize);
            options.steps = Some(steps.map_err(|cause| format!("--yul-optimizations: {cause}"))?);
        }
        Ok(options)
    }

    /// The optimizer's steps as they were given.
    pub fn steps(&self) -> Option<&str> {
        self.optimizer.yul_optimizations.as_deref()
    }
}

fn define(entry: &str) -> Result<(String, String), String> {
    match entry.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().into(), value.into())),
        _ => Err("expected NAME=VALUE, as in FEE=25".to_owned()),
    }
}

fn pass_name(name: &str) -> Result<String, String> {
    let moments = ["lower", "final", "all"].into_iter();
    let known: Vec<&str> = moments.chain(Steps::pass_names()).collect();
    // A sequence also takes the names of passes that no longer exist.
    let is_in_sequences = !name.contains('}') && format!("{{{name}}}").parse::<Steps>().is_ok();
    if known.contains(&name) || is_in_sequences {
        Ok(name.to_owned())
    } else {
        Err(format!("expected one of {}", known.join(", ")))
    }
}

/// Reads a step sequence. Steps that would silently not run are an error, as in solc.
pub fn parse_steps(text: &str, optimize: bool) -> Result<Steps, String> {
    if !optimize && text.trim() != ":" {
        return Err(
            "the optimizer is off, so the only valid sequence is the empty one, `:`".into(),
        );
    }
    text.parse::<Steps>().map_err(|error| error.to_string())
}

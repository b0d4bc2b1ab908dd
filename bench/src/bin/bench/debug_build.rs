//! What one `yul!` adds to a user's debug build, in which cargo leaves the macro unoptimized.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use yul_bench::{Result, directory};

use crate::markdown::{Table, milliseconds};
use crate::meters;
use crate::theirs::Theirs;

const MACROS: u32 = 20;
/// Each crate is built so often, and the least time counts.
const TIMED_RUNS: usize = 3;

/// Builds a crate with [`MACROS`] copies of the Yul in `file`, and one with none.
pub fn table(file: &Path, solc: &mut Theirs) -> Result<Table> {
    let source =
        fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let project = crate::scratch("debug-build")?;
    let runtime = directory().join("../yul-runtime");
    // A JSON string is a TOML string too.
    let runtime = serde_json::to_string(&runtime)?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n\n[lib]\npath = \"lib.rs\"\n\n\
         [dependencies]\nyul-runtime = {{ path = {runtime}, default-features = false }}\n\n\
         [workspace]\n"
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(
        directory().join("../Cargo.lock"),
        project.join("Cargo.lock"),
    )?;

    let time = |count: u32| {
        let item =
            |index| format!("pub const C{index}: &[u8] = yul_runtime::yul! {{\n{source}\n}};\n");
        let text: String = (0..count).map(item).collect();
        let rebuild = || build(&project, &text);
        // The first build is also that of the dependencies.
        rebuild()?;
        meters::least_time(TIMED_RUNS, rebuild)
    };
    eprintln!("building a crate with {MACROS} macros, and one with none");
    let (without, with) = (time(0)?, time(MACROS)?);
    let each = with.saturating_sub(without) / MACROS;
    let mut theirs = Duration::MAX;
    for _ in 0..MACROS {
        theirs = theirs.min(solc.time(&source)?);
    }

    let mut table = Table::new(["Build", "Time"]);
    table.push(["A crate with no macro".to_owned(), milliseconds(without)]);
    table.push([format!("A crate with {MACROS}"), milliseconds(with)]);
    table.push(["One macro".to_owned(), milliseconds(each)]);
    table.push(["solc on the same source".to_owned(), milliseconds(theirs)]);
    let ratio = format!("{:.2}", each.div_duration_f64(theirs));
    table.push(["One macro over solc".to_owned(), ratio]);
    Ok(table)
}

/// Saves the crate's one file, as an editor would, and builds it.
fn build(project: &Path, text: &str) -> Result<()> {
    fs::write(project.join("lib.rs"), text)?;
    let output = Command::new(env!("CARGO"))
        .args(["build", "--offline", "--target-dir", "target"])
        // A compiler cache would run rustc in a process that is not measured.
        .env("RUSTC_WRAPPER", "")
        .current_dir(project)
        .output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() || !log.contains("Compiling user") {
        return Err(format!("cargo did not build the crate:\n{log}").into());
    }
    Ok(())
}

//! How compile time and memory grow with the input.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use yul_bench::Result;
use yul_compiler::Options;

use crate::markdown::{Table, grouped, milliseconds};
use crate::{meters, ours};

/// How much larger the second input is.
const GROWTH: usize = 10;
/// How much more time or memory that may take.
const ALLOWED_GROWTH: f64 = 15.0;
/// Each input is compiled so often, and the least time counts; only once if that is slow.
const TIMED_RUNS: usize = 5;
const SLOW: Duration = Duration::from_secs(3);
/// A compilation that takes longer is stopped.
const PATIENCE: Duration = Duration::from_secs(300);

/// A program that can be written in any size. All depend on their call data, so nothing folds away.
#[derive(Clone, Copy, ValueEnum)]
pub enum Shape {
    /// A straight line of statements on a few variables and storage
    Statements,
    /// A straight line of arithmetic from memory to memory
    Memory,
    /// Functions that are each called twice
    Functions,
    /// `if`s in a row
    Ifs,
    /// The cases of one `switch`, far apart
    Cases,
    /// Neighbouring cases that each give a constant
    Table,
    /// Calls of one such table, with a constant each
    Lookups,
    /// Loops in a row
    Loops,
    /// A loop around a `switch` whose cases each assign a variable of their own
    States,
    /// Functions that each call the next
    Chain,
    /// Functions that each call the next twice
    DoublingChain,
    /// Functions in one cycle, which each call both their neighbours
    Cycle,
}

impl Shape {
    fn name(self) -> String {
        let value = self.to_possible_value().expect("no shape is hidden");
        value.get_name().to_owned()
    }

    fn sizes(self) -> [usize; 2] {
        let smaller = match self {
            Self::Chain => 1000,
            Self::States => 600,
            Self::DoublingChain => 60,
            _ => 2000,
        };
        [smaller, smaller * GROWTH]
    }

    fn source(self, size: usize) -> String {
        let part = |i: usize| match self {
            Self::Statements => match i % 4 {
                0 => format!("let v{i} := add(calldataload({i}), x)"),
                1 => format!("x := xor(mul(x, v{}), y)", i - 1),
                2 => format!("y := add(shr({}, x), sload({i}))", i % 200),
                _ => format!("sstore({i}, y)"),
            },
            Self::Memory => {
                let [to, last, earlier] = [i + 1, i, i * 7 / 8].map(|word| word * 32);
                format!("mstore({to}, addmod(mload({last}), mload({earlier}), y)) x := mload({to})")
            }
            Self::Functions => format!(
                "function f{i}(a) -> r {{ r := add(mul(a, {i}), sload(a)) sstore(r, shr({}, a)) }} \
                 x := f{i}(f{i}(x))",
                i % 200
            ),
            Self::Ifs => {
                format!("if lt(calldataload({i}), x) {{ x := add(x, sload({i})) sstore({i}, y) }}")
            }
            Self::Cases => format!(
                "case {} {{ x := add(y, sload({i})) sstore({i}, x) }}",
                i * 7919
            ),
            Self::Table => format!("case {i} {{ y := {} }}", i * i),
            Self::Lookups => format!("case {i} {{ value := {} }}", i * i),
            Self::Cycle => format!(
                "function f{}(a) -> r {{ if sload(a) {{ r := f{}(a) }} r := f{i}(xor(r, sload({i}))) }}",
                i + 1,
                (i + 2) % (size + 1)
            ),
            Self::Loops => format!(
                "for {{ let i := {i} }} lt(i, y) {{ i := add(i, 1) }} {{ x := add(x, sload(i)) }}"
            ),
            Self::States => format!(
                "case {i} {{ v{i} := add(v{}, sload(x)) x := v{i} }}",
                (i + 1) % size
            ),
            Self::Chain => format!(
                "function f{i}(a) -> r {{ r := add(f{}(xor(a, sload({i}))), 1) }}",
                i + 1
            ),
            Self::DoublingChain => format!("function f{i}(a) -> r {{ r := f{0}(f{0}(a)) }}", i + 1),
        };
        let opening = match self {
            Self::Memory => "mstore(0, x)".to_owned(),
            Self::Cases | Self::Table => "switch x".to_owned(),
            Self::Lookups => {
                let calls = (0..size).map(|i| format!("sstore({i}, table({i}))\n"));
                calls.collect::<String>() + "function table(key) -> value { switch key"
            }
            Self::States => {
                let variables = (0..size).map(|i| format!("let v{i} := calldataload({i})\n"));
                variables.collect::<String>() + "for {} lt(x, y) {} { switch x"
            }
            Self::Cycle => "x := f0(x) function f0(a) -> r { if a { r := f1(a) } }".to_owned(),
            Self::Chain | Self::DoublingChain => {
                format!("x := f0(x) function f{size}(a) -> r {{ r := add(mul(a, a), 1) }}")
            }
            _ => String::new(),
        };
        let parts: Vec<String> = (0..size).map(part).collect();
        let closing = if matches!(self, Self::Lookups | Self::States) {
            "}"
        } else {
            ""
        };
        format!(
            "{{\nlet x := calldataload(0)\nlet y := calldataload(32)\n{opening}\n{}{closing}\nsstore(y, x)\n}}\n",
            parts.join("\n")
        )
    }
}

/// The name and the text of every input.
pub fn sources() -> Vec<(String, String)> {
    let both = |shape: &Shape| {
        let source = |size| (format!("{}-{size}", shape.name()), shape.source(size));
        shape.sizes().map(source)
    };
    Shape::value_variants().iter().flat_map(both).collect()
}

/// Prints microseconds and bytes. It runs in a process of its own, since a peak cannot be reset.
pub fn measure_here(shape: Shape, size: usize) -> Result<()> {
    let source = shape.source(size);
    let options = Options::default();
    // Brings the compiler's own code into memory, which is no part of what grows.
    ours::bytes(&shape.source(4), &options)?;
    let before = meters::peak_memory()?;
    let (_, time) = meters::time(|| ours::bytes(&source, &options))?;
    let memory = meters::peak_memory()? - before;
    println!("{} {memory}", time.as_micros());
    Ok(())
}

fn measure(shape: Shape, size: usize) -> Result<(Duration, u64)> {
    let mut child = Command::new(std::env::current_exe()?)
        .args(["measure", &shape.name(), &size.to_string()])
        .stdout(Stdio::piped())
        .spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > PATIENCE {
            child.kill()?;
            child.wait()?;
            return Err(format!("no result in {PATIENCE:?}").into());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let mut output = String::new();
    child
        .stdout
        .take()
        .expect("it is piped")
        .read_to_string(&mut output)?;
    let (time, memory) = output
        .trim()
        .split_once(' ')
        .ok_or("the compilation failed")?;
    Ok((Duration::from_micros(time.parse()?), memory.parse()?))
}

pub fn table(shapes: &[Shape]) -> Result<Table> {
    let mut table = Table::new(["Shape", "Count", "Time", "Growth", "Peak memory", "Growth"]);
    let growth = |factor: f64| match factor > ALLOWED_GROWTH {
        true => format!("**{factor:.1}×**"),
        false => format!("{factor:.1}×"),
    };
    let megabytes = |bytes: u64| format!("{:.1}", bytes as f64 / 1e6);
    for &shape in shapes {
        eprintln!("scaling {}", shape.name());
        let sizes = shape.sizes();
        let at = |size| {
            measure(shape, size).map_err(|error| format!("{} {size}: {error}", shape.name()))
        };
        // By turns, so that a change in the machine's load meets both sizes.
        let mut least = [(Duration::MAX, 0); 2];
        for _ in 0..TIMED_RUNS {
            least = [least[0].min(at(sizes[0])?), least[1].min(at(sizes[1])?)];
            if least[1].0 > SLOW {
                break;
            }
        }
        let [(time, memory), (more_time, more_memory)] = least;
        table.push([
            format!("`{}`", shape.name()),
            sizes.map(|size| grouped(size as u64)).join(" → "),
            [time, more_time].map(milliseconds).join(" → "),
            growth(more_time.div_duration_f64(time)),
            [memory, more_memory].map(megabytes).join(" → ") + " MB",
            growth(more_memory as f64 / memory as f64),
        ]);
    }
    Ok(table)
}

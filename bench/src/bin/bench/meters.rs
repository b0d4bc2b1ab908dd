//! Processor time and memory. Unlike elapsed time, these leave out other programs' work, though a
//! busy machine still slows this one through the caches.

use std::fs;
use std::time::Duration;

use yul_bench::Result;

/// The processor time that `work` takes, with that of the programs it waits for.
pub fn time<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, Duration)> {
    let before = used()?;
    let outcome = work()?;
    Ok((outcome, used()? - before))
}

/// The least [`time`] of several runs.
pub fn least_time<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<Duration> {
    (0..runs).try_fold(Duration::MAX, |least, _| Ok(least.min(time(&mut work)?.1)))
}

#[cfg(unix)]
fn used() -> Result<Duration> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let mut microseconds = 0;
    for who in [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN] {
        let usage = getrusage(who)?;
        microseconds += (usage.user_time() + usage.system_time()).num_microseconds();
    }
    Ok(Duration::from_micros(microseconds.try_into()?))
}

#[cfg(not(unix))]
fn used() -> Result<Duration> {
    Err("times are measured on Unix only".into())
}

/// The most memory that this process has held, in bytes.
pub fn peak_memory() -> Result<u64> {
    let line = field("/proc/self/status", "VmHWM").ok_or("memory is measured on Linux only")?;
    Ok(line.trim_end_matches(" kB").parse::<u64>()? * 1024)
}

/// The processor's name and the number of cores.
pub fn hardware() -> Result<String> {
    let name = field("/proc/cpuinfo", "model name");
    let name = name.as_deref().unwrap_or(std::env::consts::ARCH);
    Ok(format!(
        "{name}, {} cores",
        std::thread::available_parallelism()?
    ))
}

fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find(|line| line.starts_with(name))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

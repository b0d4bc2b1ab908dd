//! Holds the gas and size of our own contracts against the figures in `baseline.json`.

use std::collections::BTreeMap;
use std::fs;

use yul_bench::{Result, directory};

use crate::cases::{self, Suite};
use crate::execution::{self, Figures};
use crate::ours::{self, DEFAULT_RUNS};
use crate::theirs::Theirs;

const RENEW: &str = "cargo run -p yul-bench -- baseline --renew";

/// Each figure by its name: `ERC-20 gas`.
type Baseline = BTreeMap<String, u64>;

fn measure() -> Result<Baseline> {
    let mut baseline = Baseline::new();
    for case in cases::all().iter().filter(|case| case.suite == Suite::Own) {
        // These sources are Yul already, so solc is never started.
        let sources = Theirs::default().sources(case)?;
        let codes = ours::compile(case, &sources, Some(DEFAULT_RUNS));
        let run = codes.and_then(|codes| execution::run(case, &codes));
        let run = run.map_err(|error| format!("{}: {error}", case.name))?;
        let names = Figures::NAMES.map(|figure| format!("{} {figure}", case.name));
        baseline.extend(names.into_iter().zip(run.figures.values()));
    }
    Ok(baseline)
}

pub fn renew() -> Result<()> {
    let text = serde_json::to_string_pretty(&measure()?)? + "\n";
    Ok(fs::write(directory().join("baseline.json"), text)?)
}

pub fn check() -> Result<()> {
    let path = directory().join("baseline.json");
    let read = || -> Result<Baseline> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
    let recorded = read().map_err(|error| format!("{}: {error}", path.display()))?;
    println!("{}", judge(&recorded, &measure()?)?);
    Ok(())
}

fn judge(recorded: &Baseline, measured: &Baseline) -> Result<String> {
    let (mut faults, mut better) = (Vec::new(), 0);
    for (name, now) in measured {
        match recorded.get(name) {
            None => faults.push(format!("{name} is not in the baseline")),
            Some(before) if now > before => {
                faults.push(format!("{name} rose from {before} to {now}"))
            }
            Some(before) => better += usize::from(now < before),
        }
    }
    let gone = recorded.keys().filter(|name| !measured.contains_key(*name));
    faults.extend(gone.map(|name| format!("{name} is no longer measured")));
    if !faults.is_empty() {
        let faults = faults.join("\n  ");
        return Err(format!(
            "worse than the baseline:\n  {faults}\nIf that is meant, run `{RENEW}`."
        )
        .into());
    }
    let verdict = format!(
        "None of {} figures is worse than the baseline.",
        measured.len()
    );
    Ok(match better {
        0 => verdict,
        _ => format!("{verdict} {better} are better: keep that with `{RENEW}`."),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_more_gas_fails_whatever_else_got_better() {
        let figures = |gas, size| Baseline::from([("a gas".into(), gas), ("a size".into(), size)]);
        let recorded = figures(100, 50);
        assert!(judge(&recorded, &recorded).is_ok());
        assert!(
            judge(&recorded, &figures(99, 50))
                .unwrap()
                .contains("1 are better")
        );
        let error = judge(&recorded, &figures(101, 10)).unwrap_err();
        assert!(error.to_string().contains("a gas rose from 100 to 101"));
        assert!(judge(&recorded, &Baseline::new()).is_err());
        assert!(judge(&Baseline::new(), &recorded).is_err());
    }
}

//! Coverage in lcov's format, which genhtml, editors and coverage services read.

use std::collections::BTreeMap;
use std::format;
use std::path::Path;
use std::prelude::rust_2024::*;

use super::coverage::{add_to, tally};
use super::{Coverage, FileCoverage, InputError, shared_file};

impl Coverage {
    /// The text of an lcov tracefile.
    pub fn lcov(&self) -> String {
        self.files
            .iter()
            .map(|(name, file)| record(name, file))
            .collect()
    }

    /// Reads what [`lcov`](Self::lcov) wrote. Records of one file add up, so texts may be joined.
    ///
    /// # Errors
    /// If a line is not lcov.
    pub fn from_lcov(text: &str) -> Result<Self, InputError> {
        let mut coverage = Self::default();
        let (mut name, mut function_lines) = (None, BTreeMap::new());
        for (number, line) in shared_file::numbered_lines(text) {
            let understood = match line.split_once(':').unwrap_or((line, "")) {
                ("TN" | "FNF" | "FNH" | "BRF" | "BRH" | "LF" | "LH", _) => Some(()),
                ("SF", path) => {
                    name = Some(path);
                    function_lines.clear();
                    Some(())
                }
                ("end_of_record", _) => name.take().map(drop),
                (tag, fields) => name.and_then(|name| {
                    let file = coverage.files.entry(name.to_owned()).or_default();
                    read_line(file, &mut function_lines, tag, fields)
                }),
            };
            understood
                .ok_or_else(|| InputError::new(format!("line {number} is not lcov: {line:?}")))?;
        }
        match name {
            Some(name) => Err(InputError::new(format!(
                "the record of {name} has no `end_of_record`"
            ))),
            None => Ok(coverage),
        }
    }

    /// Adds this to the lcov file at `path`, or starts that. Any number of tests may do so at once.
    /// Delete the file before a new run, or the old counts stay in it.
    ///
    /// # Errors
    /// If the file cannot be written, or holds something else.
    pub fn add_to_file(&self, path: impl AsRef<Path>) -> Result<(), InputError> {
        shared_file::update(path.as_ref(), |text| {
            let earlier = Self::from_lcov(text).map_err(|error| error.to_string())?;
            Ok(Some((earlier + self.clone()).lcov()))
        })
    }
}

fn record(name: &str, file: &FileCoverage) -> String {
    let mut text = format!("TN:\nSF:{}\n", name.replace(char::is_control, " "));
    // lcov knows a function by its name alone, and a file may have several of one name.
    let mut namesakes = BTreeMap::new();
    file.functions
        .keys()
        .for_each(|(_, name)| add_to(&mut namesakes, name, 1));
    let unique = |(line, name): &(u32, String)| match namesakes[name] {
        1 => name.clone(),
        _ => format!("{name}@{line}"),
    };
    text.extend(
        file.functions
            .keys()
            .map(|key| format!("FN:{},{}\n", key.0, unique(key))),
    );
    text.extend(
        file.functions
            .iter()
            .map(|(key, count)| format!("FNDA:{count},{}\n", unique(key))),
    );
    let (hit, all) = tally(&file.functions);
    text += &format!("FNF:{all}\nFNH:{hit}\n");
    for (&(line, number, way), count) in &file.branches {
        let mut ways = file
            .branches
            .range((line, number, 0)..=(line, number, u32::MAX));
        // A dash says that the statement itself was never reached.
        let taken = if ways.any(|(_, &count)| count > 0) {
            count.to_string()
        } else {
            "-".to_owned()
        };
        text += &format!("BRDA:{line},{number},{way},{taken}\n");
    }
    let (hit, all) = tally(&file.branches);
    text += &format!("BRF:{all}\nBRH:{hit}\n");
    text.extend(
        file.lines
            .iter()
            .map(|(line, count)| format!("DA:{line},{count}\n")),
    );
    let (hit, all) = tally(&file.lines);
    text + &format!("LF:{all}\nLH:{hit}\nend_of_record\n")
}

fn read_line<'a>(
    file: &mut FileCoverage,
    function_lines: &mut BTreeMap<&'a str, u32>,
    tag: &str,
    fields: &'a str,
) -> Option<()> {
    match (tag, &fields.split(',').collect::<Vec<_>>()[..]) {
        ("DA", [line, count, ..]) => {
            add_to(&mut file.lines, line.parse().ok()?, count.parse().ok()?)
        }
        ("BRDA", [line, number, way, taken]) => {
            let key = (line.parse().ok()?, number.parse().ok()?, way.parse().ok()?);
            add_to(
                &mut file.branches,
                key,
                if *taken == "-" {
                    0
                } else {
                    taken.parse().ok()?
                },
            );
        }
        ("FN", [line, .., name]) => drop(function_lines.insert(name, line.parse().ok()?)),
        ("FNDA", [count, name]) => {
            let key = (
                *function_lines.get(name)?,
                name.split('@').next()?.to_owned(),
            );
            add_to(&mut file.functions, key, count.parse().ok()?);
        }
        _ => return None,
    }
    Some(())
}

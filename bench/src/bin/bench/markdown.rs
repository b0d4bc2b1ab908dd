//! Tables that read well both in a terminal and rendered, and their places in a page.

use std::fmt;
use std::time::Duration;

use yul_bench::Result;

/// The first row is the head. The first column is aligned left, and the others right.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(head: impl IntoIterator<Item = &'static str>) -> Self {
        Self(vec![head.into_iter().map(str::to_owned).collect()])
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.push(cells.into_iter().collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.0[0].len()).filter_map(width).collect();
        let mut rule: Vec<String> = widths
            .iter()
            .map(|width| "-".repeat(width - 1) + ":")
            .collect();
        rule[0] = "-".repeat(widths[0]);
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            write!(f, "| {:1$} |", row[0], widths[0])?;
            for (cell, width) in row.iter().zip(&widths).skip(1) {
                write!(f, " {cell:>width$} |")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// `1,234,567`
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

pub fn milliseconds(time: Duration) -> String {
    match time.as_millis() {
        0..100 => format!("{:.1} ms", time.as_secs_f64() * 1000.0),
        many => format!("{} ms", grouped(many as u64)),
    }
}

/// Replaces what stands between `<!-- name -->` and `<!-- /name -->`.
pub fn fill(page: &mut String, name: &str, content: impl fmt::Display) -> Result<()> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let missing = || format!("the page has no `{open}` that `{close}` follows");
    let start = page.find(&open).ok_or_else(missing)? + open.len();
    let end = start + page[start..].find(&close).ok_or_else(missing)?;
    page.replace_range(
        start..end,
        &format!("\n{}\n\n", content.to_string().trim_end()),
    );
    Ok(())
}

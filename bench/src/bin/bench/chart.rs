//! The chart of compute and size, as SVG.

use crate::comparison::Row;

const LABEL_WIDTH: f64 = 230.0;
/// The length of the bar for a ratio of 1.
const UNIT: f64 = 420.0;
const ROW_HEIGHT: f64 = 30.0;
const BAR_HEIGHT: f64 = 11.0;
const TOP: f64 = 52.0;
/// Blue and orange, which colour-blind readers tell apart.
const SERIES: [(&str, &str); 2] = [("compute", "#2a6fb0"), ("size", "#e08a1e")];

/// Two bars for each case that solc compiles, from zero, with a line at solc's figure.
pub fn chart(rows: &[Row]) -> String {
    let bars = rows.iter().filter_map(|row| {
        let [_, compute, size] = row.ratios()?;
        Some((&row.title, [compute, size]))
    });
    let bars: Vec<_> = bars.collect();
    let longest = bars.iter().flat_map(|bar| bar.1).fold(1.0, f64::max);
    let width = (LABEL_WIDTH + longest * UNIT + 50.0).round();
    let height = TOP + bars.len() as f64 * ROW_HEIGHT + 10.0;
    let solc = LABEL_WIDTH + UNIT;
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        format!(
            r#"<text x="{LABEL_WIDTH}" y="18" font-weight="bold">Ours over solc's best build: shorter is better</text>"#
        ),
        format!(r#"<text x="{solc}" y="40" text-anchor="middle">solc</text>"#),
        format!(r##"<path d="M{solc} 45V{height}" stroke="#999" stroke-dasharray="4 3"/>"##),
    ];
    for (index, (name, colour)) in SERIES.into_iter().enumerate() {
        let x = LABEL_WIDTH + index as f64 * 90.0;
        parts.push(bar(x, 30.0, BAR_HEIGHT, colour, name));
    }
    for (index, (title, ratios)) in bars.into_iter().enumerate() {
        let top = TOP + index as f64 * ROW_HEIGHT;
        let (x, y) = (LABEL_WIDTH - 8.0, top + BAR_HEIGHT + 4.0);
        parts.push(format!(
            r#"<text x="{x}" y="{y}" text-anchor="end">{title}</text>"#
        ));
        for (series, ratio) in ratios.into_iter().enumerate() {
            let y = top + series as f64 * (BAR_HEIGHT + 1.0);
            let label = format!("{ratio:.2}");
            parts.push(bar(
                LABEL_WIDTH,
                y,
                (ratio * UNIT).round(),
                SERIES[series].1,
                &label,
            ));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}

fn bar(x: f64, y: f64, length: f64, colour: &str, label: &str) -> String {
    let (end, baseline) = (x + length + 4.0, y + BAR_HEIGHT - 1.5);
    format!(
        r#"<rect x="{x}" y="{y}" width="{length}" height="{BAR_HEIGHT}" fill="{colour}"/><text x="{end}" y="{baseline}" font-size="11">{label}</text>"#
    )
}

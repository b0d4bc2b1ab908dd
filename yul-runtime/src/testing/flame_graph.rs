//! Draws a [`Profile`] with inferno.

use std::format;
use std::prelude::rust_2024::*;

use inferno::flamegraph::{self, Options};

use super::Profile;

impl Profile {
    /// The profile as folded stacks, `outer;inner gas` on each line, which other viewers read too.
    pub fn folded(&self) -> String {
        // An object's name may hold anything, and must not start a new frame or line.
        let separates = |character: char| character == ';' || character.is_control();
        let line = |(stack, gas): (&Vec<String>, &super::profile::Gas)| {
            let names: Vec<String> = stack
                .iter()
                .map(|name| name.replace(separates, "_"))
                .collect();
            format!("{} {}\n", names.join(";"), gas.spent)
        };
        self.stacks.iter().map(line).collect()
    }

    /// The profile as a flame graph: the text of an SVG file that a browser can zoom and search.
    pub fn flame_graph(&self, title: &str) -> String {
        let mut options = Options::default();
        options.title = title.replace(char::is_control, " ");
        options.count_name = "gas".to_owned();
        // Colours by name, so that the same profile gives the same file.
        options.deterministic = true;
        let mut folded = self.folded();
        if folded.is_empty() {
            // inferno refuses to draw nothing.
            folded.push_str("no code ran 1");
            options.factor = 0.0;
        }
        let mut svg = Vec::new();
        flamegraph::from_lines(&mut options, folded.lines(), &mut svg)
            .expect("the stacks are well formed, and writing to memory cannot fail");
        String::from_utf8_lossy(&svg).into_owned()
    }
}

//! Draws a [`Profile`].

use std::prelude::rust_2024::*;
use std::{format, vec};

use super::Profile;

/// In pixels: the graph, the space around it, that above it for the title, and one frame.
const WIDTH: f64 = 1180.0;
const MARGIN: usize = 10;
const HEADING: usize = 36;
const ROW: usize = 17;

/// A function with one stack of callers, which spans the gas from `start` on.
struct Bar<'a> {
    name: &'a str,
    depth: usize,
    start: u64,
    gas: u64,
}

impl Profile {
    /// The profile as folded stacks, `outer;inner gas` on each line, which other viewers read too.
    pub fn folded(&self) -> String {
        let line = |(stack, gas): (&Vec<String>, &super::profile::Gas)| {
            let names: Vec<String> = stack.iter().map(|name| one_frame(name)).collect();
            format!("{} {}\n", names.join(";"), gas.spent)
        };
        self.stacks.iter().map(line).collect()
    }

    /// The profile as a flame graph: the text of an SVG file that a browser can zoom and search.
    pub fn flame_graph(&self, title: &str) -> String {
        let bars = self.bars();
        let total = self.total().max(1) as f64;
        let rows = bars.iter().map(|bar| bar.depth).max().unwrap_or_default() + 1;
        let (width, height) = (WIDTH as usize + 2 * MARGIN, HEADING + rows * ROW + MARGIN);
        let mut svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" data-width="{WIDTH}" data-margin="{MARGIN}" font-family="monospace" font-size="12">
<style>.frame, #search {{ cursor: pointer }} .found rect {{ fill: #e6e }}</style>
<rect width="100%" height="100%" fill="#f8f8f4"/>
<text x="50%" y="24" text-anchor="middle" font-size="16">{}</text>
<text id="search" x="{}" y="24" text-anchor="end">Search</text>
"##,
            escape(title),
            width - MARGIN,
        );
        for Bar {
            name,
            depth,
            start,
            gas,
        } in bars
        {
            // A warm colour by name, so that the same profile gives the same file.
            let hue = name
                .bytes()
                .fold(0, |hue, byte| (hue * 31 + u32::from(byte)) % 53);
            let (name, share) = (escape(&one_frame(name)), gas as f64 / total);
            // An inner `svg` cuts off a name that is too long for its bar.
            svg += &format!(
                r##"<svg class="frame" x="{:.2}" y="{}" width="{:.2}" height="{}" data-start="{start}" data-gas="{gas}"><title>{name} ({gas} gas, {:.2}%)</title><rect width="100%" height="100%" fill="hsl({hue},90%,66%)" stroke="#f8f8f4"/><text x="3" y="12">{name}</text></svg>
"##,
                MARGIN as f64 + start as f64 / total * WIDTH,
                HEADING + (rows - 1 - depth) * ROW,
                share * WIDTH,
                ROW - 1,
                100.0 * share,
            );
        }
        svg + concat!(
            "<script><![CDATA[\n",
            include_str!("flame_graph.js"),
            "]]></script>\n</svg>\n"
        )
    }

    /// The first is the whole. The stacks are sorted, so those with the same callers are neighbours.
    fn bars(&self) -> Vec<Bar<'_>> {
        let mut bars = vec![Bar {
            name: "all",
            depth: 0,
            start: 0,
            gas: 0,
        }];
        // The bars of the last stack, by depth.
        let mut open = vec![0];
        for (stack, gas) in &self.stacks {
            let same = open[1..]
                .iter()
                .zip(stack)
                .take_while(|(bar, name)| bars[**bar].name == *name);
            open.truncate(1 + same.count());
            for name in &stack[open.len() - 1..] {
                bars.push(Bar {
                    name,
                    depth: open.len(),
                    start: bars[0].gas,
                    gas: 0,
                });
                open.push(bars.len() - 1);
            }
            open.iter().for_each(|&bar| bars[bar].gas += gas.spent);
        }
        bars
    }
}

/// An object's name may hold anything, and must not start a new frame or line.
fn one_frame(name: &str) -> String {
    name.replace(
        |character: char| character == ';' || character.is_control(),
        "_",
    )
}

fn escape(text: &str) -> String {
    let is_forbidden = |it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_forbidden, " ").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}

//! The ways to make a Yul text shorter: a loose parser that notes what could go.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::tokens::tokens;

/// The shortest value that a compiler cannot know.
const INPUT: &str = "calldataload(0)";

const LAYOUT_BUILTINS: [&str; 3] = ["dataoffset(", "datasize(\"", "codesize()"];

/// Ranges of the source, ascending, each with the text to put in its place.
#[derive(Debug)]
pub(super) struct Edit(Vec<(Range<usize>, String)>);

impl Edit {
    pub fn apply(&self, source: &str) -> String {
        let mut text = source.to_owned();
        for (range, replacement) in self.0.iter().rev() {
            text.replace_range(range.clone(), replacement);
        }
        text
    }

    fn saving(&self) -> isize {
        let parts = self.0.iter();
        let savings = parts.map(|(old, new)| old.len() as isize - new.len() as isize);
        savings.sum()
    }
}

/// Every edit that makes `source` shorter or plainer, the largest first.
pub(super) fn edits(source: &str) -> Vec<Edit> {
    let mut parser = Parser {
        source,
        tokens: tokens(source),
        at: 0,
        edits: Vec::new(),
        lists: BTreeMap::new(),
    };
    parser.statements();
    let mut edits = parser.edits;
    for lists in parser.lists.values() {
        edits.extend((0..lists[0].len()).filter_map(|index| without_item(lists, index)));
    }
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.saving()));
    edits
}

type List = Vec<Range<usize>>;

/// Drops the item at `index`, with a comma, from each list.
fn without_item(lists: &[List], index: usize) -> Option<Edit> {
    let mut ranges = Vec::new();
    for list in lists {
        let item = list.get(index)?;
        ranges.push(match list.get(index + 1) {
            Some(next) => item.start..next.start,
            None if index > 0 => list[index - 1].end..item.end,
            None => item.clone(),
        });
    }
    ranges.sort_by_key(|range| range.start);
    // A call within a dropped argument goes with it.
    ranges.dedup_by(|inner, outer| inner.start < outer.end);
    let parts = ranges.into_iter().map(|range| (range, String::new()));
    Some(Edit(parts.collect()))
}

/// Which of a function's lists: a change to one must be made to its definition and all its calls.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Parameters,
    Results,
}

struct Parser<'a> {
    source: &'a str,
    tokens: Vec<Range<usize>>,
    at: usize,
    edits: Vec<Edit>,
    lists: BTreeMap<(&'a str, Side), Vec<List>>,
}

impl<'a> Parser<'a> {
    fn look(&self, ahead: usize) -> &'a str {
        let token = self.tokens.get(self.at + ahead);
        token.map_or("", |token| &self.source[token.clone()])
    }

    fn take(&mut self) -> &'a str {
        let text = self.look(0);
        self.at = self.tokens.len().min(self.at + 1);
        text
    }

    fn accept(&mut self, text: &str) -> bool {
        self.look(0) == text && !self.take().is_empty()
    }

    /// Runs `parse`, and gives the range of the text that it took.
    fn spanning(&mut self, parse: impl FnOnce(&mut Self)) -> Range<usize> {
        let first = self.at;
        parse(self);
        match self.tokens.get(first) {
            Some(token) if self.at > first => token.start..self.tokens[self.at - 1].end,
            _ => 0..0,
        }
    }

    fn replace(&mut self, range: &Range<usize>, text: &str) {
        if text.len() <= range.len() && text != &self.source[range.clone()] {
            let part = (range.clone(), text.to_owned());
            self.edits.push(Edit(vec![part]));
        }
    }

    fn keep_only(&mut self, range: &Range<usize>, part: Range<usize>) {
        self.replace(range, &self.source[part]);
    }

    /// Notes the removal of each item, each pair, each four and so on.
    fn removable(&mut self, items: &[Range<usize>]) {
        let mut size = 1;
        while size < 2 * items.len() {
            for run in items.chunks(size).filter(|run| run.len() > size / 2) {
                self.replace(&(run[0].start..run[run.len() - 1].end), "");
            }
            size *= 2;
        }
    }

    /// Gives the range of them all.
    fn statements(&mut self) -> Range<usize> {
        self.spanning(|this| {
            let mut items = Vec::new();
            while !matches!(this.look(0), "}" | "") {
                let mut parts = Vec::new();
                let whole = this.spanning(|this| parts = this.statement());
                for part in parts {
                    this.keep_only(&whole, part);
                }
                items.push(whole);
            }
            this.removable(&items);
        })
    }

    /// Gives the range between the braces.
    fn block(&mut self) -> Range<usize> {
        self.accept("{");
        let inside = self.statements();
        self.accept("}");
        inside
    }

    /// Gives the parts that could stand in its place.
    fn statement(&mut self) -> Vec<Range<usize>> {
        match (self.look(0), self.look(1)) {
            ("{", _) => return vec![self.block()],
            ("if", _) => {
                self.take();
                self.expression();
                return vec![self.block()];
            }
            ("for", _) => {
                self.take();
                self.block();
                self.expression();
                self.block();
                return vec![self.block()];
            }
            ("switch", _) => return self.switch(),
            ("function", _) => self.function(),
            ("object", name) if name.starts_with('"') => {
                self.at += 2;
                self.block();
            }
            ("data", name) if name.starts_with('"') => (0..3).for_each(|_| _ = self.take()),
            ("code", "{") => {
                self.take();
                self.block();
            }
            (_, "(") => _ = self.call(),
            ("let", _) | (_, "," | ":=") => self.assignment(),
            _ => _ = self.take(),
        }
        Vec::new()
    }

    fn switch(&mut self) -> Vec<Range<usize>> {
        self.take();
        self.expression();
        let (mut cases, mut bodies) = (Vec::new(), Vec::new());
        while matches!(self.look(0), "case" | "default") {
            cases.push(self.spanning(|this| {
                if this.take() == "case" {
                    this.expression();
                }
                bodies.push(this.block());
            }));
        }
        self.removable(&cases);
        bodies
    }

    fn names(&mut self) -> List {
        let mut names = vec![self.spanning(|this| _ = this.take())];
        while self.accept(",") {
            names.push(self.spanning(|this| _ = this.take()));
        }
        names
    }

    fn note_list(&mut self, function: &'a str, side: Side, list: List) {
        self.lists.entry((function, side)).or_default().push(list);
    }

    fn function(&mut self) {
        self.take();
        let name = self.take();
        self.accept("(");
        if !self.accept(")") {
            let parameters = self.names();
            self.note_list(name, Side::Parameters, parameters);
            self.accept(")");
        }
        if self.accept("->") {
            let results = self.names();
            self.note_list(name, Side::Results, results);
        }
        self.block();
    }

    fn assignment(&mut self) {
        let start = self.tokens[self.at].start;
        let is_declaration = self.accept("let");
        let names = self.names();
        let end_of_names = names[names.len() - 1].end;
        if self.accept(":=") {
            let callee = (names.len() > 1).then(|| self.look(0));
            let value = self.expression();
            if is_declaration {
                self.replace(&(end_of_names..value.end.max(end_of_names)), "");
            }
            if let Some(callee) = callee {
                self.note_list(callee, Side::Results, names);
            } else if is_declaration {
                self.inline(start..value.end, names[0].clone(), value);
            }
        } else {
            let lists = [names];
            let count = lists[0].len();
            self.edits
                .extend((0..count).filter_map(|index| without_item(&lists, index)));
        }
    }

    /// Notes the edit that writes a variable's value wherever its name comes later.
    fn inline(&mut self, declaration: Range<usize>, name: Range<usize>, value: Range<usize>) {
        let (name, value) = (&self.source[name], &self.source[value]);
        let later = self.tokens[self.at..].iter().cloned();
        let uses = later.filter(|token| &self.source[token.clone()] == name);
        let mut parts = vec![(declaration, String::new())];
        parts.extend(uses.map(|token| (token, value.to_owned())));
        let edit = Edit(parts);
        if edit.saving() > 0 {
            self.edits.push(edit);
        }
    }

    /// Gives the arguments.
    fn call(&mut self) -> List {
        let name = self.take();
        self.take();
        let mut arguments = Vec::new();
        while !matches!(self.look(0), ")" | "") {
            arguments.push(self.expression());
            self.accept(",");
        }
        self.take();
        self.note_list(name, Side::Parameters, arguments.clone());
        arguments
    }

    fn expression(&mut self) -> Range<usize> {
        let mut arguments = Vec::new();
        let whole = self.spanning(|this| match this.look(1) {
            "(" => arguments = this.call(),
            _ => _ = this.take(),
        });
        // Any other value in their place would let the program see the compiler's bytes.
        if (LAYOUT_BUILTINS.iter()).any(|name| self.source[whole.clone()].contains(name)) {
            return whole;
        }
        self.replace(&whole, "0");
        if whole.len() > 1 {
            self.replace(&whole, "1");
        }
        if whole.len() > INPUT.len() {
            self.replace(&whole, INPUT);
        }
        for argument in arguments {
            self.keep_only(&whole, argument);
        }
        whole
    }
}

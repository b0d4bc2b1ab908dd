//! Writes statements as indented lines, and gives each variable a name that shadows no other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Expression, Statement, Variable};
use super::variables::Variables;

/// The longest line on which a body of one statement joins its heading.
const LINE_WIDTH: usize = 100;
/// Deeper levels are indented no further, so that the text grows with the program and no faster.
const MAX_INDENTED_LEVELS: usize = 40;

#[derive(Default)]
pub(super) struct Text {
    text: String,
    depth: usize,
    /// The names of the object's functions and of the variables in scope.
    taken: FxHashSet<String>,
}

/// The names of one function's variables.
struct Scopes<'a> {
    hints: &'a [&'a str],
    names: Vec<String>,
    /// For each hint, the suffix to try next.
    suffixes: FxHashMap<&'a str, usize>,
    /// The variables in scope, each with its hint's suffix before it was named.
    declared: Vec<(Variable, usize)>,
}

struct Writer<'a> {
    out: &'a mut Text,
    scopes: Scopes<'a>,
}

impl Text {
    pub fn finish(self) -> String {
        self.text
    }

    pub fn line(&mut self, line: &str) {
        let indentation = "    ".repeat(self.depth.min(MAX_INDENTED_LEVELS));
        self.text.extend([&indentation, line, "\n"]);
    }

    pub fn open(&mut self, heading: &str) {
        self.line(format!("{heading} {{").trim_start());
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        self.line("}");
    }

    /// Starts an object whose functions have these names.
    pub fn reserve(&mut self, function_names: FxHashSet<String>) {
        self.taken = function_names;
    }

    /// Without a name it is the top-level code, whose own block hides its variables from functions.
    pub fn function(&mut self, name: Option<&str>, variables: &Variables<'_>, body: &[Statement]) {
        let mut writer = Writer {
            out: self,
            scopes: Scopes {
                hints: &variables.hints,
                names: vec![String::new(); variables.hints.len()],
                suffixes: FxHashMap::default(),
                declared: Vec::new(),
            },
        };
        let parameters = writer.declare(&variables.parameters);
        let heading = match (name, writer.declare(&variables.results).as_str()) {
            (None, _) => String::new(),
            (Some(name), "") => format!("function {name}({parameters})"),
            (Some(name), results) => format!("function {name}({parameters}) -> {results}"),
        };
        writer.body(&heading, body);
        writer.release(0);
    }
}

impl Writer<'_> {
    /// Names the variables, and gives the list of their names.
    fn declare(&mut self, variables: &[Variable]) -> String {
        let scopes = &mut self.scopes;
        for &variable in variables {
            let hint = scopes.hints[variable];
            let suffix = scopes.suffixes.entry(hint).or_default();
            scopes.declared.push((variable, *suffix));
            // A hint is a name from the source, and no builtin's name ends in `_` and a number.
            scopes.names[variable] = loop {
                let name = match *suffix {
                    0 => hint.to_owned(),
                    number => format!("{hint}_{number}"),
                };
                *suffix += 1;
                if !name.is_empty() && self.out.taken.insert(name.clone()) {
                    break name;
                }
            };
        }
        self.list(variables)
    }

    /// Ends the scope of all but the first `kept` variables.
    fn release(&mut self, kept: usize) {
        let scopes = &mut self.scopes;
        for (variable, suffix) in scopes.declared.drain(kept..).rev() {
            self.out.taken.remove(&scopes.names[variable]);
            scopes.suffixes.insert(scopes.hints[variable], suffix);
        }
    }

    fn list(&self, variables: &[Variable]) -> String {
        let names = variables.iter().map(|&it| self.scopes.names[it].as_str());
        names.collect::<Vec<_>>().join(", ")
    }

    fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::Fixed(text) => text.clone(),
            Expression::Variable(variable) => self.scopes.names[*variable].clone(),
            Expression::Call(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.expression(it)).collect();
                format!("{name}({})", arguments.join(", "))
            }
        }
    }

    fn body(&mut self, heading: &str, body: &[Statement]) {
        let kept = self.scopes.declared.len();
        if let Some(short) = self.short(body)
            && 4 * self.out.depth + heading.len() + short.len() < LINE_WIDTH
        {
            self.out.line(format!("{heading} {short}").trim_start());
        } else {
            self.release(kept);
            self.out.open(heading);
            body.iter().for_each(|statement| self.statement(statement));
            self.out.close();
        }
        self.release(kept);
    }

    fn short(&mut self, body: &[Statement]) -> Option<String> {
        match body {
            [Statement::If(..) | Statement::Switch(..) | Statement::For(_)] | [_, _, ..] => None,
            _ => Some(self.on_one_line(body)),
        }
    }

    /// A block of statements that have no bodies.
    fn on_one_line(&mut self, body: &[Statement]) -> String {
        let statements = body.iter().map(|it| self.simple(it) + " ");
        format!("{{ {}}}", statements.collect::<String>())
    }

    fn simple(&mut self, statement: &Statement) -> String {
        match statement {
            Statement::Let(targets, None) => format!("let {}", self.declare(targets)),
            Statement::Let(targets, Some(value)) => {
                let value = self.expression(value);
                format!("let {} := {value}", self.declare(targets))
            }
            Statement::Assign(targets, value) if targets.is_empty() => self.expression(value),
            Statement::Assign(targets, value) => {
                format!("{} := {}", self.list(targets), self.expression(value))
            }
            Statement::Break => "break".to_owned(),
            Statement::Continue => "continue".to_owned(),
            Statement::Leave => "leave".to_owned(),
            Statement::If(..) | Statement::Switch(..) | Statement::For(_) => {
                unreachable!("a statement with a body takes lines of its own")
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::If(condition, then, otherwise) if otherwise.is_empty() => {
                self.body(&format!("if {}", self.expression(condition)), then);
            }
            Statement::If(value, then, otherwise) => {
                self.out.line(&format!("switch {}", self.expression(value)));
                self.body("case 0", otherwise);
                self.body("default", then);
            }
            Statement::Switch(value, cases, default) => {
                self.out.line(&format!("switch {}", self.expression(value)));
                for (case, body) in cases {
                    self.body(&format!("case {case}"), body);
                }
                if !default.is_empty() {
                    self.body("default", default);
                }
            }
            Statement::For(repeat) => {
                let outside = self.scopes.declared.len();
                let init = self.on_one_line(&repeat.init);
                let condition = self.expression(&repeat.condition);
                let inside = self.scopes.declared.len();
                let post = self.on_one_line(&repeat.post);
                self.release(inside);
                self.body(&format!("for {init} {condition} {post}"), &repeat.body);
                self.release(outside);
            }
            _ => {
                let line = self.simple(statement);
                self.out.line(&line);
            }
        }
    }
}

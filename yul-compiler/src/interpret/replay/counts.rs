//! How often each statement, branch and function ran.

use rustc_hash::FxHashMap;

use crate::Span;
use crate::interpret::Program;
use crate::sema::tree::{Block, Function, Provenance, Statement, StatementKind};

/// The counts of the replays of one [`Program`].
///
/// A node of the tree is known by its address, since the code that a helper writes has one span.
#[derive(Debug, Default)]
pub struct Counts(FxHashMap<(usize, Event), u64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Event {
    Statement,
    Function,
    Arm(usize),
}

/// Something that can run.
#[derive(Clone, Debug)]
pub struct Point {
    /// Its place. That of a function is its name's.
    pub span: Span,
    /// What it is.
    pub kind: PointKind,
    /// How often it ran.
    pub count: u64,
}

/// The kinds of [`Point`].
#[derive(Clone, Debug)]
pub enum PointKind {
    /// A statement.
    Statement,
    /// An `if`, a `switch` or a `for`, with how often each way was taken. The last way is that of a
    /// condition that fails, or of a value that no case has.
    Branch(Vec<u64>),
    /// A function.
    Function,
}

fn key<T>(node: &T, event: Event) -> (usize, Event) {
    (std::ptr::from_ref(node).addr(), event)
}

impl Counts {
    pub(super) fn add_statement(&mut self, statement: &Statement) {
        *self.0.entry(key(statement, Event::Statement)).or_default() += 1;
    }

    pub(super) fn add_arm(&mut self, statement: &Statement, arm: usize) {
        *self.0.entry(key(statement, Event::Arm(arm))).or_default() += 1;
    }

    pub(super) fn add_function(&mut self, function: &Function) {
        *self.0.entry(key(function, Event::Function)).or_default() += 1;
    }

    fn get<T>(&self, node: &T, event: Event) -> u64 {
        self.0.get(&key(node, event)).copied().unwrap_or(0)
    }

    /// The points of `program`, whose replays were counted here: a list for the top-level code of
    /// each object, and one for each written function, which starts with that function. A statement stands
    /// before those in it.
    pub fn points(&self, program: &Program) -> Vec<Vec<Point>> {
        let mut lists = Vec::new();
        for source in program.objects() {
            let code = &source.object.code;
            lists.push(self.of_block(&code.body, Vec::new()));
            for function in code
                .functions
                .iter()
                .filter(|it| it.provenance != Provenance::Generated)
            {
                let point = Point {
                    span: function.name_span,
                    kind: PointKind::Function,
                    count: self.get(function, Event::Function),
                };
                lists.push(self.of_block(&function.body, vec![point]));
            }
        }
        lists
    }

    fn of_block(&self, block: &Block, mut points: Vec<Point>) -> Vec<Point> {
        block.for_each_statement(&mut |statement| {
            let arms = |count| {
                (0..count)
                    .map(|arm| self.get(statement, Event::Arm(arm)))
                    .collect()
            };
            points.push(Point {
                span: statement.span,
                kind: match &statement.kind {
                    StatementKind::If(..) | StatementKind::For { .. } => PointKind::Branch(arms(2)),
                    StatementKind::Switch { cases, .. } => PointKind::Branch(arms(cases.len() + 1)),
                    _ => PointKind::Statement,
                },
                count: self.get(statement, Event::Statement),
            });
        });
        points
    }
}

//! Code reduced to a list of numbers, so that equal code has equal lists.

use crate::U256;
use crate::ir::{Arena, Block, Definition, Function, Operation, Terminator, Value};

/// Some blocks, with their values numbered in order and their constants set aside.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub tokens: Vec<u32>,
    /// Each use of a constant, in the order of [`Function::map_uses_in`].
    pub constants: Vec<U256>,
    /// The cases of switches, which must be equal for the shapes to be.
    pub cases: Vec<U256>,
}

/// What a token stands for. It takes the low bits.
#[derive(Clone, Copy)]
enum Tag {
    Opcode,
    Call,
    SetImmutable,
    Cell,
    Verbatim,
    Constant,
    Symbol,
    Inside,
    Outside,
    Count,
    Terminator,
    Target,
}

/// Finds the shapes of disjoint parts of one function.
pub(super) struct Shaper<'a> {
    function: &'a Function,
    /// For each value the part that defines it, and its number there.
    numbers: Arena<Value, (u32, u32)>,
    part: u32,
    defined: u32,
    shape: Shape,
}

impl<'a> Shaper<'a> {
    pub fn new(function: &'a Function) -> Self {
        let numbers = Arena::filled((0, 0), function.values.len());
        Self {
            function,
            numbers,
            part: 0,
            defined: 0,
            shape: Shape::default(),
        }
    }

    /// `blocks` must list definitions before their uses. `label` numbers an edge's target.
    pub fn shape(&mut self, blocks: &[Block], label: impl Fn(Block) -> u32) -> Shape {
        self.part += 1;
        self.defined = 0;
        for &block in blocks {
            let data = &self.function.blocks[block];
            self.define(&data.parameters);
            for &inst in &data.insts {
                let data = &self.function.insts[inst];
                match data.operation {
                    Operation::Opcode(opcode) => self.token(Tag::Opcode, opcode as u32),
                    Operation::Call(callee) => self.token(Tag::Call, callee.0),
                    Operation::SetImmutable(symbol) => self.token(Tag::SetImmutable, symbol.0),
                    Operation::Verbatim(code) => self.token(Tag::Verbatim, code.0),
                    // Its operands tell a store from a load.
                    Operation::LoadCell(cell) | Operation::StoreCell(cell) => {
                        self.token(Tag::Cell, cell.0)
                    }
                    Operation::Copy => unreachable!("only the back end makes it"),
                }
                self.operands(&data.arguments);
                self.define(&data.results);
            }
            let kind = match &data.terminator {
                Terminator::Jump(_) => 0,
                Terminator::Branch(..) => 1,
                Terminator::Switch { cases, .. } => {
                    self.shape.cases.extend_from_slice(cases);
                    2
                }
                Terminator::Return(_) => 3,
                Terminator::Unreachable => 4,
                Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
            };
            self.token(Tag::Terminator, kind);
            self.operands(data.terminator.operands());
            for edge in data.terminator.edges() {
                self.token(Tag::Target, label(edge.target));
                self.operands(&edge.arguments);
            }
        }
        std::mem::take(&mut self.shape)
    }

    fn token(&mut self, tag: Tag, number: u32) {
        self.shape.tokens.push(number << 4 | tag as u32);
    }

    fn define(&mut self, values: &[Value]) {
        self.token(Tag::Count, values.len() as u32);
        for &value in values {
            self.numbers[value] = (self.part, self.defined);
            self.defined += 1;
        }
    }

    fn operands(&mut self, values: &[Value]) {
        for &value in values {
            match (&self.function.values[value], self.numbers[value]) {
                (Definition::Constant(word), _) => {
                    self.shape.constants.push(*word);
                    self.token(Tag::Constant, 0);
                }
                (Definition::Symbol(symbol), _) => self.token(Tag::Symbol, symbol.0),
                (_, (part, number)) if part == self.part => self.token(Tag::Inside, number),
                _ => self.token(Tag::Outside, value.0),
            }
        }
    }
}

/// How the constants of several pieces of code with one shape differ.
pub(super) struct Differences {
    /// For each use of a constant, the new parameter that takes its place, if it differs.
    pub parameters: Vec<Option<usize>>,
    /// For each new parameter, one of the uses that it stands for.
    pub examples: Vec<usize>,
}

impl Differences {
    /// `None` if it takes more than `limit` parameters. Uses that agree in every piece share one.
    pub fn new(pieces: &[&[U256]], limit: usize) -> Option<Self> {
        let mut this = Self {
            parameters: Vec::new(),
            examples: Vec::new(),
        };
        for position in 0..pieces[0].len() {
            if pieces
                .iter()
                .all(|piece| piece[position] == pieces[0][position])
            {
                this.parameters.push(None);
                continue;
            }
            let agrees =
                |&example: &usize| pieces.iter().all(|piece| piece[example] == piece[position]);
            let parameter = this.examples.iter().position(agrees).unwrap_or_else(|| {
                this.examples.push(position);
                this.examples.len() - 1
            });
            if parameter >= limit {
                return None;
            }
            this.parameters.push(Some(parameter));
        }
        Some(this)
    }

    /// Gives the first of `blocks` the new parameters, and uses them in all.
    pub fn parameterize(&self, function: &mut Function, blocks: &[Block]) {
        let added: Vec<Value> = self
            .examples
            .iter()
            .map(|_| function.add_parameter(blocks[0]))
            .collect();
        if added.is_empty() {
            return;
        }
        let values = std::mem::take(&mut function.values);
        let mut parameters = self.parameters.iter();
        for &block in blocks {
            function.map_uses_in(block, |value| match values[value] {
                Definition::Constant(_) => parameters
                    .next()
                    .and_then(|index| *index)
                    .map_or(value, |index| added[index]),
                _ => value,
            });
        }
        function.values = values;
    }
}

//! Runs the analysis over the body of a Yul function, and tests all that it records on every input.

use super::operations::all_facts;
use super::simpler::{Operand, Simplifier};
use super::{Bits, Fact, Knowledge, Term, WIDTH};
use crate::evm::Opcode;
use crate::ir::{
    self, Cfg, CostModel, Edge, Function, FunctionId, Inst, Lowering, Module, Operation,
    Terminator, Value,
};
use crate::{EvmVersion, sema};

const PARAMETERS: [&str; 10] = ["x", "y", "i", "j", "a", "b", "c", "u", "v", "w"];
/// In the IR, function 0 is the top-level code and function 1 the body under test.
const ASSUME: FunctionId = FunctionId(2);
const BRANCH: FunctionId = FunctionId(3);

/// The word of each value on one input.
type Run = Vec<Bits>;

struct Explorer<'a> {
    body: &'a str,
    known: Knowledge<'a>,
    cfg: &'a Cfg,
    facts: &'a [Fact],
    /// The values that are defined so far.
    defined: Vec<Value>,
}

/// Starts from every combination of facts about the parameters. Their names say which:
///
/// | Name | Starts with |
/// | --- | --- |
/// | `x`, `y` | Each fact |
/// | `i`, `j` | Each interval that does not wrap |
/// | `a`, `b`, `c` | Each constant |
/// | `u`, `v`, `w` | Nothing known |
///
/// `assume(value)` goes on under each fact about the value, and `branch(value)` along both edges.
/// `compare()` asks for the order of each pair of values. `[p q]` stands for each of its words.
pub fn check(body: &str) {
    if let Some((before, rest)) = body.split_once('[') {
        let (choices, after) = rest.split_once(']').unwrap();
        return choices
            .split(' ')
            .for_each(|choice| check(&format!("{before}{choice}{after}")));
    }
    let words: Vec<_> = body
        .split(|character: char| !character.is_alphanumeric())
        .collect();
    let names: Vec<_> = PARAMETERS
        .into_iter()
        .filter(|name| words.contains(name))
        .collect();
    let (parameters, arguments) = (names.join(","), vec!["0"; names.len()].join(","));
    let source = format!(
        "{{ test({arguments}) function test({parameters}) {{ {body} }}
            function assume(value) {{ }} function branch(value) {{ }} function compare() {{ }} }}"
    );
    let fork = EvmVersion::default();
    let object = sema::check(&source, fork).expect(body).object;
    let module: Module = ir::lower(&object, Lowering::new(CostModel::for_runtime(fork, 200)));
    let function = &module.functions[FunctionId(1)];
    let runs: Vec<_> = (0..1 << (WIDTH as usize * names.len()))
        .map(|input| run(function, input))
        .collect();
    let mut explorer = Explorer {
        body,
        known: Knowledge::new(&module, function),
        cfg: &function.cfg(),
        facts: &all_facts(),
        defined: Vec::new(),
    };
    explorer.parameters(&names, &runs.iter().collect::<Vec<_>>());
}

fn run(function: &Function, input: u128) -> Run {
    let constant = |value| {
        function
            .as_constant(value)
            .map_or(Bits::ZERO, Bits::from_word)
    };
    let mut words: Run = function.values.indices().map(constant).collect();
    for (place, parameter) in function.parameters().iter().enumerate() {
        words[parameter.0 as usize] = Bits::new(input >> (WIDTH as usize * place));
    }
    for &inst in &function.blocks[Function::ENTRY].insts {
        let data = &function.insts[inst];
        if let Operation::Opcode(opcode) = data.operation {
            let operands: Vec<_> = data
                .arguments
                .iter()
                .map(|&value| word(&words, value))
                .collect();
            words[data.results[0].0 as usize] = Bits::fold(opcode, &operands).unwrap();
        }
    }
    words
}

fn word(run: &[Bits], value: Value) -> Bits {
    run[value.0 as usize]
}

/// The term as a whole number, which does not wrap.
fn sum(run: &[Bits], term: Term) -> i64 {
    term.offset
        + if term.is_constant() {
            0
        } else {
            word(run, term.base).0.into()
        }
}

fn within<'r>(runs: &[&'r Run], value: Value, fact: &Fact) -> Vec<&'r Run> {
    let mut kept = runs.to_vec();
    kept.retain(|run| fact.contains(word(run, value)));
    kept
}

impl Explorer<'_> {
    /// `runs` are those that fit all that was assumed so far.
    fn parameters(&mut self, names: &[&str], runs: &[&Run]) {
        let function = self.known.function;
        let Some(name) = names.get(self.defined.len()) else {
            return self.insts(&function.blocks[Function::ENTRY].insts, runs);
        };
        let parameter = function.parameters()[self.defined.len()];
        self.defined.push(parameter);
        for fact in self.facts {
            let is_initial = match *name {
                "x" | "y" => true,
                "i" | "j" => !fact.wraps() && *fact == Fact::between(fact.start, fact.end),
                "a" | "b" | "c" => *fact == Fact::exactly(fact.start),
                _ => *fact == Fact::ANY,
            };
            if is_initial {
                self.known.define(parameter, *fact);
                self.parameters(names, &within(runs, parameter, fact));
            }
        }
        self.defined.pop();
    }

    fn insts(&mut self, insts: &[Inst], runs: &[&Run]) {
        let ([inst, rest @ ..], [_, ..]) = (insts, runs) else {
            return;
        };
        let data = &self.known.function.insts[*inst];
        match data.operation {
            Operation::Opcode(opcode) => {
                self.defined.push(data.results[0]);
                self.compute(opcode, &data.arguments, data.results[0], runs);
                self.insts(rest, runs);
                self.defined.pop();
            }
            Operation::Call(ASSUME) => {
                let (value, old) = (data.arguments[0], self.known.fact(data.arguments[0]));
                // An assumption counts only by the fact that it leaves.
                let mut tried = vec![old];
                for fact in self.facts {
                    if let Some(new) = old.meet(fact).filter(|new| !tried.contains(new)) {
                        tried.push(new);
                        self.under(
                            |known| known.assume(value, fact),
                            rest,
                            &within(runs, value, &new),
                        );
                    }
                }
            }
            Operation::Call(BRANCH) => {
                let value = data.arguments[0];
                let branch = Terminator::Branch(value, [Function::ENTRY; 2].map(Edge::to));
                for (edge, fact) in [Fact::NOT_ZERO, Fact::ZERO].iter().enumerate() {
                    self.under(
                        |known| known.assume_edge(&branch, edge),
                        rest,
                        &within(runs, value, fact),
                    );
                }
            }
            _ => {
                self.compare(runs);
                self.insts(rest, runs);
            }
        }
    }

    fn under(&mut self, assume: impl FnOnce(&mut Knowledge), rest: &[Inst], runs: &[&Run]) {
        let mark = self.known.mark();
        assume(&mut self.known);
        for &value in &self.defined {
            let fact = self.known.fact(value);
            self.expect("an assumed fact", runs, |run| {
                fact.contains(word(run, value))
            });
        }
        for order in &self.known.orders {
            self.expect("an assumed order", runs, |run| {
                sum(run, order.lower) <= sum(run, Term::of(order.upper))
            });
        }
        self.insts(rest, runs);
        self.known.forget(mark);
    }

    fn compute(&mut self, opcode: Opcode, operands: &[Value], result: Value, runs: &[&Run]) {
        let same = self.known.compute(opcode, operands, result);
        let entry = self.known.entry(result);
        self.expect("the last result", runs, |run| {
            let (actual, number) = (word(run, result), sum(run, Term::of(result)));
            let at_most_result =
                |floor: Option<Term>| floor.is_none_or(|floor| sum(run, floor) <= number);
            entry.fact.contains(actual)
                && Bits::signed(sum(run, entry.term)) == actual
                && same.is_none_or(|same| word(run, same) == actual)
                && at_most_result(entry.floors[0])
                && at_most_result(entry.floors[1])
                && entry
                    .ceiling
                    .is_none_or(|ceiling| number <= sum(run, ceiling))
        });
        let simplifier = Simplifier {
            known: &self.known,
            cfg: self.cfg,
        };
        if let [a, b] = *operands
            && let Some((opcode, operands)) = simplifier.simpler(opcode, [a, b])
        {
            self.expect("the simpler form", runs, |run| {
                let words = operands.map(|operand| match operand {
                    Operand::Value(value) => word(run, value),
                    Operand::Constant(constant) => constant,
                });
                Bits::fold(opcode, &words) == Some(word(run, result))
            });
        }
    }

    fn compare(&self, runs: &[&Run]) {
        let known = &self.known;
        for &lower in &self.defined {
            for &upper in &self.defined {
                let ordered = (0..2).rfind(|&distance| known.is_ordered(lower, distance, upper));
                let beyond = (0..3).rfind(|&length| {
                    known.lies_beyond(known.term(upper), known.term(lower), length.into())
                });
                if let Some(distance) = ordered.max(beyond) {
                    self.expect("an order", runs, |run| {
                        word(run, lower).0 + u32::from(distance) <= word(run, upper).0
                    });
                }
                let terms = [lower, upper].map(|value| known.exact_term(value));
                if !terms[0].is_constant()
                    && !terms[1].is_constant()
                    && let Some(floor) = known.common_floor(terms[0], terms[1])
                {
                    self.expect("a common floor", runs, |run| {
                        sum(run, floor) <= word(run, lower).lesser(word(run, upper)).0.into()
                    });
                }
            }
        }
    }

    fn expect(&self, claim: &str, runs: &[&Run], is_true: impl Fn(&Run) -> bool) {
        for run in runs {
            if !is_true(run) {
                let describe = |&value: &Value| {
                    format!(
                        "{value:?} = {:?}, known as {:?}",
                        word(run, value),
                        self.known.fact(value)
                    )
                };
                let values: Vec<_> = self.defined.iter().map(describe).collect();
                panic!(
                    "{claim} is false in `{}` with\n{}",
                    self.body,
                    values.join("\n")
                );
            }
        }
    }
}

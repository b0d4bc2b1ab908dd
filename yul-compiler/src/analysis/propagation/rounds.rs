//! What holds at the header of a loop.
//!
//! Each round walks a whole nest of loops with a guess at what the back edges bring, and widens the
//! guesses that they break. When a round breaks none, the guesses hold by induction, and what the
//! back edges really brought, which is often less, serves for the walk that counts.

use super::Propagator;
use super::walk::{Arrival, Incoming};
use crate::analysis::memory::Contents;
use crate::analysis::values::{Bits, Fact};
use crate::evm::Opcode;
use crate::ir::{Block, Edge, Function, Inst, Value};

/// After this many rounds nothing is claimed. Two or three are the rule.
const MAX_ROUNDS: u32 = 8;
/// A loop makes fewer than 2^61 turns: gas is a 64-bit number, and a turn costs at least a jump.
const TURNS_WIDTH: u32 = 61;
/// The words of memory below the heap, which loops either write at once or never.
const RESERVED_WORDS: u64 = 0b1111;

#[derive(Clone)]
struct Variable {
    /// What the back edges are taken to bring.
    back: Option<Fact>,
    /// Whether it is taken never to fall.
    rises: bool,
    /// In this round: what the loop was entered with, what the header was given, and what each turn
    /// adds, if it does nothing else.
    initial: Fact,
    assumed: Fact,
    step: Option<Fact>,
    has_fallen: bool,
}

#[derive(Clone)]
pub(super) struct Guess {
    variables: Vec<Variable>,
    /// The instructions whose words and slots the loop may change.
    lost: Vec<Inst>,
    free_pointer: Option<Fact>,
    written: u64,
    /// The contents that the header was given in this round, if it was reached.
    assumed: Option<Contents>,
    /// What the back edges have brought in this round.
    pub returned: Option<Arrival>,
}

/// All that a variable can be if each turn adds a `step` to it.
fn induction(initial: &Fact, step: &Fact) -> Option<Fact> {
    if step.max().width() + TURNS_WIDTH > 256 {
        return None;
    }
    let end = initial.max().checked_add(step.max() << TURNS_WIDTH)?;
    let zeros = (initial.mask | step.mask).trailing_zeros();
    Some(Fact::new(initial.min(), end, !Bits::ones(zeros)))
}

/// What `next` adds to `variable`.
fn step_of(function: &Function, variable: Value, next: Value) -> Option<Value> {
    match function.as_opcode(next)? {
        (Opcode::Add, &[a, b]) if a == variable => Some(b),
        (Opcode::Add, &[a, b]) if b == variable => Some(a),
        _ => None,
    }
}

impl Propagator<'_, '_> {
    /// Turns what holds on entry to a loop into what holds at its header in every turn.
    pub(super) fn enter_loop(&mut self, header: Block, arrival: &mut Arrival) {
        if !self.is_guessing && self.cfg.loops().outermost(header) == Some(header) {
            self.settle_nest(header, arrival);
        }
        let (function, cfg) = (self.known.function, self.cfg);
        let contents = &mut arrival.contents;
        let waiting = &mut self.guesses[header.0 as usize];
        if self.is_guessing && waiting.is_none() {
            *waiting = Some(Box::new(Guess::new(arrival.parameters.len())));
        }
        let Some(guess) = waiting else {
            *contents = Contents::new(Fact::ANY);
            contents.written = u64::MAX;
            return arrival.parameters.fill(Incoming {
                fact: Fact::ANY,
                term: None,
                floor: None,
            });
        };

        let pointer = contents.free_pointer();
        contents.set_free_pointer(
            guess
                .free_pointer
                .map_or(pointer, |back| pointer.join(&back)),
        );
        contents.written |= guess.written;
        if self.is_guessing {
            contents.forget(&guess.lost);
            guess.assumed = Some(contents.clone());
        } else if let Some(proven) = &guess.assumed {
            contents.keep_shared(proven);
        }

        let latch = cfg.predecessors(header).last();
        let latch = latch.map(|from| &function.blocks[from.block].terminator.edges()[from.edge]);
        for (index, incoming) in arrival.parameters.iter_mut().enumerate() {
            let variable = &mut guess.variables[index];
            variable.initial = incoming.fact;
            if let Some(back) = &variable.back {
                incoming.fact = incoming.fact.join(back);
            }
            // Foreseeing a counter saves a round.
            let parameter = function.blocks[header].parameters[index];
            if self.is_guessing
                && let Some(step) =
                    latch.and_then(|it| step_of(function, parameter, it.arguments[index]))
                && function.is_literal(step)
                && let Some(all) = induction(&variable.initial, &self.known.fact(step))
            {
                incoming.fact = incoming.fact.join(&all);
            }
            variable.assumed = incoming.fact;
            (variable.step, variable.has_fallen) = (Some(Fact::ZERO), false);
            incoming.term = None;
            incoming.floor = incoming.floor.filter(|_| variable.rises);
        }
    }

    /// Notes how a back edge changes each variable.
    pub(super) fn measure_steps(&mut self, edge: &Edge) {
        let known = &self.known;
        let Some(guess) = &mut self.guesses[edge.target.0 as usize] else {
            return;
        };
        let parameters = &known.function.blocks[edge.target].parameters;
        for (index, variable) in guess.variables.iter_mut().enumerate() {
            let (parameter, next) = (parameters[index], edge.arguments[index]);
            let (before, after) = (known.term(parameter), known.term(next));
            let step = if before.shares_base(after) {
                Some(Fact::exactly(Bits::signed(after.offset - before.offset)))
            } else {
                step_of(known.function, parameter, next).map(|step| known.fact(step))
            };
            variable.step = variable.step.zip(step).map(|(old, new)| old.join(&new));
            variable.has_fallen |= variable.rises && !known.is_ordered(parameter, 0, next);
        }
    }

    /// Leaves a proven guess at each header of the nest that can be reached, or none at all.
    fn settle_nest(&mut self, outermost: Block, arrival: &Arrival) {
        let cfg = self.cfg;
        let blocks = cfg.nest(outermost);
        let headers = || {
            blocks
                .iter()
                .filter(|&&it| cfg.loops().innermost(it) == Some(it))
        };
        self.is_guessing = true;
        let mut is_settled = false;
        for _ in 0..MAX_ROUNDS {
            self.arrivals[outermost.0 as usize] = Some(arrival.clone());
            self.visit(blocks);
            is_settled = true;
            for header in headers() {
                if let Some(guess) = &mut self.guesses[header.0 as usize] {
                    is_settled &= guess.check();
                }
            }
            for header in headers() {
                let waiting = &mut self.guesses[header.0 as usize];
                match waiting {
                    Some(guess) if !is_settled => (guess.assumed, guess.returned) = (None, None),
                    Some(guess) if guess.assumed.is_some() => guess.tighten(),
                    _ => *waiting = None,
                }
            }
            if is_settled {
                break;
            }
        }
        if !is_settled {
            for header in headers() {
                self.guesses[header.0 as usize] = None;
            }
        }
        self.is_guessing = false;
    }
}

impl Guess {
    fn new(count: usize) -> Self {
        let variable = Variable {
            back: None,
            rises: true,
            initial: Fact::ANY,
            assumed: Fact::ANY,
            step: None,
            has_fallen: false,
        };
        Self {
            variables: vec![variable; count],
            lost: Vec::new(),
            free_pointer: None,
            written: 0,
            assumed: None,
            returned: None,
        }
    }

    /// Whether the back edges bore the guess out. What they did not is widened.
    fn check(&mut self) -> bool {
        let (Some(assumed), Some(returned)) = (&self.assumed, &mut self.returned) else {
            return true;
        };
        let lost_before = self.lost.len();
        assumed.list_lost(&returned.contents, &mut self.lost);
        let mut holds = self.lost.len() == lost_before;
        let more = returned.contents.written & !assumed.written;
        if more != 0 {
            self.written |= more
                | if more > RESERVED_WORDS {
                    !RESERVED_WORDS
                } else {
                    0
                };
            holds = false;
        }
        let (before, after) = (assumed.free_pointer(), returned.contents.free_pointer());
        if !before.covers(&after) {
            self.free_pointer = Some(before.widen(&after));
            holds = false;
        }
        for (variable, incoming) in self.variables.iter_mut().zip(&mut returned.parameters) {
            let all = variable
                .step
                .and_then(|step| induction(&variable.initial, &step));
            if let Some(all) = &all {
                incoming.fact = incoming.fact.and(all);
            }
            if !variable.assumed.covers(&incoming.fact) {
                let wider = variable.assumed.widen(&incoming.fact);
                variable.back = Some(all.map_or(wider, |all| all.join(&variable.assumed)));
                holds = false;
            }
            if variable.has_fallen && all.is_none() {
                variable.rises = false;
                holds = false;
            }
        }
        holds
    }

    /// Replaces a proven guess by what the back edges brought under it.
    fn tighten(&mut self) {
        let returned = self.returned.take();
        self.free_pointer = returned.as_ref().map(|it| it.contents.free_pointer());
        self.written = returned.as_ref().map_or(0, |it| it.contents.written);
        for (index, variable) in self.variables.iter_mut().enumerate() {
            variable.back = returned.as_ref().map(|it| it.parameters[index].fact);
        }
    }
}

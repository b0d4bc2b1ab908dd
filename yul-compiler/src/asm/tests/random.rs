//! Random programs full of near-repeats, run with and without the passes.

use std::fmt::Write;

use super::machine::{self, Input, Run, random};
use super::text;
use crate::asm::{Program, arrange, assemble, duplicate, outline, regions, tail_merge, thread};
use crate::ir::CostModel;
use crate::source_map::{Origin, SourceMap};
use crate::verify::SPARE_SLOTS;
use crate::{EvmVersion, Span};

/// A function keeps its return address this deep, out of reach of its own code.
const RETURN_DEPTH: u64 = 13;
const FUNCTIONS: u64 = 2;
const CONSTANTS: [&str; 9] = [
    "0",
    "1",
    "32",
    "64",
    "255",
    "256",
    "0x12345678",
    "0xffffffffffffffffffffffffffffffffffffffff",
    "0x4e487b7100000000000000000000000000000000000000000000000000000000",
];

/// Writes a program whose parts grow from few seeds, so that they recur.
struct Writer {
    text: String,
    state: u64,
    /// Mixed into each part's seed.
    salt: u64,
    labels: usize,
    /// Blocks that are not fallen into, to be added at the end.
    later: String,
    /// The index of the function that is being written, or `FUNCTIONS` at the top level.
    function: u64,
}

fn pick<'a>(state: &mut u64, choices: &[&'a str]) -> &'a str {
    choices[random(state) as usize % choices.len()]
}

impl Writer {
    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn constant(&mut self, state: &mut u64) -> &'static str {
        let usual = pick(state, &CONSTANTS);
        if random(&mut self.state).is_multiple_of(8) {
            pick(&mut self.state, &CONSTANTS)
        } else {
            usual
        }
    }

    /// Instructions that leave the stack as high as they found it.
    fn straight(&mut self, state: &mut u64) -> String {
        let reach = if self.function == FUNCTIONS {
            16
        } else {
            RETURN_DEPTH as i64 - 2
        };
        let (mut words, mut height) = (Vec::<String>::new(), 0i64);
        for _ in 0..2 + random(state) % 12 {
            let most = if random(state).is_multiple_of(4) {
                reach.min(reach + height)
            } else {
                3
            };
            let depth = 1 + random(state) as i64 % most;
            let (word, growth) = match random(state) % 14 {
                0..=2 => (format!("dup{depth}"), 1),
                3..=5 => (format!("swap{depth}"), 0),
                6 | 7 => (self.constant(state).to_owned(), 1),
                8 => (format!("{} mload", pick(state, &["0", "32"])), 1),
                9 => (
                    pick(state, &["caller", "msize", "returndatasize", "verbatim0"]).to_owned(),
                    1,
                ),
                10 if height > -2 => (format!("{} mstore", pick(state, &["0", "32", "64"])), -1),
                11 if height > -2 => (
                    pick(state, &["pop", "add", "sub", "lt", "xor"]).to_owned(),
                    -1,
                ),
                12 if random(state).is_multiple_of(4) => {
                    ("0 0 0 0 0 caller gas_call".to_owned(), 1)
                }
                _ => ("dup2 dup2 sstore".to_owned(), 0),
            };
            words.push(word);
            height += growth;
        }
        words.extend((0..height).map(|_| pick(state, &["add", "sub", "swap1 pop"]).to_owned()));
        words.extend((height..0).map(|_| "dup2".to_owned()));
        words.join(" ")
    }

    fn condition(&mut self, state: &mut u64) -> String {
        let test = pick(
            state,
            &["2 lt", "1 gt", "1 swap1 sgt", "0 eq", "iszero", "dup1 mul"],
        );
        format!("gas 3 and {test}")
    }

    fn ending(&mut self, state: &mut u64) -> String {
        let seed = random(state) % 3 + self.salt;
        let state = &mut seed.clone();
        let mut text = String::new();
        for offset in ["0", "4", "36"] {
            let value = if random(state).is_multiple_of(6) {
                "dup2"
            } else {
                self.constant(state)
            };
            write!(
                text,
                "{value} {} {offset} mstore ",
                pick(state, &["", "", "caller add", "3 dup2 sub xor"])
            )
            .unwrap();
        }
        text + pick(state, &["68 0 revert", "32 0 return", "0 0 return"])
    }

    fn statements(&mut self, state: &mut u64, count: u64, depth: u32, frequency: f32) {
        for _ in 0..count {
            let mut seed = (random(state) % 7).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                ^ self.salt
                ^ u64::from(depth) << 40;
            self.statement(&mut seed, depth, frequency);
        }
    }

    fn statement(&mut self, state: &mut u64, depth: u32, frequency: f32) {
        let (straight, condition) = (self.straight(state), self.condition(state));
        let [a, b, end] = [(); 3].map(|()| self.label());
        write!(self.text, " {straight} ").unwrap();
        match random(state) % 8 {
            0 | 1 => {
                write!(self.text, "gas 31 and ? {end} {a}").unwrap();
                let (ending, call) = (self.ending(state), pick(state, &["", "!"]));
                write!(self.later, "; {a}@0.002: -> {b}{call}; {b}@0.002: {ending}").unwrap();
            }
            2 => write!(self.text, "gas 63 and iszero ? fail {end}").unwrap(),
            3 if depth < 2 => {
                write!(self.text, "{condition} ? {a} {b}").unwrap();
                for arm in [a, b] {
                    write!(self.text, "; {arm}@{}:", frequency / 2.0).unwrap();
                    self.statements(state, 1, depth + 1, frequency / 2.0);
                    write!(self.text, " -> {end}").unwrap();
                }
            }
            4 if depth < 2 => {
                write!(
                    self.text,
                    "-> {a}; {a}@{0}: {condition} ? {b} {end}; {b}@{0}:",
                    frequency * 4.0
                )
                .unwrap();
                self.statements(state, 1, depth + 1, frequency * 4.0);
                write!(self.text, " -> {a}").unwrap();
            }
            5 if self.function > 0 => {
                write!(self.text, "&{end} -> f{}!", random(state) % self.function).unwrap()
            }
            6 => write!(
                self.text,
                "[{a},{end}] gas 16 and shr 65535 and switch; {a}@{frequency}: 1 0 sstore -> {end}"
            )
            .unwrap(),
            _ => return,
        }
        write!(self.text, "; {end}@{frequency}:").unwrap();
    }
}

fn program(seed: u64) -> String {
    let mut state = seed;
    let mut writer = Writer {
        text: "start:".to_owned(),
        state: !seed,
        salt: random(&mut state),
        labels: 0,
        later: String::new(),
        function: FUNCTIONS,
    };
    (0..20).for_each(|slot| write!(writer.text, " {slot}").unwrap());
    writer.text += " gas 1 and ? left right";
    let shared = random(&mut state);
    for arm in ["left", "right"] {
        write!(writer.text, "; {arm}@0.5:").unwrap();
        writer.statements(&mut state, 1 + seed % 6, 0, 0.5);
        writer.statements(&mut shared.clone(), 2, 0, 0.5);
        writer.text += &" sstore".repeat(9);
        let ending = writer.ending(&mut state);
        write!(writer.text, " {ending}").unwrap();
    }
    for function in 0..FUNCTIONS {
        writer.function = function;
        write!(writer.text, "; f{function}: swap{RETURN_DEPTH}").unwrap();
        writer.statements(&mut state, 2, 0, 1.0);
        write!(writer.text, " swap{RETURN_DEPTH} jump").unwrap();
    }
    writer.text + &writer.later + "; fail@0.002: 0 0 revert"
}

fn build(cost: CostModel, source: &str, optimize: bool) -> (Vec<u8>, SourceMap) {
    let (mut program, _) = text::parse(cost, source);
    let order = arrange(&mut program, optimize);
    let mut assembled = assemble(&program, &order, &[0]).ok().unwrap();
    assembled.source_map.origins = program.origins;
    (assembled.code, assembled.source_map)
}

/// For each event the places that the source map offers: of the calls under way, and its own.
fn traces(run: &Run, map: &SourceMap) -> Vec<Vec<Vec<Span>>> {
    let (mut callers, mut traces) = (Vec::<Origin>::new(), Vec::new());
    for (index, &offset) in run.steps.iter().enumerate() {
        let instruction = map.instruction_at(offset).unwrap();
        if run.event_steps.binary_search(&index).is_ok() {
            traces.push(
                callers
                    .iter()
                    .chain([&instruction.origin])
                    .map(|&origin| map.places(origin))
                    .collect(),
            );
        }
        if instruction.returns {
            callers.pop().unwrap();
        }
        let made = map
            .calls
            .iter()
            .filter(|call| call.from == offset && Some(&call.to) == run.steps.get(index + 1));
        callers.extend(made.map(|call| call.site));
    }
    traces
}

#[test]
fn the_passes_keep_behaviour_and_stack_traces() {
    for seed in 0..120 {
        let source = program(seed);
        let fork = [EvmVersion::Osaka, EvmVersion::Paris][seed as usize / 3 % 2];
        let cost = CostModel::for_runtime(fork, [1, 200, 1_000_000][seed as usize % 3]);
        let builds = [false, true].map(|optimize| build(cost, &source, optimize));
        for seed in 0..4 {
            let [plain, optimized] = builds.each_ref().map(|(code, _)| {
                machine::run(
                    code,
                    Input {
                        fork,
                        seed,
                        ..Input::default()
                    },
                )
            });
            assert!(plain.events == optimized.events, "{source}");
            assert!(optimized.highest_stack < plain.highest_stack + SPARE_SLOTS);
            for (exact, shared) in traces(&plain, &builds[0].1)
                .iter()
                .zip(traces(&optimized, &builds[1].1))
            {
                assert_eq!(exact.len(), shared.len(), "{source}");
                assert!(
                    exact
                        .iter()
                        .zip(shared)
                        .all(|(exact, shared)| shared.contains(&exact[0])),
                    "{source}"
                );
            }
        }
    }
}

#[test]
fn the_programs_give_every_pass_work() {
    type Pass = fn(&mut Program) -> bool;
    let passes: [(Pass, u64); 4] = [
        (regions::run, 1),
        (tail_merge::run, 200),
        (outline::run, 1),
        (duplicate::run, 1_000_000),
    ];
    for (index, (pass, runs)) in passes.into_iter().enumerate() {
        let changed = (0..30).filter(|&seed| {
            let (mut program, _) = text::parse(super::runs(runs), &program(seed));
            thread::run(&mut program);
            pass(&mut program)
        });
        assert!(changed.count() >= 5, "pass {index}");
    }
}

#[test]
fn few_runs_give_less_code_and_many_runs_less_gas() {
    let [few, usual, many] = [1, 200, 1_000_000].map(|runs| {
        let builds = (0..12).map(|seed| build(super::runs(runs), &program(seed), true).0);
        builds.fold((0, 0), |(bytes, gas), code| {
            (
                bytes + code.len(),
                gas + machine::run(&code, Input::default()).gas,
            )
        })
    });
    assert!(
        few.0 < usual.0 && usual.0 < many.0,
        "{few:?} {usual:?} {many:?}"
    );
    assert!(
        few.1 > usual.1 && usual.1 > many.1,
        "{few:?} {usual:?} {many:?}"
    );
}

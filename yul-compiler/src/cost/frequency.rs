//! Estimates of how often blocks and functions run.

use crate::analysis::CallGraph;
use crate::evm::Effects;
use crate::ir::{Arena, Block, Function, FunctionId, Loops, Module, Operation, Terminator};

/// How many turns a loop is taken to make.
pub(crate) const LOOP_TURNS: f32 = 8.0;
/// The chance of an edge that can only end in a revert, at up to 200 runs. It falls as the runs rise:
/// they are asked for to make calls cheap that succeed.
const COLD_CHANCE: f32 = 1.0 / 512.0;
/// No block that can succeed runs less often than this share of its loop or function. Without a
/// floor, a row of early exits would make all that follows look dead.
const WARM_FLOOR: f32 = 1.0 / 32.0;
/// No case of a dispatcher runs less often than this, so that a function is compiled alike however
/// many others its contract has.
const CASE_FLOOR: f32 = 1.0 / 4.0;
/// Keeps deep nests of loops and calls from overflowing, or from buying gas with any size.
const CEILING: f32 = 4096.0;

/// How often each block runs for one entry into its function.
#[derive(Clone, Debug)]
pub(crate) struct Frequencies {
    pub blocks: Arena<Block, f32>,
    /// Whether every path from the block ends in a revert or a failure.
    pub cold: Arena<Block, bool>,
    cold_chance: f32,
}

impl Frequencies {
    /// Callees' effects tell which calls can only revert, so they should be inferred.
    pub fn new(module: &Module, function: &Function) -> Self {
        let cfg = function.cfg();
        let loops = cfg.loops();
        let count = function.blocks.len();
        let mut this = Self {
            blocks: Arena::filled(0.0, count),
            cold: Arena::filled(false, count),
            cold_chance: COLD_CHANCE / module.cost.bytes_per_gas.max(1.0),
        };
        for &block in cfg.order.iter().rev() {
            let data = &function.blocks[block];
            this.cold[block] = match &data.terminator {
                Terminator::Return(_) => false,
                Terminator::Unreachable => data.insts.last().is_none_or(|&last| {
                    let effects = module.effects(function.insts[last].operation);
                    !effects.intersects(Effects::STOP)
                }),
                other => other.edges().iter().all(|edge| this.cold[edge.target]),
            };
        }

        this.blocks[Function::ENTRY] = 1.0;
        let mut chances = Vec::new();
        for &block in &cfg.order {
            let is_header = loops.innermost(block) == Some(block);
            let around = if is_header {
                loops.parent(block)
            } else {
                loops.innermost(block)
            };
            let most = around.map_or(1.0, |header| this.blocks[header]);
            let mut frequency = this.blocks[block].min(most);
            if !this.cold[block] {
                frequency = frequency.max(most * WARM_FLOOR);
            }
            if is_header {
                frequency = (frequency * LOOP_TURNS).min(CEILING);
            }
            this.blocks[block] = frequency;
            this.edge_chances(function, loops, block, &mut chances);
            for (edge, chance) in function.blocks[block]
                .terminator
                .edges()
                .iter()
                .zip(&chances)
            {
                if !cfg.is_back_edge(block, edge.target) {
                    this.blocks[edge.target] += frequency * chance;
                }
            }
        }
        this
    }

    /// Fills `chances` with the share of `block`'s runs that each of its edges takes.
    ///
    /// The shares of a `switch` that dispatches calls add up to more than one: `runs` says how
    /// often a piece of code runs, and a contract with more entry points is called more often.
    pub fn edge_chances(
        &self,
        function: &Function,
        loops: &Loops,
        block: Block,
        chances: &mut Vec<f32>,
    ) {
        chances.clear();
        let terminator = &function.blocks[block].terminator;
        let mut total = 0.0;
        for edge in terminator.edges() {
            let weight = if self.cold[edge.target] {
                self.cold_chance
            } else {
                match loops.innermost(block) {
                    Some(header) if !loops.contains(header, edge.target) => {
                        1.0 / (LOOP_TURNS - 1.0)
                    }
                    _ => 1.0,
                }
            };
            total += weight;
            chances.push(weight);
        }
        let dispatches = matches!(terminator, Terminator::Switch { .. })
            && function.name.is_empty()
            && loops.innermost(block).is_none();
        if dispatches && total > 1.0 {
            total = total.sqrt().min(1.0 / CASE_FLOOR);
        }
        for chance in chances {
            *chance /= total;
        }
    }
}

/// How often each function is entered in one run of the object. `blocks` gives the frequency of a
/// block within its function.
pub(crate) fn function_frequencies(
    module: &Module,
    calls: &CallGraph,
    blocks: impl Fn(FunctionId, Block) -> f32,
) -> Arena<FunctionId, f32> {
    let mut entries = Arena::filled(0.0, module.functions.len());
    entries[Module::MAIN] = 1.0;
    for &caller in calls.bottom_up.iter().rev() {
        let turns = if calls.is_recursive(caller) {
            LOOP_TURNS
        } else {
            1.0
        };
        let frequency = (entries[caller] * turns).min(CEILING);
        entries[caller] = frequency;
        for &(block, inst) in &calls.sites[caller] {
            if let Operation::Call(callee) = module.functions[caller].insts[inst].operation {
                let share = frequency * blocks(caller, block);
                entries[callee] = if calls.in_one_cycle(caller, callee) {
                    entries[callee].max((share / LOOP_TURNS).min(frequency))
                } else {
                    entries[callee] + share
                };
            }
        }
    }
    entries
}

/// How often each block runs for one entry into its function.
pub(crate) fn block_frequencies(module: &Module, function: &Function) -> Arena<Block, f32> {
    if function.cfg().order.len() == 1 {
        return Arena::filled(1.0, function.blocks.len());
    }
    Frequencies::new(module, function).blocks
}

/// How often blocks run in one run of the object.
pub(crate) struct ObjectFrequencies {
    entries: Arena<FunctionId, f32>,
    /// For one entry into the function; `None` for a block that nothing leads to.
    blocks: Arena<FunctionId, Arena<Block, Option<f32>>>,
}

impl ObjectFrequencies {
    /// Knows the functions that make calls, and those that are `wanted`.
    pub fn new(module: &Module, calls: &CallGraph, wanted: impl Fn(FunctionId) -> bool) -> Self {
        let mut blocks = Arena::filled(Arena::default(), module.functions.len());
        for &id in &calls.bottom_up {
            if !calls.sites[id].is_empty() || wanted(id) {
                let function = &module.functions[id];
                let cfg = function.cfg();
                let frequencies = block_frequencies(module, function);
                blocks[id] = Arena::filled(None, function.blocks.len());
                for &block in &cfg.order {
                    blocks[id][block] = Some(frequencies[block]);
                }
            }
        }
        let within = |id: FunctionId, block: Block| blocks[id][block].unwrap_or_default();
        let entries = function_frequencies(module, calls, within);
        Self { entries, blocks }
    }

    pub fn of(&self, id: FunctionId, block: Block) -> Option<f32> {
        Some(self.entries[id] * self.blocks[id][block]?)
    }
}

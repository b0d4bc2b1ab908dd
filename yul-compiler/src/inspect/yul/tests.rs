//! Random reducible graphs, in shapes that no source has, must run alike as graphs and as Yul.

use std::collections::BTreeMap;

use crate::evm::{Opcode, word};
use crate::inspect::Built;
use crate::interpret::{Interpreter, Message, Program};
use crate::ir::{self, Block, CostModel, Definition, Edge, Function, Module};
use crate::ir::{Operation, Terminator, Value};
use crate::source_map::Origin;
use crate::syntax::with_deep_stack;
use crate::{Bytecode, EvmVersion, U256, sema};

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

fn emit(function: &mut Function, block: Block, opcode: Opcode, arguments: &[Value]) -> Vec<Value> {
    let (operation, outputs) = (Operation::Opcode(opcode), opcode.facts().outputs);
    let inst = function.add_inst(operation, arguments.to_vec(), outputs, Origin::default());
    function.blocks[block].insts.push(inst);
    function.insts[inst].results.to_vec()
}

fn terminator(value: Value, mut edges: Vec<Edge>) -> Terminator {
    match edges.len() {
        0 => Terminator::Unreachable,
        1 => Terminator::Jump(edges.remove(0)),
        2 => Terminator::Branch(value, [edges.remove(1), edges.remove(0)]),
        count => Terminator::Switch {
            value,
            cases: (1..count).rev().map(U256::from).collect(),
            edges: edges.into_iter().rev().collect(),
        },
    }
}

/// Adds code and back edges to a graph of forward edges. A test that gives zero takes a block's
/// first edge, so that every run ends.
fn random_function(random: &mut Random, mut targets: Vec<Vec<Block>>) -> Function {
    let mut function = Function::new(String::new(), Default::default(), 0);
    let [zero, one, three] = [0, 1, 3].map(|number| function.constant(U256::from(number)));
    for (index, targets) in targets.iter().enumerate() {
        let block = function.add_block(Origin::default());
        for _ in 0..random.below(4).min(3 * index) {
            function.add_parameter(block);
        }
        let edges = targets.iter().map(|&to| Edge::to(to)).collect();
        function.blocks[block].terminator = terminator(zero, edges);
    }
    let cfg = function.cfg();
    let dominators = cfg.dominators();
    let mut visible = BTreeMap::new();
    for &block in &dominators.preorder {
        let inherited = visible.get(&dominators.parent(block)).cloned();
        let mut values = inherited.unwrap_or(vec![one, three]);
        values.drain(..values.len().saturating_sub(6));
        values.extend(&function.blocks[block].parameters);
        for _ in 0..random.below(5) {
            let [a, b] = [random.pick(&values), random.pick(&values)];
            let slot = function.constant(U256::from(1 + random.below(3)));
            values.extend(match random.below(4) {
                0 => emit(&mut function, block, Opcode::SLoad, &[slot]),
                1 => emit(&mut function, block, Opcode::SStore, &[slot, a]),
                _ => emit(&mut function, block, Opcode::Sub, &[a, b]),
            });
        }
        let mut targets = std::mem::take(&mut targets[block.0 as usize]);
        if random.below(4) == 0 && !targets.is_empty() {
            let header = (0..random.below(4)).fold(block, |it, _| dominators.parent(it));
            targets.extend((header != Function::ENTRY).then_some(header));
        }
        let mut test = zero;
        if targets.len() != 1 {
            // Slot 0 holds the decisions still to come, and slot 4 a digest of the values seen.
            let mut emit =
                |opcode, arguments: &[Value]| emit(&mut function, block, opcode, arguments).pop();
            let tape = emit(Opcode::SLoad, &[zero]).unwrap();
            let rest = emit(Opcode::Div, &[tape, three]).unwrap();
            emit(Opcode::SStore, &[zero, rest]);
            test = emit(Opcode::Mod, &[tape, three]).unwrap();
            let slot = emit(Opcode::Add, &[one, three]).unwrap();
            let digest = emit(Opcode::SLoad, &[slot]).unwrap();
            let digest = emit(Opcode::Mul, &[digest, three]).unwrap();
            let digest = emit(Opcode::Add, &[digest, random.pick(&values)]).unwrap();
            emit(Opcode::SStore, &[slot, digest]);
            if targets.is_empty() {
                emit(Opcode::Stop, &[]);
            }
        }
        let edges = targets.into_iter().map(|target| {
            let parameters = function.blocks[target].parameters.iter();
            let arguments = parameters.map(|_| random.pick(&values)).collect();
            Edge { target, arguments }
        });
        function.blocks[block].terminator = terminator(test, edges.collect());
        visible.insert(block, values);
    }
    function
}

type Storage = BTreeMap<U256, U256>;

fn run_graph(function: &Function, mut storage: Storage) -> Storage {
    let initial = |definition: &Definition| match definition {
        Definition::Constant(word) => *word,
        _ => U256::ZERO,
    };
    let mut words: Vec<U256> = function.values.items.iter().map(initial).collect();
    let read = |words: &[U256], values: &[Value]| -> Vec<U256> {
        values.iter().map(|it| words[it.0 as usize]).collect()
    };
    let mut block = &function.blocks[Function::ENTRY];
    loop {
        for inst in block.insts.iter().map(|&inst| &function.insts[inst]) {
            let operands = read(&words, &inst.arguments);
            let result = match inst.operation {
                Operation::Opcode(Opcode::SLoad) => storage.get(&operands[0]).copied(),
                Operation::Opcode(Opcode::SStore) => storage.insert(operands[0], operands[1]),
                Operation::Opcode(Opcode::Stop) => return storage,
                Operation::Opcode(opcode) => word::fold(opcode, &operands),
                _ => unreachable!(),
            };
            for value in &inst.results {
                words[value.0 as usize] = result.unwrap_or_default();
            }
        }
        let tested = read(&words, block.terminator.operands());
        let edge = &block.terminator.edges()[match &block.terminator {
            Terminator::Branch(..) => usize::from(tested[0].is_zero()),
            Terminator::Switch { cases, .. } => {
                (cases.iter().position(|&case| case == tested[0])).unwrap_or(cases.len())
            }
            _ => 0,
        }];
        block = &function.blocks[edge.target];
        for (parameter, word) in block.parameters.iter().zip(read(&words, &edge.arguments)) {
            words[parameter.0 as usize] = word;
        }
    }
}

fn as_yul(function: &Function) -> String {
    let object = sema::check("{}", EvmVersion::Osaka).unwrap().object;
    let cost = CostModel::for_constructor(EvmVersion::Osaka);
    let mut module = ir::lower(&object, ir::Lowering::new(cost));
    module.functions[Module::MAIN] = function.clone();
    let built = Built {
        object: &object,
        module,
        bytecode: Bytecode::default(),
        children: Vec::new(),
        stacks: Vec::new(),
        deployed: None,
        strategies: Vec::new(),
    };
    super::print(&built, &Default::default())
}

/// Each run starts with `straight` decisions for first edges.
fn assert_alike(targets: Vec<Vec<Block>>, straight: usize, random: &mut Random) -> String {
    let function = &random_function(random, targets);
    let text = as_yul(function);
    let program = Program::new(&text, EvmVersion::Osaka);
    let program = program.unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    for _ in 0..4 {
        let tape = U256::from(random.below(1 << 31)).pow(U256::from(3));
        let tape = tape * U256::from(3).pow(U256::from(straight));
        let start = Storage::from([0, 1, 2, 3].map(|it| (U256::from(it), tape >> (9 * it))));
        let mut interpreter = Interpreter::new(&program, ());
        let account = interpreter.account([1; 20]);
        account.code = program.code().into();
        account.storage.extend(start.clone());
        let message = Message::new([2; 20], [1; 20], Vec::new());
        interpreter.call(&message).unwrap();
        let storage = &interpreter.account([1; 20]).storage;
        for (slot, expected) in run_graph(function, start) {
            let found = storage.get(&slot).copied().unwrap_or_default();
            assert_eq!(found, expected, "slot {slot} after\n{text}");
        }
    }
    text
}

#[test]
fn small_graphs_run_alike() {
    for seed in 0..300 {
        let mut random = Random(seed);
        let count = 2 + random.below(20);
        let targets = (1..=count).map(|next| {
            let ways = random.pick(&[1, 2, 2, 2, 3]) * usize::from(next < count);
            let spans = [3, 3, count].into_iter().take(ways);
            let target = |span: usize| Block((next + random.below(span.min(count - next))) as u32);
            spans.map(target).collect()
        });
        assert_alike(targets.collect(), 0, &mut random);
    }
}

#[test]
fn deep_graphs_run_alike_within_the_nesting_that_solc_parses() {
    for seed in 0..4 {
        let mut random = Random(seed);
        // 400 `if`s, one in the other, each with code after it.
        let targets = (0..=800).map(|index| match index {
            0..400 => vec![Block(index + 1), Block(800 - index)],
            800 => Vec::new(),
            _ => vec![Block(index + 1)],
        });
        let (targets, straight) = (targets.collect(), 60 + 10 * seed as usize);
        let text = with_deep_stack(|| Ok(assert_alike(targets, straight, &mut random))).unwrap();
        let depths = text.chars().scan(0, |depth, character| {
            *depth += i32::from(character == '{') - i32::from(character == '}');
            Some(*depth)
        });
        let depth = depths.max().unwrap();
        // Only the loops among them add to the limit for bodies.
        assert!((64..300).contains(&depth), "{depth} levels in\n{text}");
    }
}

//! Runs bytecode, and records what it does. Unlike the reference interpreter, it counts gas and
//! tells the offset of each step.

use crate::evm::byte::{self, immediate_width};
use crate::evm::{Opcode, word};
use crate::{EvmVersion, U256};

#[derive(Clone, Copy, Default)]
pub struct Input {
    pub fork: EvmVersion,
    /// What every `calldataload` gives.
    pub word: U256,
    pub value: u64,
    /// Starts the random numbers that `gas` gives.
    pub seed: u64,
}

/// A store to storage, a call or a halt: its operands, and the memory that it reads.
#[derive(Debug, PartialEq)]
pub struct Event(pub Opcode, pub Vec<U256>, pub Vec<u8>);

#[derive(Default)]
pub struct Run {
    pub events: Vec<Event>,
    /// For each event, an index into `steps`.
    pub event_steps: Vec<usize>,
    /// The offset of each instruction that ran.
    pub steps: Vec<usize>,
    pub gas: u32,
    pub highest_stack: usize,
}

pub fn random(state: &mut u64) -> u64 {
    *state = state
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1_442_695_040_888_963_407);
    *state >> 33
}

/// Panics if the code fails in any way but by `revert` or `invalid`.
pub fn run(code: &[u8], mut input: Input) -> Run {
    let jumpdests = byte::decode(code, input.fork).filter(|it| it.byte == byte::JUMPDEST);
    let jumpdests: Vec<usize> = jumpdests.map(|it| it.offset).collect();
    let (mut run, mut stack, mut memory) = (Run::default(), Vec::<U256>::new(), Vec::<u8>::new());
    let (mut next, mut returned) = (0, 0);
    loop {
        assert!(run.steps.len() < 1_000_000, "the code does not end");
        run.steps.push(next);
        run.highest_stack = run.highest_stack.max(stack.len());
        let (at, height) = (next, stack.len());
        next += 1 + immediate_width(code[at]);
        run.gas += match code[at] {
            byte::PUSH0 => {
                assert!(input.fork.has_push0());
                stack.push(U256::ZERO);
                2
            }
            0x60..=0x7f => {
                stack.push(U256::from_be_slice(&code[at + 1..next]));
                3
            }
            dup @ 0x80..=0x8f => {
                stack.push(stack[height - 1 - usize::from(dup - byte::DUP1)]);
                3
            }
            swap @ 0x90..=0x9f => {
                stack.swap(height - 1, height - 2 - usize::from(swap - byte::SWAP1));
                3
            }
            byte::JUMPDEST => 1,
            jump @ (byte::JUMP | byte::JUMPI) => {
                let target = stack.pop().unwrap();
                if jump == byte::JUMP || !stack.pop().unwrap().is_zero() {
                    next = target.to();
                    assert!(jumpdests.binary_search(&next).is_ok(), "a bad jump at {at}");
                }
                if jump == byte::JUMP { 8 } else { 10 }
            }
            other => {
                let opcode = Opcode::from_byte(other).unwrap();
                assert!(opcode.exists_in(input.fork), "{opcode:?} is too new");
                let operands: Vec<U256> = stack
                    .drain(height - opcode.facts().inputs..)
                    .rev()
                    .collect();
                let mut range = |length: usize| {
                    let start = if length == 0 { 0 } else { operands[0].to() };
                    memory.resize(memory.len().max((start + length).next_multiple_of(32)), 0);
                    start..start + length
                };
                let touched = match opcode {
                    Opcode::MLoad | Opcode::MStore => range(32),
                    Opcode::Return | Opcode::Revert => range(operands[1].to()),
                    _ => 0..0,
                };
                let mut record = |event: Event| {
                    run.events.push(event);
                    run.event_steps.push(run.steps.len() - 1);
                };
                match opcode {
                    Opcode::MLoad => stack.push(U256::from_be_slice(&memory[touched])),
                    Opcode::MStore => {
                        memory[touched].copy_from_slice(&operands[1].to_be_bytes::<32>())
                    }
                    Opcode::MSize => stack.push(U256::from(memory.len())),
                    Opcode::Gas => stack.push(U256::from(random(&mut input.seed))),
                    Opcode::CallDataLoad => {
                        stack.push(input.word << (8 * (operands[0].byte(0) % 32) as usize))
                    }
                    Opcode::CallValue => stack.push(U256::from(input.value)),
                    Opcode::ReturnDataSize => stack.push(U256::from(returned)),
                    Opcode::Pop => {}
                    Opcode::SStore => record(Event(opcode, operands, Vec::new())),
                    Opcode::Call => {
                        record(Event(opcode, operands, Vec::new()));
                        returned = 7;
                        stack.push(U256::ONE);
                    }
                    _ if opcode.halts() => {
                        let is_stop = opcode == Opcode::Return && touched.is_empty();
                        record(Event(
                            if is_stop { Opcode::Stop } else { opcode },
                            Vec::new(),
                            memory[touched].to_vec(),
                        ));
                        return run;
                    }
                    _ => stack.push(word::fold(opcode, &operands).unwrap_or(U256::from(other))),
                }
                opcode.facts().gas
            }
        };
    }
}

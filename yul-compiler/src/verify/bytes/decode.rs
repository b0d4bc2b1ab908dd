//! Reads the final bytes as code, and checks what can be seen without running them.

use rustc_hash::FxHashMap;

use super::Output;
use super::machine::{Code, Instruction};
use crate::evm::deep::{DUPN, Deep, EXCHANGE};
use crate::evm::{Opcode, byte};
use crate::ir::{Module, SymbolId};
use crate::sema::tree::Symbol;
use crate::verify::terms::{Term, Terms};
use crate::verify::{Proof, ensure};
use crate::{Bytecode, Reference, U256};

/// The code, and the offset of each instruction.
pub(super) fn read(
    module: &Module,
    output: &Output<'_>,
    terms: &mut Terms,
) -> Result<(Code, Vec<usize>), String> {
    let (bytecode, fork) = (output.bytecode, module.cost.fork);
    check_contents(output)?;
    let bytes = &bytecode.bytes[..bytecode.code_length];
    let mut placeholders = placeholders(module, bytecode)?;
    let mut makes_call = vec![false; bytes.len()];
    for call in &bytecode.source_map.calls {
        makes_call[call.from] = true;
    }
    let mut verbatims = output.verbatims.iter().peekable();
    let mut code = Code {
        jumpdests: vec![None; bytes.len()],
        ..Code::default()
    };
    let (mut offsets, mut offset) = (Vec::new(), 0);
    // The places of the jumps that still name an offset.
    let mut jumps = Vec::new();
    while offset < bytes.len() || verbatims.peek().is_some() {
        let (instruction, length) =
            if let Some(&(id, _)) = verbatims.next_if(|next| next.1 == offset) {
                let raw = &module.verbatims[id].code;
                ensure(bytes[offset..].starts_with(raw), || {
                    format!("the `verbatim` code at {offset:#x} has changed")
                })?;
                (Instruction::Verbatim(id, 0), raw.len())
            } else {
                let first = *bytes.get(offset).ok_or("a `verbatim` block is missing")?;
                let is_deep = matches!(first, DUPN..=EXCHANGE) && fork.has_deep_stack();
                let width = if is_deep {
                    1
                } else {
                    byte::immediate_width(first)
                };
                let data = bytes
                    .get(offset + 1..=offset + width)
                    .ok_or("the code ends within an instruction")?;
                let unknown = || format!("the opcode {first:#04x} at {offset:#x} is not available");
                let instruction = match first {
                    byte::PUSH0 if !fork.has_push0() => return Err(unknown()),
                    byte::PUSH0..=byte::PUSH32 => {
                        let word = constant(data, terms);
                        let place = if word == Term::ZERO && width > 0 {
                            placeholders.get(&(offset + 1))
                        } else {
                            None
                        };
                        Instruction::Push(match place {
                            Some(&(symbol, wanted)) if width == wanted => {
                                placeholders.remove(&(offset + 1));
                                Term::Symbol(symbol)
                            }
                            _ => word,
                        })
                    }
                    byte::DUP1..=byte::DUP16 => Instruction::Dup(first - byte::DUP1 + 1),
                    byte::SWAP1..=byte::SWAP16 => Instruction::Swap(first - byte::SWAP1 + 1),
                    // No valid immediate is a `JUMPDEST` or a push, so the EVM, which does not skip
                    // it, finds the same destinations as this loop.
                    _ if is_deep => match Deep::decode(&bytes[offset..]) {
                        Some(Deep::Dup(depth)) => Instruction::Dup(depth),
                        Some(Deep::Swap(depth)) => Instruction::Swap(depth),
                        Some(Deep::Exchange(n, m)) => {
                            code.instructions.extend([n, m].map(Instruction::Swap));
                            offsets.extend([offset; 2]);
                            Instruction::Swap(n)
                        }
                        None => return Err(format!("the immediate after {offset:#x} is invalid")),
                    },
                    byte::JUMPDEST => {
                        code.jumpdests[offset] = Some(code.instructions.len() as u32);
                        Instruction::JumpDest
                    }
                    byte::JUMP | byte::JUMPI => match code.instructions.last() {
                        // Only a `JUMPDEST` is jumped to, so the push always runs just before.
                        Some(&Instruction::Push(Term::Small(address))) => {
                            code.instructions.pop();
                            offsets.pop();
                            jumps.push(code.instructions.len());
                            let address = usize::try_from(address).unwrap_or(usize::MAX);
                            match first {
                                byte::JUMPI => Instruction::Branch(address),
                                _ if makes_call[offset] => Instruction::Call(address),
                                _ => Instruction::Goto(address),
                            }
                        }
                        _ if first == byte::JUMP => Instruction::Jump,
                        _ => return Err(format!("the branch at {offset:#x} has no fixed target")),
                    },
                    _ => {
                        let opcode = Opcode::from_byte(first).filter(|it| it.exists_in(fork));
                        Instruction::Opcode(opcode.ok_or_else(unknown)?)
                    }
                };
                (instruction, 1 + width)
            };
        code.instructions.push(instruction);
        offsets.push(offset);
        // A branch needs no mark: the comparison starts afresh after it anyway.
        if length > 0
            && makes_call[offset]
            && !matches!(instruction, Instruction::Call(_) | Instruction::Branch(_))
        {
            code.instructions
                .push(Instruction::Call(code.instructions.len() + 1));
            offsets.push(offset);
        }
        offset += length;
    }
    code.instructions.push(Instruction::End);
    offsets.push(offset);
    for place in jumps {
        let mut jump = code.instructions[place];
        if let Instruction::Goto(to) | Instruction::Call(to) | Instruction::Branch(to) = &mut jump {
            *to = code.jumpdest(Term::Small(*to as u64))?;
        }
        code.instructions[place] = jump;
    }
    match placeholders.keys().min() {
        Some(offset) => Err(format!(
            "the reference to {offset:#x} is to no push of as many zeros"
        )),
        None => Ok((code, offsets)),
    }
}

fn constant(data: &[u8], terms: &mut Terms) -> Term {
    let (mut limbs, mut rest) = ([0; 4], data);
    while let [byte, later @ ..] = rest {
        limbs[later.len() / 8] = limbs[later.len() / 8] << 8 | *byte as u64;
        rest = later;
    }
    match limbs {
        [small, 0, 0, 0] => Term::Small(small),
        _ => terms.constant(U256::from_limbs(limbs)),
    }
}

/// By offset, the symbol and the width of each place in the object's own code that is filled later.
fn placeholders(
    module: &Module,
    bytecode: &Bytecode,
) -> Result<FxHashMap<usize, (SymbolId, usize)>, String> {
    let symbols = module.symbols.indices();
    let ids: FxHashMap<_, _> = symbols.map(|id| (&module.symbols[id].0, id)).collect();
    let mut places = FxHashMap::default();
    for (references, symbol, fixed_width) in [
        (
            &bytecode.link_references,
            (|name, _| Symbol::Library(name)) as fn(_, _) -> _,
            Some(20),
        ),
        (&bytecode.constant_references, Symbol::Constant, None),
        (
            &bytecode.immutable_references,
            |name, _| Symbol::Immutable(name),
            Some(32),
        ),
    ] {
        for Reference {
            name,
            offsets,
            width,
            ..
        } in references
        {
            let width = fixed_width.unwrap_or(*width);
            let symbol = symbol(name.clone(), width as u8);
            let id = ids.get(&symbol);
            // `check_contents` sees to the others, but a sub-object's immutables are its own.
            let is_own = |offset: usize| {
                offset < bytecode.code_length || matches!(symbol, Symbol::Immutable(_))
            };
            for &offset in offsets.iter().filter(|&&offset| is_own(offset)) {
                let is_new = id.is_some_and(|&id| places.insert(offset, (id, width)).is_none());
                ensure(is_new, || {
                    format!("the reference to `{name}` at {offset:#x} is stray")
                })?;
            }
        }
    }
    Ok(places)
}

/// What follows the code is where the code looks for it, and has the references that it had alone.
fn check_contents(output: &Output<'_>) -> Proof {
    let bytecode = output.bytecode;
    let objects = bytecode
        .objects
        .iter()
        .map(|(offset, object)| (*offset, &object.bytes[..]));
    for (offset, piece) in objects.chain(output.pieces.values().copied()) {
        let is_there = bytecode
            .bytes
            .get(offset..)
            .is_some_and(|rest| rest.starts_with(piece));
        ensure(is_there && offset >= bytecode.code_length, || {
            format!("the data at {offset:#x} is misplaced")
        })?;
    }
    fn open_places(code: &Bytecode, base: usize) -> impl Iterator<Item = (usize, usize, &str)> {
        let kinds = [&code.link_references, &code.constant_references]
            .into_iter()
            .enumerate();
        let references = kinds.flat_map(|(kind, list)| list.iter().map(move |it| (kind, it)));
        references.flat_map(move |(kind, it)| {
            it.offsets
                .iter()
                .map(move |at| (base + at, kind, &*it.name))
        })
    }
    let mut listed: Vec<_> = open_places(bytecode, 0)
        .filter(|place| place.0 >= bytecode.code_length)
        .collect();
    let mut inner: Vec<_> = (bytecode.objects.iter())
        .flat_map(|(base, object)| open_places(object, *base))
        .collect();
    listed.sort_unstable();
    inner.sort_unstable();
    ensure(listed == inner, || {
        "a reference into a sub-object is misplaced".to_owned()
    })
}

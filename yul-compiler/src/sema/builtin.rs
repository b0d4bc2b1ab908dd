//! Which names the language keeps for itself on each fork.

use super::types::TypedBuiltin;
use crate::EvmVersion;
use crate::evm::Opcode;

#[derive(Clone, Copy, Debug)]
pub(super) enum Builtin {
    Opcode(Opcode),
    Typed(TypedBuiltin),
    DataSize,
    DataOffset,
    SetImmutable,
    LoadImmutable,
    LinkerSymbol,
    MemoryGuard,
    Verbatim { inputs: u8, outputs: u8 },
}

/// What a name means before any declaration.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Free,
    Builtin(Builtin),
    /// An opcode that the target lacks.
    OtherFork {
        opcode: Opcode,
        is_reserved: bool,
    },
    /// An instruction that only the compiler may emit.
    Instruction,
    /// Starts with `verbatim`, and is none of those builtins.
    MalformedVerbatim,
}

/// The builtins that are not named after an opcode, without `verbatim`.
pub(super) const OBJECT_BUILTINS: [(&str, Builtin); 7] = [
    ("datacopy", Builtin::Opcode(Opcode::CodeCopy)),
    ("dataoffset", Builtin::DataOffset),
    ("datasize", Builtin::DataSize),
    ("linkersymbol", Builtin::LinkerSymbol),
    ("loadimmutable", Builtin::LoadImmutable),
    ("memoryguard", Builtin::MemoryGuard),
    ("setimmutable", Builtin::SetImmutable),
];

impl Builtin {
    /// The numbers of arguments, literal ones included, and of results.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Self::Opcode(opcode) | Self::Typed(TypedBuiltin::Opcode(opcode)) => {
                (opcode.facts().inputs, opcode.facts().outputs)
            }
            Self::SetImmutable => (3, 0),
            Self::Verbatim { inputs, outputs } => (usize::from(inputs) + 1, outputs.into()),
            _ => (1, 1),
        }
    }

    /// What the arguments are, where their number alone does not say.
    pub fn parameters(self) -> Option<&'static str> {
        use Opcode::*;
        let opcode = match self {
            Self::Opcode(opcode) => opcode,
            Self::SetImmutable => return Some("code_offset, \"name\", value"),
            Self::Verbatim { .. } => return Some("hex\"code\", inputs…"),
            _ => return None,
        };
        Some(match opcode {
            Keccak256 | Return | Revert | Log0 => "offset, size",
            Log1 => "offset, size, topic",
            Log2 => "offset, size, topic1, topic2",
            Log3 => "offset, size, topic1, topic2, topic3",
            Log4 => "offset, size, topic1, topic2, topic3, topic4",
            MStore | MStore8 => "offset, value",
            SStore | TStore => "slot, value",
            Shl | Shr | Sar => "bits, value",
            Byte | SignExtend => "byte_index, value",
            AddMod | MulMod => "a, b, modulus",
            CallDataCopy | CodeCopy | ReturnDataCopy | MCopy => "to, from, size",
            ExtCodeCopy => "address, to, from, size",
            Create => "value, offset, size",
            Create2 => "value, offset, size, salt",
            Call | CallCode => "gas, address, value, input, input_size, output, output_size",
            DelegateCall | StaticCall => "gas, address, input, input_size, output, output_size",
            _ => return None,
        })
    }
}

impl Meaning {
    /// The fork with an instruction called `name`, which has this meaning and may still be declared.
    pub fn future_fork(self, name: &str) -> Option<EvmVersion> {
        match (self, name) {
            (Self::OtherFork { .. }, "prevrandao") => Some(EvmVersion::Paris),
            (Self::OtherFork { opcode, .. }, _) => Some(opcode.facts().since),
            // solc has announced that it will reserve these, and so far allows them on every fork.
            (_, "dupn" | "swapn" | "exchange") => Some(EvmVersion::Amsterdam),
            _ => None,
        }
    }

    pub fn of(name: &str, fork: EvmVersion) -> Self {
        // No opcode has a longer name, so the long names of generated code need no look-up.
        if name.len() > "returndatacopy".len() && !name.starts_with("verbatim") {
            return Self::Free;
        }
        if let Some(opcode) = Opcode::from_name(name) {
            if opcode.exists_in(fork) && opcode.name_in(fork) == name {
                return Self::Builtin(Builtin::Opcode(opcode));
            }
            // So that older programs stay valid, solc reserves the names that came with London or
            // later only on the forks that have them.
            let is_reserved = opcode.facts().since < EvmVersion::London && name != "prevrandao";
            return Self::OtherFork {
                opcode,
                is_reserved,
            };
        }
        if let Some(counts) = name.strip_prefix("verbatim") {
            return verbatim(counts).map_or(Self::MalformedVerbatim, Self::Builtin);
        }
        let is_numbered = |digits: &[u8], first: u8, last: u8| {
            small_number(digits).is_some_and(|number| (first..=last).contains(&number))
        };
        match name.as_bytes() {
            b"jump" | b"jumpi" | b"jumpdest" => Self::Instruction,
            [b'p', b'u', b's', b'h', digits @ ..] if is_numbered(digits, 0, 32) => {
                Self::Instruction
            }
            [b'd', b'u', b'p', digits @ ..] | [b's', b'w', b'a', b'p', digits @ ..]
                if is_numbered(digits, 1, 16) =>
            {
                Self::Instruction
            }
            _ => {
                let found = OBJECT_BUILTINS.iter().find(|(known, _)| *known == name);
                found.map_or(Self::Free, |&(_, builtin)| Self::Builtin(builtin))
            }
        }
    }
}

/// A number from 0 to 99 without a leading zero.
fn small_number(digits: &[u8]) -> Option<u8> {
    match digits {
        [ones @ b'0'..=b'9'] => Some(ones - b'0'),
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9'] => Some((tens - b'0') * 10 + (ones - b'0')),
        _ => None,
    }
}

fn verbatim(counts: &str) -> Option<Builtin> {
    let (inputs, outputs) = counts
        .strip_prefix('_')?
        .strip_suffix('o')?
        .split_once("i_")?;
    Some(Builtin::Verbatim {
        inputs: small_number(inputs.as_bytes())?,
        outputs: small_number(outputs.as_bytes())?,
    })
}

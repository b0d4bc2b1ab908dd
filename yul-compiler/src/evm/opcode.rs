//! The one table of the opcodes that Yul offers as builtins.

use super::{Effects, EvmVersion};

/// What is known of one opcode.
#[derive(Debug)]
pub(crate) struct OpcodeFacts {
    /// The builtin's name. `prevrandao` is spelled `difficulty` before Paris: see [`Opcode::name_in`].
    pub name: &'static str,
    pub inputs: usize,
    pub outputs: usize,
    /// The first supported fork that has it.
    pub since: EvmVersion,
    /// Typical gas, for the cost model: warm accesses and short inputs.
    pub gas: u32,
    pub effects: Effects,
}

macro_rules! opcodes {
    ($($variant:ident = $byte:literal, $name:literal, $inputs:literal -> $outputs:literal,
       $since:ident, $gas:literal, $($effect:ident)|+;)*
     @with_all_gas $($fused:ident = $tag:literal, $label:literal, $count:literal, $call:ident, $($does:ident)|+;)*) => {
        /// An opcode that is a Yul builtin, whose discriminant is its byte; or else `GAS` and the
        /// call that takes it, as one (see [`Opcode::with_all_gas`]).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub(crate) enum Opcode { $($variant = $byte,)* $($fused = $tag,)* }

        impl Opcode {
            /// The builtins.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn facts(self) -> &'static OpcodeFacts {
                match self {
                    $(Self::$variant => &OpcodeFacts {
                        name: $name,
                        inputs: $inputs,
                        outputs: $outputs,
                        since: EvmVersion::$since,
                        gas: $gas,
                        effects: const { Effects::NONE$(.with(Effects::$effect))+ },
                    },)*
                    $(Self::$fused => &OpcodeFacts {
                        name: $label,
                        inputs: $count,
                        outputs: 1,
                        // The call that it was made from has been checked against the fork.
                        since: EvmVersion::Homestead,
                        gas: 102,
                        effects: const { Effects::NONE$(.with(Effects::$does))+ },
                    },)*
                }
            }

            /// The form of a call that passes on all gas, and lacks the first operand. ERC-7562
            /// allows `GAS` only right before a call, and no stage can part what is one instruction.
            pub const fn with_all_gas(self) -> Option<Self> {
                match self {
                    $(Self::$call => Some(Self::$fused),)*
                    _ => None,
                }
            }

            /// The inverse of [`Opcode::with_all_gas`].
            pub const fn call_after_gas(self) -> Option<Self> {
                match self {
                    $(Self::$fused => Some(Self::$call),)*
                    _ => None,
                }
            }

            /// The opcode that has this name in some fork.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    "difficulty" => Some(Self::PrevRandao),
                    _ => None,
                }
            }

            pub const fn from_byte(byte: u8) -> Option<Self> {
                match byte {
                    $($byte => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

opcodes! {
    Stop = 0x00, "stop", 0 -> 0, Homestead, 0, STOP;
    Add = 0x01, "add", 2 -> 1, Homestead, 3, NONE;
    Mul = 0x02, "mul", 2 -> 1, Homestead, 5, NONE;
    Sub = 0x03, "sub", 2 -> 1, Homestead, 3, NONE;
    Div = 0x04, "div", 2 -> 1, Homestead, 5, NONE;
    SDiv = 0x05, "sdiv", 2 -> 1, Homestead, 5, NONE;
    Mod = 0x06, "mod", 2 -> 1, Homestead, 5, NONE;
    SMod = 0x07, "smod", 2 -> 1, Homestead, 5, NONE;
    AddMod = 0x08, "addmod", 3 -> 1, Homestead, 8, NONE;
    MulMod = 0x09, "mulmod", 3 -> 1, Homestead, 8, NONE;
    Exp = 0x0a, "exp", 2 -> 1, Homestead, 60, NONE;
    SignExtend = 0x0b, "signextend", 2 -> 1, Homestead, 5, NONE;
    Lt = 0x10, "lt", 2 -> 1, Homestead, 3, NONE;
    Gt = 0x11, "gt", 2 -> 1, Homestead, 3, NONE;
    SLt = 0x12, "slt", 2 -> 1, Homestead, 3, NONE;
    SGt = 0x13, "sgt", 2 -> 1, Homestead, 3, NONE;
    Eq = 0x14, "eq", 2 -> 1, Homestead, 3, NONE;
    IsZero = 0x15, "iszero", 1 -> 1, Homestead, 3, NONE;
    And = 0x16, "and", 2 -> 1, Homestead, 3, NONE;
    Or = 0x17, "or", 2 -> 1, Homestead, 3, NONE;
    Xor = 0x18, "xor", 2 -> 1, Homestead, 3, NONE;
    Not = 0x19, "not", 1 -> 1, Homestead, 3, NONE;
    Byte = 0x1a, "byte", 2 -> 1, Homestead, 3, NONE;
    Shl = 0x1b, "shl", 2 -> 1, Constantinople, 3, NONE;
    Shr = 0x1c, "shr", 2 -> 1, Constantinople, 3, NONE;
    Sar = 0x1d, "sar", 2 -> 1, Constantinople, 3, NONE;
    Clz = 0x1e, "clz", 1 -> 1, Osaka, 5, NONE;
    Keccak256 = 0x20, "keccak256", 2 -> 1, Homestead, 42, READ_MEMORY;
    Address = 0x30, "address", 0 -> 1, Homestead, 2, NONE;
    Balance = 0x31, "balance", 1 -> 1, Homestead, 100, READ_ACCOUNTS;
    Origin = 0x32, "origin", 0 -> 1, Homestead, 2, NONE;
    Caller = 0x33, "caller", 0 -> 1, Homestead, 2, NONE;
    CallValue = 0x34, "callvalue", 0 -> 1, Homestead, 2, NONE;
    CallDataLoad = 0x35, "calldataload", 1 -> 1, Homestead, 3, NONE;
    CallDataSize = 0x36, "calldatasize", 0 -> 1, Homestead, 2, NONE;
    CallDataCopy = 0x37, "calldatacopy", 3 -> 0, Homestead, 6, WRITE_MEMORY;
    CodeSize = 0x38, "codesize", 0 -> 1, Homestead, 2, NONE;
    CodeCopy = 0x39, "codecopy", 3 -> 0, Homestead, 6, WRITE_MEMORY;
    GasPrice = 0x3a, "gasprice", 0 -> 1, Homestead, 2, NONE;
    ExtCodeSize = 0x3b, "extcodesize", 1 -> 1, Homestead, 100, READ_ACCOUNTS;
    ExtCodeCopy = 0x3c, "extcodecopy", 4 -> 0, Homestead, 103, READ_ACCOUNTS | WRITE_MEMORY;
    ReturnDataSize = 0x3d, "returndatasize", 0 -> 1, Byzantium, 2, READ_RETURN_DATA;
    ReturnDataCopy = 0x3e, "returndatacopy", 3 -> 0, Byzantium, 6, READ_RETURN_DATA | WRITE_MEMORY | REVERT;
    ExtCodeHash = 0x3f, "extcodehash", 1 -> 1, Constantinople, 100, READ_ACCOUNTS;
    BlockHash = 0x40, "blockhash", 1 -> 1, Homestead, 20, NONE;
    Coinbase = 0x41, "coinbase", 0 -> 1, Homestead, 2, NONE;
    Timestamp = 0x42, "timestamp", 0 -> 1, Homestead, 2, NONE;
    Number = 0x43, "number", 0 -> 1, Homestead, 2, NONE;
    PrevRandao = 0x44, "prevrandao", 0 -> 1, Homestead, 2, NONE;
    GasLimit = 0x45, "gaslimit", 0 -> 1, Homestead, 2, NONE;
    ChainId = 0x46, "chainid", 0 -> 1, Istanbul, 2, NONE;
    SelfBalance = 0x47, "selfbalance", 0 -> 1, Istanbul, 5, READ_ACCOUNTS;
    BaseFee = 0x48, "basefee", 0 -> 1, London, 2, NONE;
    BlobHash = 0x49, "blobhash", 1 -> 1, Cancun, 3, NONE;
    BlobBaseFee = 0x4a, "blobbasefee", 0 -> 1, Cancun, 2, NONE;
    SlotNum = 0x4b, "slotnum", 0 -> 1, Amsterdam, 2, NONE;
    Pop = 0x50, "pop", 1 -> 0, Homestead, 2, NONE;
    MLoad = 0x51, "mload", 1 -> 1, Homestead, 3, READ_MEMORY;
    MStore = 0x52, "mstore", 2 -> 0, Homestead, 3, WRITE_MEMORY;
    MStore8 = 0x53, "mstore8", 2 -> 0, Homestead, 3, WRITE_MEMORY;
    SLoad = 0x54, "sload", 1 -> 1, Homestead, 100, READ_STORAGE;
    SStore = 0x55, "sstore", 2 -> 0, Homestead, 100, WRITE_STORAGE;
    Pc = 0x58, "pc", 0 -> 1, Homestead, 2, VOLATILE;
    MSize = 0x59, "msize", 0 -> 1, Homestead, 2, READ_MEMORY | VOLATILE;
    Gas = 0x5a, "gas", 0 -> 1, Homestead, 2, VOLATILE;
    TLoad = 0x5c, "tload", 1 -> 1, Cancun, 100, READ_TRANSIENT;
    TStore = 0x5d, "tstore", 2 -> 0, Cancun, 100, WRITE_TRANSIENT;
    MCopy = 0x5e, "mcopy", 3 -> 0, Cancun, 6, READ_MEMORY | WRITE_MEMORY;
    Log0 = 0xa0, "log0", 2 -> 0, Homestead, 375, READ_MEMORY | LOG;
    Log1 = 0xa1, "log1", 3 -> 0, Homestead, 750, READ_MEMORY | LOG;
    Log2 = 0xa2, "log2", 4 -> 0, Homestead, 1125, READ_MEMORY | LOG;
    Log3 = 0xa3, "log3", 5 -> 0, Homestead, 1500, READ_MEMORY | LOG;
    Log4 = 0xa4, "log4", 6 -> 0, Homestead, 1875, READ_MEMORY | LOG;
    Create = 0xf0, "create", 3 -> 1, Homestead, 32000, READ_MEMORY | READ_WORLD | WRITE_WORLD | WRITE_RETURN_DATA;
    Call = 0xf1, "call", 7 -> 1, Homestead, 100, MESSAGE | WRITE_WORLD;
    CallCode = 0xf2, "callcode", 7 -> 1, Homestead, 100, MESSAGE | WRITE_WORLD;
    Return = 0xf3, "return", 2 -> 0, Homestead, 0, READ_MEMORY | STOP;
    DelegateCall = 0xf4, "delegatecall", 6 -> 1, Homestead, 100, MESSAGE | WRITE_WORLD;
    Create2 = 0xf5, "create2", 4 -> 1, Constantinople, 32000, READ_MEMORY | READ_WORLD | WRITE_WORLD | WRITE_RETURN_DATA;
    StaticCall = 0xfa, "staticcall", 6 -> 1, Byzantium, 100, MESSAGE;
    Revert = 0xfd, "revert", 2 -> 0, Byzantium, 0, READ_MEMORY | REVERT;
    Invalid = 0xfe, "invalid", 0 -> 0, Homestead, 0, REVERT;
    SelfDestruct = 0xff, "selfdestruct", 1 -> 0, Homestead, 5000, READ_ACCOUNTS | WRITE_ACCOUNTS | STOP;
    @with_all_gas
    CallAllGas = 0xe1, "gas_call", 6, Call, MESSAGE | WRITE_WORLD;
    CallCodeAllGas = 0xe2, "gas_callcode", 6, CallCode, MESSAGE | WRITE_WORLD;
    DelegateCallAllGas = 0xe4, "gas_delegatecall", 5, DelegateCall, MESSAGE | WRITE_WORLD;
    StaticCallAllGas = 0xea, "gas_staticcall", 5, StaticCall, MESSAGE;
}

/// A range of memory that an opcode touches, given by the positions of its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryRange {
    pub offset: usize,
    pub length: RangeLength,
    /// A call's output range counts as written, though only as much of it changes as is returned.
    pub written: bool,
}

/// How long a [`MemoryRange`] is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RangeLength {
    Bytes(u8),
    Operand(usize),
}

impl Opcode {
    pub fn name_in(self, fork: EvmVersion) -> &'static str {
        match self {
            Self::PrevRandao if fork < EvmVersion::Paris => "difficulty",
            _ => self.facts().name,
        }
    }

    pub fn exists_in(self, fork: EvmVersion) -> bool {
        self.facts().since <= fork
    }

    /// Whether it is one of the four calls, in either form.
    pub const fn is_message(self) -> bool {
        self.with_all_gas().is_some() || self.call_after_gas().is_some()
    }

    /// Whether execution never goes on after it.
    pub const fn halts(self) -> bool {
        matches!(
            self,
            Self::Stop | Self::Return | Self::Revert | Self::Invalid | Self::SelfDestruct
        )
    }

    /// The opcode that gives the same result with the first two operands exchanged.
    pub const fn mirrored(self) -> Option<Self> {
        match self {
            Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor | Self::Eq => Some(self),
            Self::AddMod | Self::MulMod => Some(self),
            Self::Lt => Some(Self::Gt),
            Self::Gt => Some(Self::Lt),
            Self::SLt => Some(Self::SGt),
            Self::SGt => Some(Self::SLt),
            _ => None,
        }
    }

    /// Every range of memory that it reads or writes; reads come first.
    pub const fn memory_ranges(self) -> &'static [MemoryRange] {
        use RangeLength::{Bytes, Operand};
        const fn read(offset: usize, length: RangeLength) -> MemoryRange {
            MemoryRange {
                offset,
                length,
                written: false,
            }
        }
        const fn write(offset: usize, length: RangeLength) -> MemoryRange {
            MemoryRange {
                offset,
                length,
                written: true,
            }
        }
        match self {
            Self::MLoad => const { &[read(0, Bytes(32))] },
            Self::MStore => const { &[write(0, Bytes(32))] },
            Self::MStore8 => const { &[write(0, Bytes(1))] },
            Self::Keccak256
            | Self::Return
            | Self::Revert
            | Self::Log0
            | Self::Log1
            | Self::Log2
            | Self::Log3
            | Self::Log4 => const { &[read(0, Operand(1))] },
            Self::CallDataCopy | Self::CodeCopy | Self::ReturnDataCopy => {
                const { &[write(0, Operand(2))] }
            }
            Self::ExtCodeCopy => const { &[write(1, Operand(3))] },
            Self::MCopy => const { &[read(1, Operand(2)), write(0, Operand(2))] },
            Self::Create | Self::Create2 => const { &[read(1, Operand(2))] },
            Self::Call | Self::CallCode => const { &[read(3, Operand(4)), write(5, Operand(6))] },
            Self::DelegateCall | Self::StaticCall => {
                const { &[read(2, Operand(3)), write(4, Operand(5))] }
            }
            Self::CallAllGas | Self::CallCodeAllGas => {
                const { &[read(2, Operand(3)), write(4, Operand(5))] }
            }
            Self::DelegateCallAllGas | Self::StaticCallAllGas => {
                const { &[read(1, Operand(2)), write(3, Operand(4))] }
            }
            _ => &[],
        }
    }
}

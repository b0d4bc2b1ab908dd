//! Facts about the target machine: its forks, its opcodes and its arithmetic.

pub(crate) mod byte;
pub(crate) mod deep;
mod effects;
mod opcode;
mod version;
pub(crate) mod word;

pub(crate) use effects::Effects;
pub(crate) use opcode::{MemoryRange, Opcode, RangeLength};
pub use version::{EvmVersion, UnknownEvmVersion};

//! Addresses that overlap often, and keep the promise of `memoryguard`.

use yul_compiler::U256;

use super::Generator;
use super::constant::literal;
use super::scope::Role;
use super::shapes::SMALL_VALUES;
use super::style::Memory;
use crate::differential::SMALL_OFFSET;

/// The end of the fixed addresses of a program that has no guard.
const FIXED_END: usize = 0x140;

impl Generator {
    /// Mostly whole words, or one byte off.
    pub(super) fn distance(&mut self) -> usize {
        self.random
            .pick(&[0, 0, 32, 32, 32, 64, 64, 1, 4, 31, 33, 63])
    }

    /// An address with any amount of room after it.
    pub(super) fn pointer(&mut self) -> String {
        if self.random.percent(70)
            && let Some(name) = self.recall(|role| role == Role::Pointer)
        {
            return name;
        }
        let base = match self.style.memory {
            Memory::Guarded(size) if self.random.percent(15) => format!("memoryguard({size:#x})"),
            Memory::Guarded(_) | Memory::Allocator => "mload(0x40)".to_owned(),
            Memory::Raw | Memory::Bounded => self.distance().to_string(),
        };
        match self.random.weighted(&[5, 2, 2, 1]) {
            0 => base,
            3 => format!(
                "add({base}, {})",
                self.expand_any(SMALL_VALUES).unwrap_or("0".into())
            ),
            1 => format!("add({base}, calldataload({SMALL_OFFSET}))"),
            _ => format!("add({base}, and({}, 0x60))", self.operand()),
        }
    }

    /// An address with at least `room` bytes after it that the program may use.
    pub(super) fn address(&mut self, room: usize) -> String {
        if self.random.percent(45)
            && let Some(text) = self.recall(|role| matches!(role, Role::Address(r) if r >= room))
        {
            return text;
        }
        let wants_fixed = self.style.memory == Memory::Bounded || self.random.percent(45);
        let fixed = wants_fixed.then(|| self.fixed_address(room)).flatten();
        let (text, room) = fixed.unwrap_or_else(|| {
            let text = match (self.pointer(), self.distance()) {
                (pointer, 0) => pointer,
                (pointer, distance) => match self.random.weighted(&[6, 2, 1, 1]) {
                    0 => format!("add({pointer}, {distance})"),
                    1 => format!("add({distance}, {pointer})"),
                    2 => format!("sub(add({pointer}, 64), {distance})"),
                    _ => format!("add(add({pointer}, 64), not({}))", distance - 1),
                },
            };
            (text, usize::MAX)
        });
        self.scope.add(Role::Address(room), &text);
        text
    }

    /// A constant or masked address and its room, if the fixed regions have `room`.
    fn fixed_address(&mut self, room: usize) -> Option<(String, usize)> {
        let (start, end) = match self.style.memory {
            Memory::Bounded | Memory::Raw => (0, FIXED_END),
            _ if self.random.percent(60) => (0, 0x40),
            Memory::Allocator => (0x60, FIXED_END),
            Memory::Guarded(size) => (0x60, size),
        };
        let spare = (end - start).checked_sub(room)?;
        let mask = self.random.pick(&[1, 0x1f, 0x20, 0x3f, 0x60]);
        if mask <= spare && self.random.percent(25) {
            let masked = format!("and({}, {mask:#x})", self.operand());
            let text = match start {
                0 => masked,
                _ => format!("add({masked}, {start:#x})"),
            };
            return Some((text, end - start - mask));
        }
        let offset = start + (self.distance() + self.random.pick(&[0, 0, 64, 256])).min(spare);
        Some((offset.to_string(), end - offset))
    }

    /// Mostly 0, and seldom a number from 2^16 to 2^256, whose bound the compiler may see.
    pub(super) fn seldom_large(&mut self) -> String {
        let most = self.random.pick(&[26, 40, 64, 255]);
        let power = U256::ONE << self.random.between(16, most);
        let shape = match self.random.weighted(&[4, 3, 1, 1]) {
            0 => format!("mul(iszero(iszero($q)), {power:#x})"),
            1 => format!("and(sub(0, iszero(iszero($q))), {:#x})", power - U256::ONE),
            2 => format!("mul(iszero(iszero($q)), or({power:#x}, and($x, 0xff)))"),
            _ => "and(sub(0, iszero(iszero($q))), not($d))".to_owned(),
        };
        self.expand(&shape)
    }

    /// An offset and a length, with a comma between them.
    pub(super) fn range(&mut self) -> String {
        let (length, room) = match self.random.weighted(&[12, 3, 1]) {
            0 => {
                let length = self.random.pick(&[0, 1, 4, 31, 32, 32, 32, 33, 64, 64, 96]);
                (length.to_string(), length)
            }
            1 => {
                let mask = self.random.pick(&[0x20, 0x3f]);
                (format!("and({}, {mask:#x})", self.operand()), mask)
            }
            _ if self.style.memory == Memory::Bounded => {
                return format!("{}, 0", literal(self.huge_offset()));
            }
            _ => {
                let offset = [literal(self.huge_offset()), self.operand()];
                return format!("{}, {}", self.random.pick(&offset), self.hidden_zero());
            }
        };
        format!("{}, {length}", self.address(room))
    }

    /// Stores up to 24 words in a row, and gives them to one of `readers`, as `AT, LENGTH`.
    pub(super) fn record(&mut self, readers: &[&str]) -> String {
        let start = match self.style.memory {
            Memory::Bounded => self.random.pick(&[0, 32, 0x80, 0x84]).to_string(),
            _ => self.pointer(),
        };
        let place = self.name("v");
        let count = self.random.pick(&[1, 1, 2, 2, 3, 5, 8, 9, 17, 24]);
        let mut offsets: Vec<usize> = (0..count).map(|index| 32 * index).collect();
        if self.random.percent(30) {
            self.random.shuffle(&mut offsets);
        }
        if self.random.percent(15) {
            offsets[self.random.below(count)] = self.distance();
        }
        let mut text = format!("let {place} := {start}\n");
        for offset in offsets {
            let shapes = ["$x", "$c", "mload($a)", "@read($a)", "@scribble($x)"];
            let shape = shapes[self.random.weighted(&[80, 10, 2, 1, 1])];
            let value = self.expand(shape);
            text += &format!("mstore(add({place}, {offset}), {value})\n");
        }
        let length = 32 * count + 32 - self.random.pick(&[32, 32, 32, 32, 32, 0, 31, 33, 60]);
        let reader = self.expand_any(readers).unwrap_or_default();
        text + &reader
            .replace("AT", &place)
            .replace("LENGTH", &length.to_string())
    }

    /// What sets up the free-memory pointer, if the program has one.
    pub(super) fn memory_prologue(&self) -> String {
        match self.style.memory {
            Memory::Bounded | Memory::Raw => String::new(),
            Memory::Allocator => "mstore(0x40, 0x80)\n".to_owned(),
            Memory::Guarded(size) => format!("mstore(0x40, memoryguard({size:#x}))\n"),
        }
    }

    /// Mostly shows all the memory in use; otherwise some of the last stores are dead.
    pub(super) fn memory_epilogue(&mut self) -> String {
        match self.style.memory {
            _ if self.random.percent(20) => String::new(),
            _ if self.random.percent(25) => self.expand("see(mload($a)); log0($r);"),
            Memory::Guarded(size) => format!(
                "log0(0, 0x40)\nlog0(0x60, {:#x})\nlog0(memoryguard({size:#x}), 0x200)\n",
                size - 0x60
            ),
            _ if self.style.msize => "log1(0, 0x280, msize())\n".to_owned(),
            _ => "log0(0, 0x280)\n".to_owned(),
        }
    }
}

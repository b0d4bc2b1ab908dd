//! Writes each part of a contract three times: as a declaration, in Yul and in Solidity.

use super::types::{Type, Types};

/// A function whose selector ends in a zero byte, which three bytes of call data must not reach.
pub(super) const ENDS_IN_ZERO: &str = "zero61";

/// `stage` copies a slice to an odd address, with dirty memory around it.
const YUL_LIBRARY: &str = "
function stage(from, size) -> to {
    to := add(mload(0x40), 3)
    calldatacopy(to, from, size)
    mstore(add(to, size), not(0))
    mstore(0x40, add(add(to, size), 7))
}
function memoryHash() -> hash {
    hash := xor(keccak256(0, 0x80), keccak256(mload(0x60), 0x1000))
}
function unchanged(hash) { if xor(hash, memoryHash()) { invalid() } }
";

/// Answers with its arguments, as `damage` has set it to spoil them. Both languages take this text.
const MIRROR: &str = "
let size := 0
if gt(calldatasize(), add(4, sload(2))) { size := sub(calldatasize(), add(4, sload(2))) }
if callvalue() { log1(0, 0, callvalue()) }
calldatacopy(0x800, 4, size)
mstore(add(0x800, sload(0)), xor(mload(add(0x800, sload(0))), sload(1)))
if sload(3) { calldatacopy(0x800, 0, calldatasize()) revert(0x800, calldatasize()) }
";

pub(super) struct Function {
    pub name: String,
    pub inputs: Vec<Type>,
    /// Whether it decodes the answer of a call.
    pub calls_out: bool,
}

pub(super) struct Writer {
    pub types: Types,
    has_mirror: bool,
    /// The events and errors, which are the same text in both languages.
    shared: String,
    outside: String,
    abi: String,
    constructor: String,
    yul: String,
    solidity: String,
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(parts).join(", ")
}

/// Solidity's parameters `{prefix}0` and so on, with `location` where they need one.
fn parameters(list: &[Type], location: &str, prefix: &str) -> String {
    joined(list.iter().enumerate().map(|(index, ty)| {
        let location = if ty.is_reference() { location } else { "" };
        format!("{} {location} {prefix}{index}", ty.name())
    }))
}

fn names(list: &[Type], prefix: &str) -> String {
    joined((0..list.len()).map(|index| format!("{prefix}{index}")))
}

/// Yul's variables for a list. A slice's two end in `_0` and `_1`.
fn values(list: &[Type], prefix: &str) -> String {
    joined(list.iter().enumerate().flat_map(|(index, ty)| {
        let count = ty.words().unwrap_or(1 + usize::from(ty.stride().is_some()));
        (0..count).map(move |word| format!("{prefix}{index}_{word}"))
    }))
}

/// Moves the slices among the arguments `a…` from call data to memory.
fn staged(list: &[Type]) -> String {
    let slices = list
        .iter()
        .enumerate()
        .filter_map(|(index, ty)| Some((index, ty.stride()?)));
    slices
        .map(|(i, stride)| format!("a{i}_0 := stage(a{i}_0, mul(a{i}_1, {stride}))\n"))
        .collect()
}

/// Copies the arguments `a…` to `r…`. Solidity checks the elements of a `calldata` parameter only
/// when they are used, and encoding it uses them all.
fn copied(list: &[Type]) -> (String, String) {
    let (from, to) = (values(list, "a"), values(list, "r"));
    let yul = to
        .split(", ")
        .zip(from.split(", "))
        .map(|(to, from)| format!("{to} := {from} "));
    let solidity =
        (0..list.len()).map(|index| format!("abi.encode(a{index}); r{index} = a{index}; "));
    (staged(list) + &String::from_iter(yul), solidity.collect())
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let mut types = Types::new(seed);
        let mut writer = Self {
            has_mirror: types.random.percent(60),
            types,
            shared: String::new(),
            outside: String::new(),
            abi: String::new(),
            constructor: String::new(),
            yul: String::new(),
            solidity: String::new(),
        };
        writer.add(
            "function damage(uint a, uint b, uint c, uint d) external",
            "damage(a, b, c, d) { sstore(0, a) sstore(1, b) sstore(2, c) sstore(3, d) }",
            "assembly { sstore(0, a) sstore(1, b) sstore(2, c) sstore(3, d) }",
        );
        let yul = format!("{ENDS_IN_ZERO}() {{ log0(0, 0) }}");
        writer.add(
            &format!("function {ENDS_IN_ZERO}() external"),
            &yul,
            "assembly { log0(0, 0) }",
        );
        writer
    }

    fn add(&mut self, header: &str, yul: &str, solidity: &str) {
        self.abi += &format!("{header};\n");
        self.yul += &format!("function {yul}\n");
        self.solidity += &format!("{header} {{ {solidity} }}\n");
    }

    /// Three at most, which is all that solc's stack has room for.
    fn list(&mut self, make: fn(&mut Types) -> Type) -> Vec<Type> {
        (0..self.types.random.between(1, 3))
            .map(|_| make(&mut self.types))
            .collect()
    }

    fn payable(&mut self) -> &'static str {
        if self.types.random.percent(15) {
            "payable"
        } else {
            ""
        }
    }

    fn event(&mut self, name: &str, list: &[Type]) {
        let random = &mut self.types.random;
        let fields = joined(
            list.iter()
                .map(|ty| ty.name() + random.pick(&["", "", " indexed"])),
        );
        self.shared += &format!(
            "event {name}({fields}) {};\n",
            random.pick(&["", "", "anonymous"])
        );
    }

    pub fn constructor(&mut self) -> Vec<Type> {
        let list = self.list(Types::flat);
        self.event("Made", &list);
        let header = format!(
            "constructor({}) {}",
            parameters(&list, "memory", "a"),
            self.payable()
        );
        self.abi += &format!("{header};\n");
        self.constructor = format!(
            "let {0} := arguments!() emit!(Made({0}))",
            values(&list, "a")
        );
        self.solidity += &format!("{header} {{ emit Made({}); }}\n", names(&list, "a"));
        list
    }

    pub fn fallbacks(&mut self) {
        if self.types.random.percent(50) {
            self.add(
                "receive() external payable",
                "receive() { log1(0, 0, 1) }",
                "assembly { log1(0, 0, 1) }",
            );
        }
        if self.has_mirror {
            self.add(
                "fallback(bytes calldata) external payable returns (bytes memory)",
                &format!(
                    "fallback(_at, _all) -> at, length {{ {MIRROR} at := 0x800 length := size }}"
                ),
                &format!("assembly {{ {MIRROR} return(0x800, size) }}"),
            );
        } else if self.types.random.percent(50) {
            let header = format!("fallback() external {}", self.payable());
            self.add(
                &header,
                "fallback() { log1(0, 0, 2) }",
                "assembly { log1(0, 0, 2) }",
            );
        }
    }

    pub fn function(&mut self, index: usize) -> Function {
        let name = format!("f{index}");
        let kind = self
            .types
            .random
            .weighted(&[4, 2, 1, 2, 4 * usize::from(self.has_mirror)]);
        let inputs = match kind {
            0 => self.echo(&name),
            1 => self.fail(&name),
            2 => self.dirty(&name),
            3 => self.nested(&name),
            _ => self.call(&name),
        };
        Function {
            name,
            inputs,
            calls_out: kind == 4,
        }
    }

    /// The declaration and the Yul header of a function that returns the types that it takes.
    fn headers(name: &str, list: &[Type], mutability: &str) -> (String, String) {
        let (inputs, outputs) = (
            parameters(list, "calldata", "a"),
            parameters(list, "memory", "r"),
        );
        (
            format!("function {name}({inputs}) external {mutability} returns ({outputs})"),
            format!("{name}({}) -> {}", values(list, "a"), values(list, "r")),
        )
    }

    /// Logs its arguments and returns them.
    fn echo(&mut self, name: &str) -> Vec<Type> {
        let list = self.list(Types::flat);
        self.event(&format!("E{name}"), &list);
        let ((header, yul_header), (yul, solidity)) =
            (Self::headers(name, &list, self.payable()), copied(&list));
        let emit = format!("emit!(E{name}({}))", values(&list, "r"));
        self.add(
            &header,
            &format!("{yul_header} {{ {yul} let hash := memoryHash() {emit} unchanged(hash) }}"),
            &format!("{solidity} emit E{name}({});", names(&list, "r")),
        );
        list
    }

    /// Reverts with its arguments, and with a literal among them.
    fn fail(&mut self, name: &str) -> Vec<Type> {
        let list = self.list(Types::flat);
        let ((header, yul_header), (yul, solidity)) =
            (Self::headers(name, &list, "pure"), copied(&list));
        let text = format!("{:?}", "text ".repeat(self.types.random.below(9)));
        let is_first = self.types.random.percent(50);
        let with = |extra: &str, rest: String| {
            if is_first {
                format!("{extra}, {rest}")
            } else {
                format!("{rest}, {extra}")
            }
        };
        self.shared += &format!(
            "error X{name}({});\n",
            with("string", joined(list.iter().map(Type::name)))
        );
        self.add(
            &header,
            &format!(
                "{yul_header} {{ {yul} revert!(X{name}({})) }}",
                with(&text, values(&list, "r"))
            ),
            &format!(
                "{solidity} revert X{name}({});",
                with(&text, names(&list, "r"))
            ),
        );
        list
    }

    /// Logs and returns any word as a narrower type, alone and as an array's element.
    fn dirty(&mut self, name: &str) -> Vec<Type> {
        let word = self.types.word();
        let list = [word.clone(), Type::Array(Box::new(word), None)];
        self.event(&format!("E{name}"), &list);
        let outputs = parameters(&list, "memory", "r");
        self.add(
            &format!("function {name}(uint256 a) external returns ({outputs})"),
            &format!(
                "{name}(a) -> r, at, length {{ r := a at := stage(4, 32) length := 1
                 let hash := memoryHash() emit!(E{name}(r, at, length)) unchanged(hash) }}"
            ),
            &format!(
                "r1 = new {}(1); assembly {{ r0 := a mstore(add(r1, 32), a) }} emit E{name}(r0, r1);",
                list[1].name()
            ),
        );
        vec![Type::Uint(256)]
    }

    /// Returns the offset of a nested argument.
    fn nested(&mut self, name: &str) -> Vec<Type> {
        let list = vec![Type::Uint(256), self.types.nested()];
        let offset = if matches!(list[1], Type::Array(_, None)) {
            "sub(a1.offset, 32)"
        } else {
            "a1"
        };
        self.add(
            &format!(
                "function {name}({}) external pure returns (uint256 r)",
                parameters(&list, "calldata", "a")
            ),
            &format!("{name}(_a0, a1) -> r {{ r := a1 }}"),
            &format!("assembly {{ r := {offset} }}"),
        );
        list
    }

    /// Sends its arguments to the contract's own fallback, and returns the answer.
    fn call(&mut self, name: &str) -> Vec<Type> {
        let list = self.list(Types::flat);
        let mutability = self.types.random.pick(&["view", "", "payable"]);
        let (inputs, outputs) = (
            parameters(&list, "memory", "a"),
            parameters(&list, "memory", "r"),
        );
        self.outside +=
            &format!("function m{name}({inputs}) external {mutability} returns ({outputs});\n");
        let ((header, yul_header), (yul, solidity)) =
            (Self::headers(name, &list, mutability), copied(&list));
        let (yul_value, value) = if mutability == "payable" {
            ("callvalue(), ", "{value: msg.value}")
        } else {
            ("", "")
        };
        let (results, names) = (values(&list, "r"), names(&list, "r"));
        let is_static = list.iter().all(|ty| ty.words().is_some());
        self.add(
            &header,
            &format!(
                "{yul_header} {{ {yul} let hash := memoryHash()
                 {results} := call!(address(), {yul_value}IMirror.m{name}({results})) {}(hash) }}",
                if is_static { "unchanged" } else { "pop" }
            ),
            &format!("{solidity} ({names}) = IMirror(address(this)).m{name}{value}({names});"),
        );
        list
    }

    /// The inside of the `abi` block, the Yul file and the Solidity file.
    pub fn sources(&mut self) -> (String, String, String) {
        let heap = self.types.random.pick(&["0x80", "memoryguard(0x80)"]);
        let Self {
            shared,
            outside,
            abi,
            constructor,
            yul,
            solidity,
            ..
        } = &self;
        let common = format!(
            "{}interface IMirror {{\n{outside}}}\n",
            self.types.declarations
        );
        let abi = format!("{common}{shared}{abi}");
        let yul = format!(
            r#"abi {{
{abi}}}
object "Twin" {{
code {{
{constructor}
datacopy(0, dataoffset("runtime"), datasize("runtime"))
return(0, datasize("runtime"))
}}
object "runtime" {{ code {{
mstore(0, not(1)) mstore(0x20, not(2)) mstore(0x40, {heap}) mstore(0x60, mload(0x40))
dispatch!()
{yul}{YUL_LIBRARY}}} }}
}}"#
        );
        (
            abi,
            yul,
            format!("{common}contract Twin {{\n{shared}{solidity}}}"),
        )
    }
}

//! The functions, events and errors of a contract, and their signatures.

use std::fmt;

use crate::evm::word::keccak256;
use crate::{Span, U256};

/// A contract's ABI.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interface {
    /// Its entries in source order, and then those that it imports.
    pub items: Vec<Item>,
    /// The types that it declares or imports.
    pub definitions: Vec<Definition>,
    /// The ABIs of other contracts that its `abi` block names, each with its name.
    pub interfaces: Vec<(String, Interface)>,
}

/// A `struct`, an `enum` or a `type`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// Its name.
    pub name: String,
    /// Its name among the declarations.
    pub span: Span,
    /// What it is in the ABI.
    pub ty: Type,
    /// An enum's members; empty for the other two.
    pub members: Vec<String>,
}

/// One entry of an ABI.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// What it is.
    pub kind: ItemKind,
    /// Empty for a constructor, a fallback or a receive function.
    pub name: String,
    /// Its name among the declarations, or its `case` label in the Yul source.
    pub span: Span,
    /// Its parameters.
    pub inputs: Vec<Parameter>,
    /// A function's results; `None` if the source does not tell.
    pub outputs: Option<Vec<Parameter>>,
    /// What it may do to the state.
    pub mutability: Mutability,
    /// Whether it is an event with no signature topic.
    pub anonymous: bool,
}

/// The kinds of entry in an ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ItemKind {
    /// `function`
    Function,
    /// `event`
    Event,
    /// `error`
    Error,
    /// `constructor`
    Constructor,
    /// `fallback`
    Fallback,
    /// `receive`
    Receive,
}

/// What a function may do to the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mutability {
    /// `pure`
    Pure,
    /// `view`
    View,
    /// No keyword.
    NonPayable,
    /// `payable`
    Payable,
}

/// A parameter, a result or a field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Empty if it has none.
    pub name: String,
    /// Its type in the ABI: a struct is a tuple, and an enum is `uint8`.
    pub ty: Type,
    /// Whether it is a topic of its event.
    pub indexed: bool,
    /// The [`Definition`] of the type, or of an array's innermost elements: the name of the
    /// interface that holds it, if one does, and its own.
    pub definition: Option<(Option<String>, String)>,
    /// The type in Solidity's terms, such as `struct Order[]`.
    pub(super) internal_type: String,
    /// How many members the type has, if it is an enum or an array of such.
    pub(crate) enum_size: Option<usize>,
}

/// A type of the ABI. It prints as in a canonical signature.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Type {
    /// `address`
    Address,
    /// `bool`
    Bool,
    /// `string`
    String,
    /// `bytes`
    Bytes,
    /// `bytes1` to `bytes32`
    FixedBytes(usize),
    /// `uint8` to `uint256`
    Uint(usize),
    /// `int8` to `int256`
    Int(usize),
    /// An array, with its length if that is fixed.
    Array(Box<Type>, Option<usize>),
    /// A tuple or a struct.
    Tuple(Vec<Parameter>),
}

impl Interface {
    /// Each function's canonical signature and selector.
    pub fn method_identifiers(&self) -> Vec<(String, [u8; 4])> {
        self.of_kind(ItemKind::Function)
            .map(|function| (function.signature(), function.selector()))
            .collect()
    }

    /// The entries of one kind.
    pub fn of_kind(&self, kind: ItemKind) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |item| item.kind == kind)
    }
}

impl Item {
    pub(crate) fn new(kind: ItemKind, name: &str, span: Span, inputs: Vec<Parameter>) -> Self {
        Self {
            kind,
            name: name.to_owned(),
            span,
            inputs,
            outputs: None,
            mutability: Mutability::NonPayable,
            anonymous: false,
        }
    }

    /// The canonical signature, such as `transfer(address,uint256)`.
    pub fn signature(&self) -> String {
        format!("{}{}", self.name, Types(&self.inputs))
    }

    /// The first four bytes of the signature's hash.
    pub fn selector(&self) -> [u8; 4] {
        let [a, b, c, d, ..] = keccak256(self.signature().as_bytes());
        [a, b, c, d]
    }

    pub(crate) fn selector_number(&self) -> u32 {
        u32::from_be_bytes(self.selector())
    }

    /// The signature's whole hash.
    pub(crate) fn topic(&self) -> U256 {
        U256::from_be_bytes(keccak256(self.signature().as_bytes()))
    }

    /// Its results; none if the source does not tell.
    pub(crate) fn results(&self) -> &[Parameter] {
        self.outputs.as_deref().unwrap_or_default()
    }

    /// `Error(string)` and `Panic(uint256)`, which every Solidity contract has without declaring them.
    pub(crate) fn builtin_errors() -> Vec<Self> {
        Interface::parse("error Error(string reason); error Panic(uint256 code);")
            .0
            .items
    }
}

impl Type {
    /// Whether its encoding stands apart from its place in a list, which holds an offset.
    pub(crate) fn is_dynamic(&self) -> bool {
        match self {
            Self::String | Self::Bytes | Self::Array(_, None) => true,
            Self::Array(element, _) => element.is_dynamic(),
            Self::Tuple(fields) => fields.iter().any(|field| field.ty.is_dynamic()),
            _ => false,
        }
    }

    /// The bytes that its place in a list takes.
    pub(crate) fn head_size(&self) -> usize {
        if self.is_dynamic() {
            32
        } else {
            self.fixed_size()
        }
    }

    /// The bytes at the start of its own encoding whose number no value changes.
    pub(crate) fn fixed_size(&self) -> usize {
        match self {
            Self::Array(element, Some(length)) => element.head_size().saturating_mul(*length),
            Self::Tuple(fields) => Parameter::head_size(fields),
            _ => 32,
        }
    }
}

impl Parameter {
    /// The bytes of a list's encoding that come before the data of its dynamic values.
    pub(crate) fn head_size(list: &[Self]) -> usize {
        let sizes = list.iter().map(|parameter| parameter.ty.head_size());
        sizes.fold(0, usize::saturating_add)
    }
}

impl ItemKind {
    /// The keyword that declares it.
    pub const fn keyword(self) -> &'static str {
        match self {
            Self::Function => "function",
            Self::Event => "event",
            Self::Error => "error",
            Self::Constructor => "constructor",
            Self::Fallback => "fallback",
            Self::Receive => "receive",
        }
    }
}

impl Mutability {
    /// Its name in the ABI's JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pure => "pure",
            Self::View => "view",
            Self::NonPayable => "nonpayable",
            Self::Payable => "payable",
        }
    }
}

struct Types<'a>(&'a [Parameter]);

impl fmt::Display for Types<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types: Vec<String> = self.0.iter().map(|field| field.ty.to_string()).collect();
        write!(f, "({})", types.join(","))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address => f.write_str("address"),
            Self::Bool => f.write_str("bool"),
            Self::String => f.write_str("string"),
            Self::Bytes => f.write_str("bytes"),
            Self::FixedBytes(length) => write!(f, "bytes{length}"),
            Self::Uint(bits) => write!(f, "uint{bits}"),
            Self::Int(bits) => write!(f, "int{bits}"),
            Self::Array(element, None) => write!(f, "{element}[]"),
            Self::Array(element, Some(length)) => write!(f, "{element}[{length}]"),
            Self::Tuple(fields) => Types(fields).fmt(f),
        }
    }
}

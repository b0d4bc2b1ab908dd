//! Random ABI types, and random values of them in their encoding.

use yul_compiler::U256;

use crate::generate::random::Random;

#[derive(Clone)]
pub(super) enum Type {
    Address,
    Bool,
    Uint(usize),
    Int(usize),
    FixedBytes(usize),
    /// `enum Side { Buy, Sell, Hold }`
    Side,
    /// `type Price is int40`
    Price,
    Bytes,
    String,
    Array(Box<Type>, Option<usize>),
    Struct(String, Vec<Type>),
}

/// Makes types, and gathers the declarations that they need.
pub(super) struct Types {
    pub random: Random,
    pub declarations: String,
    structs: usize,
}

impl Types {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random(seed),
            declarations: "enum Side { Buy, Sell, Hold }\ntype Price is int40;\n".to_owned(),
            structs: 0,
        }
    }

    pub fn word(&mut self) -> Type {
        let random = &mut self.random;
        let bytes = if random.percent(30) {
            32
        } else {
            random.between(1, 31)
        };
        let choices = [
            Type::Address,
            Type::Bool,
            Type::Uint(256),
            Type::Uint(8 * bytes),
            Type::Int(8 * bytes),
            Type::FixedBytes(bytes),
            Type::Side,
            Type::Price,
        ];
        random.pick(&choices)
    }

    fn fixed(&mut self, depth: usize) -> Type {
        match self.random.weighted(&[4, depth, depth]) {
            0 => self.word(),
            1 => Type::Array(
                Box::new(self.fixed(depth - 1)),
                Some(self.random.between(1, 3)),
            ),
            _ => {
                let fields = (0..self.random.between(1, 3))
                    .map(|_| self.fixed(depth - 1))
                    .collect();
                self.declare(fields)
            }
        }
    }

    fn slice(&mut self) -> Type {
        match self.random.below(4) {
            0 => Type::Bytes,
            1 => Type::String,
            _ => Type::Array(Box::new(self.fixed(1)), None),
        }
    }

    /// A type that every helper takes.
    pub fn flat(&mut self) -> Type {
        if self.random.percent(45) {
            self.slice()
        } else {
            self.fixed(2)
        }
    }

    pub fn nested(&mut self) -> Type {
        let inner = if self.random.percent(20) {
            self.nested()
        } else {
            self.slice()
        };
        match self.random.below(3) {
            0 => Type::Array(Box::new(inner), None),
            1 => Type::Array(Box::new(inner), Some(2)),
            _ => {
                let first = self.fixed(1);
                self.declare(vec![first, inner])
            }
        }
    }

    fn declare(&mut self, fields: Vec<Type>) -> Type {
        self.structs += 1;
        let name = format!("S{}", self.structs);
        let body = fields
            .iter()
            .enumerate()
            .map(|(index, it)| format!("{} m{index}; ", it.name()));
        self.declarations += &format!("struct {name} {{ {}}}\n", String::from_iter(body));
        Type::Struct(name, fields)
    }
}

impl Type {
    /// As Solidity writes it.
    pub fn name(&self) -> String {
        match self {
            Self::Address => "address".to_owned(),
            Self::Bool => "bool".to_owned(),
            Self::Uint(bits) => format!("uint{bits}"),
            Self::Int(bits) => format!("int{bits}"),
            Self::FixedBytes(length) => format!("bytes{length}"),
            Self::Side => "Side".to_owned(),
            Self::Price => "Price".to_owned(),
            Self::Bytes => "bytes".to_owned(),
            Self::String => "string".to_owned(),
            Self::Array(element, None) => element.name() + "[]",
            Self::Array(element, Some(length)) => format!("{}[{length}]", element.name()),
            Self::Struct(name, _) => name.clone(),
        }
    }

    pub fn is_reference(&self) -> bool {
        matches!(
            self,
            Self::Bytes | Self::String | Self::Array(..) | Self::Struct(..)
        )
    }

    /// How many words it has, if it is static.
    pub fn words(&self) -> Option<usize> {
        match self {
            Self::Bytes | Self::String => None,
            Self::Array(element, length) => Some(element.words()? * (*length)?),
            Self::Struct(_, fields) => fields.iter().map(Self::words).sum(),
            _ => Some(1),
        }
    }

    /// The size of an element, if Yul holds it as an offset and a length.
    pub fn stride(&self) -> Option<usize> {
        match self {
            Self::Bytes | Self::String => Some(1),
            Self::Array(element, None) => Some(32 * element.words()?),
            _ => None,
        }
    }

    fn encode(&self, random: &mut Random) -> Vec<U256> {
        let any = match random.below(4) {
            0 => random.pick(&[U256::ZERO, U256::ONE, U256::MAX, U256::MAX >> 1]),
            _ => U256::from_limbs([(); 4].map(|()| random.next())),
        };
        vec![match self {
            Self::Address => any >> 96,
            Self::Bool => any >> 255,
            Self::Uint(bits) => any >> (256 - bits),
            Self::Int(bits) => any.arithmetic_shr(256 - bits),
            Self::FixedBytes(length) => any << (256 - 8 * length),
            Self::Side => any % U256::from(3),
            Self::Price => any.arithmetic_shr(216),
            Self::Bytes | Self::String => {
                let length = random.pick(&[0, 1, 5, 31, 32, 33, 64, 100]);
                let word = |start: usize| {
                    (any ^ U256::from(start)) << (8 * (start + 32).saturating_sub(length))
                };
                return [U256::from(length)]
                    .into_iter()
                    .chain((0..length).step_by(32).map(word))
                    .collect();
            }
            Self::Array(element, fixed) => {
                let length = fixed.unwrap_or_else(|| random.below(4));
                let elements = encode(&vec![(**element).clone(); length], random);
                return fixed
                    .is_none()
                    .then(|| U256::from(length))
                    .into_iter()
                    .chain(elements)
                    .collect();
            }
            Self::Struct(_, fields) => return encode(fields, random),
        }]
    }
}

/// The encoding of random values of a list of types.
pub(super) fn encode(list: &[Type], random: &mut Random) -> Vec<U256> {
    let head_words: usize = list.iter().map(|ty| ty.words().unwrap_or(1)).sum();
    let (mut head, mut tail) = (Vec::new(), Vec::new());
    for ty in list {
        let words = ty.encode(random);
        if ty.words().is_some() {
            head.extend(words);
        } else {
            head.push(U256::from(32 * (head_words + tail.len())));
            tail.extend(words);
        }
    }
    [head, tail].concat()
}

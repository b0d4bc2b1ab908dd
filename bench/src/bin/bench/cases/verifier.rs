//! A contract in the shape of a generated PLONK verifier. It reads a proof into fixed memory, draws
//! challenges from its hash, evaluates Lagrange polynomials with one batch inversion, runs a long
//! straight line of field arithmetic from memory to memory, sums multiples of points, and checks a
//! pairing. It proves nothing, but every value reaches the result.

use super::own::G2;
use revm::primitives::{U256, keccak256};

const POINTS: usize = 8;
const EVALUATIONS: usize = 32;
/// The circuit has two to the power of this many rows.
const LOG_ROWS: usize = 8;
/// For so many operations there is a public input, or another row whose polynomial is needed.
const OPERATIONS_PER_ROW: usize = 75;
/// Half of all operands come from so many latest values, as in the evaluation of a polynomial.
const RECENT: usize = 6;

const SCALAR_FIELD: &str = "0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001";
const BASE_FIELD: &str = "0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47";

/// The points, all the curve's generator, and then the evaluations.
pub fn proof() -> Vec<u8> {
    let points = [1, 2].repeat(POINTS).into_iter().map(U256::from);
    let evaluations = (0..EVALUATIONS).map(|index| keccak256(index.to_string()).into());
    let words = points.chain(evaluations);
    words.flat_map(|word| word.to_be_bytes::<32>()).collect()
}

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    /// The first free byte of memory.
    end: usize,
    /// Where the scalars are.
    scalars: Vec<usize>,
    /// Those of them that nothing has read yet.
    unread: Vec<usize>,
    draws: u64,
}

impl Writer {
    fn random(&mut self, bound: usize) -> usize {
        self.draws += 1;
        let hash = keccak256(self.draws.to_be_bytes());
        usize::from(u16::from_be_bytes([hash[0], hash[1]])) % bound
    }

    fn store(&mut self, value: &str) -> usize {
        let position = self.end;
        self.end += 32;
        self.lines.push(format!("mstore({position:#x}, {value})"));
        position
    }

    fn define(&mut self, value: &str) {
        let position = self.store(value);
        self.scalars.push(position);
        self.unread.push(position);
    }

    fn operand(&mut self) -> String {
        let count = self.scalars.len();
        let position = match self.random(4) {
            0 if !self.unread.is_empty() => self.unread[0],
            0 | 1 => {
                let index = self.random(count);
                self.scalars[index]
            }
            _ => {
                let age = self.random(RECENT);
                self.scalars[count - 1 - age]
            }
        };
        self.unread.retain(|&unread| unread != position);
        format!("mload({position:#x})")
    }

    fn precompile(&mut self, address: u8, words: &[&str], output_words: usize) -> usize {
        let start = self.end;
        for word in words {
            self.store(word);
        }
        let (input, output) = (32 * words.len(), 32 * output_words);
        self.lines.push(format!(
            "success := and(eq(staticcall(gas(), {address}, {start:#x}, {input:#x}, {start:#x}, \
             {output:#x}), 1), success)"
        ));
        start
    }

    fn read_proof(&mut self) {
        for _ in 0..POINTS {
            let (x, y) = (self.end, self.end + 32);
            self.store(&format!("calldataload({x:#x})"));
            self.store(&format!("calldataload({y:#x})"));
            let check = format!("success := and(onCurve(mload({x:#x}), mload({y:#x})), success)");
            self.lines.push(check);
        }
        for _ in 0..EVALUATIONS {
            self.define(&format!("mod(calldataload({:#x}), q)", self.end));
        }
        let mut start = 0;
        for _ in 0..4 {
            let hash = self.store(&format!("keccak256({start:#x}, {:#x})", self.end - start));
            self.define(&format!("mod(mload({hash:#x}), q)"));
            start = hash;
        }
    }

    /// A scalar that the circuit would fix.
    fn constant(&self) -> U256 {
        U256::from_be_bytes(keccak256(self.end.to_string()).0) >> 3
    }

    /// The polynomials of so many rows, at the latest scalar.
    fn lagrange(&mut self, rows: usize) {
        let point = *self.scalars.last().expect("a challenge was drawn");
        let mut power = point;
        for _ in 0..LOG_ROWS {
            power = self.store(&format!("mulmod(mload({power:#x}), mload({power:#x}), q)"));
        }
        let (mut numerators, mut denominators) = (Vec::new(), Vec::new());
        for _ in 0..rows {
            numerators.push(self.store(&format!(
                "mulmod(mload({power:#x}), {}, q)",
                self.constant()
            )));
            denominators.push(self.store(&format!(
                "addmod(mload({point:#x}), {}, q)",
                self.constant()
            )));
        }
        self.invert_all(&denominators);
        for (numerator, inverse) in numerators.into_iter().zip(denominators) {
            self.define(&format!(
                "mulmod(mload({numerator:#x}), mload({inverse:#x}), q)"
            ));
        }
    }

    /// Replaces each value by its inverse, by Montgomery's trick.
    fn invert_all(&mut self, values: &[usize]) {
        self.lines.push("{ let product := 1".to_owned());
        let mut products = Vec::new();
        for value in values {
            products.push(self.store("product"));
            (self.lines).push(format!("product := mulmod(mload({value:#x}), product, q)"));
        }
        let inverse = self.precompile(5, &["32", "32", "32", "product", "sub(q, 2)", "q"], 1);
        self.lines
            .push(format!("let inverse := mload({inverse:#x}) let old"));
        for (value, product) in values.iter().zip(products).rev() {
            self.lines.push(format!(
                "old := mload({value:#x}) mstore({value:#x}, mulmod(mload({product:#x}), inverse, q)) \
                 inverse := mulmod(old, inverse, q)"
            ));
        }
        self.lines.push("}".to_owned());
    }

    /// Pairs the point at `start` and its opposite with one point of G2, which cancel.
    fn check_pairing(&mut self, start: usize) {
        let [x, y] = [start, start + 32].map(|at| format!("mload({at:#x})"));
        let opposite = format!("sub({BASE_FIELD}, {y})");
        // The precompile takes the imaginary parts first.
        let other = [1, 0, 3, 2].map(|index| format!("{:#x}", G2[index]));
        let pair = |y| [&x, y].into_iter().chain(&other).map(String::as_str);
        let words: Vec<&str> = pair(&y).chain(pair(&opposite)).collect();
        let result = self.precompile(8, &words, 1);
        (self.lines).push(format!(
            "success := and(eq(mload({result:#x}), 1), success)"
        ));
    }

    fn operation(&mut self) {
        let first = self.operand();
        let value = match self.random(40) {
            0 => format!("mulmod({first}, {}, q)", self.constant()),
            1..=22 => format!("mulmod({first}, {}, q)", self.operand()),
            23..=34 => format!("addmod({first}, {}, q)", self.operand()),
            _ => format!("addmod({first}, sub(q, {}), q)", self.operand()),
        };
        self.define(&value);
    }

    /// Gives the position of the sum.
    fn sum_points(&mut self) -> usize {
        while self.unread.len() > POINTS {
            let (first, second) = (self.unread.remove(0), self.unread.remove(0));
            self.define(&format!("addmod(mload({first:#x}), mload({second:#x}), q)"));
        }
        let point = |start: usize| [start, start + 32].map(|at| format!("mload({at:#x})"));
        let mut sum = 0;
        for (index, scalar) in self.unread.clone().into_iter().enumerate() {
            let [x, y] = point(64 * index);
            let product = self.precompile(7, &[&x, &y, &format!("mload({scalar:#x})")], 2);
            let ([x, y], [sum_x, sum_y]) = (point(product), point(sum));
            sum = self.precompile(6, &[&x, &y, &sum_x, &sum_y], 2);
        }
        sum
    }
}

pub fn source(operations: usize) -> String {
    let mut writer = Writer::default();
    writer.read_proof();
    for _ in 0..2 {
        writer.lagrange(operations / OPERATIONS_PER_ROW);
        (0..operations / 2).for_each(|_| writer.operation());
    }
    let sum = writer.sum_points();
    writer.check_pairing(sum);
    let body = writer.lines.join("\n            ");
    format!(
        r#"object "Verifier" {{
    code {{
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }}
    object "runtime" {{
        code {{
            function onCurve(x, y) -> holds {{
                let p := {BASE_FIELD}
                let right := addmod(mulmod(x, mulmod(x, x, p), p), 3, p)
                holds := and(and(lt(x, p), lt(y, p)), eq(mulmod(y, y, p), right))
            }}
            let success := true
            let q := {SCALAR_FIELD}
            {body}
            if iszero(success) {{ revert(0, 0) }}
            return({sum:#x}, 0x40)
        }}
    }}
}}
"#
    )
}

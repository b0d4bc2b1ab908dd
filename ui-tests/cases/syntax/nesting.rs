use yul_runtime::yul;

macro_rules! nested {
    ([] $($yul:tt)*) => { yul! { $($yul)* } };
    ([$one:tt $($more:tt)*] $($yul:tt)*) => {
        nested! { [$($more)*] {{{{{{{{{{ {{{{{{{{{{ {{{{{{{{{{ {{{{{{{{{{ {{{{{{{{{{
            $($yul)*
        }}}}}}}}}} }}}}}}}}}} }}}}}}}}}} }}}}}}}}}} }}}}}}}}}} }
    };
}

const LEVELS_1050: &[u8] = nested!([1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21] stop());

fn main() {}

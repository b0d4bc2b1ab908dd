//! Runs passes on Yul text, for tests. `INSTA_UPDATE=always cargo test` rewrites the snapshots.

use super::optimize;
use crate::ir::{self, CostModel, Lowering};
use crate::{EvmVersion, sema};

/// The IR of `source` after exactly `steps`, for 200 runs on the newest fork.
pub(super) fn after(steps: &str, source: &str) -> String {
    after_with(
        CostModel::for_runtime(EvmVersion::default(), 200),
        steps,
        source,
    )
}

pub(super) fn after_with(cost: CostModel, steps: &str, source: &str) -> String {
    let checked = sema::check(source, cost.fork).expect("the test's Yul is valid");
    let mut module = ir::lower(&checked.object, Lowering::new(cost));
    ir::validate(&module).expect("lowering gives valid IR");
    let steps = format!("{steps}:")
        .parse()
        .expect("the test's steps are valid");
    optimize(&mut module, Some(&steps), None);
    ir::print_module(&module)
}

/// Declares a test that holds the IR of `source` after `steps` against its snapshot file.
macro_rules! snapshot {
    ($name:ident, $steps:expr, $source:expr $(,)?) => {
        #[test]
        fn $name() {
            let text = $crate::opt::snapshot::after($steps, $source);
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(text) });
        }
    };
}
pub(super) use snapshot;

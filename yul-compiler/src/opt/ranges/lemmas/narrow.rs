//! The analysis at the width that the parent module sets.

#[path = "../../../analysis/values/assume.rs"]
mod assume;
#[path = "../../../analysis/values/demanded.rs"]
mod demanded;
#[path = "../../../analysis/values/fact.rs"]
mod fact;
#[path = "../../../analysis/values/identities.rs"]
mod identities;
#[path = "../../../analysis/values/knowledge.rs"]
mod knowledge;
#[path = "../../../analysis/values/order.rs"]
mod order;
#[path = "../simpler.rs"]
mod simpler;
#[path = "../../../analysis/values/transfer.rs"]
mod transfer;

#[path = "bits.rs"]
mod bits;
#[path = "operations.rs"]
mod operations;
#[path = "programs.rs"]
mod programs;

pub use operations::arithmetic_opcodes;
pub use programs::check;

use super::{BYTE_WIDTH, WIDTH};
use bits::Bits;
use fact::Fact;
use knowledge::{Knowledge, Term};

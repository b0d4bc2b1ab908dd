//! Warns of code that is too large to deploy.

use crate::sema::tree::Object;
use crate::{Diagnostic, EvmVersion};

/// EIP-170's limit on a contract's code.
const CODE_LIMIT: usize = 24_576;
/// EIP-3860's limit on a constructor.
const INIT_CODE_LIMIT: usize = 2 * CODE_LIMIT;

/// The warning for a contract's code of `size` bytes, if it needs one.
pub(super) fn code_size_warning(
    object: &Object,
    size: usize,
    fork: EvmVersion,
) -> Option<Diagnostic> {
    (size > CODE_LIMIT && fork >= EvmVersion::SpuriousDragon).then(|| {
        let message =
            format!("the run-time code takes {size} bytes, and EIP-170 allows {CODE_LIMIT}");
        Diagnostic::warning("code_size", object.name_span, message)
            .with_help("optimize for fewer runs, or move code into another contract")
    })
}

/// The warning for a constructor of `size` bytes, if it needs one.
pub(super) fn init_code_size_warning(
    object: &Object,
    size: usize,
    fork: EvmVersion,
) -> Option<Diagnostic> {
    (size > INIT_CODE_LIMIT && fork >= EvmVersion::Shanghai).then(|| {
        let message =
            format!("the creation code takes {size} bytes, and EIP-3860 allows {INIT_CODE_LIMIT}");
        Diagnostic::warning("init_code_size", object.name_span, message)
            .with_help("optimize for fewer runs, or move code and data into another contract")
    })
}

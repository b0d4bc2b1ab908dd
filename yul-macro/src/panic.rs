//! Turns a panic into one error that asks for a report.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use proc_macro2::{Span, TokenStream};

use crate::report::{Place, compile_error};

/// Keeps a panic on the compiler's thread from being printed beside the error that it becomes. A
/// procedural macro has its own copy of the standard library, so rustc's hook stays as it is.
pub(crate) fn silence() {
    static ONCE: Once = Once::new();
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|level| level == "0") {
        ONCE.call_once(|| panic::set_hook(Box::new(|_| {})));
    }
}

pub(crate) fn to_error(expand: impl FnOnce() -> TokenStream) -> TokenStream {
    panic::catch_unwind(AssertUnwindSafe(expand)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let detail = text.or_else(|| payload.downcast_ref::<&str>().copied());
        let message = format!(
            "internal error in `yul!`: {}\n\
             help: this is a bug in the macro; please report it with this source",
            detail.unwrap_or("a panic")
        );
        compile_error(Place::at(Span::call_site()), &message)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_one_error_that_asks_for_a_report() {
        let expansion = super::to_error(|| panic!("index {} is out of range", 7)).to_string();
        assert_eq!(expansion.matches("compile_error").count(), 1);
        assert!(expansion.contains("index 7 is out of range"));
        assert!(expansion.contains("please report it"));
    }
}

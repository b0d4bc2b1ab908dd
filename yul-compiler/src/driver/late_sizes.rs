//! Sizes and offsets that depend on `data "…" const!(…)`, whose length is not known yet.
//!
//! Such data counts as empty while an object is compiled. Each `datasize` or `dataoffset` that it
//! would change goes through the back end as a `const!` does, so that nothing is concluded from its
//! value. Its place then gets the value for empty data, and grows when the data is filled in.

use crate::artifact::{DataReference, SIZE_BYTES};
use crate::ir::{Module, SymbolId};
use crate::sema::tree::Symbol;
use crate::{Bytecode, Diagnostic};

/// What a late size or offset is made of.
pub(super) struct LateSize {
    pub symbol: SymbolId,
    /// Its value for empty data, without the object's own code.
    pub base: usize,
    pub counts_code: bool,
    /// The data whose lengths are added, once for each copy.
    pub data: Vec<String>,
}

/// No source can spell this name, since `name_from_bytes` never gives that character.
fn stand_in(symbol: SymbolId) -> String {
    format!("\u{10ff00}{}", symbol.0)
}

/// Makes each of the `sizes` a `const!` in `module`, and gives the symbols that they were.
pub(super) fn disguise(module: &mut Module, sizes: &[LateSize]) -> Vec<Symbol> {
    let swap = |size: &LateSize| {
        let constant = Symbol::Constant(stand_in(size.symbol), SIZE_BYTES as u8);
        std::mem::replace(&mut module.symbols[size.symbol].0, constant)
    };
    sizes.iter().map(swap).collect()
}

/// Undoes [`disguise`].
pub(super) fn restore(module: &mut Module, sizes: &[LateSize], symbols: Vec<Symbol>) {
    for (size, symbol) in sizes.iter().zip(symbols) {
        module.symbols[size.symbol].0 = symbol;
    }
}

/// Gives the places of the `sizes` their values for empty data, and lists them as growing.
pub(super) fn settle(
    bytecode: &mut Bytecode,
    module: &Module,
    sizes: &[LateSize],
) -> Result<(), Diagnostic> {
    for size in sizes {
        let name = stand_in(size.symbol);
        let references = &mut bytecode.constant_references;
        let found = references.extract_if(.., |it| it.name == name).next();
        let Some(reference) = found else { continue };
        let value = size.base + usize::from(size.counts_code) * bytecode.code_length;
        let (is_offset, path) = match &module.symbols[size.symbol].0 {
            Symbol::DataOffset(path) => (true, path),
            Symbol::DataSize(path) => (false, path),
            other => unreachable!("{other:?} is no size"),
        };
        (bytecode.layout).add_late(is_offset, path, value, &size.data);
        for offset in reference.offsets {
            if !bytecode.grow_size(offset, value) {
                return Err(crate::artifact::late_data_too_large(reference.span));
            }
            let places = size.data.iter().map(|name| DataReference {
                name: name.clone(),
                span: reference.span,
                offset,
            });
            bytecode.size_references.extend(places);
        }
    }
    Ok(())
}

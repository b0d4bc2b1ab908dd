//! What follows an object's code: the sub-objects and data that it refers to, and `.metadata`.
//!
//! As in solc, the code of an object that has sub-objects or is followed by data ends with
//! `INVALID`. Tools find the start of the run-time code in creation code by that byte.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::late_sizes::LateSize;
use crate::analysis::CallGraph;
use crate::artifact::Layout;
use crate::asm::Assembled;
use crate::codegen::Resolved;
use crate::cost::constants::placeholder_width;
use crate::evm::Opcode;
use crate::inspect::Built;
use crate::ir::{Arena, Definition, Module, Operation, SymbolId, Value};
use crate::sema::ambiguous_immutable;
use crate::sema::tree::{Child, Symbol};
use crate::{Bytecode, DataReference, Diagnostic, Reference, Span};

/// The symbols that are left in code that can run.
pub(super) struct Uses {
    pub symbols: Vec<SymbolId>,
    /// Those that `setimmutable` sets.
    pub immutables: Vec<SymbolId>,
}

impl Uses {
    pub fn new(module: &Module) -> Self {
        let mut is_used = Arena::filled(false, module.symbols.len());
        let mut is_set = is_used.clone();
        let functions = if module.symbols.len() == 0 {
            Vec::new()
        } else {
            CallGraph::new(module).bottom_up
        };
        for id in functions {
            let function = &module.functions[id];
            let mut note = |value: Value| {
                if let Definition::Symbol(symbol) = function.values[value] {
                    is_used[symbol] = true;
                }
            };
            for &block in &function.cfg().order {
                for &inst in &function.blocks[block].insts {
                    function.insts[inst]
                        .arguments
                        .iter()
                        .for_each(|&value| note(value));
                    if let Operation::SetImmutable(symbol) = function.insts[inst].operation {
                        is_set[symbol] = true;
                    }
                }
                function.blocks[block].terminator.for_each_use(&mut note);
            }
        }
        Self {
            symbols: is_used
                .indices()
                .filter(|&symbol| is_used[symbol])
                .collect(),
            immutables: is_set.indices().filter(|&symbol| is_set[symbol]).collect(),
        }
    }
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Object(&'a Bytecode),
    Data(&'a [u8]),
    /// `const!("name")`, which is empty until it is filled in.
    LateData(&'a str, Span),
}

impl<'a> Piece<'a> {
    /// What a path that is not empty names. Every object on it is compiled.
    fn at(built: &'a Built<'a>, path: &[usize]) -> Self {
        let mut late_data = built.object.late_data.iter();
        if let Some((_, name, span)) = late_data.find(|late| late.0 == path[0]) {
            return Self::LateData(name, *span);
        }
        match (&built.object.children[path[0]], &built.children[path[0]]) {
            (Child::Data { bytes, .. }, _) => Self::Data(bytes),
            (_, Some(child)) if path.len() == 1 => Self::Object(&child.bytecode),
            (_, Some(child)) => Self::at(child, &path[1..]),
            (_, None) => unreachable!("the objects that code refers to are compiled first"),
        }
    }

    fn bytes(self) -> &'a [u8] {
        match self {
            Self::Object(bytecode) => &bytecode.bytes,
            Self::Data(bytes) => bytes,
            Self::LateData(..) => &[],
        }
    }

    /// The name of each late data section in it.
    fn late_data(self) -> Vec<String> {
        match self {
            Self::Object(object) => {
                Vec::from_iter(object.data_references.iter().map(|it| it.name.clone()))
            }
            Self::Data(_) => Vec::new(),
            Self::LateData(name, _) => vec![name.to_owned()],
        }
    }
}

/// Which pieces follow the code, and where.
pub(super) struct Arrangement {
    paths: Vec<Vec<usize>>,
    /// Each piece's offset from the end of the code, and last their total size.
    offsets: Vec<usize>,
    /// The piece that each `dataoffset` names.
    indices: FxHashMap<SymbolId, u32>,
}

impl Arrangement {
    pub fn new(built: &Built<'_>, uses: &Uses) -> Self {
        // As in solc, objects come before data.
        let mut copied = BTreeMap::new();
        for &symbol in &uses.symbols {
            if let Symbol::DataOffset(path) = &built.module.symbols[symbol].0
                && !path.is_empty()
            {
                let is_data = !matches!(Piece::at(built, path), Piece::Object(_));
                copied.insert((is_data, path), symbol);
            }
        }
        let mut paths: Vec<Vec<usize>> = copied.keys().map(|(_, path)| path.to_vec()).collect();
        let mut has_sub_object = false;
        for (index, child) in built.object.children.iter().enumerate() {
            match child {
                Child::Data { name, .. } if name == ".metadata" => paths.push(vec![index]),
                Child::Data { .. } => {}
                Child::Object(_) => has_sub_object = true,
            }
        }
        let pieces = paths.iter().map(|path| Piece::at(built, path));
        let has_bytes = (pieces.clone()).any(|piece| !matches!(piece, Piece::Data([])));
        let mut offsets = vec![usize::from(has_sub_object || has_bytes)];
        for piece in pieces {
            offsets.push(offsets[offsets.len() - 1] + piece.bytes().len());
        }
        Self {
            indices: copied.into_values().zip(0..).collect(),
            paths,
            offsets,
        }
    }

    /// The sizes and offsets that late data changes.
    pub fn late_sizes(&self, built: &Built<'_>, uses: &Uses) -> Vec<LateSize> {
        // Each late data section, with the index of the piece that holds it.
        let mut held = Vec::new();
        for (index, path) in self.paths.iter().enumerate() {
            let names = Piece::at(built, path).late_data();
            held.extend(names.into_iter().map(|name| (index, name)));
        }
        let up_to = |end: usize| {
            let before = held.iter().take_while(|(index, _)| *index < end);
            let data = before.map(|(_, name)| name.clone());
            (self.offsets[end], true, data.collect())
        };
        let sizes = uses.symbols.iter().filter_map(|&symbol| {
            let (base, counts_code, data) = match &built.module.symbols[symbol].0 {
                Symbol::DataSize(path) if path.is_empty() => up_to(self.paths.len()),
                Symbol::DataSize(path) => {
                    let piece = Piece::at(built, path);
                    (piece.bytes().len(), false, piece.late_data())
                }
                _ => up_to(*self.indices.get(&symbol)? as usize),
            };
            (!data.is_empty()).then_some(LateSize {
                symbol,
                base,
                counts_code,
                data,
            })
        });
        sizes.collect()
    }
}

pub(super) struct Contents<'a> {
    pieces: Vec<Piece<'a>>,
    /// See [`Arrangement::offsets`].
    pub offsets: Vec<usize>,
    /// See [`Arrangement::indices`].
    pub indices: FxHashMap<SymbolId, u32>,
    pub resolved: Resolved,
}

impl<'a> Contents<'a> {
    pub fn new(
        built: &'a Built<'a>,
        uses: &Uses,
        arrangement: &Arrangement,
    ) -> Result<Self, Diagnostic> {
        let mut resolved = Resolved::default();
        for &symbol in &uses.symbols {
            let number = match &built.module.symbols[symbol].0 {
                Symbol::DataOffset(path) if path.is_empty() => 0,
                Symbol::DataSize(path) if !path.is_empty() => Piece::at(built, path).bytes().len(),
                _ => continue,
            };
            resolved.numbers.insert(symbol, number);
        }
        if !uses.immutables.is_empty() {
            let places = immutables_of_children(built)?;
            for &symbol in &uses.immutables {
                if let Symbol::Immutable(name) = &built.module.symbols[symbol].0
                    && let Some(loads) = places.get(name.as_str())
                {
                    resolved.immutables.insert(symbol, loads.offsets.clone());
                }
            }
        }
        Ok(Self {
            pieces: Vec::from_iter(arrangement.paths.iter().map(|path| Piece::at(built, path))),
            offsets: arrangement.offsets.clone(),
            indices: arrangement.indices.clone(),
            resolved,
        })
    }

    /// Refuses contents that no chain could take. An object holds its own copy of each deeper part
    /// that it names, so a short source can ask for exponentially many bytes.
    pub fn check_size(&self, built: &Built<'_>) -> Result<(), Diagnostic> {
        const MOST_BYTES: usize = 32 << 20;
        let size = self.offsets[self.pieces.len()];
        if size <= MOST_BYTES {
            return Ok(());
        }
        let message = format!(
            "this object's sub-objects and data take {size} bytes, over the limit of 32 MiB"
        );
        Err(
            Diagnostic::error("object_too_large", built.object.name_span, message)
                .with_help("each path that `dataoffset` names adds a copy of that part"),
        )
    }

    /// For each `dataoffset` symbol, the offset and the bytes of its piece.
    pub fn placed(&self, code_length: usize) -> FxHashMap<SymbolId, (usize, &'a [u8])> {
        let place = |index: usize| {
            (
                code_length + self.offsets[index],
                self.pieces[index].bytes(),
            )
        };
        (self.indices.iter())
            .map(|(&symbol, &index)| (symbol, place(index as usize)))
            .collect()
    }

    /// The whole object: its code, and then the pieces.
    pub fn join(&self, built: &Built<'_>, assembled: Assembled) -> Bytecode {
        let symbols = &built.module.symbols;
        let mut places = Arena::filled(Vec::new(), symbols.len());
        for (symbol, offset) in assembled.placeholders {
            places[symbol].push(offset);
        }
        let [mut libraries, mut constants, mut immutables]: [ReferenceTable; 3] =
            Default::default();
        for ((symbol, span), offsets) in symbols.items.iter().zip(&places.items) {
            let (table, name) = match symbol {
                Symbol::Library(name) => (&mut libraries, name),
                Symbol::Constant(name, _) => (&mut constants, name),
                Symbol::Immutable(name) if !offsets.is_empty() => (&mut immutables, name),
                _ => continue,
            };
            let reference = Reference {
                name: name.clone(),
                span: *span,
                offsets: offsets.clone(),
                width: placeholder_width(symbol).into(),
            };
            table.add(&reference, 0);
        }
        let (code_length, mut bytes) = (assembled.code.len(), assembled.code);
        bytes.resize(code_length + self.offsets[0], Opcode::Invalid as u8);
        let (mut objects, mut data, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
        for &piece in &self.pieces {
            if let Piece::LateData(name, span) = piece {
                let (name, offset) = (name.to_owned(), bytes.len());
                data.push(DataReference { name, span, offset });
            } else if let Piece::Object(object) = piece {
                let moved = |inner: &DataReference| DataReference {
                    offset: bytes.len() + inner.offset,
                    ..inner.clone()
                };
                data.extend(object.data_references.iter().map(moved));
                sizes.extend(object.size_references.iter().map(moved));
                for (own, inner) in [
                    (&mut libraries, &object.link_references),
                    (&mut constants, &object.constant_references),
                ] {
                    inner.iter().for_each(|inner| own.add(inner, bytes.len()));
                }
                objects.push((bytes.len(), Arc::new(object.clone())));
            }
            bytes.extend_from_slice(piece.bytes());
        }
        Bytecode {
            bytes,
            name: built.object.name.clone(),
            code_length,
            link_references: libraries.into_list(),
            constant_references: constants.into_list(),
            data_references: data,
            size_references: sizes,
            immutable_references: immutables.into_list(),
            source_map: assembled.source_map,
            objects,
            layout: self.layout(built, code_length),
        }
    }

    fn layout(&self, built: &Built<'_>, code_length: usize) -> Layout {
        let mut layout = Layout {
            object: built.object.name_span,
            reserved_bytes: built.module.reserved_bytes,
            ..Layout::default()
        };
        let placed = self.placed(code_length);
        for id in built.module.symbols.indices() {
            match &built.module.symbols[id].0 {
                Symbol::DataOffset(path) => {
                    (layout.offsets).extend(placed.get(&id).map(|place| (path.clone(), place.0)));
                }
                Symbol::DataSize(path) => {
                    let size = self.resolved.numbers.get(&id);
                    layout.sizes.extend(size.map(|&size| (path.clone(), size)));
                }
                Symbol::Immutable(name) => {
                    let places = self.resolved.immutables.get(&id);
                    (layout.immutables).extend(places.map(|all| (name.clone(), all.clone())));
                }
                _ => {}
            }
        }
        layout
    }
}

/// By name, where a compiled sub-object loads each immutable. The analysis has refused a name that
/// two of them load, but it only foresees which loads stay, and offsets in the wrong sub-object
/// would overwrite instructions.
fn immutables_of_children<'a>(
    built: &'a Built<'a>,
) -> Result<FxHashMap<&'a str, &'a Reference>, Diagnostic> {
    let mut places: FxHashMap<&str, &Reference> = FxHashMap::default();
    let children = built.children.iter().flatten();
    for loads in children.flat_map(|child| &child.bytecode.immutable_references) {
        if let Some(other) = places.insert(&loads.name, loads) {
            return Err(ambiguous_immutable(&loads.name, loads.span, other.span));
        }
    }
    Ok(places)
}

/// References of one kind, by name and width.
#[derive(Default)]
struct ReferenceTable(BTreeMap<(String, usize), Reference>);

impl ReferenceTable {
    /// Adds places that lie at `base` plus their offsets, after all that were added before.
    fn add(&mut self, added: &Reference, base: usize) {
        let fresh = || Reference {
            offsets: Vec::new(),
            ..added.clone()
        };
        let key = (added.name.clone(), added.width);
        let reference = self.0.entry(key).or_insert_with(fresh);
        reference.span = reference.span.min(added.span);
        let offsets = added.offsets.iter().map(|offset| base + offset);
        reference.offsets.extend(offsets);
    }

    /// In the order of their first uses.
    fn into_list(self) -> Vec<Reference> {
        let mut list: Vec<Reference> = self.0.into_values().collect();
        list.sort_by_key(|reference| reference.span);
        list
    }
}

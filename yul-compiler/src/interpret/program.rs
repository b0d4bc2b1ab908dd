//! A checked program, and the bytes that stand for its objects.
//!
//! Programs copy objects, patch immutables into the copies and deploy them, so each object needs
//! bytes. They are: a mark, the object's number, a word for each immutable, and its children.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::expand::Settings;
use crate::sema::tree::{Child, Code, ExpressionKind, Object, Symbol};
use crate::source::Sources;
use crate::{Diagnostic, EvmVersion, U256, sema, syntax};

/// Starts with `invalid`, so no working bytecode is taken for an object.
const MARK: &[u8] = b"\xfeyul";
const HEADER_BYTES: usize = MARK.len() + size_of::<u32>();

/// A Yul object or bare block that has passed all checks.
#[derive(Debug)]
pub struct Program {
    pub(super) object: Object,
    pub(super) fork: EvmVersion,
    /// The value of each `const!` that a define gives.
    pub(super) constants: BTreeMap<String, U256>,
    /// By object number.
    pub(super) layouts: Vec<ObjectLayout>,
    bytes: Vec<u8>,
}

/// Where things are in one object's bytes.
#[derive(Debug, Default)]
pub(super) struct ObjectLayout {
    /// Indices into `children`, from the outermost object down.
    path: Vec<usize>,
    size: usize,
    immutables: Vec<String>,
    /// Each child's bytes, and its number if it is an object.
    children: Vec<(Range<usize>, Option<usize>)>,
}

impl ObjectLayout {
    pub fn immutable_offset(&self, name: &str) -> Option<usize> {
        let index = self.immutables.iter().position(|other| other == name)?;
        Some(HEADER_BYTES + 32 * index)
    }

    pub fn sub_objects(&self) -> impl Iterator<Item = usize> {
        self.children.iter().filter_map(|child| child.1)
    }
}

impl Program {
    /// Parses and checks `source`.
    ///
    /// # Errors
    /// All errors in `source`, in source order.
    pub fn new(source: &str, fork: EvmVersion) -> Result<Self, Vec<Diagnostic>> {
        Self::from_sources(
            &Sources::new("source", source),
            fork,
            &BTreeMap::new(),
            None,
        )
    }

    /// Likewise for several files, with the `defines` and the `entry_function` of their
    /// [`Options`](crate::Options).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn from_sources(
        sources: &Sources,
        fork: EvmVersion,
        defines: &BTreeMap<String, String>,
        entry_function: Option<&str>,
    ) -> Result<Self, Vec<Diagnostic>> {
        syntax::with_deep_stack(|| {
            let settings = Settings {
                defines,
                entry_function,
                ..Settings::new(fork)
            };
            let checked = sema::check_sources(sources, &settings)?;
            let object = checked.object;
            let (mut layouts, mut bytes) = (Vec::new(), Vec::new());
            lay_out(&object, Vec::new(), &mut layouts, &mut bytes);
            Ok(Self {
                object,
                fork,
                constants: checked.findings.late_values.words.into_iter().collect(),
                layouts,
                bytes,
            })
        })
    }

    /// The bytes that stand for the outermost object, to be an [`Account`](super::Account)'s code.
    /// They are not bytecode: only an interpreter of this program can run them.
    pub fn code(&self) -> &[u8] {
        &self.bytes
    }

    /// The number and the code of the object that `bytes` start with.
    pub(super) fn recognize(&self, bytes: &[u8]) -> Option<(usize, &Code)> {
        let number = u32::from_be_bytes(*bytes.strip_prefix(MARK)?.first_chunk()?) as usize;
        let mut object = &self.object;
        for &index in &self.layouts.get(number)?.path {
            if let Child::Object(child) = &object.children[index] {
                object = child;
            }
        }
        Some((number, &object.code))
    }

    /// Where the end of `path` is in the bytes of object `number`.
    pub(super) fn locate(&self, mut number: usize, path: &[usize]) -> Range<usize> {
        let mut range = 0..self.layouts[number].size;
        for &index in path {
            let (inner, child) = &self.layouts[number].children[index];
            range = range.start + inner.start..range.start + inner.end;
            number = child.unwrap_or(number);
        }
        range
    }
}

fn lay_out(
    object: &Object,
    path: Vec<usize>,
    layouts: &mut Vec<ObjectLayout>,
    bytes: &mut Vec<u8>,
) {
    let (number, start) = (layouts.len(), bytes.len());
    layouts.push(ObjectLayout::default());
    let mut immutables = Vec::new();
    object.code.for_each_expression(&mut |expression| {
        if let ExpressionKind::Symbol(Symbol::Immutable(name)) = &expression.kind {
            immutables.push(name.clone());
        }
    });
    immutables.sort();
    immutables.dedup();
    bytes.extend(MARK);
    bytes.extend((number as u32).to_be_bytes());
    bytes.resize(bytes.len() + 32 * immutables.len(), 0);

    let mut children = Vec::new();
    let mut metadata: &[u8] = &[];
    for (index, child) in object.children.iter().enumerate() {
        let offset = bytes.len() - start;
        let mut child_number = None;
        match child {
            Child::Data { name, bytes: data } if name == ".metadata" => metadata = data,
            Child::Data { bytes: data, .. } => bytes.extend(data),
            Child::Object(child) => {
                child_number = Some(layouts.len());
                lay_out(child, [&path[..], &[index]].concat(), layouts, bytes);
            }
        }
        children.push((offset..bytes.len() - start, child_number));
    }
    bytes.extend(metadata);
    layouts[number] = ObjectLayout {
        path,
        size: bytes.len() - start,
        immutables,
        children,
    };
}

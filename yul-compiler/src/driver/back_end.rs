//! One attempt at turning an object's optimized IR into checked bytes.

use super::contents::Contents;
use super::strategy::{Obstacle, Tuning};
use crate::asm::{self, TableOverflow};
use crate::codegen::{self, NARROW_ENTRY, Placement, Scheduled, Settings, USUAL_ENTRY, WIDE_ENTRY};
use crate::inspect::Built;
use crate::ir::{self, Lowering};
use crate::{Bytecode, Diagnostic, verify};

/// In code up to this size, all of a jump table's targets may well start in the first 256 bytes.
const LONGEST_FOR_NARROW_TABLES: usize = 400;

pub(super) struct BackEnd<'a> {
    pub built: &'a Built<'a>,
    pub contents: &'a Contents<'a>,
    /// How `built`'s module was lowered.
    pub lowering: Lowering,
    pub tuning: &'a Tuning,
    /// Whether to note the stack's contents after each instruction.
    pub names_stacks: bool,
}

pub(super) struct Generated {
    pub bytecode: Bytecode,
    /// See [`Built::stacks`].
    pub stacks: Vec<Option<Vec<String>>>,
    pub warnings: Vec<Diagnostic>,
    /// What came of the attempt, for people.
    pub summary: String,
    has_tables: bool,
}

impl BackEnd<'_> {
    /// Settles the width of jump tables' entries. It bears on how a `switch` is lowered, but only
    /// the finished code shows which width is enough.
    pub fn generate(&self) -> Result<Generated, Obstacle> {
        for entry_bytes in [USUAL_ENTRY, WIDE_ENTRY] {
            let Some(usual) = self.with_tables_of(entry_bytes)? else {
                continue;
            };
            if usual.has_tables && usual.bytecode.code_length <= LONGEST_FOR_NARROW_TABLES {
                match self.with_tables_of(NARROW_ENTRY) {
                    Ok(Some(narrow)) => return Ok(narrow),
                    Err(fault @ Obstacle::Fault(_)) => return Err(fault),
                    Ok(None) | Err(_) => {}
                }
            }
            return Ok(usual);
        }
        Err(Obstacle::Fault("the code is longer than 4 GiB".to_owned()))
    }

    /// `None` if a table's target lies beyond the reach of its entries.
    fn with_tables_of(&self, table_entry_bytes: usize) -> Result<Option<Generated>, Obstacle> {
        let settings = Settings {
            table_entry_bytes,
            ..self.tuning.back_end
        };
        let scheduled = codegen::schedule(&self.built.module, &self.contents.resolved, settings);
        verify::switches(&scheduled.prepared).map_err(Obstacle::Fault)?;
        let usages = verify::stack(&scheduled).map_err(Obstacle::Fault)?;
        let mut warnings = Vec::from_iter(verify::overflow(&scheduled, &usages, 0));
        if !warnings.is_empty() && !self.tuning.allows_overflow {
            return Err(Obstacle::Overflow);
        }
        let spill_base = self.place_spills(&scheduled, &mut warnings)?;

        let mut program = codegen::emit(
            &scheduled,
            &self.contents.indices,
            spill_base,
            self.names_stacks,
        );
        // The assembly passes raise the stack a little.
        let has_room = verify::overflow(&scheduled, &usages, verify::SPARE_SLOTS).is_none();
        let order = asm::arrange(&mut program, settings.optimize && has_room);
        let mut assembled = match asm::assemble(&program, &order, &self.contents.offsets) {
            Ok(assembled) => assembled,
            Err(TableOverflow) => return Ok(None),
        };
        assembled.source_map.origins = program.origins;

        let has_tables = !program.tables.is_empty();
        let mut summary = "done".to_owned();
        if scheduled.spill_bytes > 0 {
            summary += &format!(
                ", {} bytes of spills at {spill_base:#x}",
                scheduled.spill_bytes
            );
        }
        if !program.slots.is_empty() {
            summary += &format!(", a padded jump table of {} slots", program.slots.len());
        }
        if has_tables {
            summary += &format!(", jump tables with {}-byte entries", program.entry_bytes);
        }
        let stacks = std::mem::take(&mut assembled.stacks);
        let verbatims = std::mem::take(&mut assembled.verbatims);
        let bytecode = self.contents.join(self.built, assembled);
        let output = verify::Output {
            bytecode: &bytecode,
            verbatims: &verbatims,
            pieces: self.contents.placed(bytecode.code_length),
            spill_base,
            is_optimized: settings.optimize,
        };
        verify::bytes(&scheduled, &output).map_err(Obstacle::Fault)?;
        Ok(Some(Generated {
            bytecode,
            stacks,
            warnings,
            summary,
            has_tables,
        }))
    }

    /// The address of the spill area.
    fn place_spills(
        &self,
        scheduled: &Scheduled,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<usize, Obstacle> {
        let (module, bytes) = (&self.built.module, scheduled.spill_bytes);
        if bytes <= self.tuning.back_end.relocation {
            warnings.extend((bytes > 0).then(|| scheduled.relocation_warning()));
            return Ok(0);
        }
        let as_written = || ir::lower(self.built.object, self.lowering);
        let refusal = match Placement::choose(module, &self.contents.resolved, &as_written) {
            Placement::Guarded(_) if bytes > module.reserved_bytes => {
                return Err(Obstacle::NeedsRoom(bytes));
            }
            Placement::Guarded(base) | Placement::Above(base) => return Ok(base),
            Placement::Nowhere(verbatim) => Some(Box::new(scheduled.refusal(verbatim))),
            Placement::Relocated => None,
        };
        let functions = scheduled.spilling_functions();
        Err(Obstacle::Spills {
            bytes,
            functions,
            refusal,
        })
    }
}

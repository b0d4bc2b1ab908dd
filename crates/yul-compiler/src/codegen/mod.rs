//! Schedules the stack.

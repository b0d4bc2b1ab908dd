//! Lays out blocks and resolves labels.

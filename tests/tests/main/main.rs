//! All integration tests, in one binary because linking revm is slow.

mod amsterdam;
mod builtins;
mod cases;
mod contracts;
mod differential;
mod generator;
mod helpers;
mod interpreter;
mod kit;
mod large;
mod late_data;
mod objects;
mod source_maps;
mod spills;

//! All integration tests, in one binary because linking revm is slow.

mod cases;
mod differential;
mod generator;
mod interpreter;
mod large;

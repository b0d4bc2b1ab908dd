//! Every price, guess at a frequency and limit on the stack. They steer choices between codes that
//! behave alike, so nothing here can make code wrong.

pub(crate) mod constants;
mod edges;
pub(crate) mod estimate;
mod frequency;
pub(crate) mod instructions;
mod model;
pub(crate) mod prices;
pub(crate) mod stack;

pub(crate) use edges::{COLD_FREQUENCY, edge_frequency};
pub(crate) use frequency::{
    Frequencies, LOOP_TURNS, ObjectFrequencies, block_frequencies, function_frequencies,
};

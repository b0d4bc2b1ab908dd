//! Memory: the rules for changing its accesses.

mod model;

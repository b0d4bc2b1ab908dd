//! What the code after some point does with memory.

use super::intervals::Intervals;
use crate::analysis::memory::Access;
use crate::analysis::values::Term;

/// How many later writes through pointers are remembered.
const MAX_OVERWRITES: usize = 16;

/// A later write through a pointer.
#[derive(Clone, Copy)]
struct Overwrite {
    address: Term,
    length: i64,
    /// The [`Access::words`] that may be read before it, or on paths that miss it.
    exposed: u64,
    /// Whether a path that misses it may end in success.
    may_escape: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Future {
    /// The bytes that it may read before writing them.
    pub reads: Intervals,
    /// Whether it may end the call successfully.
    pub may_succeed: bool,
    overwrites: Vec<Overwrite>,
    /// The address and the length of the one range that makes up `reads`, if there is one.
    sole_read: Option<(Term, Term)>,
}

impl Future {
    /// Code of which nothing is known but what it may read.
    pub fn reading(reads: &Intervals) -> Self {
        Self {
            reads: reads.clone(),
            may_succeed: true,
            ..Self::default()
        }
    }

    /// Whether later writes through the same pointer hide all of `write`.
    pub fn overwrites(&self, write: &Access) -> bool {
        let mut next = write.address;
        while next.offset < write.address.offset + write.longest as i64 {
            let covers = |later: &&Overwrite| {
                later.address.shares_base(next)
                    && (0..later.length).contains(&(next.offset - later.address.offset))
                    && later.exposed & write.words() == 0
                    // The later write must also run out of gas in its place.
                    && (write.is_affordable() || !later.may_escape)
            };
            match self.overwrites.iter().find(covers) {
                Some(later) => next = later.address.plus(later.length),
                None => return false,
            }
        }
        true
    }

    /// Either this or `other` follows.
    pub fn join(&mut self, other: &Self) {
        let missing = |write: &Overwrite, path: &Self| Overwrite {
            exposed: write.exposed | path.reads.words(),
            may_escape: write.may_escape || path.may_succeed,
            ..*write
        };
        let mut overwrites = Vec::new();
        for write in &self.overwrites {
            let is_twin =
                |it: &&Overwrite| it.address == write.address && it.length == write.length;
            overwrites.push(match other.overwrites.iter().find(is_twin) {
                Some(twin) => Overwrite {
                    exposed: write.exposed | twin.exposed,
                    may_escape: write.may_escape || twin.may_escape,
                    ..*write
                },
                None => missing(write, other),
            });
        }
        for write in &other.overwrites {
            overwrites.push(missing(write, self));
        }
        overwrites.retain(|write| write.exposed >> 63 == 0);
        overwrites.truncate(MAX_OVERWRITES);
        self.overwrites = overwrites;
        self.sole_read = None;
        self.reads.add_all(&other.reads);
        self.may_succeed |= other.may_succeed;
    }

    pub fn read(&mut self, read: &Access) {
        let length = read.length.filter(|_| self.reads == Intervals::default());
        self.sole_read = length.map(|length| (read.address, length));
        self.reads.add(read.start, read.end);
        self.overwrites.retain_mut(|write| {
            if write.address.shares_base(read.address) {
                let distance = write.address.offset - read.address.offset;
                return distance >= read.longest as i64 || -distance >= write.length;
            }
            write.exposed |= read.words();
            true
        });
    }

    pub fn read_all(&mut self, reads: &Intervals) {
        self.sole_read = None;
        self.reads.add_all(reads);
        for write in &mut self.overwrites {
            write.exposed |= reads.words();
        }
    }

    pub fn write(&mut self, write: &Access) {
        if write
            .length
            .is_some_and(|length| self.sole_read == Some((write.address, length)))
        {
            self.reads = Intervals::default();
        }
        if write.shortest == 0 {
            return;
        }
        // Only the bytes that it is sure to write are hidden from what came before.
        if write.address.is_constant() {
            return self.reads.remove(write.start, write.start + write.shortest);
        }
        if self.overwrites.len() == MAX_OVERWRITES {
            self.overwrites.remove(0);
        }
        self.overwrites.push(Overwrite {
            address: write.address,
            length: write.shortest as i64,
            exposed: 0,
            may_escape: false,
        });
    }

    /// The call may end successfully here.
    pub fn succeed(&mut self) {
        self.may_succeed = true;
        for write in &mut self.overwrites {
            write.may_escape = true;
        }
    }
}

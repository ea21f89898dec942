//! Where a run of values lies in a symbol.

use crate::SUBCARRIERS_PER_PRB;

/// The subcarriers that a run of values is mapped to, in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Subcarriers {
    /// The subcarrier of the first value.
    pub first: usize,
    /// The number of values, in both clusters together: a multiple of 12.
    pub count: usize,
    /// The distance from one value to the next: 1, but 2 or 4 for SRS and more for distributed mapping.
    pub stride: usize,
    /// With two clusters: how many values the first holds, and the subcarrier at which the second starts.
    pub jump: Option<(usize, usize)>,
}

impl Subcarriers {
    /// Every subcarrier of `count` PRBs.
    pub(crate) const fn of_prbs(first: usize, count: usize) -> Self {
        Self { first: SUBCARRIERS_PER_PRB * first, count: SUBCARRIERS_PER_PRB * count, stride: 1, jump: None }
    }

    /// The subcarrier of value `index`.
    #[inline]
    pub fn at(self, index: usize) -> usize {
        match self.jump {
            Some((before, second)) if index >= before => second + (index - before) * self.stride,
            _ => self.first + index * self.stride,
        }
    }

    /// The subcarrier of each value.
    pub fn iter(self) -> impl ExactSizeIterator<Item = usize> + Clone {
        (0..self.count).map(move |index| self.at(index))
    }
}

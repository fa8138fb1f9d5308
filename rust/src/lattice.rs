//! Chains and grids. A chain is the lattice with one axis.

pub const AXES: usize = 3;

/// A step along x, y and z. It is 0 along the axes that a lattice lacks.
pub type Offset = [isize; AXES];

pub fn difference(to: Offset, from: Offset) -> Offset {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

pub fn opposite(offset: Offset) -> Offset {
    offset.map(|step| -step)
}

/// How far `offsets` go along each axis, in either direction.
pub fn reach(offsets: impl Iterator<Item = Offset>) -> [usize; AXES] {
    offsets.fold([0; AXES], |reach, offset| {
        std::array::from_fn(|axis| reach[axis].max(offset[axis].unsigned_abs()))
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// Sites beyond the ends count as empty and cannot be filled.
    Open,
    /// Offsets wrap. No move may span more sites than the axis has.
    Ring,
}

/// Sites are numbered along x first. An axis that is absent is open, with length 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    pub shape: [usize; AXES],
    pub boundaries: [Boundary; AXES],
    pub dimension: usize,
    /// A triangular lattice is a square one with the diagonal from (0, 0) to (1, 1) as a bond too.
    pub is_triangular: bool,
}

/// A rotation or a reflection, as the offsets to which it takes one step along x, y and z.
pub type Symmetry = [Offset; AXES];

impl Lattice {
    /// From the length and the boundary of each axis.
    pub fn new(axes: &[(usize, Boundary)]) -> Self {
        let axis = |index: usize| axes.get(index).copied().unwrap_or((1, Boundary::Open));
        Self {
            shape: std::array::from_fn(|index| axis(index).0),
            boundaries: std::array::from_fn(|index| axis(index).1),
            dimension: axes.len(),
            is_triangular: false,
        }
    }

    pub fn chain(sites: usize, boundary: Boundary) -> Self {
        Self::new(&[(sites, boundary)])
    }

    pub fn sites(&self) -> usize {
        self.shape.iter().product()
    }

    /// The steps to the nearest neighbours of a site, in sorted order.
    pub fn neighbours(&self) -> Vec<Offset> {
        let is_bond =
            |&[x, y, z]: &Offset| x.abs() + y.abs() + z.abs() == 1 || self.is_triangular && x == y;
        self.neighbours_with_diagonals().into_iter().filter(is_bond).collect()
    }

    /// The steps to the 2, 8 or 26 other sites of the box around a site, in sorted order.
    pub fn neighbours_with_diagonals(&self) -> Vec<Offset> {
        let steps = (0..27).map(|digits| [9, 3, 1].map(|place| digits / place % 3 - 1));
        let is_along_axes = |step: &Offset| step[self.dimension..].iter().all(|&x| x == 0);
        steps.filter(|step| *step != [0; AXES] && is_along_axes(step)).collect()
    }

    /// The maps that permute the nearest neighbours. They take no account of lengths or boundaries.
    pub fn symmetries(&self) -> Vec<Symmetry> {
        let neighbours = self.neighbours();
        let candidates = (0..neighbours.len().pow(self.dimension as u32)).map(|mut choice| {
            let mut steps = [[0; AXES]; AXES];
            for step in &mut steps[..self.dimension] {
                *step = neighbours[choice % neighbours.len()];
                choice /= neighbours.len();
            }
            steps
        });
        let permutes = |symmetry: &Symmetry| {
            let image = |step: &Offset| -> Offset {
                std::array::from_fn(|to| {
                    (0..AXES).map(|from| step[from] * symmetry[from][to]).sum()
                })
            };
            let mut images = Vec::from_iter(neighbours.iter().map(image));
            images.sort_unstable();
            images == neighbours
        };
        candidates.filter(permutes).collect()
    }

    /// The difference in number between neighbours along `axis`.
    pub fn stride(&self, axis: usize) -> usize {
        self.shape[..axis].iter().product()
    }

    pub fn coordinates(&self, site: usize) -> [usize; AXES] {
        std::array::from_fn(|axis| site / self.stride(axis) % self.shape[axis])
    }

    /// The site at `offset` from `position`, unless that is beyond an open end.
    pub fn site(&self, position: usize, offset: Offset) -> Option<usize> {
        let from = self.coordinates(position);
        let along = |axis: usize| {
            let (to, length) = (from[axis] as isize + offset[axis], self.shape[axis] as isize);
            let is_inside = self.boundaries[axis] == Boundary::Ring || (0..length).contains(&to);
            is_inside.then(|| to.rem_euclid(length) as usize * self.stride(axis))
        };
        (0..AXES).map(along).sum()
    }

    /// Whether it has any two sites that are `offset` apart.
    pub fn spans(&self, offset: Offset) -> bool {
        (0..AXES).all(|axis| {
            self.boundaries[axis] == Boundary::Ring
                || offset[axis].unsigned_abs() < self.shape[axis]
        })
    }

    /// The number of places along `axis` for something that reaches `extent` beyond its first site.
    pub fn places(&self, axis: usize, extent: usize) -> usize {
        match self.boundaries[axis] {
            Boundary::Ring if extent < self.shape[axis] => self.shape[axis],
            _ => self.shape[axis].saturating_sub(extent),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lattice_has_its_known_neighbours_and_symmetries() {
        let plain = |dimension| Lattice::new(&vec![(5, Boundary::Ring); dimension]);
        let triangular = Lattice { is_triangular: true, ..plain(2) };
        let numbers = [plain(1), plain(2), triangular, plain(3)].map(|lattice| {
            let around = lattice.neighbours_with_diagonals();
            (lattice.neighbours().len(), around.len(), lattice.symmetries().len())
        });
        assert_eq!(numbers, [(2, 2, 2), (4, 8, 8), (6, 8, 12), (6, 26, 48)]);
        assert!(triangular.neighbours().contains(&[-1, -1, 0]));
    }
}

//! Filling the halo beyond a wall with the mirror image of the rows before it.

use crate::{Domain, Field, Mirror};

impl Domain {
    /// Renews the part of the halo that lies beyond a wall, if any, from the rest of the field.
    pub fn reflect<T: crate::Value>(&self, field: &mut Field<T>) {
        let Mirror { half, odd } = field.mirror;
        let start = self.rows().start as isize;
        let left = -start;
        let right = self.grid.nx as isize - start;
        let shift = half as isize;
        // Outwards from both walls in turn: on a narrow grid an image may show the other wall's.
        for distance in (1..=field.halo() as isize).filter(|_| self.grid.walls) {
            for (wall, image) in [(left, left - distance), (right, right + distance - shift)] {
                if field.all_rows().contains(&image) {
                    field.copy_row(2 * wall - shift - image, image);
                    if odd {
                        field.negate_row_about(image, (!half).then_some(wall));
                    }
                }
            }
        }
    }
}

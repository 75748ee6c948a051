use imhd_domain::{Communicator, Domain, Grid, Partition};
use imhd_testing::on_ranks;
use mpi::traits::Communicator as _;

#[test]
fn halos_and_ghosts_hold_the_periodic_neighbours() {
    on_ranks(&[1, 2, 5], |world| {
        for (nx, ny) in [(1, 1), (3, 2), (7, 9), (23, 16)] {
            let Some(domain) = Domain::new(world, Grid::new(nx, ny, [0.0, 1.0], [0.0, 1.0])) else {
                assert!(world.rank() as usize >= nx);
                continue;
            };
            for width in [1, 2, 10] {
                let label = |i: usize, j: usize| (100 * i + j) as f64;
                let mut first = domain.sample(width, label);
                let mut second = domain.sample(width, |i, j| -label(i, j));
                domain.exchange(&mut [&mut first, &mut second]);
                for (i, shift) in first.all_rows().flat_map(|i| [(i, -8), (i, 0), (i, 8)]) {
                    let row = (domain.rows().start as isize + i).rem_euclid(nx as isize) as usize;
                    for j in 0..ny {
                        let column = (j as isize + shift).rem_euclid(ny as isize) as usize;
                        assert_eq!(first.shifted_row(i, shift)[j], label(row, column));
                        assert_eq!(second.shifted_row(i, shift)[j], -label(row, column));
                    }
                }
            }
        }
    });
}

#[test]
fn a_transpose_hands_each_rank_its_columns() {
    on_ranks(&[1, 4], |world| {
        let comm = Communicator::new(world.duplicate());
        let share = |lines| Partition::new(lines, comm.size()).range(comm.rank());
        let rows = 7;
        let columns = 3;
        let label = |i: usize, j: usize| (10 * i + j) as f64;
        let block: Vec<_> =
            share(rows).flat_map(|i| (0..columns).map(move |j| label(i, j))).collect();
        let want: Vec<_> =
            share(columns).flat_map(|j| (0..rows).map(move |i| label(i, j))).collect();
        assert_eq!(comm.transpose(&block, rows, columns), want);
        assert_eq!(comm.transpose(&want, columns, rows), block);
    });
}

#[test]
fn all_ranks_learn_of_the_first_failure() {
    on_ranks(&[3], |world| {
        let comm = Communicator::new(world.duplicate());
        let result = if comm.is_root() { Ok(()) } else { Err(format!("rank {}", comm.rank())) };
        assert_eq!(comm.agree(result), Err("rank 1".into()));
        assert_eq!(comm.agree(Ok::<_, String>(comm.rank())), Ok(comm.rank()));
    });
}

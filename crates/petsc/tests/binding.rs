use std::panic::{AssertUnwindSafe, catch_unwind};

use imhd_petsc::{Krylov, Matrix, Session, Solved};
use imhd_testing::on_ranks;
use mpi::topology::{Communicator, SimpleCommunicator};

const OWN: usize = 4;

/// 3 on the diagonal, in two parts, and −1 in the next column round the ring: rows sum to 2.
fn ring(world: &SimpleCommunicator) -> Matrix {
    let first = OWN * world.rank() as usize;
    let size = OWN * world.size() as usize;
    let mut matrix = Matrix::new(world, OWN, 1).unwrap();
    for diagonal in [7.0, 2.0] {
        let assembled = matrix.assemble(|entries| {
            for row in first..first + OWN {
                entries.add(row, row, diagonal);
                entries.add(row, (row + 1) % size, -1.0);
                entries.add(row, row, 1.0);
            }
        });
        assembled.unwrap();
    }
    matrix
}

fn scale(factor: f64) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| y.iter_mut().zip(x).for_each(|(y, x)| *y = factor * x)
}

#[test]
fn solves_with_matrices_and_closures() {
    on_ranks(&[1, 3], |world| {
        let _session = Session::new(&[]).unwrap();
        let matrix = ring(world);
        let mut x = [0.0; OWN];
        assert_eq!(matrix.multiply(vec![1.0; OWN]).unwrap(), [2.0; OWN]);

        let shell = [("ksp_type", "preonly"), ("pc_type", "shell")];
        let mut krylov = Krylov::new(world, "test_", &shell).unwrap();
        krylov.solve(&matrix, &mut [&mut scale(5.0)], &mut [1.0; OWN], &mut x).unwrap();
        assert_eq!(x, [5.0; OWN]);

        let mut krylov = Krylov::new(world, "test_", &[("pc_type", "none")]).unwrap();
        let solved = krylov.solve_matrix_free(&mut scale(4.0), None, &mut [1.0; OWN], &mut x);
        assert_eq!(solved, Ok(Solved { converged: true, iterations: 1 }));
        assert!(x.iter().all(|x| (x - 0.25).abs() < 1e-15));
    });
}

#[test]
fn the_users_options_win_and_errors_carry_petscs_message() {
    on_ranks(&[2], |world| {
        let session = Session::new(&["-bad_ksp_type".into(), "nonsense".into()]).unwrap();
        let error = Krylov::new(world, "bad_", &[("ksp_type", "cg")]).err().unwrap();
        assert!(error.to_string().contains("KSP type nonsense"), "{error}");

        let outlives = ring(world);
        drop(session);
        assert_eq!(
            outlives.multiply(vec![1.0; OWN]).unwrap_err().to_string(),
            "it has already ended"
        );
    });
}

#[test]
fn a_panic_in_a_closure_reaches_the_caller() {
    on_ranks(&[1], |world| {
        let mut krylov = Krylov::new(world, "test_", &[("pc_type", "none")]).unwrap();
        // Unlike `panic!`, this passes by the hook that ends the job.
        let mut fail = |_: &[f64], _: &mut [f64]| std::panic::resume_unwind(Box::new(7));
        let solve = || krylov.solve_matrix_free(&mut fail, None, &mut [1.0], &mut [0.0]);
        assert_eq!(catch_unwind(AssertUnwindSafe(solve)).unwrap_err().downcast_ref(), Some(&7));
    });
}

//! The number of ranks changes nothing but round-off.

use crate::support::{SKEW, Sandbox};

#[test]
fn one_two_three_and_sixty_four_ranks_agree() {
    let sandbox = Sandbox::with_case(SKEW);
    let case = "case.json --set grid.nx=71 --set time.end=0.1";
    let serial = sandbox.run(1, "1", case);
    for ranks in [2, 3, 64] {
        let run = sandbox.run(ranks, &ranks.to_string(), case);
        run.assert_close_to(&serial, 1e-11);
        assert_eq!(run.summary()["ranks"], ranks);
    }
}

#[test]
fn ranks_beyond_the_rows_idle_with_one_note() {
    let sandbox = Sandbox::with_case(SKEW);
    let case = "case.json --set grid.nx=7 --set time.end=0.1";
    sandbox.expect(0, 64, &format!("{case} --out many")).says("57 of 64 idle");
    sandbox.folder("many").assert_close_to(&sandbox.run(1, "one", case), 1e-12);
}

#[test]
fn idle_ranks_end_with_the_same_exit_code() {
    let sandbox = Sandbox::with_case(SKEW);
    let each = "imhd-mpi case.json --set grid.nx=2 --wall-time 0; echo $?";
    assert_eq!(sandbox.shell(0, &format!("mpirun -n 3 sh -c '{each}'")).stdout, "75\n75\n75\n");
}

#[test]
fn the_order_in_which_mpi_adds_changes_no_bit() {
    let sandbox = Sandbox::with_case(SKEW);
    let with_petsc = ["newton", "picard"].into_iter().filter(|_| cfg!(feature = "petsc"));
    for method in with_petsc.chain(["chebyshev"]) {
        // Open MPI's numbers for one rank after another, and for recursive doubling.
        let [in_turn, in_pairs] = ["1", "3"].map(|algorithm| {
            let choice =
                "OMPI_MCA_coll_tuned_use_dynamic_rules=1 OMPI_MCA_coll_tuned_allreduce_algorithm";
            let out = format!("{method}{algorithm}");
            let case = format!("case.json --set time.end=0.2 --set solver.method={method}");
            sandbox
                .shell(0, &format!("{choice}={algorithm} mpirun -n 4 imhd-mpi {case} --out {out}"));
            sandbox.folder(&out)
        });
        in_turn.assert_same_as(&in_pairs);
    }
}

#[test]
#[cfg(feature = "petsc")]
fn a_profiler_sees_each_of_petscs_sums_once() {
    let profiler = r#"
        #include <mpi.h>
        #include <stdio.h>
        static int all, on_one_rank;
        int MPI_Allreduce(const void *from, void *to, int n, MPI_Datatype t, MPI_Op o, MPI_Comm c) {
            all++, on_one_rank += c == MPI_COMM_SELF;
            return PMPI_Allreduce(from, to, n, t, o, c);
        }
        int MPI_Finalize(void) {
            printf("%d %d\n", all > 0, on_one_rank);
            return PMPI_Finalize();
        }"#;
    let sandbox = Sandbox::with_case(SKEW);
    std::fs::write(sandbox.path("profiler.c"), profiler).unwrap();
    let case = "case.json --set time.end=0.1 --set solver.method=newton";
    let job = format!("mpirun -n 2 env LD_PRELOAD=./profiler.so imhd-mpi {case} --out profiled");
    let script = format!("mpicc -shared -fPIC -o profiler.so profiler.c; {job}");
    assert_eq!(sandbox.shell(0, &script).stdout, "1 0\n1 0\n");
    sandbox.folder("profiled").assert_same_as(&sandbox.run(2, "plain", case));
}

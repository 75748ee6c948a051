//! Lets the binary find MPI and HDF5 where the build found them, as one linked by `mpicc` would.
//! Spack's modules, for one, set no `LD_LIBRARY_PATH`.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    for name in ["MPICC", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR", "HDF5_DIR"] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    // Without MPI, its binding fails and says why.
    let Ok(mpi) = build_probe_mpi::probe() else { return };
    // The system's folders are searched anyway, and here they would hide the others.
    let is_of_system = |folder: &PathBuf| {
        ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].iter().any(|system| folder.starts_with(system))
    };
    let linked = mpi.lib_paths.into_iter().chain(hdf5_folders()).filter(|it| !is_of_system(it));
    for folder in mpi.mpicc.as_deref().map(run_paths).into_iter().flatten().chain(linked) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // So that LD_LIBRARY_PATH still comes first.
        println!("cargo::rustc-link-arg=-Wl,--enable-new-dtags");
    }
}

/// Wrappers write `-Wl,-rpath,DIR`, `-Wl,-rpath=DIR`, `-Wl,-rpath -Wl,DIR`, or the like with
/// `-Xlinker`.
fn run_paths(wrapper: &str) -> Vec<PathBuf> {
    let shown = Command::new(wrapper).arg("-show").output().map(|output| output.stdout);
    let arguments = shell_words::split(&String::from_utf8_lossy(&shown.unwrap_or_default()));
    let words = arguments.iter().flatten().flat_map(|argument| argument.split(','));
    let words = words.flat_map(|word| {
        word.strip_prefix("-rpath=").map_or(vec![word], |folder| vec!["-rpath", folder])
    });
    let words: Vec<_> = words.filter(|word| !["-Wl", "-Xlinker"].contains(word)).collect();
    words.windows(2).filter(|pair| pair[0] == "-rpath").map(|pair| pair[1].into()).collect()
}

/// In the order in which the binding to HDF5 looks.
fn hdf5_folders() -> Vec<PathBuf> {
    if let Some(root) = env::var_os("HDF5_DIR") {
        return vec![PathBuf::from(root).join("lib")];
    }
    let found = pkg_config::Config::new().cargo_metadata(false).probe("hdf5");
    found.map(|library| library.link_paths).unwrap_or_default()
}

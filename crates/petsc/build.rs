//! Finds PETSc, and generates the declarations of what we call from its headers.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};

const HEADER: &str = r#"
#include <petscksp.h>
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_HAVE_MPIUNI)
#error "PETSc must be built with MPI and with real scalars in double precision"
#endif
"#;

const FUNCTIONS: [&str; 7] = [
    "Petsc(Initialize|Finalize|PushErrorHandler|TraceBackErrorHandler|ErrorMessage)",
    "Petsc(Object(Destroy|TypeCompare)|Options(FindPair|SetValue|ClearValue))",
    "Vec(CreateMPIWithArray|GetLocalSize|(Get|Restore)Array(Read)?)",
    "Mat(Create|Set(Sizes|BlockSize|Type|PreallocationCOO|ValuesCOO)|Mult)",
    "Mat(CreateShell|Shell(GetContext|SetOperation))",
    "KSP(Create|Set(OptionsPrefix|FromOptions|Operators|Tolerances|ReusePreconditioner|Up)|Solve)",
    "KSPGet(PC|ConvergedReason|IterationNumber)|PC(Shell(.etContext|SetApply)|FieldSplitGetSubKSP)",
];

struct Installation {
    includes: Vec<PathBuf>,
    libraries: Vec<PathBuf>,
}

fn main() {
    if let Err(error) = generate() {
        println!("cargo::error=PETSc: {}", error.to_string().replace('\n', " "));
        println!(
            "cargo::error=Install PETSc (libpetsc-real-dev on Debian), set PETSC_DIR and \
             PETSC_ARCH, or build without it: --no-default-features"
        );
    }
}

fn generate() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let petsc = match variable("PETSC_DIR") {
        Some(root) => in_folder(&root, &variable("PETSC_ARCH").unwrap_or_default()),
        None => from_pkg_config()?,
    };
    let library = petsc.libraries.iter().find_map(|folder| shared_library(folder));
    let library = library.ok_or(format!("no shared library in {:?}", petsc.libraries))?;
    println!("cargo::rustc-env=IMHD_PETSC_LIBRARY={}", library.display());

    // PETSc's flags lack MPI's headers. This finds the MPI that the `mpi` crate uses.
    let mpi = build_probe_mpi::probe().map_err(|_| "MPI's headers were not found")?;
    let includes = petsc.includes.iter().chain(&mpi.include_paths);
    bindgen::builder()
        .header_contents("imhd_petsc.h", HEADER)
        .clang_args(includes.map(|folder| format!("-I{}", folder.display())))
        .allowlist_function(FUNCTIONS.join("|"))
        .allowlist_var("PETSC_COMM_WORLD|PetscTrFree")
        .blocklist_type("MPI_Comm|ompi_.*")
        .prepend_enum_name(false)
        .generate_comments(false)
        .dynamic_library_name("Library")
        .dynamic_link_require_all(true)
        .parse_callbacks(Box::new(bindgen::CargoCallbacks::new().rerun_on_header_files(false)))
        .generate()?
        .write_to_file(Path::new(&env::var("OUT_DIR")?).join("bindings.rs"))?;
    Ok(())
}

fn variable(name: &str) -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// A source tree has a folder for each architecture; an installed PETSc has none.
fn in_folder(root: &Path, architecture: &Path) -> Installation {
    let prefixes = [root.join(architecture), root.to_owned()];
    Installation {
        includes: prefixes.iter().map(|prefix| prefix.join("include")).collect(),
        libraries: prefixes.iter().map(|prefix| prefix.join("lib")).collect(),
    }
}

fn from_pkg_config() -> Result<Installation, &'static str> {
    let probe = |name| pkg_config::Config::new().cargo_metadata(false).probe(name).ok();
    let found = probe("PETSc").or_else(|| probe("petsc")).ok_or("pkg-config does not know it")?;
    Ok(Installation { includes: found.include_paths, libraries: found.link_paths })
}

/// The library under its name with the major and minor version, which a patch release keeps.
fn shared_library(folder: &Path) -> Option<PathBuf> {
    let names = ["petsc", "petsc_real", "petsc64_real"];
    let files = names.map(|name| folder.join(format!("lib{name}{}", env::consts::DLL_SUFFIX)));
    let file = files.iter().find_map(|file| file.canonicalize().ok())?;
    Some(Some(file.with_extension("")).filter(|release| release.is_file()).unwrap_or(file))
}

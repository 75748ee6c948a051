//! Starting the binary, and reading what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_imhd-mpi");

/// Small, nonlinear and without symmetry, on an odd grid that is not square. Ten steps.
pub const SKEW: &str = r#"{
  "grid": { "nx": 21, "ny": 12, "x": [0, "2 * pi"], "y": ["-pi", "pi"] },
  "physics": { "de": 0.2 },
  "initial": {
    "A": "0.7 + cos(x) + 0.4 * sin(x + 2 * y + 1)", "mean_B": [0.3, -0.1],
    "phi": "0.5 * sin(x + 0.3) * cos(y) + 0.2 * cos(2 * x - y)", "mean_V": [0.1, 0.2]
  },
  "time": { "end": 0.5, "dt": 0.05 },
  "output": { "snapshot_every": 0.25, "probes": { "p": [1, 2] } }
}"#;

/// A temporary working folder.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `case` in the file `case.json`.
    pub fn with_case(case: &str) -> Self {
        let sandbox = Self::new();
        fs::write(sandbox.path("case.json"), case).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The binary in this folder: under mpirun, or by itself for one rank. The arguments are split
    /// at white space.
    pub fn command(&self, ranks: usize, arguments: &str) -> Command {
        let mut command =
            if ranks == 1 { Command::new(BINARY) } else { imhd_testing::mpirun(ranks, BINARY) };
        self.prepare(command.args(arguments.split_whitespace()));
        command
    }

    /// Makes any command run in this folder, and outside any batch job.
    pub fn prepare<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.current_dir(self.0.path()).envs(imhd_testing::MPI_ENVIRONMENT);
        // By default mpirun waits two seconds to kill ranks that have already ended with a code.
        command.env("OMPI_MCA_odls_base_sigkill_timeout", "0").env_remove("SLURM_JOB_ID");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped())
    }

    /// Runs the binary, which must end with this exit code.
    #[track_caller]
    pub fn expect(&self, code: i32, ranks: usize, arguments: &str) -> Printed {
        Printed::expect(code, self.command(ranks, arguments).output().unwrap())
    }

    /// Runs a case to its end in the folder `out`. `arguments` start with the case.
    #[track_caller]
    pub fn run(&self, ranks: usize, out: &str, arguments: &str) -> Run {
        self.expect(0, ranks, &format!("run --out {out} {arguments}"));
        self.folder(out)
    }

    /// Starts the binary, and does not wait for it.
    pub fn spawn(&self, ranks: usize, arguments: &str) -> Job {
        Job(Some(self.command(ranks, arguments).spawn().unwrap()))
    }

    /// Runs a line of bash that must end with this exit code. `imhd-mpi` is on its PATH.
    #[track_caller]
    pub fn shell(&self, code: i32, script: &str) -> Printed {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let mut bash = Command::new("bash");
        bash.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        Printed::expect(code, self.prepare(bash.args(["-ec", script])).output().unwrap())
    }

    /// Whether this script succeeds here. If not, says that the test is skipped, and what it needs.
    pub fn can(&self, script: &str, needs: &str) -> bool {
        let mut bash = Command::new("bash");
        let can = self.prepare(bash.args(["-ec", script])).output().unwrap().status.success();
        if !can {
            // Past the harness, which hides what a passing test prints.
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            let line = format!("SKIPPED {test}: it needs {needs}\n");
            std::io::stderr().write_all(line.as_bytes()).unwrap();
        }
        can
    }

    pub fn folder(&self, out: &str) -> Run {
        Run(self.path(out))
    }
}

/// A running binary or mpirun. It is killed if it is dropped.
pub struct Job(Option<Child>);

impl Job {
    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    /// The processes that an mpirun has started, itself or through a proxy.
    pub fn ranks(&self) -> Vec<u32> {
        let children = format!("pgrep -x imhd-mpi -P {0},$(pgrep -d , -P {0})", self.id());
        let listed = Command::new("sh").args(["-c", &children]).output().unwrap();
        String::from_utf8_lossy(&listed.stdout).lines().map(|id| id.parse().unwrap()).collect()
    }

    pub fn wait(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap()
    }

    /// Polls while the job runs.
    #[track_caller]
    pub fn wait_until(&mut self, mut is_so: impl FnMut() -> bool) {
        let started = Instant::now();
        while !is_so() {
            if self.0.as_mut().unwrap().try_wait().unwrap().is_some() {
                panic!("the job ended: {:?}", self.0.take().unwrap().wait_with_output());
            }
            assert!(started.elapsed() < Duration::from_secs(120), "waited in vain");
            std::thread::sleep(Duration::from_micros(500));
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}

pub fn send(signal: &str, process: u32) {
    let kill = format!("kill -{signal} {process}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[derive(Debug)]
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    #[track_caller]
    pub fn expect(code: i32, output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{}\n{stdout}\n{stderr}", output.status);
        Self { stdout, stderr }
    }

    /// Asserts that stderr has this text exactly once.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert_eq!(self.stderr.matches(text).count(), 1, "`{text}` in:\n{}", self.stderr);
        self
    }
}

/// A run's folder.
pub struct Run(pub PathBuf);

impl Run {
    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.text("summary.json")).unwrap()
    }

    /// A column of the history.
    pub fn column(&self, name: &str) -> Vec<f64> {
        let history = self.text("history.csv");
        let mut rows = history.lines().map(|line| line.split(','));
        let index = rows.next().unwrap().position(|title| title == name).expect(name);
        rows.map(|mut row| row.nth(index).unwrap().parse().unwrap()).collect()
    }

    pub fn snapshots(&self) -> Vec<PathBuf> {
        self.visible("snapshots")
    }

    pub fn checkpoints(&self) -> Vec<PathBuf> {
        self.visible("checkpoints")
    }

    /// A dataset of the last snapshot.
    pub fn last(&self, name: &str) -> Vec<f64> {
        dataset(self.snapshots().last().unwrap(), name)
    }

    /// Asserts that the results are those of `other`, bit for bit.
    #[track_caller]
    pub fn assert_same_as(&self, other: &Self) {
        assert_eq!(self.text("history.csv"), other.text("history.csv"));
        assert_eq!(self.text("snapshots.xdmf"), other.text("snapshots.xdmf"));
        let counts = ["steps_by_solver", "steps_by_preconditioner", "repeated_steps", "fallbacks"];
        for key in
            ["status", "time", "steps", "iterations", "energy_error"].into_iter().chain(counts)
        {
            assert_eq!(self.summary()[key], other.summary()[key], "{key}");
        }
        self.assert_close_to(other, 0.0);
    }

    /// Asserts that every field of every snapshot is within `tolerance` of `other`'s.
    #[track_caller]
    pub fn assert_close_to(&self, other: &Self, tolerance: f64) {
        assert_eq!(self.column("time"), other.column("time"));
        assert_eq!(self.snapshots().len(), other.snapshots().len());
        for (ours, theirs) in self.snapshots().iter().zip(other.snapshots()) {
            assert_eq!(attribute(ours, "time"), attribute(&theirs, "time"));
            for name in imhd_case::FIELD_NAMES {
                let difference = largest_difference(&dataset(ours, name), &dataset(&theirs, name));
                assert!(difference <= tolerance, "{name} in {ours:?} differs by {difference:e}");
            }
        }
    }

    /// Every file, hidden or not, with its bytes.
    pub fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let mut contents = BTreeMap::new();
        let mut folders = vec![self.0.clone()];
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                if path.is_dir() {
                    folders.push(path);
                } else {
                    contents.insert(
                        path.strip_prefix(&self.0).unwrap().into(),
                        fs::read(path).unwrap(),
                    );
                }
            }
        }
        contents
    }

    fn visible(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.join(folder)).into_iter().flatten().map(Result::unwrap);
        let visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let mut paths: Vec<_> = visible.map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }
}

/// In the file's order: the point (i, j) of a field is at `j * nx + i`.
pub fn dataset(file: &Path, name: &str) -> Vec<f64> {
    hdf5_metno::File::open(file).unwrap().dataset(name).unwrap().read_raw().unwrap()
}

/// A numerical attribute of a file's root.
pub fn attribute(file: &Path, name: &str) -> Vec<f64> {
    hdf5_metno::File::open(file).unwrap().attr(name).unwrap().read_raw().unwrap()
}

/// Infinite if there is a NaN.
#[track_caller]
pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len() && !a.is_empty(), "{} values against {}", a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.map(|it| if it.is_nan() { f64::INFINITY } else { it }).fold(0.0, f64::max)
}

//! A checksum of all the bytes of a file, appended to it. HDF5 ignores it, and is never given a
//! file that fails it: damaged records can crash that library.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use imhd_domain::{Communicator, Partition};

use crate::error::{Context, Result, StorageError};

const BLOCK: u64 = 1 << 20;
const MARK: &[u8; 12] = b"imhd-mpi-crc";
const SEAL_BYTES: u64 = 16;

pub(crate) fn seal(comm: &Communicator, path: &Path) -> Result<()> {
    let length = length(comm, path)?;
    let seal = compute(comm, path, length)?;
    comm.on_root(|| {
        let file = File::options().write(true).open(path);
        file.and_then(|file| file.write_all_at(&seal, length)).or_cannot("write", path)
    })
}

pub(crate) fn verify(comm: &Communicator, path: &Path) -> Result<()> {
    let damaged = |how| Err(StorageError::Damaged(format!("{} {how}", path.display())));
    let Some(length) = length(comm, path)?.checked_sub(SEAL_BYTES) else {
        return damaged("is cut short");
    };
    let stored = comm.on_root(|| {
        let mut seal = vec![0; SEAL_BYTES as usize];
        let read = File::open(path).and_then(|file| file.read_exact_at(&mut seal, length));
        read.map(|()| seal).or_cannot("read", path)
    })?;
    if !stored.starts_with(MARK) {
        damaged("is cut short, or damaged at its end")
    } else if stored != compute(comm, path, length)? {
        damaged("is damaged: its checksum does not match")
    } else {
        Ok(())
    }
}

fn length(comm: &Communicator, path: &Path) -> Result<u64> {
    comm.on_root(|| path.metadata().map(|file| file.len()).or_cannot("read", path))
}

/// The mark, then the sum of the blocks' CRC-32s, each started from its block's number. The ranks
/// share the blocks, and the sum does not depend on how.
fn compute(comm: &Communicator, path: &Path, length: u64) -> Result<Vec<u8>> {
    let blocks = Partition::new(length.div_ceil(BLOCK) as usize, comm.size()).range(comm.rank());
    let own_sum = || -> io::Result<u32> {
        let file = File::open(path)?;
        let mut bytes = Vec::new();
        let mut sum = 0_u32;
        for block in blocks {
            let start = block as u64 * BLOCK;
            bytes.resize(BLOCK.min(length - start) as usize, 0);
            file.read_exact_at(&mut bytes, start)?;
            let mut hasher = crc32fast::Hasher::new_with_initial(block as u32);
            hasher.update(&bytes);
            sum = sum.wrapping_add(hasher.finalize());
        }
        Ok(sum)
    };
    // Exact in a double, on up to two million ranks.
    let mut sum = [f64::from(comm.agree(own_sum().or_cannot("read", path))?)];
    comm.sum(&mut sum);
    Ok([&MARK[..], &(sum[0] as u64 as u32).to_le_bytes()].concat())
}

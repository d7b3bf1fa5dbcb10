//! Reads a large file into `bytes`. Page faults are most of the cost of Python's own `read`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::{slice, thread};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

const ROUND_BYTES: usize = 128 << 20;
const BLOCK_BYTES: usize = 256 << 10;

/// The first `size` bytes of a file, and whether they are all ASCII and none is zero.
#[pyfunction]
pub fn read_file(
    py: Python<'_>,
    path: PathBuf,
    size: usize,
) -> PyResult<(Bound<'_, PyBytes>, bool)> {
    // `bytes(size)` takes zeroed pages from the system, and touches none of them.
    let bytes = py.get_type::<PyBytes>().call1((size,))?.cast_into::<PyBytes>()?;
    // SAFETY: the object is new and has `size` bytes, and nothing else sees it before it is returned.
    // Python shares only the empty `bytes`, to which nothing is written.
    let buffer =
        unsafe { slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), size) };
    #[cfg(target_os = "linux")]
    crate::pages::advise(buffer.as_mut_ptr(), size);
    let mut is_plain = true;
    for (round, offset) in buffer.chunks_mut(ROUND_BYTES).zip((0..).step_by(ROUND_BYTES)) {
        let (front, back) = round.split_at_mut(round.len() / 2);
        let (path, middle) = (&path, offset + front.len() as u64);
        is_plain &= py.detach(|| {
            thread::scope(|scope| {
                let other =
                    thread::Builder::new().spawn_scoped(scope, || fill(back, path, middle))?;
                let is_plain = fill(front, path, offset)?;
                io::Result::Ok(other.join().map_err(|_| io::ErrorKind::Other)?? && is_plain)
            })
        })?;
        py.check_signals()?;
    }
    Ok((bytes, is_plain))
}

fn fill(buffer: &mut [u8], path: &Path, offset: u64) -> io::Result<bool> {
    let (mut file, mut is_plain) = (File::open(path)?, true);
    file.seek(SeekFrom::Start(offset))?;
    for block in buffer.chunks_mut(BLOCK_BYTES) {
        file.read_exact(block)?;
        is_plain &= netdelay_parse::is_plain(block);
    }
    Ok(is_plain)
}

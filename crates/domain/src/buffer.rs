//! Aligned arrays for kernels to stream through.

use aligned_vec::{AVec, RuntimeAlign};

pub type Buffer<T> = AVec<T, RuntimeAlign>;

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A buffer is padded to fill its last huge page, if that adds at most one part in this many.
const PADDING: usize = 8;

pub fn buffer_of<T>(values: impl Iterator<Item = T>) -> Buffer<T> {
    Buffer::from_iter(CACHE_LINE, values)
}

/// A buffer of zeros. A large one asks for huge pages, which many systems give only then: a pass
/// reads a dozen arrays at once, and with small pages each row of each is a TLB miss.
pub fn buffer<T: Copy + Default>(length: usize) -> Buffer<T> {
    let bytes = length * size_of::<T>();
    let most_bytes = (bytes + bytes / PADDING).min(bytes.next_multiple_of(HUGE_PAGE));
    let huge_bytes = most_bytes / HUGE_PAGE * HUGE_PAGE;
    let alignment = if huge_bytes > 0 { HUGE_PAGE } else { CACHE_LINE };
    let capacity = length.max(huge_bytes.div_ceil(size_of::<T>()));
    let mut values = Buffer::<T>::with_capacity(alignment, capacity);
    #[cfg(target_os = "linux")]
    if huge_bytes > 0 {
        use rustix::mm::{Advice, madvise};
        // SAFETY: the range is within the allocation, and this advice changes no contents.
        // A refusal costs only speed.
        let _ = unsafe { madvise(values.as_mut_ptr().cast(), huge_bytes, Advice::LinuxHugepage) };
    }
    values.resize(length, T::default());
    values
}

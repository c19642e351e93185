//! Asks for memory ahead of its use. A plain read would hold up the work behind it until it came.

const LINE: usize = 64;
/// An item of up to this size seldom lies in two lines.
const SMALL: usize = 16;
/// Of a larger item, an event is likely to need only a part.
const MOST_BYTES: usize = 3 * LINE;

/// Starts to bring the cache line of `item`'s first byte near.
#[inline(always)]
pub(crate) fn prefetch<T>(item: &T) {
    prefetch_line(std::ptr::from_ref(item).cast());
}

/// The same for each of its lines, if they are few.
#[inline(always)]
pub(crate) fn prefetch_whole<T>(item: &T) {
    let (start, bytes) = (std::ptr::from_ref(item).cast::<u8>(), size_of::<T>().min(MOST_BYTES));
    (0..bytes).step_by(LINE).for_each(|offset| prefetch_line(start.wrapping_add(offset)));
    if bytes > SMALL {
        prefetch_line(start.wrapping_add(bytes - 1));
    }
}

#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "the instruction has no safe wrapper"))]
fn prefetch_line(byte: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(byte.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = byte;
}

//! Asks for memory ahead of its use. A plain read would hold up the work behind it until it came.

const LINE: usize = 64;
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
    if bytes > 16 {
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

/// The same for a line that another core has written, and that this one will read and then write.
#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "the instruction has no safe wrapper"))]
pub(crate) fn prefetch_to_write<T: ?Sized>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it changes nothing that a program can see, and the x86-64 processors that lack it skip it.
    unsafe {
        let line = std::ptr::from_ref(item).cast::<u8>();
        std::arch::asm!("prefetchw [{}]", in(reg) line, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

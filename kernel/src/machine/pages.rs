//! Huge pages for large arrays.
//!
//! A front that crosses a grid touches a page of every array in every row. With small pages, that is
//! more than the processor can keep the addresses of.

const HUGE_PAGE: usize = 2 << 20;

/// Asks the system to back what it can of `items` with huge pages. Call it before they are first
/// written, and only if most will be used: a huge page takes its memory all at once.
pub fn prefer_huge_pages<T>(items: &mut [T]) {
    let start = items.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let length = size_of_val(items).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        advise(start.wrapping_add(skipped), length);
    }
}

/// `Vec::push` for an array that is read at random, and may grow large.
#[inline(always)]
pub(crate) fn push_on_huge_pages<T>(items: &mut Vec<T>, item: T) {
    if items.len() == items.capacity() && size_of_val(&items[..]) >= HUGE_PAGE {
        move_to_huge_pages(items);
    }
    items.push(item);
}

/// `Vec`'s own growth would keep the small pages that it has.
#[cold]
fn move_to_huge_pages<T>(items: &mut Vec<T>) {
    let mut larger = Vec::with_capacity(2 * items.len());
    prefer_huge_pages(larger.spare_capacity_mut());
    larger.append(items);
    *items = larger;
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "madvise has no safe wrapper")]
fn advise(start: *mut u8, length: usize) {
    // SAFETY: the caller has the only borrow of these whole pages, and this advice changes neither
    // their contents nor who may use them. A system that refuses it keeps its small pages.
    let _ = unsafe { rustix::mm::madvise(start.cast(), length, rustix::mm::Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_start: *mut u8, _length: usize) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contents_stay_at_any_alignment_and_length() {
        let mut items = Vec::new();
        (0..2_000_000_u32).for_each(|item| push_on_huge_pages(&mut items, item));
        for range in [0..0, 1..9, 3..1_999_999, 0..2_000_000] {
            prefer_huge_pages(&mut items[range]);
            assert!(items.iter().copied().eq(0..2_000_000));
        }
    }
}

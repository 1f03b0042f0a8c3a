//! Checks what can be checked of a caller's pointers, and turns them into references.
//!
//! Each unsafe function here requires what the header promises: a pointer that is not null is valid for its count
//! during the call, and nothing else reaches an array that is written. `name` is the argument's name in the header.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use crate::status::{Failure, Result, Status};

fn checked<T>(pointer: *const T, count: usize, name: &str) -> Result<NonNull<T>> {
    let fault = match NonNull::new(pointer.cast_mut()) {
        _ if count == 0 => return Ok(NonNull::dangling()),
        None => "is null",
        Some(_) if !pointer.is_aligned() => "is not aligned for its type",
        Some(_) if count > isize::MAX as usize / size_of::<T>().max(1) => {
            "has a count that no memory holds"
        }
        Some(pointer) => return Ok(pointer),
    };
    Err(Failure(Status::NOISEBAKE_BAD_POINTER, format!("'{name}' {fault}")))
}

pub(crate) unsafe fn reference<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    // SAFETY: the pointer is aligned and not null, and the caller vouches for the rest.
    checked(pointer, 1, name).map(|pointer| unsafe { pointer.as_ref() })
}

pub(crate) unsafe fn slice<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: as in `reference`, and the count is within the limit of a slice.
    checked(pointer, count, name)
        .map(|pointer| unsafe { NonNull::slice_from_raw_parts(pointer, count).as_ref() })
}

/// The place for one result, which need not be initialised.
pub(crate) unsafe fn place<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: as in `reference`.
    checked(pointer, 1, name).map(|pointer| unsafe { pointer.cast().as_mut() })
}

/// The first `needed` elements of an array of `count`, which the library only writes.
pub(crate) unsafe fn buffer<'a, T>(
    pointer: *mut T,
    count: usize,
    needed: usize,
    name: &str,
) -> Result<&'a mut [T]> {
    let pointer = checked(pointer, count, name)?;
    if count < needed {
        let message = format!("'{name}' has room for {count}, and the result has {needed}");
        return Err(Failure(Status::NOISEBAKE_SHORT_BUFFER, message));
    }
    // SAFETY: as in `slice`. The elements are plain numbers, and none is read before it is written.
    Ok(unsafe { NonNull::slice_from_raw_parts(pointer, needed).as_mut() })
}

pub(crate) unsafe fn bytes<'a>(pointer: *const c_char, name: &str) -> Result<&'a [u8]> {
    // SAFETY: the pointer is not null, and the caller vouches for a zero at the end.
    checked(pointer, 1, name).map(|pointer| unsafe { CStr::from_ptr(pointer.as_ptr()) }.to_bytes())
}

pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the requirements are the same.
    str::from_utf8(unsafe { bytes(pointer, name) }?)
        .map_err(|_| Failure(Status::NOISEBAKE_BAD_INPUT, format!("'{name}' is not UTF-8")))
}

/// Hands the caller the handle that `make` returns, or a null one if that fails.
pub(crate) unsafe fn give<T>(
    pointer: *mut *mut T,
    name: &str,
    make: impl FnOnce() -> Result<T>,
) -> Result {
    // SAFETY: the requirements are the same.
    let handle = unsafe { place(pointer, name) }?.write(std::ptr::null_mut());
    *handle = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Frees a handle that came from [`give`], unless it is null.
pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        crate::status::guarded(|| {
            // SAFETY: the handle is a box, and the caller vouches that nothing uses it any more.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

//! Turns errors and panics into a status and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use noisebake_core::{Error, Notation};

/// How a call has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[expect(non_camel_case_types, reason = "these are the names in C")]
pub enum Status {
    /// The call has succeeded.
    NOISEBAKE_OK = 0,
    /// A recipe, a name or a number is wrong.
    NOISEBAKE_BAD_INPUT = 1,
    /// A pointer is null or misaligned, or its count is impossible.
    NOISEBAKE_BAD_POINTER = 2,
    /// An array is too short for the result.
    NOISEBAKE_SHORT_BUFFER = 3,
    /// The progress callback has asked to stop.
    NOISEBAKE_CANCELLED = 4,
    /// The library has a bug. Please report the message.
    NOISEBAKE_INTERNAL_ERROR = 5,
}

pub(crate) struct Failure(pub(crate) Status, pub(crate) String);

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Cancelled => Status::NOISEBAKE_CANCELLED,
            _ if error.is_bad_input() => Status::NOISEBAKE_BAD_INPUT,
            _ => Status::NOISEBAKE_INTERNAL_ERROR,
        };
        Self(status, error.message().written_in(Notation::Recipe))
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of a function of the library, and keeps the message of its error or its panic.
pub(crate) fn guarded(body: impl FnOnce() -> Result) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it gave no reason");
        Err(Failure(Status::NOISEBAKE_INTERNAL_ERROR, format!("noisebake has a bug: {text}")))
    });
    let Err(Failure(status, message)) = outcome else { return Status::NOISEBAKE_OK };
    // A thread that is ending has no place for the message any more.
    _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
    status
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// Why this thread's last failed call has failed, or "" if none has. The text is valid until another one fails.
#[unsafe(no_mangle)]
pub extern "C" fn noisebake_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        let status = guarded(|| panic!("index {} is out of range", std::hint::black_box(7)));
        assert_eq!(status, Status::NOISEBAKE_INTERNAL_ERROR);
        let message = LAST_ERROR.with_borrow(CString::clone);
        assert_eq!(&*message, c"noisebake has a bug: index 7 is out of range");
    }
}

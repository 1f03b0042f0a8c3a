// Proves to the host that every pass of a band has run. A pass that a watchdog killed, or that a driver
// miscompiled to nothing, can look like a success. So each pass "signs" by writing its serial number.
//
// The including shader declares `status`.

struct Status {
    // The serial number of the last pass that has signed. The host starts it at one less than
    // the first pass's.
    serial: u32,
    // The number of texels that were clamped to an integer format's range, for each product of the plan.
    clamped: array<atomic<u32>, 16>,
}

// Records that the pass with this serial number has run. The last invocation of each pass calls it. A pass
// signs only if the previous one has, so the last signature vouches for all of them.
fn sign_pass(serial: u32) {
    if status.serial + 1u == serial {
        status.serial = serial;
    }
}

// Proves to the host that every pass of a band has run. A pass that a watchdog killed, or that a
// driver miscompiled to nothing, can look like a success.
//
// Whoever includes it declares `status`.

struct Status {
    // The serial number of the last pass that has signed. The host sets it to one below the first's.
    serial: u32,
    // The texels that lay outside an integer format's range.
    clamped: atomic<u32>,
}

// The last invocation of each pass calls this. A pass signs only if the one before it has, so the
// last signature stands for all.
fn sign_pass(serial: u32) {
    if status.serial + 1u == serial {
        status.serial = serial;
    }
}

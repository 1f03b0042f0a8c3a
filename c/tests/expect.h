// What the tests in C share.

#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "noisebake.h"

#define EXPECT(holds) expect(holds, #holds, __LINE__)
#define SUCCEEDS(call) EXPECT((call) == NOISEBAKE_OK)

static inline void expect(bool holds, const char *text, int line) {
    if (!holds) {
        printf("line %d: %s\nthe last error: %s\n", line, text, noisebake_last_error());
        exit(EXIT_FAILURE);
    }
}

// Times chunks for languages.rs. The argument is a recipe of 64x64. Each line of input is a number of chunks, and is
// answered with their seconds.

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "noisebake.h"

enum { SIDE = 64, CHUNKS_A_ROW = 64 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **arguments) {
    static float values[SIDE * SIDE];
    noisebake_sampler *sampler = NULL;
    noisebake_status status = noisebake_sampler_new(count > 1 ? arguments[1] : NULL, &sampler);
    for (char line[32]; status == NOISEBAKE_OK && fgets(line, sizeof line, stdin) != NULL;) {
        const long chunks = strtol(line, NULL, 10);
        const double start = now();
        for (long chunk = 0; status == NOISEBAKE_OK && chunk < chunks; chunk++) {
            const int64_t origin[3] = {chunk % CHUNKS_A_ROW * SIDE, chunk / CHUNKS_A_ROW * SIDE, 0};
            status = noisebake_sampler_fill(sampler, origin, values, sizeof values / sizeof *values);
        }
        printf("%.9f %.9g\n", now() - start, values[0]);
        fflush(stdout);
    }
    fputs(noisebake_last_error(), stderr);
    noisebake_sampler_free(sampler);
    return (int)status;
}

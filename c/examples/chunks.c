// Streams a chunk of an endless world, finds the ground under a player, and raises the sea.

#include <stdio.h>
#include <stdlib.h>

#include "noisebake.h"

enum { SIDE = 64 };

static const char *const RECIPE = "version = 1\n"
                                  "size = 64\n"
                                  "scale = 400\n"
                                  "formula = 'max(noise, sea)'\n"
                                  "param.sea = -0.1\n";

static void check(noisebake_status status) {
    if (status != NOISEBAKE_OK) {
        puts(noisebake_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    noisebake_sampler *world = NULL;
    check(noisebake_sampler_new(RECIPE, &world));

    static float chunk[SIDE * SIDE];
    check(noisebake_sampler_fill(world, (int64_t[3]){64, -32, 0}, chunk, sizeof chunk / sizeof *chunk));
    printf("the chunk begins with %f\n", chunk[0]);

    const double player[2] = {70.5, -20.25};
    float ground = 0;
    check(noisebake_sampler_at(world, player, 2, &ground));
    printf("the player stands at %f\n", ground);

    noisebake_sampler *flooded = NULL;
    check(noisebake_sampler_with_parameter(world, "sea", 0.5, &flooded));
    check(noisebake_sampler_at(flooded, player, 2, &ground));
    printf("after the flood, at %f\n", ground);

    noisebake_sampler_free(flooded);
    noisebake_sampler_free(world);
    return EXIT_SUCCESS;
}

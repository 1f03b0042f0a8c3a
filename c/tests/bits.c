// Checks the hashes of core/tests/bits.txt, which comes on the standard input. Each step has a stack of the size that
// the manual asks for.

#include <pthread.h>
#include <string.h>

#include "expect.h"

enum { POINTS = 37, LONGEST_LINE = 1024, MAKING_STACK = 512 << 10, SAMPLING_STACK = 128 << 10 };

static void *sampler_of(void *settings) {
    noisebake_recipe *recipe = NULL;
    const bool has_picture = strstr(settings, "picture") != NULL;
    SUCCEEDS(noisebake_recipe_new(has_picture ? "version = 1\nlayer.picture.image = 'p'" : "version = 1", &recipe));
    if (has_picture) {
        uint8_t picture[23 * 14 * 3];
        for (size_t index = 0; index < sizeof picture; index++) {
            picture[index] = (uint8_t)(index * index % 251);
        }
        SUCCEEDS(noisebake_recipe_supply_image_u8(recipe, "picture", 23, 14, picture, sizeof picture));
    }
    for (char *name = strtok(settings, "="); name != NULL; name = strtok(NULL, "=")) {
        const char *value = strtok(NULL, " \r\n");
        if (strcmp(name, "preset") == 0) {
            noisebake_recipe_free(recipe);
            SUCCEEDS(noisebake_recipe_from_preset(value, &recipe));
        } else {
            SUCCEEDS(noisebake_recipe_set(recipe, name, value));
        }
    }
    noisebake_sampler *sampler = NULL;
    SUCCEEDS(noisebake_sampler_from_recipe(recipe, NULL, NULL, NULL, &sampler));
    noisebake_recipe_free(recipe);
    return sampler;
}

static void *hash_of(void *sampler) {
    double points[POINTS][2];
    for (int number = 0; number < POINTS; number++) {
        // A compiler must not fuse this product with the subtraction.
        const volatile double product = number * 7.3;
        points[number][0] = product - 100;
        points[number][1] = number * number * 0.37;
    }
    noisebake_shape shape;
    SUCCEEDS(noisebake_sampler_shape(sampler, &shape));
    const size_t chunk = shape.value_count;
    const size_t count = chunk + (size_t)POINTS * shape.channels;
    float *values = calloc(count, sizeof *values);
    SUCCEEDS(noisebake_sampler_fill(sampler, (int64_t[3]){0}, values, count));
    SUCCEEDS(noisebake_sampler_sample(sampler, *points, 2, POINTS, values + chunk, count - chunk));
    static uint32_t hash;
    hash = 0x811c9dc5;
    for (size_t index = 0; index < count * sizeof *values; index++) {
        hash = (hash ^ ((const uint8_t *)values)[index]) * 0x01000193;
    }
    free(values);
    return &hash;
}

static void *on_stack_of(size_t bytes, void *(*work)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_t thread;
    void *result = NULL;
    EXPECT(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, bytes) == 0);
    EXPECT(pthread_create(&thread, &attributes, work, argument) == 0 && pthread_join(thread, &result) == 0);
    EXPECT(pthread_attr_destroy(&attributes) == 0);
    return result;
}

int main(void) {
    int count = 0;
    for (char line[LONGEST_LINE]; fgets(line, sizeof line, stdin) != NULL;) {
        if (line[0] == '#') {
            continue;
        }
        char *settings = NULL;
        const unsigned long stored = strtoul(line, &settings, 16);
        noisebake_sampler *sampler = on_stack_of(MAKING_STACK, sampler_of, settings + 1);
        if (*(uint32_t *)on_stack_of(SAMPLING_STACK, hash_of, sampler) != stored) {
            printf("the recipe with the hash %08lx gives other bits\n", stored);
            return EXIT_FAILURE;
        }
        noisebake_sampler_free(sampler);
        count++;
    }
    EXPECT(count > 100);
    printf("%d recipes give the stored bits\n", count);
    return EXIT_SUCCESS;
}

// Checks what each function gives, and that each mistake gives a status and a message.

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "expect.h"

#define FAILS(call, status, words) EXPECT((call) == NOISEBAKE_##status && strstr(noisebake_last_error(), words) != NULL)
#define IS_NULL(call, name) FAILS(call, BAD_POINTER, "'" name "' is null")

enum { VALUES = 16 * 8, THREADS = 4 };

static const char *const TEXT = "version = 1\nsize = [16, 8]\nscale = 9\nformula = 'noise + lift'\n"
                                "param = { lift = { value = 1, min = 0, max = 3 }, tint = '#ff0000' }\n"
                                "output.height.formula = 'lift'\noutput.color.formula = 'tint'\n";
static const int64_t ZERO[3] = {0};
static const double POINT[4] = {3, 5};

static noisebake_sampler *sampler_of(const noisebake_recipe *recipe, const char *output) {
    noisebake_sampler *sampler = NULL;
    SUCCEEDS(noisebake_sampler_from_recipe(recipe, output, NULL, NULL, &sampler));
    return sampler;
}

// The first channel of a sampler at POINT. The sampler is freed.
static float last_value_of(noisebake_sampler *sampler) {
    float value = NAN;
    SUCCEEDS(noisebake_sampler_at(sampler, POINT, 2, &value));
    noisebake_sampler_free(sampler);
    return value;
}

static void null_pointers_are_refused(noisebake_recipe *recipe, noisebake_sampler *sampler) {
    float values[VALUES];
    const char *name = NULL;
    size_t count = 0;
    noisebake_recipe *unmade_recipe = recipe;
    noisebake_sampler *unmade_sampler = sampler;
    IS_NULL(noisebake_recipe_new(NULL, &unmade_recipe), "text");
    IS_NULL(noisebake_recipe_new(TEXT, NULL), "recipe");
    IS_NULL(noisebake_recipe_from_preset(NULL, &unmade_recipe), "name");
    IS_NULL(noisebake_recipe_set(NULL, "seed", "1"), "recipe");
    IS_NULL(noisebake_recipe_set(recipe, "seed", NULL), "value");
    IS_NULL(noisebake_recipe_set_parameter(recipe, NULL, 1), "name");
    IS_NULL(noisebake_recipe_set_color_parameter(recipe, "tint", NULL), "color");
    IS_NULL(noisebake_recipe_supply_image_u16(recipe, "mask", 1, 1, NULL, 1), "samples");
    IS_NULL(noisebake_recipe_image_name(recipe, 0, NULL), "name");
    IS_NULL(noisebake_recipe_output_name(NULL, 0, &name), "recipe");
    IS_NULL(noisebake_recipe_parameter(recipe, 0, NULL), "parameter");
    IS_NULL(noisebake_sampler_new(NULL, &unmade_sampler), "text");
    IS_NULL(noisebake_sampler_from_recipe(recipe, NULL, NULL, NULL, NULL), "sampler");
    IS_NULL(noisebake_sampler_with_parameter(sampler, "lift", 1, NULL), "changed");
    IS_NULL(noisebake_sampler_with_color_parameter(NULL, "tint", "#fff", &unmade_sampler), "sampler");
    IS_NULL(noisebake_sampler_shape(sampler, NULL), "shape");
    IS_NULL(noisebake_sampler_fill(sampler, NULL, values, VALUES), "origin");
    IS_NULL(noisebake_sampler_fill(sampler, ZERO, NULL, VALUES), "values");
    IS_NULL(noisebake_sampler_sample(sampler, NULL, 2, 1, values, VALUES), "points");
    IS_NULL(noisebake_sampler_at(sampler, NULL, 2, values), "point");
    IS_NULL(noisebake_sampler_scatter(sampler, 0, 0, 2, 0, NULL, 9, &count), "coordinates");
    EXPECT(unmade_recipe == NULL && unmade_sampler == NULL);
    SUCCEEDS(noisebake_sampler_sample(sampler, NULL, 2, 0, NULL, 0));
    noisebake_sampler_free(NULL);
    noisebake_recipe_free(NULL);
}

static void bad_input_is_refused_and_changes_nothing(noisebake_recipe *recipe, noisebake_sampler *sampler) {
    float values[VALUES + 1] = {7};
    noisebake_sampler *made = NULL;
    FAILS(noisebake_sampler_new("version = 1\noctavs = 3", &made), BAD_INPUT, "line 2");
    FAILS(noisebake_sampler_new("version = 1\n\xff", &made), BAD_INPUT, "not a TOML recipe");
    FAILS(noisebake_recipe_from_preset("iland", &(noisebake_recipe *){NULL}), BAD_INPUT, "island");
    FAILS(noisebake_recipe_set_parameter(recipe, "lifd", 2), BAD_INPUT, "'lift'");
    FAILS(noisebake_recipe_set(recipe, "peeks.formula", "x"), BAD_INPUT, "peeks");
    FAILS(noisebake_recipe_set(recipe, "jitter", "0.5"), BAD_INPUT, "cellular");
    FAILS(noisebake_recipe_set(recipe, "seed", "\xff"), BAD_INPUT, "'value' is not UTF-8");
    FAILS(noisebake_recipe_set(recipe, "octaves", "many"), BAD_INPUT, "octaves");
    FAILS(noisebake_recipe_set_color_parameter(recipe, "lift", "#fff"), BAD_INPUT, "lift");
    FAILS(noisebake_sampler_from_recipe(recipe, "hight", NULL, NULL, &made), BAD_INPUT, "height");
    FAILS(noisebake_sampler_with_parameter(sampler, "lift", NAN, &made), BAD_INPUT, "lift");
    FAILS(noisebake_sampler_fill(sampler, ZERO, values, VALUES - 1), SHORT_BUFFER,
          "room for 127, and the result has 128");
    FAILS(noisebake_sampler_fill(sampler, ZERO, values, SIZE_MAX), BAD_POINTER, "count");
    FAILS(noisebake_sampler_fill(sampler, ZERO, (void *)((char *)values + 1), VALUES), BAD_POINTER, "aligned");
    FAILS(noisebake_sampler_fill(sampler, (int64_t[3]){INT64_MIN}, values, VALUES), BAD_INPUT, "out of range");
    FAILS(noisebake_sampler_sample(sampler, POINT, 2, 2, values, 1), SHORT_BUFFER, "values");
    FAILS(noisebake_sampler_sample(sampler, POINT, 5, 1, values, 1), BAD_INPUT, "1 to 4");
    FAILS(noisebake_sampler_at(sampler, (double[2]){NAN}, 2, values), BAD_INPUT, "point");
    EXPECT(made == NULL && values[0] == 7);
    EXPECT(last_value_of(sampler_of(recipe, "height")) == 1);
}

static void a_recipe_lists_its_outputs_and_parameters(const noisebake_recipe *recipe) {
    const char *names[3];
    noisebake_parameter parameters[3];
    for (size_t index = 0; index < 3; index++) {
        SUCCEEDS(noisebake_recipe_output_name(recipe, index, &names[index]));
        SUCCEEDS(noisebake_recipe_parameter(recipe, index, &parameters[index]));
    }
    EXPECT(strcmp(names[0], "height") == 0 && strcmp(names[1], "color") == 0 && names[2] == NULL);
    EXPECT(strcmp(parameters[0].name, "lift") == 0 && parameters[0].color == NULL);
    EXPECT(parameters[0].value == 1 && parameters[0].min == 0 && parameters[0].max == 3);
    EXPECT(strcmp(parameters[1].color, "#ff0000") == 0 && parameters[2].name == NULL);
    EXPECT(strcmp(noisebake_preset_name(0), "terrain") == 0 && noisebake_preset_name(SIZE_MAX) == NULL);
}

static void parameters_change_in_a_recipe_and_in_a_sampler(noisebake_recipe *recipe) {
    noisebake_sampler *height = sampler_of(recipe, "height");
    noisebake_sampler *color = sampler_of(recipe, "color");
    noisebake_sampler *changed = NULL;
    SUCCEEDS(noisebake_sampler_with_parameter(height, "lift", 2.5, &changed));
    EXPECT(last_value_of(height) == 1 && last_value_of(changed) == 2.5);
    SUCCEEDS(noisebake_sampler_with_color_parameter(color, "tint", "#00f", &changed));
    EXPECT(last_value_of(color) == 1 && last_value_of(changed) == 0);
    SUCCEEDS(noisebake_recipe_set_parameter(recipe, "lift", 0.25));
    SUCCEEDS(noisebake_recipe_set_color_parameter(recipe, "tint", "#0f0"));
    EXPECT(last_value_of(sampler_of(recipe, "height")) == 0.25 && last_value_of(sampler_of(recipe, "color")) == 0);
}

static void a_later_setting_overrides_an_earlier_one(void) {
    const char *changes[][2] = {
        {"scale", "10"}, {"cells", "3"}, {"noise", "cellular"}, {"jitter", "0.5"}, {"noise", "value"}};
    noisebake_recipe *recipe = NULL;
    noisebake_sampler *expected = NULL;
    SUCCEEDS(noisebake_recipe_new("version = 1", &recipe));
    for (size_t index = 0; index < sizeof changes / sizeof *changes; index++) {
        SUCCEEDS(noisebake_recipe_set(recipe, changes[index][0], changes[index][1]));
    }
    SUCCEEDS(noisebake_sampler_new("version = 1\ncells = 3\nnoise = 'value'", &expected));
    EXPECT(last_value_of(sampler_of(recipe, NULL)) == last_value_of(expected));
    noisebake_recipe_free(recipe);
}

static bool cancel(double share, void *calls) {
    EXPECT(0 <= share && share <= 1);
    ++*(int *)calls;
    return false;
}

static void an_image_is_copied_and_its_filter_can_be_cancelled(void) {
    noisebake_recipe *recipe = NULL;
    noisebake_sampler *sampler = NULL;
    const char *layer = NULL;
    SUCCEEDS(noisebake_recipe_new("version = 1\nformula = 'mask'\nlayer.mask.image = 'mask.png'", &recipe));
    FAILS(noisebake_sampler_from_recipe(recipe, NULL, NULL, NULL, &sampler), BAD_INPUT, "supply the image");
    SUCCEEDS(noisebake_recipe_image_name(recipe, 0, &layer));
    SUCCEEDS(noisebake_recipe_supply_image_u16(recipe, layer, 1, 1, (uint16_t[1]){65535}, 1));
    EXPECT(last_value_of(sampler_of(recipe, NULL)) == 1);
    float samples[4] = {7, 7, 7, 7};
    FAILS(noisebake_recipe_supply_image_f32(recipe, layer, 2, 2, samples, 3), BAD_INPUT, "2x2");
    SUCCEEDS(noisebake_recipe_supply_image_f32(recipe, layer, 2, 2, samples, 4));
    samples[0] = 0;
    EXPECT(last_value_of(sampler_of(recipe, NULL)) == 7);

    int calls = 0;
    SUCCEEDS(noisebake_recipe_set(recipe, "formula", "blur(mask, 0.1)"));
    FAILS(noisebake_sampler_from_recipe(recipe, NULL, cancel, &calls, &sampler), CANCELLED, "cancelled");
    EXPECT(calls == 1 && sampler == NULL);
    noisebake_recipe_free(recipe);
}

static void scatter_says_how_much_room_it_needs(const noisebake_sampler *sampler) {
    size_t count = 0;
    FAILS(noisebake_sampler_scatter(sampler, 0, 0, 2, 0, NULL, 0, &count), SHORT_BUFFER, "coordinates");
    EXPECT(count > 5 && count < VALUES);
    double points[VALUES][2];
    FAILS(noisebake_sampler_scatter(sampler, 0, 0, 2, 0, *points, 2 * count - 1, &count), SHORT_BUFFER, "coordinates");
    SUCCEEDS(noisebake_sampler_scatter(sampler, 0, 0, 2, 0, *points, 2 * count, &count));
    EXPECT(hypot(points[0][0] - points[1][0], points[0][1] - points[1][1]) >= 2);
}

// Fills chunks that overlap by half, and makes a mistake that no other thread may see.
static void *stream(void *sampler) {
    EXPECT(*noisebake_last_error() == '\0');
    float chunks[2][VALUES];
    for (int64_t step = 0; step < 200; step++) {
        SUCCEEDS(noisebake_sampler_fill(sampler, (int64_t[3]){0, 4 * step}, chunks[step % 2], VALUES));
        for (size_t index = 0; step > 0 && index < VALUES / 2; index++) {
            EXPECT(chunks[step % 2][index] == chunks[1 - step % 2][VALUES / 2 + index]);
        }
    }
    IS_NULL(noisebake_sampler_shape(sampler, NULL), "shape");
    return NULL;
}

static void threads_share_a_sampler(noisebake_sampler *sampler) {
    pthread_t threads[THREADS];
    for (size_t index = 0; index < THREADS; index++) {
        EXPECT(pthread_create(&threads[index], NULL, stream, sampler) == 0);
    }
    for (size_t index = 0; index < THREADS; index++) {
        EXPECT(pthread_join(threads[index], NULL) == 0);
    }
}

int main(void) {
    noisebake_recipe *recipe = NULL;
    noisebake_sampler *sampler = NULL;
    SUCCEEDS(noisebake_recipe_new(TEXT, &recipe));
    SUCCEEDS(noisebake_sampler_new(TEXT, &sampler));
    null_pointers_are_refused(recipe, sampler);
    bad_input_is_refused_and_changes_nothing(recipe, sampler);
    a_recipe_lists_its_outputs_and_parameters(recipe);
    parameters_change_in_a_recipe_and_in_a_sampler(recipe);
    a_later_setting_overrides_an_earlier_one();
    an_image_is_copied_and_its_filter_can_be_cancelled();
    scatter_says_how_much_room_it_needs(sampler);
    threads_share_a_sampler(sampler);
    noisebake_sampler_free(sampler);
    noisebake_recipe_free(recipe);
    printf("all calls of noisebake %s behave\n", noisebake_version());
    return EXIT_SUCCESS;
}

// noisebake's sampler, which evaluates a recipe on the caller's threads. See docs/c.md.
//
// - A function that can fail returns a status, and `noisebake_last_error` then says why. A handle that it
//   was to make is then null, and no other result is written.
// - Any thread may call any function at any time, except that a handle must not be in use while it is freed.
// - Text is UTF-8, and ends in a zero byte.
// - A null pointer gives an error, unless it is said to be optional or its count is zero. Any other pointer must be
//   valid for its whole count, and an array that is written must overlap no other argument.
//
// This file is generated from c/src.

#ifndef NOISEBAKE_H
#define NOISEBAKE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call has ended.
typedef enum {
  // The call has succeeded.
  NOISEBAKE_OK = 0,
  // A recipe, a name or a number is wrong.
  NOISEBAKE_BAD_INPUT = 1,
  // A pointer is null or misaligned, or its count is impossible.
  NOISEBAKE_BAD_POINTER = 2,
  // An array is too short for the result.
  NOISEBAKE_SHORT_BUFFER = 3,
  // The progress callback has asked to stop.
  NOISEBAKE_CANCELLED = 4,
  // The library has a bug. Please report the message.
  NOISEBAKE_INTERNAL_ERROR = 5,
} noisebake_status;

// A recipe with any changes and images. It also keeps the rasters that its samplers share, such as rivers.
typedef struct noisebake_recipe noisebake_recipe;

// A recipe that is ready to be evaluated. It never changes, so threads share it without waiting for each other.
typedef struct noisebake_sampler noisebake_sampler;

// One parameter of a recipe.
typedef struct {
  // The name, or null beyond the last parameter.
  const char *name;
  // The colour, such as "#803020", or null if the parameter is a number.
  const char *color;
  // The number.
  double value;
  // The least value that the number may be given, or minus infinity.
  double min;
  // The greatest value that the number may be given, or infinity.
  double max;
} noisebake_parameter;

// Gets the share of the work that is done, from 0 to 1, on the thread that does it. It returns false to cancel, and
// must not throw.
typedef bool (*noisebake_progress)(double share, void *user_data);

// The layout of a chunk. Channels vary fastest, then x, then the rows, the slices and the frames. The rows go the
// way of y, unless the recipe has `rows = "up"`.
typedef struct {
  // The texels of a row.
  uint32_t width;
  // The rows of a slice.
  uint32_t height;
  // The slices of a volume or the faces of a cube map, and otherwise 1.
  uint32_t depth;
  // The frames of an animation, and otherwise 1.
  uint32_t frames;
  // The values of a texel or a point.
  uint32_t channels;
  // The product of all the above.
  uint64_t value_count;
} noisebake_shape;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0". Programs get the same bits if they have the same version.
const char *noisebake_version(void);

// The name of a preset, or null beyond the last one. The text stays valid.
const char *noisebake_preset_name(size_t index);

// Reads the text of a recipe. Its settings are checked against each other later, when it is listed or sampled.
noisebake_status noisebake_recipe_new(const char *text, noisebake_recipe **recipe);

// Starts a recipe from a preset, such as "island".
noisebake_status noisebake_recipe_from_preset(const char *name, noisebake_recipe **recipe);

// Frees a recipe, unless it is null. Its samplers go on working.
void noisebake_recipe_free(noisebake_recipe *recipe);

// Changes a setting as its flag would, such as "size" to "64x64". A layer's has the layer in front: "peaks.octaves".
// A change that would make a valid recipe invalid is refused, except that a formula may name a layer that comes next.
noisebake_status noisebake_recipe_set(noisebake_recipe *recipe, const char *name, const char *value);

// Gives a parameter another number. Unlike `noisebake_sampler_with_parameter`, this also changes levels and rasters.
noisebake_status noisebake_recipe_set_parameter(noisebake_recipe *recipe, const char *name, double value);

// Like `noisebake_recipe_set_parameter`, for a colour such as "#803020".
noisebake_status noisebake_recipe_set_color_parameter(noisebake_recipe *recipe, const char *name, const char *color);

// Gives an image layer a copy of these samples, which run from black at 0 to white at 255. The rows run from the top
// down, with no padding. `sample_count` decides whether a texel is grey, grey and alpha, RGB or RGBA.
noisebake_status noisebake_recipe_supply_image_u8(noisebake_recipe *recipe,
                                                  const char *layer,
                                                  uint32_t width,
                                                  uint32_t height,
                                                  const uint8_t *samples,
                                                  size_t sample_count);

// Like `noisebake_recipe_supply_image_u8`, with white at 65535.
noisebake_status noisebake_recipe_supply_image_u16(noisebake_recipe *recipe,
                                                   const char *layer,
                                                   uint32_t width,
                                                   uint32_t height,
                                                   const uint16_t *samples,
                                                   size_t sample_count);

// Like `noisebake_recipe_supply_image_u8`, for floats that are read as they are.
noisebake_status noisebake_recipe_supply_image_f32(noisebake_recipe *recipe,
                                                   const char *layer,
                                                   uint32_t width,
                                                   uint32_t height,
                                                   const float *samples,
                                                   size_t sample_count);

// The name of an image layer, or null beyond the last one. Such texts are valid until the recipe is freed.
noisebake_status noisebake_recipe_image_name(const noisebake_recipe *recipe, size_t index, const char **name);

// The name of an output, or null beyond the last one. The images must have been supplied.
noisebake_status noisebake_recipe_output_name(const noisebake_recipe *recipe, size_t index, const char **name);

// Describes a parameter. The images must have been supplied.
noisebake_status noisebake_recipe_parameter(const noisebake_recipe *recipe,
                                            size_t index,
                                            noisebake_parameter *parameter);

// Makes a sampler from the text of a recipe.
noisebake_status noisebake_sampler_new(const char *text, noisebake_sampler **sampler);

// Makes a sampler of a recipe as it is now, or of the `output` with that name. Levels are measured and rasters are made
// here, which can take seconds. `output`, `progress` and `user_data` are optional.
noisebake_status noisebake_sampler_from_recipe(const noisebake_recipe *recipe,
                                               const char *output,
                                               noisebake_progress progress,
                                               void *user_data,
                                               noisebake_sampler **sampler);

// Makes a sampler in which one parameter has another number. That is quick enough for every frame, because levels and
// rasters stay as they are. Free both samplers, in any order.
noisebake_status noisebake_sampler_with_parameter(const noisebake_sampler *sampler,
                                                  const char *name,
                                                  double value,
                                                  noisebake_sampler **changed);

// Like `noisebake_sampler_with_parameter`, for a colour such as "#803020".
noisebake_status noisebake_sampler_with_color_parameter(const noisebake_sampler *sampler,
                                                        const char *name,
                                                        const char *color,
                                                        noisebake_sampler **changed);

// Frees a sampler, unless it is null.
void noisebake_sampler_free(noisebake_sampler *sampler);

// Gives the size and the channels of a chunk.
noisebake_status noisebake_sampler_shape(const noisebake_sampler *sampler, noisebake_shape *shape);

// Bakes the chunk whose first texel is at `origin`, which is x, y and z. For an image, z is 0. `value_count` must be at
// least that of the shape. Neighbouring chunks join to the bit.
noisebake_status noisebake_sampler_fill(const noisebake_sampler *sampler,
                                        const int64_t *origin,
                                        float *values,
                                        size_t value_count);

// Evaluates points, each of which is `axes` coordinates in texels from the recipe's own origin. `value_count` must be at
// least `point_count` times the channels.
noisebake_status noisebake_sampler_sample(const noisebake_sampler *sampler,
                                          const double *points,
                                          size_t axes,
                                          size_t point_count,
                                          float *values,
                                          size_t value_count);

// Evaluates the first channel at one point, with the bits that `noisebake_sampler_sample` gives.
noisebake_status noisebake_sampler_at(const noisebake_sampler *sampler, const double *point, size_t axes, float *value);

// Scatters points over the chunk whose first texel is at `x` and `y`. The sampler gives their density from 0 to 1. They
// lie at least `spacing` texels apart, across chunks too, and another `variant` is another arrangement.
//
// `coordinates` gets the x and the y of each point, in texels of the endless field, so `coordinate_count` must be at least
// twice their number. `point_count` gets that number even with `NOISEBAKE_SHORT_BUFFER`, so that you can make room.
noisebake_status noisebake_sampler_scatter(const noisebake_sampler *sampler,
                                           int64_t x,
                                           int64_t y,
                                           double spacing,
                                           uint64_t variant,
                                           double *coordinates,
                                           size_t coordinate_count,
                                           size_t *point_count);

// Why this thread's last failed call has failed, or "" if none has. The text is valid until another one fails.
const char *noisebake_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NOISEBAKE_H */

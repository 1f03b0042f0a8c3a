//! Makes samplers, and evaluates their chunks and points.

use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;

use noisebake_core::{Color, Progress, Recipe, Sampler, Spacing};

use crate::pointers::{buffer, bytes, free, give, place, reference, slice, text};
use crate::recipe::RecipeHandle;
use crate::status::{Failure, Result, Status, guarded};

/// A recipe that is ready to be evaluated. It never changes, so threads share it without waiting for each other.
pub struct SamplerHandle(Sampler);

/// The layout of a chunk. Channels vary fastest, then x, then the rows, the slices and the frames. The rows go the
/// way of y, unless the recipe has `rows = "up"`.
#[repr(C)]
pub struct Shape {
    /// The texels of a row.
    pub width: u32,
    /// The rows of a slice.
    pub height: u32,
    /// The slices of a volume or the faces of a cube map, and otherwise 1.
    pub depth: u32,
    /// The frames of an animation, and otherwise 1.
    pub frames: u32,
    /// The values of a texel or a point.
    pub channels: u32,
    /// The product of all the above.
    pub value_count: u64,
}

/// Gets the share of the work that is done, from 0 to 1, on the thread that does it. It returns false to cancel, and
/// must not throw.
pub type ProgressCallback =
    Option<unsafe extern "C" fn(share: f64, user_data: *mut c_void) -> bool>;

fn value_count(recipe: &Recipe) -> u64 {
    recipe.texels().saturating_mul(recipe.channels() as u64)
}

/// Evaluates `$body` with the constant `N` set to a point's number of `$axes`.
macro_rules! with_axes {
    ($axes:expr, $body:expr) => {
        with_axes!($axes, $body, 1 2 3 4)
    };
    ($axes:expr, $body:expr, $($count:literal)+) => {
        match $axes {
            $($count => {
                const N: usize = $count;
                $body
            })+
            other => Err(bad_axes(other)),
        }
    };
}

fn bad_axes(axes: usize) -> Failure {
    Failure(
        Status::NOISEBAKE_BAD_INPUT,
        format!("'axes' is {axes}, and a point has 1 to 4 coordinates"),
    )
}

/// Makes a sampler from the text of a recipe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_new(
    text: *const c_char,
    sampler: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(sampler, "sampler", || {
            Ok(SamplerHandle(Sampler::new(&Recipe::from_toml(bytes(text, "text")?)?)?))
        })
    })
}

/// Makes a sampler of a recipe as it is now, or of the `output` with that name. Levels are measured and rasters are made
/// here, which can take seconds. `output`, `progress` and `user_data` are optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_from_recipe(
    recipe: *const RecipeHandle,
    output: *const c_char,
    progress: ProgressCallback,
    user_data: *mut c_void,
    sampler: *mut *mut SamplerHandle,
) -> Status {
    let observer = |state: Progress| {
        // SAFETY: the callback gets the data that came with it.
        let goes_on = progress.is_none_or(|call| unsafe { call(state.share(), user_data) });
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(sampler, "sampler", || {
            let recipe = reference(recipe, "recipe")?;
            let mut built = recipe.build()?;
            if !output.is_null() {
                built = built.output(text(output, "output")?)?;
            }
            Ok(SamplerHandle(recipe.cache.sampler(&built, &observer)?))
        })
    })
}

/// Makes a sampler in which one parameter has another number. That is quick enough for every frame, because levels and
/// rasters stay as they are. Free both samplers, in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_with_parameter(
    sampler: *const SamplerHandle,
    name: *const c_char,
    value: f64,
    changed: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(changed, "changed", || {
            Ok(SamplerHandle(reference(sampler, "sampler")?.0.with(text(name, "name")?, value)?))
        })
    })
}

/// Like `noisebake_sampler_with_parameter`, for a colour such as "#803020".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_with_color_parameter(
    sampler: *const SamplerHandle,
    name: *const c_char,
    color: *const c_char,
    changed: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(changed, "changed", || {
            let color: Color = text(color, "color")?.parse()?;
            Ok(SamplerHandle(reference(sampler, "sampler")?.0.with(text(name, "name")?, color)?))
        })
    })
}

/// Frees a sampler, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_free(sampler: *mut SamplerHandle) {
    // SAFETY: the header's contract holds for the handle.
    unsafe { free(sampler) }
}

/// Gives the size and the channels of a chunk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_shape(
    sampler: *const SamplerHandle,
    shape: *mut Shape,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (sampler, shape) = unsafe { (reference(sampler, "sampler")?, place(shape, "shape")?) };
        let (recipe, size) = (sampler.0.recipe(), sampler.0.recipe().size());
        shape.write(Shape {
            width: size.width(),
            height: size.height(),
            depth: size.depth().or(recipe.faces()).unwrap_or(1),
            frames: recipe.frames().unwrap_or(1),
            channels: recipe.channels() as u32,
            value_count: value_count(recipe),
        });
        Ok(())
    })
}

/// Bakes the chunk whose first texel is at `origin`, which is x, y and z. For an image, z is 0. `value_count` must be at
/// least that of the shape. Neighbouring chunks join to the bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_fill(
    sampler: *const SamplerHandle,
    origin: *const i64,
    values: *mut f32,
    value_count: usize,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (sampler, &origin) = unsafe {
            (reference(sampler, "sampler")?, reference(origin.cast::<[i64; 3]>(), "origin")?)
        };
        let needed = usize::try_from(self::value_count(sampler.0.recipe())).unwrap_or(usize::MAX);
        // SAFETY: as above.
        Ok(sampler.0.fill(origin, unsafe { buffer(values, value_count, needed, "values") }?)?)
    })
}

/// Evaluates points, each of which is `axes` coordinates in texels from the recipe's own origin. `value_count` must be at
/// least `point_count` times the channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_sample(
    sampler: *const SamplerHandle,
    points: *const f64,
    axes: usize,
    point_count: usize,
    values: *mut f32,
    value_count: usize,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let sampler = &unsafe { reference(sampler, "sampler") }?.0;
        with_axes!(axes, {
            // SAFETY: as above.
            let points = unsafe { slice(points.cast::<[f64; N]>(), point_count, "points") }?;
            // SAFETY: as above.
            let values = unsafe {
                buffer(values, value_count, point_count * sampler.recipe().channels(), "values")
            }?;
            Ok(sampler.sample(points, values)?)
        })
    })
}

/// Evaluates the first channel at one point, with the bits that `noisebake_sampler_sample` gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_at(
    sampler: *const SamplerHandle,
    point: *const f64,
    axes: usize,
    value: *mut f32,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (sampler, value) =
            unsafe { (&reference(sampler, "sampler")?.0, place(value, "value")?) };
        value.write(with_axes!(axes, {
            // SAFETY: as above.
            let point = unsafe { reference(point.cast::<[f64; N]>(), "point") }?;
            at(sampler, *point)
        })?);
        Ok(())
    })
}

fn at<const N: usize>(sampler: &Sampler, point: [f64; N]) -> Result<f32> {
    let value = sampler.at(point);
    if value.is_nan() {
        // The point was refused, and this call says why.
        sampler.sample(&[point], &mut [0.0; 4][..sampler.recipe().channels()])?;
    }
    Ok(value)
}

/// Scatters points over the chunk whose first texel is at `x` and `y`. The sampler gives their density from 0 to 1. They
/// lie at least `spacing` texels apart, across chunks too, and another `variant` is another arrangement.
///
/// `coordinates` gets the x and the y of each point, in texels of the endless field, so `coordinate_count` must be at least
/// twice their number. `point_count` gets that number even with `NOISEBAKE_SHORT_BUFFER`, so that you can make room.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_sampler_scatter(
    sampler: *const SamplerHandle,
    x: i64,
    y: i64,
    spacing: f64,
    variant: u64,
    coordinates: *mut f64,
    coordinate_count: usize,
    point_count: *mut usize,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (sampler, point_count) =
            unsafe { (reference(sampler, "sampler")?, place(point_count, "point_count")?) };
        let found = sampler.0.scatter([x, y], Spacing::texels(spacing).variant(variant))?;
        point_count.write(found.len());
        // SAFETY: as above.
        unsafe { buffer(coordinates, coordinate_count, 2 * found.len(), "coordinates") }?
            .copy_from_slice(found.as_flattened());
        Ok(())
    })
}

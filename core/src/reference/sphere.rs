//! Where a texel lies on a sphere.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::field::PointProbe;
use super::rounding::Rounding;
use crate::recipe::sphere::{FACES, Frame, NARROWEST_TEXEL, Sphere, Surface};
use crate::recipe::{Graph, Projection, Units, dot};

/// The sphere's point, tangents and texel spacing at a probe. All are zero if the graph has no sphere.
pub(super) fn surface(graph: &Graph, probe: &PointProbe, rounding: &mut Rounding) -> Surface<f64> {
    let Some(sphere) = &graph.sphere else {
        return Surface { point: [0.0; 3], tangents: [[0.0; 3]; 2], pitches: [0.0; 2] };
    };
    let [u, v] = from_fn(|axis| (probe.point[axis] + sphere.phase) / sphere.spans[axis]);
    let mut rounded = |number: f64| number + rounding.error_of(number.abs().max(1.0));
    let surface = match (probe.units, sphere.projection) {
        (Units::Texels, Projection::Equirect) => {
            on_globe(sphere, rounded(TAU * u - PI), rounded(FRAC_PI_2 - PI * v))
        }
        (Units::Texels, Projection::Cube) => {
            let surface =
                on_cube(sphere, probe.point[2], [u, v].map(|share| rounded(2.0 * share - 1.0)));
            if sphere.frame == Frame::Image {
                surface
            } else {
                by_compass(sphere, surface.point.map(&mut rounded))
            }
        }
        (Units::Cells, _) => by_compass(
            sphere,
            from_fn(|axis| probe.point[axis] / graph.reference_scale[axis].extent),
        ),
    };
    Surface {
        point: surface.point.map(&mut rounded),
        tangents: surface.tangents.map(|tangent| tangent.map(&mut rounded)),
        pitches: surface.pitches.map(|pitch| pitch * rounded(1.0)),
    }
}

/// The surface at `point`, with tangents that run east and south. The longitude is taken as 0 at a pole,
/// and at the sphere's centre the latitude is 0 too.
fn by_compass(sphere: &Sphere, point @ [x, y, z]: [f64; 3]) -> Surface<f64> {
    let (longitude, latitude) = (libm::atan2(x + 0.0, z + 0.0), libm::atan2(y, libm::hypot(x, z)));
    Surface { point, ..on_globe(sphere, longitude, latitude) }
}

fn on_globe(sphere: &Sphere, longitude: f64, latitude: f64) -> Surface<f64> {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (libm::sincos(longitude), libm::sincos(latitude));
    let [across, down] = sphere.pitches();
    Surface {
        point: [cos_lat * sin_lon, sin_lat, cos_lat * cos_lon],
        tangents: [[cos_lon, 0.0, -sin_lon], [sin_lat * sin_lon, -cos_lat, sin_lat * cos_lon]],
        pitches: [across * cos_lat.max(NARROWEST_TEXEL), down],
    }
}

/// The surface on the cube's face whose number is nearest to `face`. `s` and `t` run from -1 to 1 across
/// it.
fn on_cube(sphere: &Sphere, face: f64, [s, t]: [f64; 2]) -> Surface<f64> {
    let [centre, right, down] =
        FACES[(face + 0.5).clamp(0.0, 5.0) as usize].map(|axis| axis.map(f64::from));
    let split = |vector: [f64; 3]| {
        let length = dot(vector, vector).sqrt();
        (vector.map(|part| part / length), length)
    };
    let (point, distance) = split(from_fn(|axis| centre[axis] + s * right[axis] + t * down[axis]));
    let steps =
        [right, down].map(|way| split(from_fn(|axis| way[axis] - dot(way, point) * point[axis])));
    Surface {
        point,
        tangents: steps.map(|(tangent, _)| tangent),
        pitches: steps.map(|(_, length)| sphere.pitches()[0] * length / distance),
    }
}

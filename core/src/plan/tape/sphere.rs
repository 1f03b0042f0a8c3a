//! Writes the operations that find where a texel lies on a sphere. Any that nothing reads are dropped
//! later.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use super::assembler::{Assembler, MINUS_ONE, ONE, ZERO};
use super::{Op, Operand, Reading};
use crate::recipe::sphere::{FACES, Frame, NARROWEST_TEXEL, Sphere, Surface};
use crate::recipe::{Axis, Projection, Units};

impl Assembler {
    pub(super) fn surface(
        &mut self,
        sphere: &Sphere,
        reference_scale: &[Axis; 4],
        units: Units,
    ) -> Surface<Operand> {
        let [across, down] = sphere.pitches();
        let mut line = |axis: usize, start: f64, rate: f64| {
            self.coordinate(axis, Reading::Line { start: start + rate * sphere.phase, rate })
        };
        match (units, sphere.projection) {
            (Units::Texels, Projection::Equirect) => {
                let angles = [line(0, -PI, across), line(1, FRAC_PI_2, -down)];
                self.on_globe(sphere, angles)
            }
            (Units::Texels, Projection::Cube) => {
                let place = [line(0, -1.0, across), line(1, -1.0, down)];
                let face = self.coordinate(2, Reading::Line { start: 0.0, rate: 1.0 });
                let surface = self.on_cube(sphere, face, place);
                if sphere.frame == Frame::Image {
                    surface
                } else {
                    self.by_compass(sphere, surface.point)
                }
            }
            (Units::Cells, _) => {
                let point = from_fn(|axis| {
                    self.coordinate(
                        axis,
                        Reading::Line { start: 0.0, rate: reference_scale[axis].extent.recip() },
                    )
                });
                self.by_compass(sphere, point)
            }
        }
    }

    /// The surface at `point`, with tangents that run east and south.
    fn by_compass(&mut self, sphere: &Sphere, point @ [x, y, z]: [Operand; 3]) -> Surface<Operand> {
        let from_axis = self.write(Op::Hypot, &[x, z]);
        let angles = [[x, z], [y, from_axis]].map(|sides| self.write(Op::Atan2, &sides));
        Surface { point, ..self.on_globe(sphere, angles) }
    }

    fn on_globe(
        &mut self,
        sphere: &Sphere,
        longitude_and_latitude: [Operand; 2],
    ) -> Surface<Operand> {
        let [[sin_lon, cos_lon], [sin_lat, cos_lat]] = longitude_and_latitude
            .map(|angle| [Op::Sin, Op::Cos].map(|op| self.write(op, &[angle])));
        let [across, down] = sphere.pitches().map(|pitch| self.new_constant(pitch));
        let width = self.write(Op::Max, &[cos_lat, Operand::literal(NARROWEST_TEXEL as f32)]);
        let mut times = |a: Operand, b: Operand| self.write(Op::Multiply, &[a, b]);
        Surface {
            point: [times(cos_lat, sin_lon), sin_lat, times(cos_lat, cos_lon)],
            tangents: [
                [cos_lon, ZERO, times(sin_lon, MINUS_ONE)],
                [times(sin_lat, sin_lon), times(cos_lat, MINUS_ONE), times(sin_lat, cos_lon)],
            ],
            pitches: [times(across, width), down],
        }
    }

    /// The surface at `s` and `t` on a cube's face. Everything is computed along the face's own axes, and
    /// then rotated to x, y and z.
    fn on_cube(
        &mut self,
        sphere: &Sphere,
        face: Operand,
        [s, t]: [Operand; 2],
    ) -> Surface<Operand> {
        let (point, distance) = self.normalized([ONE, s, t]);
        let pitch = self.new_constant(sphere.pitches()[0]);
        let pitch = self.write(Op::Divide, &[pitch, distance]);
        let steps = [1, 2].map(|way| {
            let back = self.negated(point[way]);
            let step = from_fn(|axis| {
                self.write(
                    Op::MultiplyAdd,
                    &[back, point[axis], if axis == way { ONE } else { ZERO }],
                )
            });
            self.normalized(step)
        });
        Surface {
            point: self.face_to_world(face, point),
            tangents: steps.map(|(tangent, _)| self.face_to_world(face, tangent)),
            pitches: steps.map(|(_, length)| self.write(Op::Multiply, &[pitch, length])),
        }
    }

    /// Returns the normalised vector and its original length.
    fn normalized(&mut self, vector: [Operand; 3]) -> ([Operand; 3], Operand) {
        let squares =
            vector.into_iter().fold(None, |sum, part| self.add_product(sum, part, Some(part)));
        let length = self.write(Op::Sqrt, &[squares.unwrap_or(ZERO)]);
        let inverse = self.write(Op::Divide, &[ONE, length]);
        (vector.map(|part| self.write(Op::Multiply, &[part, inverse])), length)
    }

    /// Rotates a vector from a face's own axes (centre, right and down) to the sphere's x, y and z.
    fn face_to_world(&mut self, face: Operand, vector: [Operand; 3]) -> [Operand; 3] {
        from_fn(|axis| {
            let by_face = FACES.map(|ways| {
                let way = ways.iter().position(|way| way[axis] != 0).unwrap_or(0);
                if ways[way][axis] < 0 { self.negated(vector[way]) } else { vector[way] }
            });
            (0..5).filter(|&number| by_face[number] != by_face[number + 1]).rfold(
                by_face[5],
                |later, number| {
                    self.write(
                        Op::Select,
                        &[face, Operand::literal(number as f32 + 0.5), by_face[number], later],
                    )
                },
            )
        })
    }
}

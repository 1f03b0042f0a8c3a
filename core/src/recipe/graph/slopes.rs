//! Builds the nodes for derivatives, and for the normals and the shading that are made from them.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use super::{GraphBuilder, Node, NodeId};
use crate::error::{Result, require};
use crate::recipe::sphere::{Differential, Frame, Sphere};
use crate::recipe::{Function, Projection, Slopes};

/// The unit vector towards the light, which is at the upper left and 45 degrees high.
const LIGHT: [f64; 3] = [-0.5, -0.5, FRAC_1_SQRT_2];
/// The ambient light: the share of its colour that ground keeps where it faces away from the light.
const AMBIENT: f64 = 0.3;

impl GraphBuilder<'_> {
    /// Adds the derivatives of a potential as outputs, one for each of the first `axes` axes.
    pub(crate) fn output_derivatives(
        &mut self,
        potential: u32,
        axes: usize,
        slopes: Option<Slopes>,
    ) -> Result<()> {
        let value = self.potential(potential)?;
        for axis in 0..axes {
            let derivative = self.across_image(value, axis, slopes)?;
            self.graph.outputs.push(derivative);
        }
        Ok(())
    }

    /// Converts the two outputs to an orthonormal tangent frame. They are derivatives along a cube face's
    /// right and down, and the second becomes the derivative perpendicular to right. Mesh tangents
    /// (MikkTSpace) give the same frame.
    pub(crate) fn orthonormalize_outputs(&mut self) {
        let skew = self.skew();
        self.graph.outputs[1] = self.unskewed([self.graph.outputs[0], self.graph.outputs[1]], skew);
    }

    /// Adds the unit normal of the top level's height as three outputs, along the sphere's x, y and z.
    /// `factor` turns a derivative into a slope.
    pub(crate) fn output_object_normal(
        &mut self,
        factor: f64,
        slopes: Option<Slopes>,
    ) -> Result<()> {
        let (value, skew) = (self.potential(0)?, self.skew());
        let derivatives =
            [self.across_image(value, 0, slopes)?, self.across_image(value, 1, slopes)?];
        let leans = [derivatives[0], self.unskewed(derivatives, skew)]
            .map(|derivative| self.times(derivative, -factor));
        let [right, down] = [0, 1].map(|along| self.tangent(along));
        // With `--units cells`, the point can lie off the unit sphere.
        let point = from_fn(|axis| self.add(Node::Coordinate(axis)));
        let outwards = self.normalized(point);
        let normal = from_fn(|axis| {
            let frame = [right[axis], self.unskewed([right[axis], down[axis]], skew)];
            let lean = self.dot(&frame, &leans);
            self.call(Function::Add, &[outwards[axis], lean])
        });
        self.graph.outputs = self.normalized(normal).into();
        Ok(())
    }

    /// The unit vector towards the image's right (0) or down (1) on a sphere.
    fn tangent(&mut self, along: usize) -> [NodeId; 3] {
        from_fn(|axis| self.add(Node::Differential(Differential::Tangent { along, axis })))
    }

    /// The cosine and the sine of the angle between the image's right and down.
    fn skew(&mut self) -> [NodeId; 2] {
        let [right, down] = [0, 1].map(|along| self.tangent(along));
        let (cosine, one) = (self.dot(&right, &down), self.number(1.0));
        let squared = self.call(Function::Multiply, &[cosine, cosine]);
        let rest = self.call(Function::Subtract, &[one, squared]);
        [cosine, self.call(Function::Sqrt, &[rest])]
    }

    /// One Gram-Schmidt step, for any quantity that is linear in the direction. From its values along right
    /// and down, this gives its value along the tangent that is perpendicular to right.
    fn unskewed(&mut self, [right, down]: [NodeId; 2], [cosine, sine]: [NodeId; 2]) -> NodeId {
        let shared = self.call(Function::Multiply, &[cosine, right]);
        let rest = self.call(Function::Subtract, &[down, shared]);
        self.call(Function::Divide, &[rest, sine])
    }

    pub(super) fn dot(&mut self, a: &[NodeId], b: &[NodeId]) -> NodeId {
        let first = self.call(Function::Multiply, &[a[0], b[0]]);
        a.iter().zip(b).skip(1).fold(first, |sum, (&a, &b)| {
            let product = self.call(Function::Multiply, &[a, b]);
            self.call(Function::Add, &[sum, product])
        })
    }

    fn normalized(&mut self, vector: [NodeId; 3]) -> [NodeId; 3] {
        let length = self.call(Function::Length, &vector);
        vector.map(|part| self.call(Function::Divide, &[part, length]))
    }

    /// Adds the Lambert shading of the top level's height as an output. With a ramp there are two outputs:
    /// the height, and the factor on its colour, which is 1 on level ground.
    pub(crate) fn output_shade(
        &mut self,
        factors: [f64; 2],
        slopes: Option<Slopes>,
        has_ramp: bool,
    ) -> Result<()> {
        let (value, factors) = (self.potential(0)?, factors.map(|factor| self.number(-factor)));
        self.check_slopes(value, slopes)?;
        let light = self.lambert(value, factors, slopes);
        self.graph.outputs =
            if has_ramp { vec![value, self.with_ambient(light)] } else { vec![light] };
        Ok(())
    }

    /// A formula's `shade`: the factor on a colour, for heights in which 1 is `relief` image widths high.
    pub(super) fn shade(&mut self, height: NodeId, relief: NodeId) -> Result<NodeId, &'static str> {
        if self.window.size.depth().is_some() {
            return Err("a volume has no surface to light; bake a slice of it");
        }
        let (axes, is_sphere) = (self.graph.reference_scale, self.graph.sphere.is_some());
        // A sphere's width is its equator, and its derivatives are already per cell along x.
        let factors = [0, 1].map(|axis| {
            let per_width = if is_sphere { TAU } else { axes[0].scale / axes[axis].scale };
            self.times(relief, -axes[0].extent * per_width)
        });
        let light = self.lambert(height, factors, None);
        Ok(self.with_ambient(light))
    }

    /// The light that falls on a height, from 0 to 1. `factors` turn its derivatives into the x and y of a
    /// normal whose z is 1.
    fn lambert(&mut self, height: NodeId, factors: [NodeId; 2], slopes: Option<Slopes>) -> NodeId {
        self.graph.sphere =
            self.graph.sphere.map(|sphere| Sphere { frame: Frame::Compass, ..sphere });
        let (mut facing, mut components) = (self.number(LIGHT[2]), vec![self.number(1.0)]);
        for (axis, factor) in factors.into_iter().enumerate() {
            let derivative = self.along_image(height, axis, slopes);
            let normal = self.call(Function::Multiply, &[derivative, factor]);
            let term = self.times(normal, LIGHT[axis]);
            facing = self.call(Function::Add, &[facing, term]);
            components.push(normal);
        }
        let length = self.call(Function::Length, &components);
        let cosine = self.call(Function::Divide, &[facing, length]);
        self.with_numbers(Function::Clamp, cosine, &[0.0, 1.0])
    }

    /// The factor on a colour in this much direct `light`. It is 1 on level ground.
    fn with_ambient(&mut self, light: NodeId) -> NodeId {
        let direct = self.times(light, (1.0 - AMBIENT) * SQRT_2);
        self.with_numbers(Function::Add, direct, &[AMBIENT])
    }

    /// The derivative that a map reads along an axis of the image.
    fn across_image(
        &mut self,
        value: NodeId,
        axis: usize,
        slopes: Option<Slopes>,
    ) -> Result<NodeId> {
        // `shade` turns a cube's tangents to the compass, and a graph has only one set of them.
        let is_turned = |sphere: Sphere| {
            sphere.frame == Frame::Compass && sphere.projection == Projection::Cube
        };
        let reason =
            "on a cube map, a height with shade() in it has no derivatives; leave shade() out";
        require(!self.graph.sphere.is_some_and(is_turned), "map", reason)?;
        self.check_slopes(value, slopes).map(|()| self.along_image(value, axis, slopes))
    }

    /// Refuses analytic slopes of a value that has none.
    fn check_slopes(&self, value: NodeId, slopes: Option<Slopes>) -> Result<()> {
        if slopes == Some(Slopes::Analytic) {
            let facts = self.facts[value.0];
            let reason =
                "a formula that has derivatives or erosion in it has no analytic ones; use texel";
            require(!facts.has_derivatives, "slopes", reason)?;
            let reason = "white noise, cell values, terraces and thresholds are flat between jumps, \
                          so they have no analytic slope; use texel";
            require(!facts.has_steps || self.graph.has_formulas, "slopes", reason)?;
        }
        Ok(())
    }

    fn along_image(&mut self, value: NodeId, axis: usize, slopes: Option<Slopes>) -> NodeId {
        match self.graph.sphere {
            Some(_) => self.across_sphere(value, axis, slopes),
            None => self.derivative(value, axis, slopes),
        }
    }

    /// The derivative towards the image's right or down, per cell of the reference scale along x.
    fn across_sphere(&mut self, value: NodeId, along: usize, slopes: Option<Slopes>) -> NodeId {
        let tangent = self.tangent(along);
        let per_radius = match slopes.unwrap_or(self.usual_slopes(value)) {
            Slopes::Analytic => {
                let gradient = self.gradient_per_radius(value, Some(Slopes::Analytic));
                self.dot(&gradient, &tangent)
            }
            Slopes::Texel => {
                let pitch = self.add(Node::Differential(Differential::Pitch { along }));
                let steps = [pitch, self.call(Function::Negate, &[pitch])];
                let neighbours = steps.map(|step| {
                    let by = tangent.map(|part| Some(self.call(Function::Multiply, &[part, step])));
                    self.warp(value, by, [0; 3])
                });
                let [rise, run] =
                    [neighbours, steps].map(|ends| self.call(Function::Subtract, &ends));
                self.call(Function::Divide, &[rise, run])
            }
        };
        self.times(per_radius, self.graph.reference_scale[0].extent.recip())
    }

    fn gradient_per_radius(&mut self, source: NodeId, slopes: Option<Slopes>) -> [NodeId; 3] {
        from_fn(|axis| {
            let per_cell = self.derivative(source, axis, slopes);
            self.times(per_cell, self.graph.reference_scale[axis].extent)
        })
    }

    /// The length of the gradient's component along the sphere's surface, with the equator as the unit of
    /// length.
    fn slope_on_sphere(&mut self, source: NodeId) -> NodeId {
        let gradient = self.gradient_per_radius(source, None);
        let point: [NodeId; 3] = from_fn(|axis| self.add(Node::Coordinate(axis)));
        let cross = [[1, 2], [2, 0], [0, 1]].map(|[a, b]| {
            let products = [[a, b], [b, a]]
                .map(|[a, b]| self.call(Function::Multiply, &[gradient[a], point[b]]));
            self.call(Function::Subtract, &products)
        });
        let lengths = [cross, point].map(|vector| self.call(Function::Length, &vector));
        let per_radius = self.call(Function::Divide, &lengths);
        self.times(per_radius, TAU)
    }

    /// The default of `slopes`: analytic, unless `source` has jumps or contains derivatives itself.
    fn usual_slopes(&self, source: NodeId) -> Slopes {
        let facts = self.facts[source.0];
        if facts.has_steps || facts.has_derivatives { Slopes::Texel } else { Slopes::Analytic }
    }

    /// The derivative of `source` along `axis`, per cell of the reference scale.
    pub(super) fn derivative(
        &mut self,
        source: NodeId,
        axis: usize,
        slopes: Option<Slopes>,
    ) -> NodeId {
        match slopes.unwrap_or(self.usual_slopes(source)) {
            _ if !self.facts[source.0].varies_in_space => self.number(0.0),
            Slopes::Analytic => self.add(Node::Derivative { source, axis }),
            Slopes::Texel => {
                let neighbours = [1, -1].map(|step| {
                    self.warp(
                        source,
                        [None; 3],
                        from_fn(|along| if along == axis { step } else { 0 }),
                    )
                });
                let difference = self.call(Function::Subtract, &neighbours);
                self.times(difference, self.graph.reference_scale[axis].scale / 2.0)
            }
        }
    }

    /// A formula's `slope`: the length of the gradient, with the image's width as the unit of length.
    pub(super) fn slope(&mut self, source: NodeId) -> NodeId {
        if self.graph.sphere.is_some() {
            return self.slope_on_sphere(source);
        }
        let (reference_scale, axes) = (self.graph.reference_scale, self.window.size.axes());
        let per_width = |axis: usize| {
            let per_cell = self.derivative(source, axis, None);
            self.times(per_cell, f64::from(reference_scale[0].span) / reference_scale[axis].scale)
        };
        let gradient: Vec<NodeId> = (0..axes).map(per_width).collect();
        self.call(Function::Length, &gradient)
    }
}

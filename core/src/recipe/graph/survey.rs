//! What must be known of a graph before it can be baked: its levels and its rasters.

use std::collections::BTreeSet;

use crate::recipe::{
    Field, Graph, Node, NodeId, Normalization, Normalize, Quantiles, RasterSource, Samples,
    StretchLevels,
};

/// A field or a stretch whose levels have to be measured, given by its index in the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measured {
    Field(usize),
    Stretch(usize),
}

/// One thing that a survey finds out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unknown {
    Levels(Measured),
    /// The samples of the raster with this index. The heights of rivers bring the two rasters that follow them.
    Raster(usize),
}

/// The levels and the rasters of a graph.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// The normalizations of the fields, in the order of `Graph::fields`.
    pub fields: Vec<Normalization>,
    /// The levels of the stretches, in the order of `Graph::stretches`.
    pub stretches: Vec<StretchLevels>,
    /// The samples of the rasters, in the order of `Graph::rasters`. A raster that nothing reads has none.
    pub rasters: Vec<Samples>,
}

impl Survey {
    /// The normalizations that need no measuring, with the identity in place of the others, and no samples.
    pub fn unmeasured(graph: &Graph) -> Self {
        let fixed = |field: &Field| Normalization::fixed(field).unwrap_or(Normalization::IDENTITY);
        Self {
            fields: graph.fields.iter().map(fixed).collect(),
            stretches: vec![StretchLevels::Linear(Normalization::IDENTITY); graph.stretches.len()],
            rasters: vec![Samples::default(); graph.rasters.len()],
        }
    }

    /// The numbers of all levels, in one list.
    pub fn numbers(&self) -> Vec<f64> {
        self.clone().numbers_mut().map(|number| *number).collect()
    }

    /// The survey of `graph` from its `rasters` and what [`numbers`](Self::numbers) gave, or `None` if they do not
    /// fit it.
    pub fn from_parts(graph: &Graph, numbers: &[f64], rasters: &[Samples]) -> Option<Self> {
        let is_whole = |raster: usize| rasters[raster].len() == graph.rasters[raster].samples();
        if rasters.len() != graph.rasters.len() || !graph.needed_rasters().into_iter().all(is_whole)
        {
            return None;
        }
        let mut survey = Self { rasters: rasters.to_vec(), ..Self::unmeasured(graph) };
        for (own, stretch) in survey.stretches.iter_mut().zip(&graph.stretches) {
            if stretch.normalize == Normalize::Equalize {
                *own = StretchLevels::Even(Quantiles([0.0; _]));
            }
        }
        let fits = survey.numbers_mut().count() == numbers.len();
        survey.numbers_mut().zip(numbers).for_each(|(own, &number)| *own = number);
        let is_sound = |stretch: &StretchLevels| match stretch {
            StretchLevels::Linear(linear) => linear.limit >= 0.0,
            StretchLevels::Even(quantiles) => quantiles.0.is_sorted(),
        };
        (fits
            && survey.fields.iter().all(|field| field.limit >= 0.0)
            && survey.stretches.iter().all(is_sound))
        .then_some(survey)
    }

    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        fn of_linear(Normalization { centre, gain, limit }: &mut Normalization) -> Vec<&mut f64> {
            vec![centre, gain, limit]
        }
        let of_stretches = self.stretches.iter_mut().flat_map(|stretch| match stretch {
            StretchLevels::Linear(linear) => of_linear(linear),
            StretchLevels::Even(quantiles) => quantiles.0.iter_mut().collect(),
        });
        self.fields.iter_mut().flat_map(of_linear).chain(of_stretches)
    }
}

impl Graph {
    /// All that a survey has to find out. Each comes after those that it depends on.
    pub(crate) fn unknowns(&self) -> Vec<Unknown> {
        let fields =
            (0..self.fields.len()).filter(|&field| self.fields[field].normalize.is_measured());
        let needed = BTreeSet::from_iter(
            self.needed_rasters().into_iter().map(|raster| self.first_made_with(raster)),
        );
        let of_nodes = self.nodes.iter().filter_map(|node| match *node {
            Node::Stretch(stretch) => Some(Unknown::Levels(Measured::Stretch(stretch))),
            Node::Raster(raster) if needed.contains(&raster) => Some(Unknown::Raster(raster)),
            _ => None,
        });
        fields.map(|field| Unknown::Levels(Measured::Field(field))).chain(of_nodes).collect()
    }

    /// The unknowns that `roots` depend on, in the order of [`unknowns`](Self::unknowns).
    pub(crate) fn unknowns_behind(&self, roots: &[NodeId]) -> Vec<Unknown> {
        let of_node = |node: &Node| match *node {
            Node::Noise(field) => Some(Unknown::Levels(Measured::Field(field))),
            Node::Stretch(stretch) => Some(Unknown::Levels(Measured::Stretch(stretch))),
            Node::Raster(raster) => Some(Unknown::Raster(self.first_made_with(raster))),
            _ => None,
        };
        let reached = Vec::from_iter(self.reached_from(roots, |_| true).filter_map(of_node));
        self.unknowns().into_iter().filter(|unknown| reached.contains(unknown)).collect()
    }

    /// The first of the rasters that are made together with this one.
    pub(crate) fn first_made_with(&self, raster: usize) -> usize {
        match self.rasters[raster].source {
            RasterSource::Rivers(_, part) => raster - part as usize,
            RasterSource::Image(_) | RasterSource::Filter(..) => raster,
        }
    }

    pub(crate) fn normalize_of(&self, measured: Measured) -> Normalize {
        match measured {
            Measured::Field(field) => self.fields[field].normalize,
            Measured::Stretch(stretch) => self.stretches[stretch].normalize,
        }
    }

    /// Whether the graph has any levels or rasters, which must be made before a bake.
    pub fn needs_survey(&self) -> bool {
        self.normalizes().any(Normalize::is_measured) || !self.rasters.is_empty()
    }
}

//! Resolves and checks a recipe's top level, channels and layers one by one, before they are joined in a
//! graph.

use std::collections::BTreeMap;

use super::erosion::Erosion;
use super::rivers::{RiversLayer, in_setting};
use crate::error::{
    Error, Notation, Result, message, only_in, quoted, require, setting, setting_to,
};
use crate::recipe::formula::is_in_name;
use crate::recipe::image::ImageLayer;
use crate::recipe::parameters::Parameters;
pub(crate) use crate::recipe::parse::formula::Names;
use crate::recipe::parse::formula::{BUILT_IN, Meaning, Term, number_length, parse};
use crate::recipe::parse::places::Table;
use crate::recipe::settings::key::LayerKind;
use crate::recipe::settings::overlay::checked;
use crate::recipe::{Field, Formula, Key, Normalize, Settings, Shape, Window, limits};

/// A parsed formula, with the stretch, shape and inversion that are applied to its result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub(super) formula: Formula,
    pub(super) terms: Vec<Term>,
    pub(super) finish: Finish,
}

/// The settings `normalize`, `shape` and `invert`, for a value that is not a plain noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Finish {
    pub(super) stretch: Option<Normalize>,
    pub(super) shape: Shape,
    pub(super) invert: bool,
}

impl Finish {
    fn new(settings: &Settings) -> Self {
        Self {
            stretch: settings.normalize.filter(|normalize| normalize.is_measured()),
            shape: settings.shape.unwrap_or_default(),
            invert: settings.invert.unwrap_or(false),
        }
    }
}

impl Expression {
    pub(super) fn new(formula: &Formula, settings: &Settings, names: &Names<'_>) -> Result<Self> {
        Ok(Self {
            formula: formula.clone(),
            terms: parse(formula, names)?,
            finish: Finish::new(settings),
        })
    }

    /// The index of each layer that the formula names, with the term that names it.
    pub(super) fn layers(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.terms.iter().filter_map(|term| match term.meaning {
            Meaning::Layer(layer) => Some((layer, term)),
            _ => None,
        })
    }
}

/// What is baked into one channel, or into the whole of a recipe without channels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    /// The source's own noise, which its formula reads as `noise`.
    pub(crate) field: Field,
    /// The formula, or `None` if the source is just its own noise.
    pub(crate) expression: Option<Expression>,
}

impl Source {
    /// Reads the source from `settings`, and writes the defaults that it used back into them. `names` are
    /// those of the recipe's layers.
    pub(crate) fn resolve(
        settings: &mut Settings,
        window: &Window,
        names: &Names<'_>,
    ) -> Result<Self> {
        let reason = message!(
            "only a layer can erode; write {}{}{}",
            setting_to("formula", "cut"),
            only_in(Notation::Flags, " ", ", "),
            setting_to("erode", "noise").in_layer("cut")
        );
        require(settings.erode.is_none(), "erode", reason)?;
        let mut field = Field::resolve(settings, window)?;
        let expression =
            settings.formula.as_ref().map(|text| Expression::new(text, settings, names));
        let expression = expression.transpose()?.filter(|expression| {
            !matches!(expression.terms[..], [Term { meaning: Meaning::OwnNoise, .. }])
        });
        if let Some(expression) = &expression {
            field.normalize = if expression.finish.stretch.is_some() {
                Normalize::Amplitude
            } else {
                field.normalize
            };
            (field.shape, field.invert) = (Shape::None, false);
        }
        // In an animation, a noise may lack a time axis only if there is a formula, which may supply the
        // motion.
        let moves = window.time.is_none() || field.dims >= window.axes() || expression.is_some();
        let reason = message!(
            "{} needs a time axis; use {} or leave it out",
            setting("frames"),
            setting_to("dims", window.axes())
        );
        require(moves, "dims", reason).map(|()| Self { field, expression })
    }

    pub(crate) fn reads_own_noise(&self) -> bool {
        let reads = |expression: &Expression| {
            expression.terms.iter().any(|term| term.meaning == Meaning::OwnNoise)
        };
        self.expression.as_ref().is_none_or(reads)
    }

    pub(crate) fn gives_the_same_as(&self, other: &Self) -> bool {
        self.expression == other.expression
            && (self.field == other.field || !self.reads_own_noise())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layer {
    Noise(Box<Field>),
    Formula(Expression),
    /// An erosion, with the expression of the ground that it carves. The expression's stretch, shape and
    /// inversion are applied after the carving.
    Erosion(Expression, Box<Erosion>),
    Rivers(Box<RiversLayer>),
    Image(ImageLayer, Finish),
}

/// All layers of a recipe, used or not, in the order of their names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layers<'a> {
    pub(crate) names: &'a Names<'a>,
    pub(super) layers: Vec<Layer>,
}

impl<'a> Names<'a> {
    /// The names of these layers and parameters, if there are not too many and a formula can use each.
    pub(crate) fn new(
        layers: &'a BTreeMap<String, Settings>,
        parameters: &'a Parameters,
    ) -> Result<Self> {
        let reason = format!(
            "{} layers are more than the limit of {}; use fewer",
            layers.len(),
            limits::LAYERS
        );
        require(layers.len() <= limits::LAYERS, "set", reason)?;
        for name in layers.keys() {
            check_name(name).map_err(|reason| Error::invalid("set", reason))?;
            if parameters.position(name).is_some() {
                let reason = format!("{name} names both a layer and a parameter; rename one");
                return Err(Error::invalid("set", reason));
            }
        }
        Ok(Self { layers: layers.keys().map(String::as_str).collect(), parameters })
    }
}

impl<'a> Layers<'a> {
    pub(crate) fn resolve(
        given: &BTreeMap<String, Settings>,
        names: &'a Names<'a>,
        top: &Settings,
        window: &Window,
    ) -> Result<Self> {
        let layer = |(name, own): (&String, &Settings)| {
            Layer::new(name, own, top, window, names)
                .map_err(|error| blame(name, own.formula.is_none(), error))
        };
        let layers = Self { layers: given.iter().map(layer).collect::<Result<_>>()?, names };
        layers.in_order(0..given.len()).map(|_| layers)
    }

    /// The layers that `roots` need, each after those that it reads. A cycle is refused.
    pub(super) fn in_order(&self, roots: impl Iterator<Item = usize>) -> Result<Vec<usize>> {
        let (mut order, mut is_done): (Vec<usize>, Vec<bool>) =
            (Vec::new(), vec![false; self.layers.len()]);
        for root in roots {
            self.visit(root, &mut Vec::new(), &mut is_done, &mut order)?;
        }
        Ok(order)
    }

    fn visit(
        &self,
        layer: usize,
        path: &mut Vec<usize>,
        is_done: &mut [bool],
        order: &mut Vec<usize>,
    ) -> Result<()> {
        if is_done[layer] {
            return Ok(());
        }
        path.push(layer);
        for (setting, expression) in self.layers[layer].expressions() {
            for (read, term) in expression.layers() {
                if let Some(start) = path.iter().position(|&earlier| earlier == read) {
                    return Err(self.cycle(&path[start..], setting, expression, term));
                }
                self.visit(read, path, is_done, order)?;
            }
        }
        path.pop();
        is_done[layer] = true;
        order.push(layer);
        Ok(())
    }

    /// The error for a `term` in the last layer of a `cycle` that names the first. It is kept out of the recursion,
    /// whose frames it would swell.
    #[inline(never)]
    fn cycle(
        &self,
        cycle: &[usize],
        setting: &'static str,
        expression: &Expression,
        term: &Term,
    ) -> Error {
        let names =
            Vec::from_iter(cycle.iter().chain(&cycle[..1]).map(|&layer| self.names.layers[layer]));
        let reason = format!(
            "a layer cannot depend on itself, as in {}; take one of these steps out",
            names.join(" -> ")
        );
        let mistake = in_setting(setting)(expression.formula.mistake(&term.span, reason));
        self.blame(cycle[cycle.len() - 1], mistake)
    }

    pub(super) fn blame(&self, layer: usize, error: Error) -> Error {
        blame(self.names.layers[layer], !matches!(self.layers[layer], Layer::Formula(_)), error)
    }
}

/// Adds a layer's name to an error. If the layer is not a formula, a mistake in a formula that names no other
/// setting is in its `erode`.
fn blame(name: &str, is_no_formula: bool, error: Error) -> Error {
    let error = Table::Layer(name.to_owned()).blame(error);
    if is_no_formula { in_setting("erode")(error) } else { error }
}

/// Checks that a formula could use `name`, which must be in lower case, as the name of a layer.
pub fn check_name(name: &str) -> Result<(), String> {
    check_name_of("layer", name)
}

/// Checks a name in lower case that formulas are to use. `kind` is what it names.
pub(crate) fn check_name_of(kind: &str, name: &str) -> Result<(), String> {
    let fault = if !(1..=limits::NAME).contains(&name.len()) || !name.chars().all(is_in_name) {
        format!("use up to {} letters, digits and _", limits::NAME)
    } else if number_length(name) == name.len() {
        "a formula would read it as a number, so begin it with a letter".into()
    } else if BUILT_IN.iter().any(|(known, _)| *known == name) {
        "formulas have that name already, so choose another".into()
    } else {
        return Ok(());
    };
    Err(format!("{} cannot name a {kind}; {fault}", quoted(name)))
}

impl Layer {
    /// Each formula that the layer has, with the name of its setting.
    fn expressions(&self) -> Vec<(&'static str, &Expression)> {
        match self {
            Self::Noise(_) | Self::Image(..) => Vec::new(),
            Self::Formula(expression) => vec![("formula", expression)],
            Self::Erosion(ground, _) => vec![("erode", ground)],
            Self::Rivers(rivers) => rivers.expressions().collect(),
        }
    }

    fn new(
        name: &str,
        own: &Settings,
        top: &Settings,
        window: &Window,
        names: &Names<'_>,
    ) -> Result<Self> {
        let refuse = |is_foreign: fn(&Key) -> bool, reason: &str| {
            let found = Key::all().iter().find(|key| is_foreign(key) && (key.is_set)(own));
            found.map_or(Ok(()), |key| Err(Error::invalid(key.name(), reason)))
        };
        let reason =
            "only a layer that erodes or has rivers has one; multiply this layer in a formula";
        let carves = own.erode.is_some() || own.rivers.is_some();
        require(own.strength.is_none() || carves, "strength", reason)?;
        if let Some(image) = &own.image {
            let reason = "a layer that reads an image does not take this; give it to another layer, and join the two in a formula";
            refuse(
                |key| key.is_of_noise() || key.is_of_rivers() || key.name() == "formula",
                reason,
            )?;
            let reason = "an image has no known bound; use contrast, minmax or equalize";
            require(own.normalize != Some(Normalize::Bound), "normalize", reason)?;
            let own = checked(own.clone())?;
            return Ok(Self::Image(ImageLayer::new(name, image, &own)?, Finish::new(&own)));
        }
        let is_misplaced =
            |key: &&Key| key.also_in.contains(&LayerKind::Image) && (key.is_set)(own);
        if let Some(key) = Key::all().iter().find(is_misplaced) {
            return Err(Error::invalid(key.name(), Table::Layer(name.into()).unsuited(key)));
        }
        let of_formula = || {
            let reason = "a formula has no known bound; use contrast, minmax or equalize";
            require(own.normalize != Some(Normalize::Bound), "normalize", reason)?;
            checked(own.clone())
        };
        let expression = |formula: &Formula| Expression::new(formula, &of_formula()?, names);
        let seed = own.seed.unwrap_or_else(|| fnv1a(name)).wrapping_add(top.seed.unwrap_or(0));
        let of_noise = || {
            let (frames, duration) = (top.frames, top.duration);
            checked(own.clone()).map(|own| Settings { seed: Some(seed), frames, duration, ..own })
        };
        if let Some(ground) = &own.rivers {
            let reason = "a layer of rivers does not take this; give it to the layer of the ground";
            refuse(
                |key| key.is_of_noise() && !key.is_of_rivers() || key.name() == "formula",
                reason,
            )?;
            let settings = Settings { seed: Some(seed), ..of_formula()? };
            return Ok(Self::Rivers(Box::new(RiversLayer::new(ground, settings, window, names)?)));
        }
        Ok(match (&own.formula, &own.erode) {
            (Some(formula), _) => {
                let reason = "a layer is a noise or a formula, and this one has both; \
                              give the setting to a noise that the formula names, or, in a file, move the formula above the first [table]";
                refuse(Key::is_of_noise, reason)?;
                Self::Formula(expression(formula)?)
            }
            (None, Some(ground)) => {
                let reason =
                    "a layer that erodes does not take this; give it to the layer that is eroded";
                refuse(|key| key.is_of_noise() && !key.is_of_erosion(), reason)?;
                Self::Erosion(
                    expression(ground)?,
                    Box::new(Erosion::resolve(&mut of_noise()?, window)?),
                )
            }
            (None, None) => Self::Noise(Box::new(Field::resolve(&mut of_noise()?, window)?)),
        })
    }
}

/// The 64-bit FNV-1a hash of Fowler, Noll and Vo, which gives a layer its default seed. Stored recipes depend
/// on it.
fn fnv1a(name: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

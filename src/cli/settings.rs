//! The noise flags, which are generated from the library's list of settings.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use noisebake::{BakedFile, Format, Key, Preset, Recipe, RecipeBuilder};

use super::args::Noise;
use super::console::{Failure, Outcome};

/// The noise flags that were given, as typed.
pub(crate) struct Settings {
    flags: Vec<(&'static Key, OsString)>,
    /// The values of `--set`, each as a name and a value.
    overrides: Vec<(String, String)>,
}

/// The settings that shape a mesh.
const SHAPING: [&str; 6] = ["formula", "normalize", "shape", "invert", "relief", "mesh-error"];

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=');
    parts
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("write LAYER.KEY=VALUE or PARAMETER=VALUE, such as peaks.octaves=5 or sea=0.3")
}

/// A value parser that returns the value unchanged, since the library parses it. It exists to give a key's
/// choices to `--help` and to shell completions.
#[derive(Clone)]
struct AsTyped(&'static Key);

impl TypedValueParser for AsTyped {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<OsString, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.0.choices();
        (!choices.is_empty()).then(|| {
            Box::new(choices.iter().map(PossibleValue::new))
                as Box<dyn Iterator<Item = PossibleValue>>
        })
    }
}

impl Args for Settings {
    fn augment_args(command: Command) -> Command {
        let set = Arg::new("set")
            .long("set")
            .value_name("LAYER.KEY=VALUE")
            .help("Change one setting of a layer, a channel or an output, as in peaks.octaves=5, or a parameter, as in sea=0.2. It adds a layer or a parameter that the formula uses")
            .help_heading("Layers and formulas")
            .action(ArgAction::Append)
            .value_parser(assignment);
        let command = command.args(Key::all().iter().map(|key| {
            let flag = Arg::new(key.name())
                .long(key.name())
                .help(key.help())
                .help_heading(key.group())
                .value_parser(AsTyped(key));
            match key.placeholder() {
                Some(placeholder) => {
                    flag.value_name(placeholder).allow_hyphen_values(key.may_begin_with_minus())
                }
                // `--invert=false` switches off what a recipe has switched on.
                None => flag
                    .value_name("false")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true")
                    .hide_possible_values(true),
            }
        }));
        command.arg(set)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Settings {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flag =
            |key: &'static Key| Some((key, matches.get_one::<OsString>(key.name())?.clone()));
        Ok(Self {
            flags: Key::all().iter().filter_map(flag).collect(),
            overrides: matches.get_many("set").into_iter().flatten().cloned().collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|settings| *self = settings)
    }
}

impl Settings {
    pub(crate) fn is_empty(&self) -> bool {
        self.flags.is_empty() && self.overrides.is_empty()
    }

    /// Whether any noise flag other than `flag` was given, including `--set`.
    fn has_more_than(&self, flag: &str) -> bool {
        self.flags.iter().any(|(key, _)| key.name() != flag) || !self.overrides.is_empty()
    }
}

/// What a command bakes of a recipe that has outputs.
#[derive(Clone, Copy)]
pub(crate) enum Baked {
    Top,
    Outputs,
}

impl Noise {
    /// Whether anything says what to bake: a recipe, a preset, an output, or a noise flag other than `flag`.
    pub(crate) fn has_more_than(&self, flag: &str) -> bool {
        self.recipe.is_some()
            || self.preset.is_some()
            || !self.only.is_empty()
            || self.settings.has_more_than(flag)
    }

    /// Whether nothing says what to bake.
    pub(crate) fn is_empty(&self) -> bool {
        !self.has_more_than("")
    }

    /// The recipes that a command works on: each output that `--only` names, with its name, or else the top.
    pub(crate) fn each<'a>(&self, recipe: &'a Recipe) -> Outcome<Vec<(Option<&'a str>, Recipe)>> {
        if self.only.is_empty() {
            return Ok(vec![(None, recipe.clone())]);
        }
        recipe.outputs().map(|name| Ok((Some(name), recipe.output(name)?))).collect()
    }

    /// Like [`resolve`](Self::resolve), for a command that works on one recipe: the top, or one output.
    pub(crate) fn resolve_one(&self) -> Outcome<Recipe> {
        match &self.each(&self.resolve()?)?[..] {
            [(_, recipe)] => Ok(recipe.clone()),
            _ => Err(Failure::bad_input(
                "--only: this command takes one output; run it once for each",
            )),
        }
    }

    /// Builds the recipe: the recipe file, the preset or the defaults, with the flags applied on top. It keeps the
    /// outputs that `--only` names, or else all.
    pub(crate) fn resolve(&self) -> Outcome<Recipe> {
        self.resolve_for(None, Baked::Top)
    }

    /// Like [`resolve`](Self::resolve), for a bake in `format`. `baked` counts unless `--only` is given.
    pub(crate) fn resolve_for(&self, format: Option<Format>, baked: Baked) -> Outcome<Recipe> {
        let base = self.base(format)?;
        let mut builder = self.with_flags(base.clone())?;
        // A mesh prefers the output `height` to the top of the recipe, so the flags must reach that.
        if format == Some(Format::Glb) && builder.has_output("height") && self.only.is_empty() {
            let flags = self.settings.flags.iter().filter(|(key, _)| SHAPING.contains(&key.name()));
            for (key, value) in flags {
                let path = format!("output.height.{}", key.name());
                builder = builder.set(&path, &value.to_string_lossy())?;
            }
        }
        Ok(match baked {
            _ if !self.only.is_empty() => builder.only(&self.only).build(),
            Baked::Outputs => builder.every_output().build(),
            // Flags that suit the top may not suit an output, which is not baked.
            Baked::Top => builder.clone().build().or_else(|error| {
                if base.build().is_ok() { builder.only::<&str>(&[]).build() } else { Err(error) }
            }),
        }?)
    }

    /// The recipe file, the preset or the defaults, for a bake in `format`.
    pub(crate) fn base(&self, format: Option<Format>) -> Outcome<RecipeBuilder> {
        if let Some(path) = self.recipe.as_ref().filter(|path| !path.exists())
            && let Ok(preset) = path.to_string_lossy().parse::<Preset>()
        {
            return Err(Failure::bad_input(format!(
                "{preset} is not a file; for the preset, write --preset {preset}"
            )));
        }
        let base = match (&self.recipe, self.preset) {
            (Some(path), _) => match BakedFile::detect(path)?.zip(format) {
                Some((baked, format)) => baked.rebake_as(format),
                None => RecipeBuilder::open(path)?,
            },
            (None, Some(preset)) => preset.builder()?,
            (None, None) => Recipe::builder(),
        };
        Ok(if format == Some(Format::Glb) { base.for_mesh() } else { base })
    }

    pub(crate) fn with_flags(&self, base: RecipeBuilder) -> Outcome<RecipeBuilder> {
        let set =
            |builder: RecipeBuilder, (key, value): &(&Key, OsString)| builder.set_flag(key, value);
        let Settings { flags, overrides } = &self.settings;
        let flagged = flags.iter().try_fold(base, set)?;
        let builder = overrides
            .iter()
            .try_fold(flagged, |builder, (name, value)| builder.set_flag_in(name, value))?;
        Ok(builder)
    }
}

//! The commands and their flags.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use noisebake::{Device, Format, Language, Preset, Size, Tuning, Units, Workload};

use super::console::{Failure, Outcome};
use super::settings::Settings;

const EXAMPLES: &str = "\
Bakes noise textures, heightmaps and volumes on any GPU or CPU, and shows that they are right.

Examples:
  noisebake bake -o noise.png
  noisebake bake --preset terrain --seed 7 -o world.png
  noisebake preview --preset island
  noisebake verify
  noisebake bench --chart speed.svg

'noisebake bake --help' lists what a recipe can say.";

const BAKE_EXAMPLES: &str = "\
Bake noise into a file

Examples:
  noisebake bake --size 2048 --warp 1 --tile xy --bits 16 -o seamless.png
  noisebake bake --preset mountains --target unreal --size 1009 -o height.r16
  noisebake bake --noise cellular --size 64x64x64 --mips -o cells.ktx2
  noisebake bake --formula 'noise - length(x - 0.5, y - 0.5)' -o falloff.png
  noisebake bake --preset island --set peaks.cells=8 --map normal --relief 0.1 -o normal.png
  noisebake bake --preset eroded --size 256 --map shade --seeds 1..12 --atlas -o seeds.png
  noisebake bake --preset planet --projection cube --size 512 --mips -o planet.ktx2
  noisebake bake --preset bricks -o 'bricks_{output}.png'
  noisebake bake --preset bricks --only normal --compression bc5 --mips -o normal.dds
  noisebake bake --preset water -o water.gif
  noisebake bake --size 513 --sampling vertex --grid 4x4 -o 'tile_x{x}_y{y}.png'
  noisebake bake seamless.png --size 4096 -o larger.exr";

#[cfg(feature = "preview")]
const PREVIEW_EXAMPLES: &str = "\
Edit a recipe in the browser, and see it as it will be baked

Examples:
  noisebake preview --preset island
  noisebake preview world.toml
  noisebake preview --no-open --port 8080

The page follows a recipe file, and saves to it. Over SSH, forward the port: ssh -L 8080:127.0.0.1:8080 HOST";

const VERIFY_EXAMPLES: &str = "\
Compare devices, or a baked file, with the f64 reference

Examples:
  noisebake verify
  noisebake verify --warp 1 --device gpu --diff error.png
  noisebake verify seamless.png

With no recipe and no noise flag, it runs a suite that covers every kernel.";

const SAMPLE_EXAMPLES: &str = "\
Print the noise at points, one line each

Examples:
  echo 100,250 | noisebake sample --preset mountains
  echo 3.14,42,7 | noisebake sample --units cells --dims 3 --octaves 1";

const SCATTER_EXAMPLES: &str = "\
List evenly spaced points for trees and rocks

Examples:
  noisebake scatter --spacing 12 -o points.csv
  noisebake scatter --preset island --spacing 6 --density 'smoothstep(0.02, 0.1, value)' --values height=value -o trees.csv

The formulas can read the recipe's layers and parameters, and what it bakes as 'value'.";

const SHADER_EXAMPLES: &str = "\
Export a recipe as a shader function of position

Examples:
  noisebake shader --lang hlsl --preset clouds --name clouds -o clouds.hlsl";

#[derive(Parser)]
#[command(name = "noisebake", version, about = EXAMPLES, max_term_width = 110, args_override_self = true)]
#[command(
    after_help = "Exit status: 0 done; 1 mismatch; 2 bad input; 3 the device or the file system failed; \
                  4 inconclusive."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print no progress and no summary
    #[arg(short, long, global = true)]
    pub(crate) quiet: bool,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Bake noise into a file
    #[command(help_template = with_examples(BAKE_EXAMPLES))]
    Bake(Bake),
    /// Edit a recipe in the browser, and see it as it will be baked
    #[cfg(feature = "preview")]
    #[command(help_template = with_examples(PREVIEW_EXAMPLES))]
    Preview(Preview),
    /// Compare devices, or a baked file, with the f64 reference
    #[command(help_template = with_examples(VERIFY_EXAMPLES))]
    Verify(Verify),
    /// Time the workloads, or a recipe, on each device
    Bench(Bench),
    /// Check and time this machine's GPUs and its CPU, and write one Markdown page
    Report(ReportArgs),
    /// List the devices that can bake
    Devices {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the noise at points
    #[command(help_template = with_examples(SAMPLE_EXAMPLES))]
    Sample(Sample),
    /// List evenly spaced points for trees and rocks
    #[command(help_template = with_examples(SCATTER_EXAMPLES))]
    Scatter(ScatterArgs),
    /// Export a recipe as a shader function
    #[command(help_template = with_examples(SHADER_EXAMPLES))]
    Shader(ShaderArgs),
    /// Print a recipe with its defaults filled in
    Recipe(Noise),
    /// List the ready recipes
    Presets,
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn with_examples(opening: &str) -> String {
    // Braces are the template's own syntax, and an unknown tag is printed as it is.
    format!("{opening}\n\n{{usage-heading}} {{usage}}\n\n{{all-args}}\n")
}

/// A parser for one of the library's enums, which accepts the given `names`.
fn choice<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = noisebake::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// The workloads that one value of `--workload` selects: a single one, or all of them.
type Workloads = Vec<Workload>;

/// A parser for the name of a workload, or `all`.
fn workloads() -> impl TypedValueParser<Value = Workloads> {
    let every = || Workload::ALL.iter().chain(Workload::FURTHER).copied();
    let names = PossibleValuesParser::new(every().map(Workload::name).chain(["all"]));
    names.map(move |name| name.parse().map_or_else(|_| every().collect(), |one| vec![one]))
}

fn shard(text: &str) -> Result<(u32, u32), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(number, shards)| Some((number.parse().ok()?, shards.parse().ok()?)));
    numbers.ok_or("write K/N, such as 2/8")
}

/// The one file that `flag` names, if it was given. Repeating a setting overrides it, but two different files
/// are an error, because whoever names two expects both to be used.
pub(crate) fn only_file<'a>(flag: &str, paths: &'a [PathBuf]) -> Outcome<Option<&'a Path>> {
    match paths.iter().find(|path| **path != paths[0]) {
        Some(other) => Err(Failure::bad_input(format!(
            "--{flag}: it is given twice, as {} and {}; run the command once for each",
            paths[0].display(),
            other.display()
        ))),
        None => Ok(paths.first().map(PathBuf::as_path)),
    }
}

/// What to bake.
#[derive(Args)]
pub(crate) struct Noise {
    /// A recipe, or a baked file that remembers one. Flags override it
    pub(crate) recipe: Option<PathBuf>,
    /// Start from a ready recipe
    #[arg(long, value_name = "NAME", conflicts_with = "recipe", ignore_case = true, value_parser = choice::<Preset>(Preset::NAMES))]
    pub(crate) preset: Option<Preset>,
    /// Use these of the recipe's outputs, and not its top. Flags then override each output's own settings
    #[arg(long, value_name = "OUTPUT", value_delimiter = ',')]
    pub(crate) only: Vec<String>,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

/// Where the work runs.
#[derive(Args)]
#[command(next_help_heading = "Device")]
pub(crate) struct DeviceArgs {
    /// auto, gpu, cpu, reference, all, a back end (vulkan, metal, dx12, gl), a SIMD level, an index
    /// from 'devices', or part of a name. The default is all for verify and bench, cpu for sample,
    /// auto for bake and preview, and the GPUs and the CPU for report
    #[arg(long, value_name = "DEVICE")]
    pub(crate) device: Option<Device>,
    /// The most threads that compute and encode (default: one for each core)
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) threads: Option<usize>,
    /// Kernel settings for another kind of adapter than this one
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = choice::<Tuning>(Tuning::NAMES))]
    pub(crate) tuning: Option<Tuning>,
}

#[derive(Args)]
pub(crate) struct Bake {
    /// The file, or - for standard output. {x}, {y} and {z} stand for a tile, and {frame}, {face},
    /// {seed} and {output} for one of those; {frame:04} pads with zeros
    #[arg(short, long, value_name = "FILE", required = true)]
    pub(crate) output: Vec<PathBuf>,
    /// The format, whatever the extension says
    #[arg(long, ignore_case = true, value_parser = choice::<Format>(Format::NAMES))]
    pub(crate) format: Option<Format>,
    #[command(flatten)]
    pub(crate) noise: Noise,
    /// Bake this many tiles of one field, each of --size. They join exactly
    #[arg(long, value_name = "COLUMNSxROWS", help_heading = "Many files")]
    pub(crate) grid: Option<Size>,
    /// Cut the image of --size into this many tiles
    #[arg(long, value_name = "COLUMNSxROWS", conflicts_with = "grid", help_heading = "Many files")]
    pub(crate) split: Option<Size>,
    /// Bake only share K of N of the tiles or frames, counted from 1
    #[arg(long, value_name = "K/N", value_parser = shard, help_heading = "Many files")]
    pub(crate) shard: Option<(u32, u32)>,
    /// Skip the files that are there already with the same recipe, and clear away the temporary files
    /// of a bake that was killed
    #[arg(long, help_heading = "Many files")]
    pub(crate) resume: bool,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[cfg(feature = "preview")]
#[derive(Args)]
pub(crate) struct Preview {
    /// The port to listen on, at 127.0.0.1 (default: any free one)
    #[arg(long, value_name = "N")]
    pub(crate) port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    pub(crate) no_open: bool,
    #[command(flatten)]
    pub(crate) noise: Noise,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[derive(Args)]
pub(crate) struct Verify {
    /// Check this image from any program, in place of the devices
    #[arg(long, value_name = "IMAGE", conflicts_with = "device")]
    pub(crate) against: Vec<PathBuf>,
    /// The error to allow at every texel, in place of each one's own bound
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    pub(crate) tolerance: Option<f64>,
    /// Draw the worst comparison's error as a heat map
    #[arg(long, value_name = "MAP.png")]
    pub(crate) diff: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) noise: Noise,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[derive(Args)]
pub(crate) struct Bench {
    /// The workloads to time, or all (default: the first four). They take a --size and no other noise
    /// flag. Without one, they grow from 2048 until a run is long enough to time
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = workloads())]
    pub(crate) workload: Vec<Workloads>,
    /// Time nothing, and put runs that were saved with --json in one table and one --chart
    #[arg(long, value_name = "FILE.json", num_args = 1.., conflicts_with_all = ["workload", "runs", "json", "device", "threads", "tuning"])]
    pub(crate) compare: Vec<PathBuf>,
    /// Timed runs, after a warm-up
    #[arg(long, value_name = "N", default_value_t = 5)]
    pub(crate) runs: u32,
    /// Draw a bar chart
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) chart: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) noise: Noise,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[derive(Args)]
pub(crate) struct ReportArgs {
    /// The Markdown file (default: standard output)
    #[arg(short, long, value_name = "FILE.md")]
    pub(crate) output: Vec<PathBuf>,
    /// The size of the workloads (default: 2048, and larger if that is too quick to time)
    #[arg(long, value_name = "SIZE")]
    pub(crate) size: Option<Size>,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[derive(Args)]
pub(crate) struct Sample {
    /// A CSV file with one point a line (default: standard input)
    #[arg(long, value_name = "FILE")]
    pub(crate) points: Vec<PathBuf>,
    /// What the coordinates count: texels of the bake, or lattice cells
    #[arg(long, default_value = "texels", ignore_case = true, value_parser = choice::<Units>(Units::NAMES))]
    pub(crate) units: Units,
    #[command(flatten)]
    pub(crate) noise: Noise,
    #[command(flatten)]
    pub(crate) machine: DeviceArgs,
}

#[derive(Args)]
pub(crate) struct ScatterArgs {
    /// The least distance between two points
    #[arg(long, value_name = "TEXELS", allow_hyphen_values = true)]
    pub(crate) spacing: f64,
    /// The share of the points that stand at each place, from 0 to 1
    #[arg(long, value_name = "FORMULA", default_value = "1", allow_hyphen_values = true)]
    pub(crate) density: String,
    /// More columns after x and y, separated by commas
    #[arg(long, value_name = "[NAME=]FORMULA", allow_hyphen_values = true)]
    pub(crate) values: Vec<String>,
    /// Another arrangement of the points, for a second kind of object
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) variant: u64,
    /// A .csv or .npy file (default: CSV on standard output)
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Vec<PathBuf>,
    /// The most threads that compute (default: one for each core)
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) threads: Option<usize>,
    #[command(flatten)]
    pub(crate) noise: Noise,
}

#[derive(Args)]
pub(crate) struct ShaderArgs {
    /// The language (default: wgsl)
    #[arg(long, ignore_case = true, value_parser = choice::<Language>(Language::NAMES))]
    pub(crate) lang: Option<Language>,
    /// The function's name
    #[arg(long, default_value = "noisebake")]
    pub(crate) name: String,
    /// What its position counts: texels of the bake, or lattice cells
    #[arg(long, default_value = "texels", ignore_case = true, value_parser = choice::<Units>(Units::NAMES))]
    pub(crate) units: Units,
    /// The file (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) noise: Noise,
}

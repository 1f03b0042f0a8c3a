//! Faults of hardware, imitated on Mesa's GL, which can dump each shader and run a changed one in its place.

use std::path::PathBuf;
use std::process::{Command, Output};

use noisebake::Baker;

crate::tests!(
    a_bake_fails_if_any_one_of_its_passes_does_nothing,
    whole_quotients_and_roots_are_exact_on_a_device_that_is_a_little_off,
    softpipe_is_no_hardware_gpu,
);

/// A folder for one command's shaders, with those that Mesa has dumped.
struct Rig {
    folder: tempfile::TempDir,
    arguments: &'static str,
    shaders: Vec<PathBuf>,
}

fn noisebake(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_noisebake"));
    command.args(arguments.split_whitespace()).env("WGPU_BACKEND", "gl");
    command.env("MESA_SHADER_CACHE_DISABLE", "true");
    command
}

impl Rig {
    fn new(arguments: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let dumped = noisebake(arguments).env("MESA_SHADER_DUMP_PATH", folder.path()).output();
        assert!(dumped.unwrap().status.success());
        let shaders =
            folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        Self { folder, arguments, shaders }
    }

    /// Runs the command with these shaders changed.
    fn run(&self, shaders: &[PathBuf], change: impl Fn(&str) -> String) -> Output {
        let changed = tempfile::tempdir_in(&self.folder).unwrap();
        for shader in shaders {
            let text = change(&std::fs::read_to_string(shader).unwrap());
            std::fs::write(changed.path().join(shader.file_name().unwrap()), text).unwrap();
        }
        noisebake(self.arguments).env("MESA_SHADER_READ_PATH", changed.path()).output().unwrap()
    }
}

fn a_bake_fails_if_any_one_of_its_passes_does_nothing(_: &Baker) {
    let rig = Rig::new("bake --device gl --size 8 --scale 256 --formula noise*x --format png -o -");
    assert_eq!(rig.shaders.len(), 3, "the noise, the formula and the packing");
    for shader in rig.shaders.chunks(1) {
        let ended = rig.run(shader, |text| text.replace("void main() {", "void main() { return;"));
        let said = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.status.code() == Some(3) && said.contains("without running"), "{said}");
    }
}

fn whole_quotients_and_roots_are_exact_on_a_device_that_is_a_little_off(_: &Baker) {
    let rig = Rig::new(
        "bake --device gl --size 4096x1 --format f32 -o - --set n.formula=floor(4096*x)+1 \
         --set r.formula=41*n/41 --set g.formula=(16777215-3*n)/3 --set b.formula=sqrt(n*n) --set a.formula=n/7",
    );
    let a_little_low = |text: &str| {
        text.replace(" / divisor)", " * (0.99999982 / divisor))")
            .replace("(sqrt(", "(0.99999982 * sqrt(")
    };
    let values: Vec<f32> =
        bytemuck::pod_collect_to_vec(&rig.run(&rig.shaders, a_little_low).stdout);
    assert_eq!(values.len(), 4 * 4096);
    for (n, texel) in (1..).map(|n: u16| f32::from(n)).zip(values.chunks(4)) {
        assert_eq!(texel[..3], [n, 5_592_405.0 - n, n]);
        // The other quotients show that the fault is there.
        assert_eq!(texel[3] == n / 7.0, n % 7.0 == 0.0, "{n}");
    }
}

fn softpipe_is_no_hardware_gpu(_: &Baker) {
    let listed = noisebake("devices").env("GALLIUM_DRIVER", "softpipe").output().unwrap();
    assert!(String::from_utf8_lossy(&listed.stdout).contains("softpipe [gl, software]"));
}

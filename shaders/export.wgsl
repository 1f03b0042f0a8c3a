// What takes the place of the host's buffers in an exported shader. The host declares TABLES,
// OCTAVES, LINES and SETTINGS as constants.

// Where position zero lies in one octave, and the cells that one unit of position covers.
struct Line {
    start: Place,
    rate: vec4<f32>,
}

alias Point = vec4<f32>;

fn table_word(index: u32) -> u32 {
    return TABLES[index];
}

fn field_settings() -> FieldSettings {
    return SETTINGS;
}

fn octave_at(index: u32) -> Octave {
    return OCTAVES[index];
}

fn place_of(point: Point, index: u32) -> Place {
    return moved(LINES[index].start, point * LINES[index].rate, octave_at(index));
}

fn sample_at(point: Point) -> vec4<f32> {
    let noise = field_at(point);
    return vec4(noise.slope, noise.value);
}

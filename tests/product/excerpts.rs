//! Parts of a bake, levels that one baker measures for another, and thumbnails.

use std::cell::Cell;
use std::ops::ControlFlow;

use noisebake::{Baker, Device, Error, Excerpt, Levels, Progress, Verifier};

use crate::common::recipe;
use crate::{CPU, bake};

fn go_on(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[test]
fn with_levels_from_elsewhere_nothing_is_measured_again() {
    let settings = "size=64 formula=a+x normalize=minmax a.normalize=minmax";
    let bytes = CPU.levels(&recipe(settings), &go_on).unwrap().to_bytes();
    let (levels, total) = (Levels::from_bytes(&bytes).unwrap(), Cell::new(0));
    let observer = |progress: Progress| {
        total.set(progress.total);
        ControlFlow::Continue(())
    };
    let excerpt = Excerpt::new(&[5], &[1]).progress(&observer);
    for (excerpt, texels) in [(excerpt.levels(&levels), 1), (excerpt, 1 + 2 * 64 * 64)] {
        let mut value = [0.0];
        Baker::new(Device::Cpu)
            .unwrap()
            .bake_excerpt_into(&recipe(settings), excerpt, &mut value)
            .unwrap();
        assert_eq!((value[0], total.get()), (bake(settings)[69], texels));
    }
    assert!(
        CPU.bake_excerpt_into(
            &recipe(&format!("{settings} seed=1")),
            excerpt.levels(&levels),
            &mut [0.0]
        )
        .unwrap_err()
        .is_bad_input()
    );
    assert!(Levels::from_bytes(&bytes[1..]).is_err() && Levels::from_bytes(&[0xff; 32]).is_err());
}

#[test]
fn an_excerpt_beyond_the_bake_or_of_another_length_is_refused() {
    let refusal = |excerpt: Excerpt<'_>| {
        CPU.bake_excerpt_into(&recipe("size=8 frames=2"), excerpt, &mut [0.0])
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(Excerpt::new(&[8], &[0])).contains("no column 8"));
    assert!(refusal(Excerpt::new(&[0], &[0]).slices(&[1])).contains("no slice 1"));
    assert!(refusal(Excerpt::new(&[0], &[0]).frames(&[u32::MAX])).contains("no frame"));
    assert!(refusal(Excerpt::new(&[0, 1], &[0])).contains("2 values"));
    CPU.bake_excerpt_into(&recipe("size=8"), Excerpt::new(&[], &[0]), &mut []).unwrap();
}

#[test]
fn an_observer_cancels_an_excerpt_a_measurement_and_a_comparison() {
    let (stop, world) = (&|_| ControlFlow::Break(()), recipe("size=500000 normalize=minmax"));
    let (indices, plain) =
        (Vec::from_iter((0..64).map(|index| 7000 * index)), recipe("size=500000"));
    let excerpt = Excerpt::new(&indices, &indices).progress(stop);
    assert!(matches!(
        CPU.bake_excerpt_into(&plain, excerpt, &mut [0.0; 4096]),
        Err(Error::Cancelled)
    ));
    assert!(matches!(CPU.levels(&world, stop), Err(Error::Cancelled)));
    assert!(matches!(Verifier::new(&plain).check_with_progress(&CPU, stop), Err(Error::Cancelled)));
}

#[test]
fn a_thumbnail_shows_the_whole_of_a_world_in_few_pixels() {
    let decoded = |settings: &str| {
        let bytes = CPU.thumbnail_png(&recipe(settings), 100, &go_on).unwrap();
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut pixels).unwrap();
        ([frame.width, frame.height], pixels)
    };
    let ((size, world), (_, small)) =
        (decoded("size=262144x131072 map=curl"), decoded("size=64x32 map=curl"));
    assert_eq!((size, world.len()), ([64, 32], 64 * 32 * 3));
    assert_eq!(decoded("size=201x3").0, [100, 1]);
    assert!(world.iter().zip(small).all(|(a, b)| a.abs_diff(b) <= 1));
}

#[test]
fn what_a_baker_remembers_of_one_layer_changes_no_other_recipe() {
    let baker = Baker::new(Device::Cpu).unwrap();
    for change in ["", "b.gain=0.9", "a.seed=3", "a.normalize=minmax", "b.fractal=ridged"] {
        let settings =
            format!("size=16 formula=a+b a.normalize=contrast b.normalize=contrast {change}");
        let (recipe, fresh) = (recipe(settings.trim()), Baker::new(Device::Cpu).unwrap());
        assert_eq!(baker.bake(&recipe).unwrap(), fresh.bake(&recipe).unwrap(), "{change}");
    }
}

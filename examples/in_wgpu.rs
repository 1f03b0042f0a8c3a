//! Fills a texture on an application's own device. Nothing comes back to the CPU.

use noisebake::{Baker, Preset, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // What an application has already.
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("clouds"),
        size: wgpu::Extent3d { width: 64, height: 64, depth_or_array_layers: 64 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D3,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });

    // Keep the baker: it keeps its compiled shaders.
    let baker = Baker::from_wgpu(&device, &queue)?;
    baker.bake_to_texture(&Preset::CloudVolume.builder()?.size([64, 64, 64]).build()?, &texture)?;

    // The work is in the queue, so a later render pass can sample the texture without this wait.
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("filled a 64x64x64 texture on {}", baker.device());
    Ok(())
}

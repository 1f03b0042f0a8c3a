extends Node
## Loads each file of work.json, and prints what a shader reads from it. See probe.glsl.

const SHADER := """shader_type canvas_item;
render_mode blend_disabled, unshaded;
#include "res://probe.gdshaderinc"
uniform %s map: filter_nearest_mipmap;
void fragment() {
	vec2 pixel = FRAGCOORD.xy;
	COLOR = bits_at(pixel, textureLod(map, %s, level_at(pixel)));
}"""
const CLASSES := {"sampler2D": "Texture2D", "sampler3D": "Texture3D", "samplerCube": "Cubemap"}

var shaders := {}


func _ready() -> void:
	for job: Dictionary in JSON.parse_string(FileAccess.get_file_as_string("res://work.json")):
		var texture := load_texture("res://" + job.name)
		if texture == null:
			print("result refused")
		elif not texture.is_class(CLASSES[job.sampler]):
			print("result misread")
		else:
			print("result ", await probe(texture, job))


func load_texture(path: String) -> Texture:
	var extension := path.get_extension()
	if extension in ["dds", "ktx2"]:
		return ResourceLoader.load(path)
	var image := Image.new()
	if image.call("load_%s_from_buffer" % extension, FileAccess.get_file_as_bytes(path)) != OK:
		return null
	return ImageTexture.create_from_image(image)


func probe(texture: Texture, job: Dictionary) -> String:
	if job.sampler not in shaders:
		shaders[job.sampler] = Shader.new()
		shaders[job.sampler].code = SHADER % [job.sampler, job.coordinate]
	var size := Vector3(job.size[0], job.size[1], job.size[2])
	var material := ShaderMaterial.new()
	material.shader = shaders[job.sampler]
	material.set_shader_parameter("map", texture)
	material.set_shader_parameter("size", size)
	var viewport := SubViewport.new()
	viewport.size = Vector2(4 * size.x, size.y * size.z * job.levels)
	viewport.transparent_bg = true
	viewport.render_target_update_mode = SubViewport.UPDATE_ONCE
	var rectangle := ColorRect.new()
	rectangle.size = viewport.size
	rectangle.material = material
	viewport.add_child(rectangle)
	add_child(viewport)
	await RenderingServer.frame_post_draw
	viewport.queue_free()
	return viewport.get_texture().get_image().get_data().hex_encode()

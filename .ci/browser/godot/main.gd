extends Node
## Draws each numbered shader of the project, and prints its pixels. See run.py.


func _ready() -> void:
	var arguments := OS.get_cmdline_user_args()
	for number: int in int(arguments[0]):
		var material := ShaderMaterial.new()
		material.shader = load("res://%d/ground.gdshader" % number)
		for texture: Dictionary in JSON.parse_string(
			FileAccess.get_file_as_string("res://%d/ground.json" % number)
		):
			var bytes := PackedFloat32Array(texture.texels).to_byte_array()
			var image := Image.create_from_data(
				texture.size[0], texture.size[1], false, Image.FORMAT_RF, bytes
			)
			material.set_shader_parameter(texture.name, ImageTexture.create_from_image(image))
		var viewport := SubViewport.new()
		viewport.size = Vector2i(4, int(arguments[1]))
		viewport.transparent_bg = true
		viewport.render_target_update_mode = SubViewport.UPDATE_ONCE
		var rectangle := ColorRect.new()
		rectangle.size = viewport.size
		rectangle.material = material
		viewport.add_child(rectangle)
		add_child(viewport)
		await RenderingServer.frame_post_draw
		print("result ", viewport.get_texture().get_image().get_data().hex_encode())

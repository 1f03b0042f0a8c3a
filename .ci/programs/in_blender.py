"""Loads files in Blender. Data are read from the image, and colours and normal maps are rendered with Cycles."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bakes import Baked, Content
from texels import Array
from verdicts import REFUSED, as_light, judge

# Blender's module has no types.
Image = Any
NodeTree = Any


def pixels(image: Image) -> Array:
    """The image's RGBA, from the top row down, as one level of one slice."""
    width, height = image.size
    return np.array(image.pixels[:], dtype=np.float64).reshape(1, 1, height, width, 4)[:, :, ::-1]


def set_up_scene() -> NodeTree:
    """Makes a plane that fills the camera's view, and returns its material's nodes."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=(0, 0, 1))
    scene.camera = bpy.context.object
    scene.camera.data.type = "ORTHO"
    scene.camera.data.ortho_scale = 2
    bpy.ops.mesh.primitive_plane_add(size=2)
    material = bpy.data.materials.new("probe")
    bpy.context.object.data.materials.append(material)
    scene.render.engine = "CYCLES"
    scene.render.film_transparent = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    # One narrow sample in each pixel sees exactly one texel.
    scene.cycles.samples = 1
    scene.cycles.filter_width = 0.01
    scene.cycles.use_denoising = False
    return material.node_tree


def wire(tree: NodeTree, image: Image, is_normal_map: bool) -> None:
    """Makes the material emit the image's colour, or else the normal that lights it, scaled to 0..1."""
    tree.nodes.clear()
    kinds = ("TexImage", "BsdfTransparent", "MixShader", "OutputMaterial")
    texture, clear, mix, output = (tree.nodes.new(f"ShaderNode{kind}") for kind in kinds)
    texture.image = image
    texture.interpolation = "Closest"
    colour = texture.outputs["Color"]
    if is_normal_map:
        normal_map, scale = tree.nodes.new("ShaderNodeNormalMap"), tree.nodes.new("ShaderNodeVectorMath")
        scale.operation = "MULTIPLY_ADD"
        scale.inputs[1].default_value = scale.inputs[2].default_value = (0.5, 0.5, 0.5)
        tree.links.new(colour, normal_map.inputs["Color"])
        tree.links.new(normal_map.outputs["Normal"], scale.inputs[0])
        colour = scale.outputs["Vector"]
    for source, socket in zip((texture.outputs["Alpha"], clear.outputs[0], colour), mix.inputs, strict=True):
        tree.links.new(source, socket)
    tree.links.new(mix.outputs[0], output.inputs["Surface"])


def render(size: tuple[int, int], path: Path) -> Array:
    """Returns linear light, with straight alpha."""
    settings = bpy.context.scene.render
    settings.resolution_x, settings.resolution_y = size
    settings.pixel_aspect_y = size[0] / size[1]
    bpy.ops.render.render()
    bpy.data.images["Render Result"].save_render(str(path))
    rgba = pixels(bpy.data.images.load(str(path)))
    rgba[..., :3] /= rgba[..., 3:]
    return rgba


def verdict(file: Baked, tree: NodeTree) -> str:
    case = file.case
    image = bpy.data.images.load(str(file.path))
    if not case.content.is_colour:
        image.colorspace_settings.name = "Non-Color"
    if image.size[0] == 0:
        return REFUSED
    texels, tolerance = as_light(file)
    # Blender reads only level 0.
    expected = texels[:1]
    is_normal_map = case.content is Content.NORMAL
    if not is_normal_map and not case.content.is_colour:
        return judge(pixels(image), expected, tolerance)
    if is_normal_map:
        # The node brings each normal back to unit length, which moves one channel's error into the others.
        expected, tolerance = (expected + 1) / 2 if case.is_signed else expected, 2 * tolerance
    if case.content is Content.TRANSLUCENT and case.bits == "8":
        # Cycles loses up to a step more, as it multiplies by alpha in 8 bits. Dividing by alpha magnifies that.
        tolerance += 2.3 / 255 / expected[..., 3].min()
    wire(tree, image, is_normal_map)
    return judge(render(image.size, file.path.with_suffix(".render.exr")), expected, tolerance)


def verdicts(files: list[Baked], _folder: Path) -> list[str]:
    tree = set_up_scene()
    return [verdict(file, tree) for file in files]

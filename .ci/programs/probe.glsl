// Reads a whole texture back through the GPU, in code that is both GLSL and Godot's language. A pixel holds the bits
// of one channel of one texel. The rows run through the texture's rows, then its slices or faces, then its mip levels.
// Every level is sampled at the centres of level 0's texels, so all levels give the same number of values.
uniform vec3 size;

float level_at(vec2 pixel) {
    return floor(pixel.y / (size.y * size.z));
}

vec3 place_at(vec2 pixel) {
    ivec2 index = ivec2(pixel);
    int height = int(size.y);
    return (vec3(ivec3(index.x / 4, index.y % height, (index.y / height) % int(size.z))) + 0.5) / size;
}

// The faces have the order and the orientation that Vulkan and OpenGL specify.
vec3 direction_at(vec2 pixel) {
    vec3 place = place_at(pixel);
    vec2 on_face = place.xy * 2.0 - 1.0;
    int face = int(place.z * 6.0);
    float side = face % 2 == 0 ? 1.0 : -1.0;
    if (face < 2) {
        return vec3(side, -on_face.y, -side * on_face.x);
    }
    if (face < 4) {
        return vec3(on_face.x, side, side * on_face.y);
    }
    return vec3(side * on_face.x, -on_face.y, side);
}

vec4 bits_at(vec2 pixel, vec4 texel) {
    uvec4 bytes = uvec4(floatBitsToUint(texel[int(pixel.x) % 4])) >> uvec4(0u, 8u, 16u, 24u);
    return vec4(bytes & uvec4(255u)) / 255.0;
}

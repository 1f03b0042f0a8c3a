// Bakes every output of a level with rivers on a thread of its own, and then scatters its trees.

#include <array>
#include <exception>
#include <future>
#include <iostream>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "noisebake.h"

namespace {

using Recipe = std::unique_ptr<noisebake_recipe, decltype(&noisebake_recipe_free)>;
using Sampler = std::unique_ptr<noisebake_sampler, decltype(&noisebake_sampler_free)>;

constexpr std::array<int64_t, 3> ORIGIN{0, 0, 0};

void check(noisebake_status status) {
    if (status != NOISEBAKE_OK) {
        throw std::runtime_error(noisebake_last_error());
    }
}

Recipe small_level() {
    noisebake_recipe *handle = nullptr;
    check(noisebake_recipe_from_preset("archipelago", &handle));
    Recipe recipe(handle, noisebake_recipe_free);
    for (const char *setting : {"size", "raster", "land.resolution"}) {
        check(noisebake_recipe_set(recipe.get(), setting, "257"));
    }
    return recipe;
}

std::vector<const char *> outputs_of(const Recipe &recipe) {
    std::vector<const char *> names;
    for (const char *name = nullptr;; names.push_back(name)) {
        check(noisebake_recipe_output_name(recipe.get(), names.size(), &name));
        if (name == nullptr) {
            return names;
        }
    }
}

// The samplers of one recipe share its rivers, so only the first takes long.
Sampler sampler_of(const Recipe &recipe, const char *output) {
    noisebake_sampler *handle = nullptr;
    check(noisebake_sampler_from_recipe(recipe.get(), output, nullptr, nullptr, &handle));
    return {handle, noisebake_sampler_free};
}

double mean_of(const Sampler &sampler) {
    noisebake_shape shape{};
    check(noisebake_sampler_shape(sampler.get(), &shape));
    std::vector<float> values(shape.value_count);
    check(noisebake_sampler_fill(sampler.get(), ORIGIN.data(), values.data(), values.size()));
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// A first call with no room says how many points there are.
std::vector<double> scatter(const Sampler &density, double spacing) {
    std::vector<double> points;
    size_t count = 0;
    const auto call = [&] {
        return noisebake_sampler_scatter(density.get(), 0, 0, spacing, 0, points.data(), points.size(), &count);
    };
    noisebake_status status = call();
    if (status == NOISEBAKE_SHORT_BUFFER) {
        points.resize(2 * count);
        status = call();
    }
    check(status);
    return points;
}

} // namespace

int main() try {
    const Recipe recipe = small_level();
    const std::vector<const char *> names = outputs_of(recipe);
    std::vector<std::future<double>> means;
    means.reserve(names.size());
    for (const char *name : names) {
        means.push_back(std::async(std::launch::async, mean_of, sampler_of(recipe, name)));
    }
    for (size_t index = 0; index < names.size(); index++) {
        std::cout << names[index] << " has the mean " << means[index].get() << '\n';
    }

    check(noisebake_recipe_set(recipe.get(), "formula", "trees * grass * (1 - water)"));
    std::cout << scatter(sampler_of(recipe, nullptr), 2.0).size() / 2 << " trees\n";
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}

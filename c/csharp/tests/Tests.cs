// Checks the C# wrapper, on .NET and on Mono. The one argument is the path of core/tests/bits.txt.

using System;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Runtime.CompilerServices;
using System.Threading;
using System.Threading.Tasks;

namespace Noisebake
{
    internal static class Tests
    {
        private const string Text = "version = 1\nsize = [16, 8]\nscale = 9\nformula = 'noise + lift' # é\n"
            + "param = { lift = { value = 1, min = 0, max = 3 }, tint = '#ff0000' }\n"
            + "output.height.formula = 'lift'\noutput.color.formula = 'tint'\n";

        private static void Main(string[] arguments)
        {
            string[] lines = File.ReadLines(arguments[0]).Where(line => line[0] != '#').ToArray();
            Expect(lines.Length > 100);
            Parallel.ForEach(lines, GivesItsStoredBits);
            ARecipeListsItsParts();
            ParametersChange();
            MistakesThrow();
            ImagesOfEachTypeAreRead();
            PreparationReportsAndCancels();
            ScatterFindsRoom();
            FillingMakesNoGarbage();
            Console.WriteLine($"{lines.Length} recipes give the stored bits, and all calls of noisebake {Recipe.Version} behave");
        }

        private static void Expect(bool holds, [CallerLineNumber] int line = 0)
        {
            if (!holds)
            {
                throw new InvalidDataException($"the expectation on line {line} fails");
            }
        }

        private static string Thrown<T>(Action action) where T : Exception
        {
            try
            {
                action();
            }
            catch (T exception)
            {
                return exception.Message;
            }
            throw new InvalidDataException($"no {typeof(T).Name} was thrown");
        }

        private static void GivesItsStoredBits(string line)
        {
            string[][] pairs = line.Split(' ').Skip(1).Select(pair => pair.Split('=', 2)).ToArray();
            string text = line.Contains("picture") ? "version = 1\nlayer.picture.image = 'p'" : "version = 1";
            using (Recipe recipe = pairs[0][0] == "preset" ? Recipe.FromPreset(pairs[0][1]) : new Recipe(text))
            {
                foreach (string[] pair in pairs.Where(pair => pair[0] != "preset"))
                {
                    recipe.Set(pair[0], pair[1]);
                }
                foreach (string layer in recipe.Images)
                {
                    recipe.SupplyImage(layer, 23, 14, Enumerable.Range(0, 23 * 14 * 3).Select(i => (byte)(i * i % 251)).ToArray());
                }
                using (var sampler = new Sampler(recipe))
                {
                    var values = new float[sampler.ValueCount + (37 * sampler.Channels)];
                    sampler.Fill(0, 0, values);
                    double[] points = Enumerable.Range(0, 37).SelectMany(n => new[] { (n * 7.3) - 100, n * n * 0.37 }).ToArray();
                    sampler.Sample(points, 2, values.AsSpan(sampler.ValueCount));
                    Expect(sampler.At(points[0], points[1]) == values[sampler.ValueCount]);
                    uint hash = values.SelectMany(BitConverter.GetBytes).Aggregate(0x811c9dc5, (sum, next) => (sum ^ next) * 0x01000193);
                    if (hash.ToString("x8", CultureInfo.InvariantCulture) != line.Split(' ')[0])
                    {
                        throw new InvalidDataException($"other bits than those of {line}");
                    }
                }
            }
        }

        private static void ARecipeListsItsParts()
        {
            using (var recipe = new Recipe(Text))
            using (var color = new Sampler(recipe, "color"))
            {
                Expect(string.Join(" ", recipe.Outputs) == "height color" && Recipe.Presets.Contains("island"));
                Parameter lift = recipe.Parameters[0];
                Expect(lift.Name == "lift" && lift.Value == 1 && lift.Min == 0 && lift.Max == 3 && lift.Color == null);
                Expect(recipe.Parameters.Count == 2 && recipe.Parameters[1].Color == "#ff0000");
                Expect(color.Width == 16 && color.Height == 8 && color.Depth == 1 && color.Frames == 1 && color.Channels == 3);
            }
        }

        private static void ParametersChange()
        {
            using (Recipe recipe = new Recipe(Text).SetParameter("lift", 0.25).SetParameter("tint", "#0f0"))
            using (Sampler height = new Sampler(recipe, "height"), lifted = height.With("lift", 2.5))
            using (Sampler color = new Sampler(recipe, "color"), red = color.With("tint", "#f00"))
            {
                Expect(height.At(0, 0) == 0.25 && lifted.At(0, 0) == 2.5 && color.At(0, 0) == 0 && red.At(0, 0) == 1);
            }
        }

        private static void MistakesThrow()
        {
            Expect(Thrown<NoisebakeException>(() => new Sampler("version = 1\nnoise = 'é'").Dispose()).Contains("'é'"));
            Thrown<ArgumentException>(() => new Sampler((string)null).Dispose());
            Thrown<ArgumentException>(() => new Sampler((Recipe)null).Dispose());
            Thrown<ArgumentException>(() => new Recipe("version = 1\0seed = 2").Dispose());
            var sampler = new Sampler(Text);
            Expect(Thrown<ArgumentException>(() => sampler.Fill(0, 0, new float[127])).Contains("128"));
            Thrown<ArgumentException>(() => sampler.Fill(0, 0, Span<float>.Empty));
            Thrown<ArgumentException>(() => sampler.Sample(new double[3], 2, new float[9]));
            Thrown<NoisebakeException>(() => sampler.At(double.NaN, 0));
            Thrown<NoisebakeException>(() => sampler.Scatter(0, 0, -1));
            sampler.Dispose();
            sampler.Dispose();
            Thrown<ObjectDisposedException>(() => sampler.At(0, 0));
        }

        private static void ImagesOfEachTypeAreRead()
        {
            using (var recipe = new Recipe("version = 1\nformula = 'mask'\nlayer.mask.image = 'mask.png'"))
            using (var white = new Sampler(recipe.SupplyImage("mask", 1, 1, new ushort[] { 65535 })))
            using (var seven = new Sampler(recipe.SupplyImage("mask", 1, 1, new float[] { 7 })))
            {
                Expect(white.At(0, 0) == 1 && seven.At(0, 0) == 7);
                Thrown<NoisebakeException>(() => recipe.SupplyImage("mask", -1, 1, new byte[1]));
            }
        }

        private static void PreparationReportsAndCancels()
        {
            using (var recipe = new Recipe("version = 1\nformula = 'blur(noise, 0.1)'"))
            using (var source = new CancellationTokenSource())
            {
                var throwing = new Listener(share => { throw new TimeoutException(); });
                Thrown<TimeoutException>(() => new Sampler(recipe, null, throwing).Dispose());
                var cancelling = new Listener(share => source.Cancel());
                Thrown<OperationCanceledException>(() => new Sampler(recipe, null, cancelling, source.Token).Dispose());
                double last = 0;
                new Sampler(recipe, null, new Listener(share => last = share)).Dispose();
                Expect(last == 1);
            }
        }

        private static void ScatterFindsRoom()
        {
            using (Recipe recipe = new Recipe("version = 1\nformula = 'step(0, x)'").Set("size", 200))
            using (var density = new Sampler(recipe))
            {
                double[] points = density.Scatter(0, 0, 1);
                Expect(points.Length > 2 * 4096 && points.All(along => -0.5 <= along && along < 199.5) && points.Last() > 0);
                Expect(!density.TryScatter(0, 0, 1, new double[2], out int count) && 2 * count == points.Length);
                Expect(density.Scatter(-400, 0, 1).Length == 0);
            }
        }

        private static void FillingMakesNoGarbage()
        {
            using (var sampler = new Sampler(Text))
            {
                var values = new float[sampler.ValueCount];
                sampler.Fill(0, 0, values);
                long before = GC.GetAllocatedBytesForCurrentThread();
                sampler.Fill(16, 0, values);
                Expect(GC.GetAllocatedBytesForCurrentThread() == before);
            }
        }

        private sealed class Listener : IProgress<double>
        {
            private readonly Action<double> listen;

            internal Listener(Action<double> listen) { this.listen = listen; }

            public void Report(double value) => listen(value);
        }
    }
}

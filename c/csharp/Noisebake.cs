// noisebake's sampler for .NET, Mono and Unity. Add this file to a project, with the C library beside the program.
// It needs C# 8 and Span, and has no unsafe code. See docs/c.md.

#nullable disable

using System;
using System.Collections.Generic;
using System.Globalization;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading;

namespace Noisebake
{
    /// <summary>A recipe, a name or a number is wrong. The message says how to mend it.</summary>
    public sealed class NoisebakeException : Exception
    {
        internal NoisebakeException(string message) : base(message) { }
    }

    /// <summary>One parameter of a recipe: a number with its limits, or a colour.</summary>
    public sealed class Parameter
    {
        internal Parameter(Native.Parameter given)
        {
            Name = Native.Text(given.Name);
            Color = Native.Text(given.Color);
            Value = given.Value;
            Min = given.Min;
            Max = given.Max;
        }

        /// <summary>The name by which formulas read the parameter.</summary>
        public string Name { get; }

        /// <summary>The colour, such as "#803020", or null if the parameter is a number.</summary>
        public string Color { get; }

        /// <summary>The number.</summary>
        public double Value { get; }

        /// <summary>The least value that the number may be given, or minus infinity.</summary>
        public double Min { get; }

        /// <summary>The greatest value that the number may be given, or infinity.</summary>
        public double Max { get; }
    }

    /// <summary>A recipe with any changes and images. It keeps the rasters that its samplers share, such as rivers.</summary>
    public sealed class Recipe : IDisposable
    {
        internal readonly Native.RecipeHandle Handle;

        /// <summary>Reads the text of a recipe.</summary>
        public Recipe(string text) { Native.Check(Native.noisebake_recipe_new(Native.Bytes(text), out Handle)); }

        private Recipe(Native.RecipeHandle handle) { Handle = handle; }

        /// <summary>The library's version. Programs get the same bits if they have the same version.</summary>
        public static string Version => Native.Text(Native.noisebake_version());

        /// <summary>The names of the presets.</summary>
        public static IReadOnlyList<string> Presets => ListOf(index => Native.Text(Native.noisebake_preset_name(index)));

        /// <summary>The names of the image layers, each of which must be supplied.</summary>
        public IReadOnlyList<string> Images => ListOf(index =>
        {
            Native.Check(Native.noisebake_recipe_image_name(Handle, index, out IntPtr name));
            return Native.Text(name);
        });

        /// <summary>The names of the outputs.</summary>
        public IReadOnlyList<string> Outputs => ListOf(index =>
        {
            Native.Check(Native.noisebake_recipe_output_name(Handle, index, out IntPtr name));
            return Native.Text(name);
        });

        /// <summary>The parameters, with their present values.</summary>
        public IReadOnlyList<Parameter> Parameters => ListOf(index =>
        {
            Native.Check(Native.noisebake_recipe_parameter(Handle, index, out Native.Parameter given));
            return given.Name == IntPtr.Zero ? null : new Parameter(given);
        });

        /// <summary>Starts a recipe from a preset, such as "island".</summary>
        public static Recipe FromPreset(string name)
        {
            Native.Check(Native.noisebake_recipe_from_preset(Native.Bytes(name), out Native.RecipeHandle handle));
            return new Recipe(handle);
        }

        /// <summary>Changes a setting as its flag would, such as "size" to "64x64" or "peaks.octaves" to "5".</summary>
        public Recipe Set(string name, string value) =>
            After(Native.noisebake_recipe_set(Handle, Native.Bytes(name), Native.Bytes(value)));

        /// <summary>Changes a setting to a number, whatever the machine's culture.</summary>
        public Recipe Set(string name, double value) => Set(name, value.ToString("R", CultureInfo.InvariantCulture));

        /// <summary>Gives a parameter another number. Unlike <c>Sampler.With</c>, this changes levels and rasters too.</summary>
        public Recipe SetParameter(string name, double value) =>
            After(Native.noisebake_recipe_set_parameter(Handle, Native.Bytes(name), value));

        /// <summary>Gives a parameter another colour, such as "#803020".</summary>
        public Recipe SetParameter(string name, string color) =>
            After(Native.noisebake_recipe_set_color_parameter(Handle, Native.Bytes(name), Native.Bytes(color)));

        /// <summary>
        /// Gives an image layer a copy of these samples, with white at 255. The rows run from the top down. The number of
        /// samples decides whether a texel is grey, grey and alpha, RGB or RGBA.
        /// </summary>
        public Recipe SupplyImage(string layer, int width, int height, ReadOnlySpan<byte> samples) =>
            After(Native.noisebake_recipe_supply_image_u8(
                Handle, Native.Bytes(layer), width, height, ref MemoryMarshal.GetReference(samples), Native.Size(samples.Length)));

        /// <summary>Gives an image layer samples with white at 65535.</summary>
        public Recipe SupplyImage(string layer, int width, int height, ReadOnlySpan<ushort> samples) =>
            After(Native.noisebake_recipe_supply_image_u16(
                Handle, Native.Bytes(layer), width, height, ref MemoryMarshal.GetReference(samples), Native.Size(samples.Length)));

        /// <summary>Gives an image layer floats, which are read as they are.</summary>
        public Recipe SupplyImage(string layer, int width, int height, ReadOnlySpan<float> samples) =>
            After(Native.noisebake_recipe_supply_image_f32(
                Handle, Native.Bytes(layer), width, height, ref MemoryMarshal.GetReference(samples), Native.Size(samples.Length)));

        /// <summary>Frees the recipe. Its samplers go on working.</summary>
        public void Dispose() => Handle.Dispose();

        private static List<T> ListOf<T>(Func<UIntPtr, T> item) where T : class
        {
            var list = new List<T>();
            for (T next = item(UIntPtr.Zero); next != null; next = item(Native.Size(list.Count)))
            {
                list.Add(next);
            }
            return list;
        }

        private Recipe After(Native.Status status)
        {
            Native.Check(status);
            return this;
        }
    }

    /// <summary>
    /// Evaluates one recipe on whichever thread calls it. Threads can share a sampler. Filling and sampling make no garbage.
    /// </summary>
    public sealed class Sampler : IDisposable
    {
        private readonly Native.SamplerHandle handle;
        private readonly Native.Shape shape;

        /// <summary>Makes a sampler from the text of a recipe.</summary>
        public Sampler(string text) : this(FromText(text)) { }

        /// <summary>
        /// Makes a sampler of a recipe as it is now, or of one of its outputs. Levels are measured and rasters are made here,
        /// which can take seconds. The progress runs from 0 to 1.
        /// </summary>
        public Sampler(
            Recipe recipe, string output = null, IProgress<double> progress = null, CancellationToken cancellation = default)
            : this(new Preparation(progress, cancellation).Run(recipe, output)) { }

        private Sampler(Native.SamplerHandle handle)
        {
            this.handle = handle;
            Native.Check(Native.noisebake_sampler_shape(handle, out shape));
        }

        /// <summary>The texels of a chunk's row.</summary>
        public int Width => shape.Width;

        /// <summary>The rows of a chunk's slice.</summary>
        public int Height => shape.Height;

        /// <summary>The slices of a volume or the faces of a cube map, and otherwise 1.</summary>
        public int Depth => shape.Depth;

        /// <summary>The frames of an animation, and otherwise 1.</summary>
        public int Frames => shape.Frames;

        /// <summary>The values of a texel or a point.</summary>
        public int Channels => shape.Channels;

        /// <summary>The values of a chunk. Channels vary fastest, then x, then the rows, the slices and the frames.</summary>
        public int ValueCount => checked((int)shape.ValueCount);

        /// <summary>Bakes the chunk whose first texel is at x and y. Neighbouring chunks join to the bit.</summary>
        public void Fill(long x, long y, Span<float> values) => Fill(x, y, 0, values);

        /// <summary>Bakes the chunk of a volume whose first texel is at x, y and z.</summary>
        public void Fill(long x, long y, long z, Span<float> values)
        {
            var origin = new Native.Origin { X = x, Y = y, Z = z };
            Native.Check(Native.noisebake_sampler_fill(
                handle, ref origin, ref MemoryMarshal.GetReference(values), Native.Size(values.Length)));
        }

        /// <summary>Evaluates points, each of which has this many axes, in texels from the recipe's own origin.</summary>
        public void Sample(ReadOnlySpan<double> points, int axes, Span<float> values)
        {
            if (axes < 1 || points.Length % axes != 0)
            {
                throw new ArgumentException($"{points.Length} coordinates are no whole points of {axes} axes", nameof(points));
            }
            Native.Check(Native.noisebake_sampler_sample(
                handle, ref MemoryMarshal.GetReference(points), Native.Size(axes), Native.Size(points.Length / axes),
                ref MemoryMarshal.GetReference(values), Native.Size(values.Length)));
        }

        /// <summary>Evaluates the first channel at one point, with the bits that <see cref="Sample"/> gives.</summary>
        public float At(double x, double y, double z = 0, double w = 0)
        {
            var point = new Native.Point { X = x, Y = y, Z = z, W = w };
            Native.Check(Native.noisebake_sampler_at(handle, ref point, Native.Size(4), out float value));
            return value;
        }

        /// <summary>
        /// Scatters points over the chunk at x and y, and returns their x and y in turn. This sampler gives their density from 0
        /// to 1. They lie at least the spacing apart, across chunks too, and another variant is another arrangement.
        /// </summary>
        public double[] Scatter(long x, long y, double spacing, ulong variant = 0)
        {
            // Most chunks have fewer points than this. The others are scattered again with enough room.
            Span<double> coordinates = stackalloc double[2 * 1024];
            if (TryScatter(x, y, spacing, coordinates, out int count, variant))
            {
                return coordinates.Slice(0, 2 * count).ToArray();
            }
            var all = new double[checked(2 * count)];
            TryScatter(x, y, spacing, all, out _, variant);
            return all;
        }

        /// <summary>
        /// Like <see cref="Scatter"/>, into a span. It gives the number of points, and returns false if they do not fit.
        /// </summary>
        public bool TryScatter(long x, long y, double spacing, Span<double> coordinates, out int pointCount, ulong variant = 0)
        {
            Native.Status status = Native.noisebake_sampler_scatter(
                handle, x, y, spacing, variant, ref MemoryMarshal.GetReference(coordinates), Native.Size(coordinates.Length),
                out UIntPtr count);
            if (status != Native.Status.ShortBuffer)
            {
                Native.Check(status);
            }
            pointCount = checked((int)count.ToUInt64());
            return status == Native.Status.Ok;
        }

        /// <summary>
        /// A sampler in which one parameter has another number. That is quick enough for every frame, because levels and rasters
        /// stay as they are. Dispose of both samplers.
        /// </summary>
        public Sampler With(string name, double value)
        {
            Native.Check(Native.noisebake_sampler_with_parameter(handle, Native.Bytes(name), value, out Native.SamplerHandle changed));
            return new Sampler(changed);
        }

        /// <summary>A sampler in which one parameter has another colour, such as "#803020".</summary>
        public Sampler With(string name, string color)
        {
            Native.Check(Native.noisebake_sampler_with_color_parameter(
                handle, Native.Bytes(name), Native.Bytes(color), out Native.SamplerHandle changed));
            return new Sampler(changed);
        }

        /// <summary>Frees the sampler, once the calls that other threads have begun are over.</summary>
        public void Dispose() => handle.Dispose();

        private static Native.SamplerHandle FromText(string text)
        {
            Native.Check(Native.noisebake_sampler_new(Native.Bytes(text), out Native.SamplerHandle made));
            return made;
        }

        /// <summary>Carries progress, cancellation and exceptions across the call that makes a sampler.</summary>
        private sealed class Preparation
        {
            private static readonly Native.Progress Callback = GoesOn;
            private readonly IProgress<double> progress;
            private readonly CancellationToken cancellation;
            private ExceptionDispatchInfo thrown;

            internal Preparation(IProgress<double> progress, CancellationToken cancellation)
            {
                this.progress = progress;
                this.cancellation = cancellation;
            }

            internal Native.SamplerHandle Run(Recipe recipe, string output)
            {
                cancellation.ThrowIfCancellationRequested();
                GCHandle self = GCHandle.Alloc(this);
                try
                {
                    Native.Status status = Native.noisebake_sampler_from_recipe(
                        (recipe ?? throw new ArgumentNullException(nameof(recipe))).Handle,
                        output == null ? null : Native.Bytes(output), Callback, GCHandle.ToIntPtr(self),
                        out Native.SamplerHandle made);
                    thrown?.Throw();
                    Native.Check(status);
                    return made;
                }
                finally
                {
                    self.Free();
                }
            }

#if ENABLE_IL2CPP
            [AOT.MonoPInvokeCallback(typeof(Native.Progress))]
#endif
            private static byte GoesOn(double share, IntPtr userData)
            {
                var self = (Preparation)GCHandle.FromIntPtr(userData).Target;
                try
                {
                    self.progress?.Report(share);
                    self.cancellation.ThrowIfCancellationRequested();
                    return 1;
                }
                catch (Exception exception)
                {
                    // An exception must not unwind through the library.
                    self.thrown = ExceptionDispatchInfo.Capture(exception);
                    return 0;
                }
            }
        }
    }

    /// <summary>The declarations of noisebake.h.</summary>
    internal static class Native
    {
#if UNITY_IOS && !UNITY_EDITOR
        private const string Library = "__Internal";
#else
        private const string Library = "noisebake_c";
#endif

        [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
        internal delegate byte Progress(double share, IntPtr userData);

        internal enum Status { Ok, BadInput, BadPointer, ShortBuffer, Cancelled, InternalError }

        internal static void Check(Status status)
        {
            switch (status)
            {
                case Status.Ok:
                    return;
                case Status.BadInput:
                    throw new NoisebakeException(Text(noisebake_last_error()));
                case Status.BadPointer:
                case Status.ShortBuffer:
                    throw new ArgumentException(Text(noisebake_last_error()));
                default:
                    throw new InvalidOperationException(Text(noisebake_last_error()));
            }
        }

        internal static UIntPtr Size(int count) => new UIntPtr((uint)count);

        internal static string Text(IntPtr text) => Marshal.PtrToStringUTF8(text);

        internal static byte[] Bytes(string text)
        {
            if (text == null || text.Contains('\0'))
            {
                throw new ArgumentException("a text is null, or has a zero character in it");
            }
            return Encoding.UTF8.GetBytes(text + "\0");
        }

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern IntPtr noisebake_version();

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern IntPtr noisebake_last_error();

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern IntPtr noisebake_preset_name(UIntPtr index);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_new(byte[] text, out RecipeHandle recipe);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_from_preset(byte[] name, out RecipeHandle recipe);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern void noisebake_recipe_free(IntPtr recipe);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_set(RecipeHandle recipe, byte[] name, byte[] value);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_set_parameter(RecipeHandle recipe, byte[] name, double value);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_set_color_parameter(RecipeHandle recipe, byte[] name, byte[] color);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_supply_image_u8(
            RecipeHandle recipe, byte[] layer, int width, int height, ref byte samples, UIntPtr sampleCount);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_supply_image_u16(
            RecipeHandle recipe, byte[] layer, int width, int height, ref ushort samples, UIntPtr sampleCount);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_supply_image_f32(
            RecipeHandle recipe, byte[] layer, int width, int height, ref float samples, UIntPtr sampleCount);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_image_name(RecipeHandle recipe, UIntPtr index, out IntPtr name);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_output_name(RecipeHandle recipe, UIntPtr index, out IntPtr name);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_recipe_parameter(RecipeHandle recipe, UIntPtr index, out Parameter parameter);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_new(byte[] text, out SamplerHandle sampler);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_from_recipe(
            RecipeHandle recipe, byte[] output, Progress progress, IntPtr userData, out SamplerHandle sampler);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_with_parameter(SamplerHandle sampler, byte[] name, double value, out SamplerHandle changed);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_with_color_parameter(SamplerHandle sampler, byte[] name, byte[] color, out SamplerHandle changed);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern void noisebake_sampler_free(IntPtr sampler);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_shape(SamplerHandle sampler, out Shape shape);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_fill(SamplerHandle sampler, ref Origin origin, ref float values, UIntPtr valueCount);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_sample(
            SamplerHandle sampler, ref double points, UIntPtr axes, UIntPtr pointCount, ref float values, UIntPtr valueCount);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_at(SamplerHandle sampler, ref Point point, UIntPtr axes, out float value);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status noisebake_sampler_scatter(
            SamplerHandle sampler, long x, long y, double spacing, ulong variant, ref double coordinates,
            UIntPtr coordinateCount, out UIntPtr pointCount);

        [StructLayout(LayoutKind.Sequential)]
        internal struct Origin { internal long X, Y, Z; }

        [StructLayout(LayoutKind.Sequential)]
        internal struct Point { internal double X, Y, Z, W; }

        [StructLayout(LayoutKind.Sequential)]
        internal struct Shape
        {
            internal int Width, Height, Depth, Frames, Channels;
            internal ulong ValueCount;
        }

        [StructLayout(LayoutKind.Sequential)]
        internal struct Parameter
        {
            internal IntPtr Name, Color;
            internal double Value, Min, Max;
        }

        internal abstract class Handle : SafeHandle
        {
            protected Handle() : base(IntPtr.Zero, true) { }

            public override bool IsInvalid => handle == IntPtr.Zero;
        }

        internal sealed class RecipeHandle : Handle
        {
            protected override bool ReleaseHandle()
            {
                noisebake_recipe_free(handle);
                return true;
            }
        }

        internal sealed class SamplerHandle : Handle
        {
            protected override bool ReleaseHandle()
            {
                noisebake_sampler_free(handle);
                return true;
            }
        }
    }
}
